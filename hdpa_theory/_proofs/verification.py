"""Checking the ledger."""

from collections import Counter
from typing import Any

from .._display import Grid, ShownAsGrid
from .latex_export import document
from .ledger import (
    hdpa_claims,
    law_claims,
    literature,
    pa_claims,
    spectrum_claims,
    theorem_3_claims,
)
from .ledger.entry import Entry
from .verdict import Status, Verdict

ENTRIES = {
    value.name: value
    for module in (
        literature,
        law_claims,
        spectrum_claims,
        pa_claims,
        theorem_3_claims,
        hdpa_claims,
    )
    for value in vars(module).values()
    if isinstance(value, Entry)
}


class Ledger(ShownAsGrid, tuple[Verdict, ...]):
    """The verdicts of `verify`: a sequence that can also be indexed by name.

    Examples
    --------
    >>> from hdpa_theory import verify
    >>> ledger = verify("theorem-1")
    >>> ledger["theorem-1"].rests_on
    ('spike-map', 'overlap', 'noise-eigenvectors', 'augmented-share')
    """

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return {verdict.name: verdict for verdict in self}[key]
        return super().__getitem__(key)

    @property
    def as_expected(self) -> bool:
        """Whether every verdict is the one that the ledger expects."""
        return all(verdict.status is verdict.expected for verdict in self)

    @property
    def counts(self) -> dict[str, int]:
        """The number of verdicts of each status."""
        return dict(Counter(str(verdict.status) for verdict in self))

    def to_dict(self) -> dict[str, Any]:
        """The ledger in types that JSON can hold."""
        claims = [verdict.to_dict() for verdict in self]
        return {"as_expected": self.as_expected, "counts": self.counts, "claims": claims}

    def to_latex(self) -> str:
        """A LaTeX document of the verdicts."""
        return document(self)

    def __repr__(self) -> str:
        return f"<Ledger: {self._tally()}>"

    def _tally(self) -> str:
        return ", ".join(f"{count} {status}" for status, count in self.counts.items())

    def _grid(self) -> Grid:
        numbers = {v.name: str(i) for i, v in enumerate(self, 1) if v.status is Status.CITED}
        rows = [
            (
                numbers.get(v.name, ""),
                v.name,
                v.status,
                " ".join(numbers[n] for n in v.rests_on),
                v.place,
            )
            for v in self
        ]
        notes = [f"{self._tally()}."]
        notes += [
            f"{v.name} is {v.outcome}." for v in self if v.status is v.expected is Status.REFUTED
        ]
        notes += [
            f"UNEXPECTED: {v.name} is {v.outcome}." for v in self if v.status is not v.expected
        ]
        return Grid(("", "claim", "verdict", "rests on", "place in the paper"), rows, notes=notes)


def judge(entry: Entry, earlier: dict[str, Verdict]) -> Verdict:
    """The verdict on an entry, given those on the entries that it uses."""
    steps = tuple(step.check() for step in entry.steps())
    failed = next((number for number, step in enumerate(steps, 1) if not step), None)
    shaky = [
        name for name in entry.uses if earlier[name].status not in (Status.PROVED, Status.CITED)
    ]
    counterexample = None
    if entry.source:
        status, reason = Status.CITED, entry.source
    elif shaky:
        status, reason = Status.UNDECIDED, f"it uses {shaky[0]}, which is not established"
    elif failed is None:
        status, reason = Status.PROVED, max((step.reason for step in steps), key=len)
    elif failed == len(steps) and steps[-1].status is entry.expected is Status.REFUTED:
        status, reason, counterexample = Status.REFUTED, steps[-1].reason, steps[-1].counterexample
    else:  # A failed step breaks the proof, but need not refute the statement.
        status, reason = Status.UNDECIDED, f"step {failed} is {steps[failed - 1].outcome}"
    cited = {fact for name in entry.uses for fact in (name, *earlier[name].rests_on)}
    return Verdict(
        status,
        reason,
        counterexample,
        name=entry.name,
        statement=entry.statement,
        place=entry.place,
        hypotheses=entry.hypotheses,
        expected=entry.expected,
        depends_on=entry.uses,
        rests_on=tuple(name for name, fact in ENTRIES.items() if fact.source and name in cited),
        steps=steps,
    )


def verify(*names: str) -> Ledger:
    """Check the paper's statements, their corrections, and the library's own results.

    The program proves each step of an entry exactly. The words that join the steps, such as "so
    it meets γ_p at most once", are for the reader. Convergence in probability is always cited.

    Parameters
    ----------
    *names : str
        Check only these entries and those that they use.

    Returns
    -------
    Ledger
        A `Verdict` for every claim, each after those that it uses.

    Examples
    --------
    >>> from hdpa_theory import verify
    >>> verdict = verify("growing-search-as-printed")[-1]
    >>> str(verdict.status), verdict.counterexample
    ('refuted', {gamma_p: 4, tau: 3, noise_variance: 1})
    """
    wanted = set(names or ENTRIES)
    if unknown := wanted - set(ENTRIES):
        raise ValueError(
            f"no claim is named {unknown.pop()!r}; the claims are {', '.join(ENTRIES)}"
        )
    for name in reversed(ENTRIES):
        wanted |= set(ENTRIES[name].uses if name in wanted else ())
    verdicts: dict[str, Verdict] = {}
    for name, entry in ENTRIES.items():
        if name in wanted:
            verdicts[name] = judge(entry, verdicts)
    return Ledger(verdicts.values())
