"""Rules that give a step new facts about sums, derivatives, integrals and limits.

Each checks the conditions of its theorem in the step's context.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import sympy
from sympy.logic.boolalg import Boolean
from sympy.printing.printer import Printer

from ..algebra.logic import at_most, equal, less, unequal
from ..formulas.quantity import At, Value
from .kernel import Context, Fails
from .statement import Clause

# The running point of an interval. Every rule may use the same symbols, since no fact speaks of
# them: in a rule's conclusion, `At` gives them a value.
_POSITIVE, _REAL = sympy.Dummy("u", positive=True), sympy.Dummy("u", real=True)


def _derivative(node: sympy.Expr, u: sympy.Symbol) -> sympy.Expr:
    """The derivative of a smooth expression, unsimplified. SymPy's `diff` is far slower."""
    if node == u or not node.has(u):
        return sympy.Integer(node == u)
    add, times = partial(sympy.Add, evaluate=False), partial(sympy.Mul, evaluate=False)
    slopes = {n: _derivative(part, u) for n, part in enumerate(node.args) if part.has(u)}
    if node.is_Add:
        return add(*slopes.values())
    if node.is_Mul:
        return add(*(times(*node.args[:n], s, *node.args[n + 1 :]) for n, s in slopes.items()))
    inner = node.args[0]
    if list(slopes) != [0]:
        raise Fails(f"{node} has a varying exponent")
    if node.is_Pow:
        return times(node.exp, sympy.Pow(inner, node.exp - 1, evaluate=False), slopes[0])
    below = {sympy.log: inner, sympy.atan: add(1, times(inner, inner)), sympy.exp: 1 / node}[
        node.func
    ]
    return times(sympy.Pow(below, -1, evaluate=False), slopes[0])


def regular(expression: sympy.Expr, u: sympy.Symbol, *, smooth: bool) -> Iterator[Boolean]:
    """Where these hold, the expression is continuous in u or, if asked, differentiable."""
    yield equal(expression, expression)  # It is defined.
    walk = sympy.preorder_traversal(expression)
    for node in walk:
        if not node.has(u) or node == u:
            walk.skip()
        elif node.is_Pow and not node.exp.has(u):
            if smooth and not (node.exp.is_Integer and node.exp > 0):
                yield unequal(node.base, 0)
        elif node.is_Pow:
            yield less(0, node.base)
        elif not isinstance(node, sympy.Add | sympy.Mul | sympy.atan | sympy.log | sympy.exp):
            raise Fails(f"{node} is not known to be continuous")


def _point(context: Context, start: sympy.Expr, *, closed: bool) -> sympy.Symbol:
    """A symbol for a point past the start. Its sign, if known, speeds the algebra."""
    positive = context.holds((less if closed else at_most)(0, start))
    return _POSITIVE if positive else _REAL


def _made_of(value: Value, kind: type) -> tuple[sympy.Expr, sympy.Symbol, sympy.Expr, sympy.Expr]:
    body = value.unfolded()
    if body.func is not kind or len(body.limits) != 1:
        raise Fails(f"{value} is not a single {kind.__name__}")
    return body.function, *body.limits[0]


@dataclass(frozen=True)
class LastTerm:
    """A sum is its last term and the sum before; the empty sum is 0."""

    total: Value
    name = "the definition of a sum"

    def conclusion(self, context: Context) -> Clause:
        term, index, first, last = _made_of(self.total, sympy.Sum)
        end = self.total.quantity.parameters[0]
        body = self.total.quantity.body()
        if body.limits[0][2] != end or body.function.has(end) or not last.is_integer:
            raise Fails(f"{self.total} is not a sum up to its first argument")
        if last == first - 1:
            return Clause((), (equal(self.total, 0),))
        before = self.total.func(self.total.args[0], last - 1, *self.total.args[2:])
        term = term.xreplace({index: last})
        context.require("that the sum has a last term", at_most(first, last), equal(term, term))
        return Clause((), (equal(self.total, before + term),))


@dataclass(frozen=True)
class Rises:
    """A function whose derivative is positive between `start` and `end` is larger at the end.

    That is the mean value theorem, for which it must be smooth on the closed interval.
    """

    function: sympy.Expr
    symbol: sympy.Symbol
    start: sympy.Expr | int
    end: sympy.Expr | int
    name = "monotonicity from a derivative"

    def conclusion(self, context: Context) -> Clause:
        start, end = sympy.S(self.start), sympy.S(self.end)
        u = _point(context, start, closed=True)
        named = function = self.function.xreplace({self.symbol: u})
        while values := {v: v.unfolded() for v in function.atoms(Value) if v.has(u)}:
            function = function.xreplace(values)
        closed = context.supposing(at_most(start, u), at_most(u, end))
        closed.require("that it is smooth", *regular(function, u, smooth=True))
        inside = context.supposing(less(start, u), less(u, end))
        inside.require("a positive derivative", less(0, _derivative(function, u)))
        low, high = (At(named, u, place) for place in (start, end))
        return Clause((), (less(low, high),), domain=(less(start, end),))


@dataclass(frozen=True)
class Integrated:
    """A combination of integrals over one range is the change of its primitive, if one is given.

    Without a primitive the range must be empty. The primitive must be smooth inside the range, and
    have a limit at each end, so an integral may be improper.
    """

    combination: sympy.Expr
    primitive: sympy.Expr | None = None
    symbol: sympy.Symbol | None = None
    name = "the fundamental theorem of calculus"

    def conclusion(self, context: Context) -> Clause:
        marks = {value: sympy.Dummy() for value in self.combination.atoms(Value)}
        linear = self.combination.xreplace(marks)
        weights = {value: linear.diff(mark) for value, mark in marks.items()}
        parts = {value: _made_of(value, sympy.Integral) for value in marks}
        ranges = {part[2:] for part in parts.values()}
        if len(ranges) != 1 or sympy.Tuple(*weights.values()).has(*marks.values()):
            raise Fails("the integrals are not combined linearly over one range")
        (start, end), total = ranges.pop(), sum(w * value for value, w in weights.items())
        if self.primitive is None:
            context.require("that the range is empty", equal(start, end), equal(total, total))
            return Clause((), (equal(total, 0),))
        context.require("that the range is not empty", less(start, end), equal(total, total))
        u = _point(context, start, closed=False)
        inside = context.supposing(less(start, u), less(u, end))
        if len(parts) > 1:  # Each integral must converge, for their sum to be one integral.
            v = sympy.Dummy("v", real=True)
            closed = context.supposing(at_most(start, v), at_most(v, end))
            for function, x, *_ in parts.values():
                closed.require("continuity", *regular(function.xreplace({x: v}), v, smooth=False))
        integrand = sum(weights[value] * f.xreplace({x: u}) for value, (f, x, *_) in parts.items())
        primitive = self.primitive.xreplace({self.symbol: u})
        inside.require(
            "the primitive's derivative",
            *regular(primitive, u, smooth=True),
            equal(_derivative(primitive, u), integrand),
        )
        low, high = (_end_value(primitive, u, place, context, inside) for place in (start, end))
        return Clause((), (equal(total, high - low),))


def _end_value(
    primitive: sympy.Expr, u: sympy.Symbol, end: sympy.Expr, context: Context, inside: Context
) -> At:
    """The primitive's limit at an end, which is its value if it is continuous and defined there.

    If w is undefined at that end and positive inside, atan w is first written as π/2 − atan(1/w).
    """
    for angle in sorted(primitive.atoms(sympy.atan), key=str):
        (tangent,) = angle.args
        if not context.holds(equal(At(tangent, u, end), At(tangent, u, end))):
            inside.require("a positive tangent", less(0, tangent))
            primitive = primitive.xreplace({angle: sympy.pi / 2 - sympy.atan(1 / tangent)})
    list(regular(primitive, u, smooth=False))  # It raises if a function may jump.
    value = At(primitive, u, end)
    context.require("that the primitive is continuous at an end", equal(value, value))
    return value


@dataclass(frozen=True)
class Rescaled:
    """One integral is `weight` times another, by the change of variable x = scale · u."""

    integral: Value
    other: Value
    scale: sympy.Expr
    weight: sympy.Expr
    name = "a change of variable"

    def conclusion(self, context: Context) -> Clause:
        f, x, *ends = _made_of(self.integral, sympy.Integral)
        g, y, start, end = _made_of(self.other, sympy.Integral)
        matched = (equal(a, self.scale * b) for a, b in zip(ends, (start, end), strict=True))
        context.require(
            "the ends", less(0, self.scale), less(0, self.weight), at_most(start, end), *matched
        )
        u = _point(context, start, closed=False)
        context.supposing(less(start, u), less(u, end)).require(
            "that the integrands agree",
            equal(self.scale * At(f, x, self.scale * u), self.weight * At(g, y, u)),
        )
        return Clause((), (equal(self.integral, self.weight * self.other),))


class Limit(sympy.Expr):
    """``Limit(expression, n, (p, rate), ...)``: as n grows, with each p/n tending to its rate."""

    is_commutative = is_real = True
    is_number = False

    @property
    def free_symbols(self) -> set[sympy.Basic]:
        bound = {self.args[1], *(size for size, _ in self.args[2:])}
        return set().union(*(argument.free_symbols for argument in self.args)) - bound

    def _latex(self, printer: Printer) -> str:
        expression, n, *sizes = self.args
        rates = (rf"{printer._print(p)}/{n} \to {printer._print(rate)}" for p, rate in sizes)
        return rf"\lim_{{{', '.join(rates)}}} \left({printer._print(expression)}\right)"


@dataclass(frozen=True)
class Tends:
    """A limit is the value of a rational function that equals the sequence from some sizes on.

    In terms of 1/n and the shares p/n, that function is continuous wherever it is defined.
    """

    limit: Value
    function: sympy.Expr
    least: sympy.Expr
    name = "continuity"

    def conclusion(self, context: Context) -> Clause:
        sequence, n, *sizes = self.limit.unfolded().args
        bound = [n, *(size for size, _ in sizes)]
        if sympy.Tuple(self.least, *context.given).has(*bound):
            raise Fails("the sizes must be free to grow")
        context.require("that the sizes grow", *(less(0, rate) for _, rate in sizes))
        large = context.supposing(*(at_most(self.least, size) for size in bound))
        large.require("the formula for large sizes", equal(sequence, self.function))
        small, shares = sympy.Dummy(real=True), [sympy.Dummy(real=True) for _ in sizes]
        scaled = {n: 1 / small} | {p: s / small for (p, _), s in zip(sizes, shares, strict=True)}
        value = sympy.cancel(self.function.xreplace(scaled))
        if not value.is_rational_function(small, *shares):
            raise Fails("the formula is not rational")
        for symbol, place in zip(
            [small, *shares], [sympy.S.Zero, *(r for _, r in sizes)], strict=True
        ):
            value = At(value, symbol, place)
        context.require("that the formula is continuous at the limit", equal(value, value))
        return Clause((), (equal(self.limit, value),))
