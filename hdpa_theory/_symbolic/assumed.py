"""What symbolic models have taken as given, so that the prover can name it.

A SymPy expression cannot carry the conditions that it holds under. No verdict's status may depend
on this record: it only lets a refutation say that its counterexample lies outside a model.
"""

from collections import deque
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

_RECENT: deque[tuple[Boolean, ...]] = deque(maxlen=256)


def record(assumptions: tuple[Boolean, ...]) -> None:
    if assumptions:
        _RECENT.append(assumptions)


def recorded() -> list[tuple[Boolean, ...]]:
    """The `assumptions` of the latest symbolic models, newest first."""
    return list(_RECENT.copy())[::-1]


class ForAll(Boolean):
    """A condition for every whole index between two ends, as in ``ForAll(c, (i, 1, d))``."""

    def __new__(cls, condition: Boolean, limits: tuple[Any, Any, Any]) -> Boolean:
        index, first, last = limits = sympy.Tuple(*limits)
        condition = sympy.sympify(condition, strict=True)
        if (last - first).is_Integer:
            steps = range(last - first + 1)
            return sympy.And(*(condition.xreplace({index: first + step}) for step in steps))
        return condition if condition is sympy.true else Boolean.__new__(cls, condition, limits)

    @property
    def free_symbols(self) -> set[sympy.Basic]:
        condition, (index, first, last) = self.args
        inside = {symbol for symbol in condition.free_symbols if not symbol.has(index)}
        return inside | first.free_symbols | last.free_symbols

    def _latex(self, printer: Any) -> str:
        condition, (index, first, last) = (
            printer._print(self.args[0]),
            map(printer._print, self.args[1]),
        )
        return rf"{condition} \text{{ for }} {first} \leq {index} \leq {last}"
