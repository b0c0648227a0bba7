"""A condition on every spike of a symbolic number of them."""

from typing import Any

import sympy
from sympy.logic.boolalg import Boolean


class Every(Boolean):
    """``Every(condition, (i, low, high), ...)``: it holds for all whole i from low to high.

    A later range may use an earlier index. With numbers for limits it is a plain conjunction.
    """

    def __new__(cls, condition: Any, *ranges: Any) -> Any:
        condition = sympy.sympify(condition, strict=True)
        limits = [sympy.Tuple(*limit) for limit in ranges]
        if not limits or condition is sympy.true:
            return condition
        index, low, high = limits[0]
        if not (low.is_Integer and high.is_Integer):
            return super().__new__(cls, condition, *limits)
        values = ({index: sympy.Integer(value)} for value in range(low, high + 1))
        parts = ([part.xreplace(value) for part in (condition, *limits[1:])] for value in values)
        return sympy.And(*(cls(*part) for part in parts))

    @property
    def bound_symbols(self) -> list[sympy.Symbol]:
        return [limit[0] for limit in self.args[1:]]

    @property
    def free_symbols(self) -> set[sympy.Basic]:
        inside = set().union(*(argument.free_symbols for argument in self.args))
        return {symbol for symbol in inside if not symbol.has(*self.bound_symbols)}

    def __bool__(self) -> bool:
        raise TypeError(f"cannot determine the truth value of {self}")

    def _eval_subs(self, old: Any, new: Any) -> Any:
        return self if old in self.bound_symbols else None

    def _latex(self, printer: Any) -> str:
        ranges = (r" \le ".join(map(printer._print, (a, i, b))) for i, a, b in self.args[1:])
        return rf"\left({printer._print(self.args[0])}\ \text{{for}}\ {', '.join(ranges)}\right)"
