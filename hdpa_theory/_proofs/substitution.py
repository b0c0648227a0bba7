"""The truth of a claim at one exact point, by SymPy alone. It checks what Z3 proposes.

The logic is Kleene's: None stands for undefined, as after a division by zero.
"""

from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

import sympy
from sympy.core.assumptions import check_assumptions
from sympy.core.evalf import PrecisionExhausted
from sympy.logic.boolalg import Boolean, BooleanFunction
from sympy.polys.polyerrors import NotAlgebraic

from .verdict import Point

T = TypeVar("T")


class Unsupported(Exception):
    """The claim is outside what the prover decides; the message says why."""


class Logic(NamedTuple, Generic[T]):
    every: Callable[[list[T]], T]
    negated: Callable[[T], T]


_KLEENE: Logic[bool | None] = Logic(
    every=lambda values: False if False in values else None if None in values else True,
    negated=lambda value: None if value is None else not value,
)


class _Undefined(Exception):
    pass


def fold(formula: Boolean, relation: Callable[[Any], T], logic: Logic[T]) -> T:
    """Evaluate a Boolean combination, given the value of each relation in it."""

    def combine(node: Boolean, known: dict) -> T:
        if node in known:
            return known[node]
        if isinstance(node, sympy.Rel):
            return relation(node)
        if node is sympy.true or node is sympy.false:
            return logic.every([]) if node else logic.negated(logic.every([]))
        if not isinstance(node, BooleanFunction):
            raise Unsupported(f"{node} is not an equation, an inequality or a combination of them")
        parts = [combine(part, known) for part in node.args]
        if isinstance(node, sympy.Not):
            return logic.negated(parts[0])
        if isinstance(node, sympy.And):
            return logic.every(parts)
        if isinstance(node, sympy.Or):
            return logic.negated(logic.every([logic.negated(part) for part in parts]))
        # Placeholders keep SymPy from rearranging the relations themselves.
        marks = {sympy.Dummy(): part for part in parts}
        return combine(node.func(*marks).to_nnf(simplify=False), marks)

    return combine(formula, {})


def _sign(number: sympy.Expr) -> int:
    if number.is_Rational:
        return int(sympy.sign(number))
    try:
        return int(sympy.sign(number.evalf(20, strict=True, maxn=400)))
    except PrecisionExhausted:
        try:
            if sympy.minimal_polynomial(number).is_Symbol:
                return 0
        except (NotAlgebraic, NotImplementedError):
            pass
    raise Unsupported("SymPy could not confirm the sign of a number")


def _value(expression: sympy.Expr, point: Point) -> sympy.Expr:
    if isinstance(expression, sympy.Piecewise):
        for branch, condition in expression.args:
            if (holds := truth(condition, point)) is None:
                break
            if holds:
                return _value(branch, point)
        raise _Undefined
    if not expression.args or isinstance(expression, sympy.CRootOf):
        return point.get(expression, expression)
    arguments = [_value(argument, point) for argument in expression.args]
    if expression.is_Pow:
        sign, exponent = _sign(arguments[0]), arguments[1]
        if (sign == 0 and exponent < 0) or (sign < 0 and not exponent.is_Integer):
            raise _Undefined
        arguments[0] = arguments[0] if sign else sympy.S.Zero
    return expression.func(*arguments)


def truth(formula: Boolean, point: Point) -> bool | None:
    def relation(comparison: sympy.Rel) -> bool | None:
        try:
            difference = _value(comparison.lhs, point) - _value(comparison.rhs, point)
        except _Undefined:
            return None
        return bool(comparison.func(_sign(difference), 0))

    return fold(formula, relation, _KLEENE)


def admissible(point: Point, assumptions: tuple[Boolean, ...]) -> bool:
    """Whether the point meets the assumptions, and those of its symbols."""
    return all(check_assumptions(value, symbol) for symbol, value in point.items()) and all(
        truth(assumption, point) for assumption in assumptions
    )
