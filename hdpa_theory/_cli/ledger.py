"""The command that checks the ledger."""

from argparse import Namespace
from typing import TYPE_CHECKING

import hdpa_theory as library

from .command import Commands, Output

if TYPE_CHECKING:
    pass


def register(commands: Commands) -> None:
    command = commands.add(verify, "check the paper's statements exactly")
    command.add_argument(
        "claims", nargs="*", metavar="CLAIM", help="show the steps of these claims"
    )
    command.add_argument("--latex", action="store_true", help="print a LaTeX document")


def verify(arguments: Namespace) -> Output:
    if arguments.latex and arguments.json:
        raise ValueError("choose one of --latex and --json")
    ledger = library.verify(*arguments.claims)
    text = "\n\n".join(str(ledger[name]) for name in arguments.claims)
    text = text or f"{ledger}\nFor a claim's statement and steps, run: hdpa verify CLAIM"
    return Output(
        ledger.to_dict(), ledger.to_latex() if arguments.latex else text, not ledger.as_expected
    )
