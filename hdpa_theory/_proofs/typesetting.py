"""An entry's formal statement, line by line, as text and as LaTeX."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import sympy

from .._symbolic.closed_form import ClosedForm
from .printing import latex, text
from .quantity import Quantity, Value
from .statement import Proof
from .translation import symbols_of
from .unknowns import sign_of

_RANGES = {">": ("> 0", "> 0"), ">=": (">= 0", r"\geq 0"), "": ("real", r"\in \mathbb{R}")}
Line = tuple[str, str, str]  # A label, which is empty if the one above goes on; text; LaTeX.


@lru_cache(maxsize=2048)
def _both(formula: sympy.Basic) -> tuple[str, str]:
    return text(formula), latex(formula)


def _together(label: str, formulas: Sequence[sympy.Basic]) -> Iterator[Line]:
    if formulas:
        texts, typeset = zip(*map(_both, formulas), strict=True)
        yield label, ", ".join(texts), r",\quad ".join(typeset)


def _named(formulas: Sequence[sympy.Basic], found: dict[Quantity, None]) -> dict[Quantity, None]:
    for node in sympy.preorder_traversal(sympy.Tuple(*formulas)):
        if isinstance(node, Value) and node.quantity not in found:
            found[node.quantity] = None
            if node.quantity.formula and not isinstance(node.quantity.formula, ClosedForm):
                _named([node.quantity.body()], found)
    return found


def _ranges(formulas: Sequence[sympy.Basic]) -> Iterator[Line]:
    groups: dict[tuple[str, str], list[sympy.Symbol]] = {}
    for symbol in symbols_of(*formulas):
        if symbol.is_integer:
            kind = (
                ("= 1, 2, ...", r"= 1, 2, \ldots")
                if symbol.is_positive
                else ("= 0, 1, ...", r"= 0, 1, \ldots")
            )
        else:
            kind = _RANGES[sign_of(symbol)]
        groups.setdefault(kind, []).append(symbol)
    texts, typeset = (
        [
            f"{', '.join(_both(s)[side] for s in symbols)} {kind[side]}"
            for kind, symbols in groups.items()
        ]
        for side in (0, 1)
    )
    yield "For all", "; ".join(texts), r";\quad ".join(typeset)


def statement_lines(proof: Proof) -> Iterator[Line]:
    formulas = [*proof.hypotheses, *(f for s in proof.conclusions for f in (*s.given, *s.claims))]
    yield from _ranges(formulas)
    yield from _together("Suppose", proof.hypotheses)
    last = None
    for step in proof.conclusions:
        if step.given != last:
            yield from _together("If", step.given)
        opening = "" if step.given == last else "then" if step.given else "Always"
        for number, claim in enumerate(step.claims):
            yield "" if number else opening, *_both(claim)
        last = step.given
    own = [q for q in _named(formulas, {}) if not isinstance(q.formula, ClosedForm)]
    for number, quantity in enumerate(own):
        name, notation = _both(quantity())
        if quantity.formula:
            formula, typeset = _both(quantity.body())
            line = f"{name} = {formula}", f"{notation} = {typeset}"
        else:
            line = f"{name} is {quantity.meaning}", rf"{notation}\ \text{{is {quantity.meaning}}}"
        yield "" if number else "Where", *line
