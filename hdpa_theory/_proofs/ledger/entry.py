"""The parts that a ledger entry is written in."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import sympy
from sympy.logic.boolalg import Boolean

from ..._symbolic.functions import AtanRemainder, MarchenkoPasturQuantile
from ..prover import decide
from ..verdict import Point, Status, Verdict

_STEP_SECONDS = 60


# These keep a relation as written, where SymPy's operators would evaluate it at once.
def equal(left: object, right: object) -> Boolean:
    return sympy.Eq(left, right, evaluate=False)


def less(left: object, right: object) -> Boolean:
    return sympy.Lt(left, right, evaluate=False)


def at_most(left: object, right: object) -> Boolean:
    return sympy.Le(left, right, evaluate=False)


class Step:
    """A claim for the prover, under some assumptions. `fails_at` proposes a counterexample."""

    def __init__(
        self, text: str, claim: Boolean, *assuming: Boolean, fails_at: Point | None = None
    ) -> None:
        self.text, self.claim, self.assuming = text, claim, assuming
        self.fails_at = fails_at and {s: sympy.sympify(v, strict=True) for s, v in fails_at.items()}

    def check(self, seconds: float = _STEP_SECONDS) -> Verdict:
        # What holds for any value of a transcendental term holds for its true value.
        unknowns = {
            term: sympy.Dummy(real=True) for term in self.claim.atoms(sympy.atan, AtanRemainder)
        }
        unknowns |= {
            term: sympy.Dummy(positive=True) for term in self.claim.atoms(MarchenkoPasturQuantile)
        }
        claim = self.claim
        if unknowns:
            claim = claim.func(*(side.xreplace(unknowns) for side in claim.args), evaluate=False)
        verdict = decide(claim, self.assuming, seconds, self.fails_at)
        if unknowns and verdict.status is Status.REFUTED:
            verdict = Verdict(Status.UNDECIDED, "the transcendental terms do not cancel")
        return replace(verdict, statement=self.text, claim=self.claim, assuming=self.assuming)


Steps = Iterable[Step]


@dataclass(frozen=True)
class Entry:
    """A statement. It is proved if all its steps are, and refuted if its last step is."""

    name: str
    statement: str
    place: str
    steps: Callable[[], Steps] = tuple
    hypotheses: str = ""
    uses: tuple[str, ...] = ()
    expected: Status = Status.PROVED
    source: str = ""


def entry(
    place: str, hypotheses: str = "", *, uses: str = "", expected: Status = Status.PROVED
) -> Callable[[Callable[[], Steps]], Entry]:
    """Make an entry of a function that yields steps. Its docstring is the statement."""

    def build(steps: Callable[[], Steps]) -> Entry:
        name, statement = steps.__name__.replace("_", "-"), " ".join((steps.__doc__ or "").split())
        return Entry(name, statement, place, steps, hypotheses, tuple(uses.split()), expected)

    return build
