"""The commands that check the ledger, and prove a typed claim."""

from argparse import Namespace
from pathlib import Path

import hdpa_theory as library

from .._files import replacing
from .command import Commands, Output, given


def register(commands: Commands) -> None:
    command = commands.add(verify, "check the paper's statements exactly")
    command.add_argument(
        "claims", nargs="*", metavar="CLAIM", help="show the steps of these claims"
    )
    command.add_argument("--latex", action="store_true", help="print a LaTeX document")
    command.add_argument(
        "--smtlib", type=Path, metavar="DIR", help="write each solver problem there"
    )
    command.add_argument(
        "--cvc5", action="store_true", help="recheck the solver problems with cvc5"
    )

    command = commands.add(prove, "prove or refute a claim about the formulas")
    command.add_argument("claim", help='in the names of docs/formulas.md, such as "jump < 0"')
    command.add_argument(
        "--assuming",
        nargs="+",
        action="extend",
        default=[],
        metavar="CONDITION",
        help='such as identifiable or "gamma_p < 0.5"',
    )
    command.add_argument(
        "--holds-for", metavar="SYMBOL", help="give the values of this symbol for which it holds"
    )
    command.add_argument("--timeout", type=float, metavar="SECONDS", help="when to give up")


def verify(arguments: Namespace) -> Output:
    if arguments.latex and (arguments.json or arguments.cvc5):
        raise ValueError(f"choose one of --latex and {'--json' if arguments.json else '--cvc5'}")
    if arguments.cvc5:
        library.Ledger().recheck()  # A missing extra is reported before the work.
    ledger = library.verify(*arguments.claims)
    data, failed = ledger.to_dict(), not ledger.as_expected
    text = "\n\n".join(str(ledger[name]) for name in arguments.claims)
    text = text or f"{ledger}\nFor a claim's statement and steps, run: hdpa verify CLAIM"
    if arguments.smtlib:
        arguments.smtlib.mkdir(parents=True, exist_ok=True)
        for name, script in (scripts := ledger.to_smtlib()).items():
            with replacing(arguments.smtlib / f"{name}.smt2") as file:
                file.write(script)
        text += f"\nWrote {len(scripts)} solver problems to {arguments.smtlib}."
    if arguments.cvc5:
        opinion = ledger.recheck()
        data["cvc5"], text = opinion._asdict(), f"{text}\n{opinion}"
        failed = failed or bool(opinion.contradicted)
    return Output(data, ledger.to_latex() if arguments.latex else text, failed)


def prove(arguments: Namespace) -> Output:
    from .._proofs import printing, reading, solution_sets  # They load SymPy, which help need not.

    claim, assumptions, notes = reading.read(arguments.claim, arguments.assuming)
    limit = given(arguments, "timeout")
    lines = [f"claim: {printing.text(claim)}", *(f"given: {printing.text(a)}" for a in assumptions)]
    if arguments.holds_for:
        symbol = reading.symbol_named(arguments.holds_for)
        values = solution_sets.holds_for(claim, symbol, assumptions, **limit)
        data = {"symbol": symbol.name, "values": str(values), "about": str(values.evalf(6))}
        lines += [f"holds for {symbol} in {values}", f"that is about {data['about']}"]
        return Output(data | {"notes": notes}, "\n".join([*lines, *notes]))
    verdict = library.prove(claim, assumptions, **limit)
    return Output(
        verdict.to_dict() | {"notes": notes},
        "\n".join([verdict.outcome, *lines, *notes]),
        not verdict,
    )
