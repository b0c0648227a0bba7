"""The Marchenko-Pastur law's closed forms, against its density."""

import sympy
from sympy import atan, pi, sqrt

from ..._symbolic import cited, law
from ..._symbolic.symbols import kappa, lower, ratio, t, upper, x, z
from .entry import Step, Steps, at_most, entry, equal, less

_u = sympy.Symbol("u", positive=True)
_SIDES = {"below 1": (1 + _u) ** -2, "equal to 1": sympy.S.One, "above 1": (1 + _u) ** 2}
_ORDERS = range(1, 7)


def _in_bulk(value: sympy.Expr) -> sympy.Expr:
    return law.position(lower=law.lower_edge(ratio=value), upper=law.upper_edge(ratio=value))


@entry("Theorem 2", uses="marchenko-pastur")
def law_edges() -> Steps:
    """The density lives between (1 − √γ)² and (1 + √γ)², and t > 0 runs through that range."""
    a, b = law.lower_edge(), law.upper_edge()
    inside = less(a, x), less(x, b)
    by_edges = law.density_from_edges(lower=x - a, upper=b - x)
    yield Step("The density vanishes at these edges.", equal(by_edges, cited.density()), *inside)
    yield Step("They are in order.", at_most(0, a) & less(a, b))
    yield Step("κ is the root of their quotient.", equal(law.shape(), sqrt(a / b)))
    point = law.position()
    yield Step("t² is (x − a)/(b − x).", equal(t**2 * (upper - point), point - lower))


@entry("Theorem 2", uses="law-edges")
def law_cdf() -> Steps:
    """The distribution function has the density as its derivative, for every ratio."""
    for name, value in _SIDES.items():
        point = {x: _in_bulk(value), ratio: value}
        claim = equal(law.bulk_cdf().diff(x).xreplace(point), cited.density().xreplace(point))
        yield Step(f"For a ratio {name}, at the point with coordinate t.", claim)
    a, b = law.lower_edge(), law.upper_edge()
    pieces = sympy.Piecewise((0, x <= a), (law.bulk_cdf(), x < b), (law.bulk_mass(), True))
    yield Step("Outside the bulk it is flat.", equal(law.cdf(), law.atom() + pieces))


@entry("Theorem 2", uses="law-cdf")
def law_mass() -> Steps:
    """The density has mass min(1, 1/γ), and the atom at 0 holds the rest."""
    for name, value in _SIDES.items():
        primitive = law.bulk_cdf(x=_in_bulk(value), ratio=value)
        primitive = primitive.replace(lambda e: e.is_Pow, lambda e: sympy.factor(e.base) ** e.exp)
        # The algebraic term and each angle have finite limits, so take them one by one.
        parts = [
            *primitive.atoms(atan),
            *(p for p in primitive.atoms(sympy.Mul) if _is_algebraic(p)),
        ]
        for end, edge, mass in ((0, "lower", 0), (sympy.oo, "upper", law.bulk_mass(ratio=value))):
            ends = {part: _limit(part, end) for part in parts}
            yield Step(
                f"For a ratio {name}, at the {edge} edge.", equal(primitive.xreplace(ends), mass)
            )
    yield Step("The bulk's mass.", equal(law.bulk_mass(), sympy.Min(1, 1 / ratio)))
    yield Step("The total mass.", equal(law.atom() + law.bulk_mass(), 1))


def _is_algebraic(term: sympy.Expr) -> bool:
    return term.has(t) and not term.has(atan)


def _limit(term: sympy.Expr, end: sympy.Expr) -> sympy.Expr:
    if isinstance(term, atan):
        return atan(_limit(term.args[0], end))
    constant, varying = term.as_independent(t, as_Add=False)
    return sympy.simplify(constant) * sympy.limit(varying, t, end)


@entry("not in the paper", uses="law-edges")
def law_tails() -> Steps:
    """The cancellation-free tails that the numeric code uses are the integrals of the density."""
    for name, value in _SIDES.items():
        point, shape = _in_bulk(value), law.shape(ratio=value)
        density = cited.density(x=point, ratio=value) * point.diff(t)
        slope = law.bulk_mass(ratio=value) * law.lower_tail_slope(kappa=shape)
        yield Step(f"The density of t, for a ratio {name}.", equal(slope, density))
    mirrored = law.lower_tail_slope(t=1 / t) / t**2
    yield Step("From the upper edge t is inverted.", equal(law.upper_tail_slope(), mirrored))
    tails = {
        "lower": (law.lower_tail, law.lower_tail_slope),
        "upper": (law.upper_tail, law.upper_tail_slope),
    }
    for side, (tail, tail_slope) in tails.items():
        for case, value in (("0 < κ < 1", 1 / (1 + _u)), ("κ = 0", sympy.S.Zero)):
            share = tail().xreplace({kappa: value})
            derivative = share.rewrite(atan).diff(t)
            yield Step(
                f"The {side} tail's slope, for {case}.", equal(derivative, tail_slope(kappa=value))
            )
            yield Step("It starts from 0.", equal(share.subs(t, 0), 0))


@entry("Theorem 2", "orders 1 to 6", uses="law-edges")
def law_moments() -> Steps:
    """The moment formula equals the integrals of the density."""
    u, angle = sympy.symbols("u theta", real=True)
    point = 1 + ratio + 2 * sqrt(ratio) * u
    weighted = point * cited.density(x=point) * point.diff(u)
    yield Step(
        "x times the density is a semicircle.", equal(weighted, 2 / pi * sqrt(1 - u**2)), u**2 < 1
    )
    powers = [
        2 / pi * sympy.integrate(sympy.cos(angle) ** j * sympy.sin(angle) ** 2, (angle, 0, pi))
        for j in range(max(_ORDERS))
    ]
    for k in _ORDERS:
        integral = sum(c * powers[j] for (j,), c in sympy.Poly(point ** (k - 1), u).terms())
        yield Step(
            f"Order {k}, integrated term by term.", equal(law.moment(order=k).doit(), integral)
        )


@entry("not in the paper", "z < 0; elsewhere by analytic continuation", uses="law-moments")
def law_stieltjes() -> Steps:
    """The Stieltjes transform is the positive root of a quadratic that encodes the density."""
    m = sympy.Symbol("m")
    quadratic = ratio * z * m**2 + (z + ratio - 1) * m + 1
    transform = law.stieltjes()
    yield Step("It solves the quadratic.", equal(quadratic.subs(m, transform), 0), z < 0)
    yield Step("It is the positive root.", less(0, transform), z < 0)
    squared_jump = -sympy.discriminant(quadratic, m).subs(z, x) / (2 * pi * ratio * x) ** 2
    yield Step("Stieltjes inversion gives the density.", equal(squared_jump, cited.density() ** 2))
    series = -1 / z - sum(law.moment(order=k).doit() / z ** (k + 1) for k in _ORDERS)
    remainder = sympy.Poly(sympy.expand(quadratic.subs(m, series).subs(z, 1 / _u)), _u)
    low_orders = sum(remainder.nth(k) ** 2 for k in (0, *_ORDERS))
    yield Step("The series of the moments solves it too, to their order.", equal(low_orders, 0))
