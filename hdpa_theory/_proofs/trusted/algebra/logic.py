"""Three-valued logic over SymPy's connectives, and formulas in SMT-LIB."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

import sympy
from sympy.logic.boolalg import Boolean, BooleanFunction

from ...._symbolic.quantifier import ForAll

T = TypeVar("T")
Formula = str  # A Boolean term of SMT-LIB.
Point = dict[sympy.Symbol, sympy.Expr]
TRUE, FALSE = "true", "false"
_KEPT_AS_WRITTEN = (
    *(sympy.Add, sympy.Mul, sympy.Pow, sympy.Rel, BooleanFunction, sympy.Mod),
    *(sympy.Abs, sympy.sign, sympy.Max, sympy.Min, sympy.floor, sympy.ceiling),
    *(sympy.log, sympy.exp, sympy.atan),
)


class Unsupported(Exception):
    """The claim is outside what the prover decides; the message says why."""


def rule_for(node: sympy.Basic, rules: Mapping[object, T]) -> T | None:
    """The first rule in a table whose key is a class of this node, or a union with one."""
    return next((r for kind, r in rules.items() if isinstance(node, kind)), None)  # type: ignore[arg-type]


def _join(word: str, neutral: Formula, absorbing: Formula, formulas: Iterable[Formula]) -> Formula:
    parts = [formula for formula in dict.fromkeys(formulas) if formula != neutral]
    if absorbing in parts or any(negated(part) in parts for part in parts):
        return absorbing
    return f"({word} {' '.join(parts)})" if len(parts) > 1 else parts[0] if parts else neutral


def every(formulas: Iterable[Formula]) -> Formula:
    return _join("and", TRUE, FALSE, formulas)


def some(formulas: Iterable[Formula]) -> Formula:
    return _join("or", FALSE, TRUE, formulas)


def negated(formula: Formula) -> Formula:
    if formula in (TRUE, FALSE):
        return FALSE if formula == TRUE else TRUE
    return formula[5:-1] if formula.startswith("(not ") else f"(not {formula})"


def implies(condition: Formula, consequence: Formula) -> Formula:
    return some([negated(condition), consequence])


class Truth(NamedTuple):
    """Where a formula is true and where it is false. Elsewhere it is undefined."""

    true: Formula
    false: Formula


class Logic(NamedTuple, Generic[T]):
    every: Callable[[list[T]], T]
    negated: Callable[[T], T]


# Kleene's logic, in which None is undefined: at one point, and then for all points at once.
KLEENE: Logic[bool | None] = Logic(
    every=lambda values: False if False in values else None if None in values else True,
    negated=lambda value: None if value is None else not value,
)
REGIONS: Logic[Truth] = Logic(
    every=lambda parts: Truth(every(p.true for p in parts), some(p.false for p in parts)),
    negated=lambda part: Truth(part.false, part.true),
)


def fold(formula: Boolean, leaf: Callable[[Boolean], T], logic: Logic[T]) -> T:
    """Evaluate a Boolean combination, given the value of each relation in it."""

    def combine(node: Boolean, known: dict[Boolean, T]) -> T:
        if node in known:
            return known[node]
        if node is sympy.true or node is sympy.false:
            return logic.every([]) if node else logic.negated(logic.every([]))
        if not isinstance(node, BooleanFunction):
            return leaf(node)
        parts = [combine(part, known) for part in node.args]
        if isinstance(node, sympy.Not):
            return logic.negated(parts[0])
        if isinstance(node, sympy.And):
            return logic.every(parts)
        if isinstance(node, sympy.Or):
            return logic.negated(logic.every([logic.negated(part) for part in parts]))
        # SymPy writes any other connective with these three. It is given placeholders, so that it
        # cannot rearrange the relations themselves.
        marks = {sympy.Dummy(): part for part in parts}
        plain = node.func(*marks).to_nnf(simplify=False)
        if plain.func is node.func:
            raise Unsupported(f"{node.func.__name__} is not a connective that the prover knows")
        return combine(plain, marks)

    return combine(formula, {})


def relation_of(node: Boolean) -> sympy.Rel:
    if not isinstance(node, sympy.Rel):
        raise Unsupported(f"{node} is not an equation, an inequality or a combination of them")
    return node


# These keep a relation as written, where SymPy's operators would evaluate it at once.
def equal(left: object, right: object) -> Boolean:
    return sympy.Eq(left, right, evaluate=False)


def unequal(left: object, right: object) -> Boolean:
    return sympy.Ne(left, right, evaluate=False)


def less(left: object, right: object) -> Boolean:
    return sympy.Lt(left, right, evaluate=False)


def at_most(left: object, right: object) -> Boolean:
    return sympy.Le(left, right, evaluate=False)


def put(node: sympy.Basic, values: Mapping[sympy.Basic, sympy.Basic]) -> sympy.Basic:
    """SymPy's `xreplace`, but nothing is evaluated or cancels: x/x stays undefined at 0.

    Indices, limits and the arguments of other functions are still evaluated, so that λ_(j+1) at
    j = 1 is λ_2. So is a `ForAll` whose range becomes a fixed list of indices.
    """
    if node in values or not node.has(*values):
        return values.get(node, node)
    if isinstance(node, sympy.Piecewise):
        cases = ((put(value, values), put(case, values)) for value, case in node.args)
        return node.func(*cases, evaluate=False)
    if isinstance(node, sympy.Sum | ForAll):
        return node.func(put(node.args[0], values), *(r.xreplace(values) for r in node.args[1:]))
    if isinstance(node, _KEPT_AS_WRITTEN):
        return node.func(*(put(part, values) for part in node.args), evaluate=False)
    return node.xreplace(values)


def conjuncts(formulas: Iterable[Boolean]) -> list[Boolean]:
    parts = (conjuncts(f.args) if isinstance(f, sympy.And) else [f] for f in formulas)
    return [part for some_parts in parts for part in some_parts]


def counts_in_ones(symbol: sympy.Symbol) -> bool:
    """Whether it ranges over the integers, or over all of them from 0 or from 1."""
    kinds: tuple[dict, ...] = ({}, {"nonnegative": True}, {"positive": True})
    return any(symbol.assumptions0 == sympy.Dummy(integer=True, **k).assumptions0 for k in kinds)


def all_of(claims: Sequence[Boolean]) -> Boolean:
    """The conjunction, which SymPy would otherwise try to simplify."""
    return claims[0] if len(claims) == 1 else sympy.And(*claims, evaluate=False)
