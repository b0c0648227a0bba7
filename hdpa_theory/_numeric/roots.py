"""Exact isolation and refinement of the real roots of rational functions."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import sympy

from .._symbolic.symbols import root_ratio


@dataclass(frozen=True)
class RationalFunction:
    """A quotient of integer polynomials in s. Sums are not reduced: that would cost the most."""

    numerator: sympy.Poly
    denominator: sympy.Poly

    @classmethod
    def of(cls, expression: sympy.Expr) -> "RationalFunction":
        (top_scale, top), (bottom_scale, bottom) = (
            sympy.Poly(part, root_ratio, domain="QQ").clear_denoms(convert=True)
            for part in expression.as_numer_denom()
        )
        return cls(top.mul_ground(bottom_scale), bottom.mul_ground(top_scale))

    def __sub__(self, other: "RationalFunction") -> "RationalFunction":
        return RationalFunction(
            self.numerator * other.denominator - other.numerator * self.denominator,
            self.denominator * other.denominator,
        )

    def sign(self, point: Fraction) -> int:
        return _sign(_integers(self.numerator), point) * _sign(_integers(self.denominator), point)

    def roots(self, lower: Fraction, upper: Fraction) -> list["Root"]:
        """Every root strictly between two rationals, by Descartes' rule of signs."""
        scale = lower.denominator * upper.denominator
        # This map takes the positive half-line to the interval.
        top = sympy.Poly([int(upper * scale), int(lower * scale)], root_ratio)
        bottom = sympy.Poly([scale, scale], root_ratio)
        signs = [c > 0 for c in _integers(self.numerator.transform(top, bottom)) if c]
        changes = sum(a != b for a, b in pairwise(signs))
        if changes == 0:
            return []
        if changes == 1 and self.sign(lower) * self.sign(upper) < 0:
            return [Root(self.numerator, lower, upper)]
        simple = self.numerator.sqf_part()
        if simple.degree() < self.numerator.degree():
            return RationalFunction(simple, self.denominator).roots(lower, upper)
        middle = (lower + upper) / 2
        hit = [Root(self.numerator, middle, middle)] if self.sign(middle) == 0 else []
        return self.roots(lower, middle) + hit + self.roots(middle, upper)


@dataclass(frozen=True)
class Root:
    """The only root of a polynomial in a closed interval, across which it changes sign."""

    polynomial: sympy.Poly
    lower: Fraction
    upper: Fraction

    def refined(self, narrow_enough: Callable[[Fraction, Fraction], bool]) -> "Root":
        lower, upper = self.lower, self.upper
        start = _sign(self._coefficients, lower)
        while lower < upper and not narrow_enough(lower, upper):
            middle = (lower + upper) / 2
            sign = _sign(self._coefficients, middle)
            if sign == 0:
                return Root(self.polynomial, middle, middle)
            lower, upper = (middle, upper) if sign == start else (lower, middle)
        return Root(self.polynomial, lower, upper)

    def exact(self) -> sympy.Expr:
        lower, upper = sympy.Rational(self.lower), sympy.Rational(self.upper)
        roots = self.polynomial.replace(root_ratio, sympy.Symbol("s")).real_roots(radicals=False)
        return next(root for root in roots if lower <= root <= upper)

    @cached_property
    def _coefficients(self) -> list[int]:
        return _integers(self.polynomial)


def _integers(polynomial: sympy.Poly) -> list[int]:
    return [int(coefficient) for coefficient in polynomial.all_coeffs()]


def _sign(coefficients: list[int], point: Fraction) -> int:
    """Horner's rule in integers, with the denominator's powers multiplied through."""
    value, power = 0, 1
    for coefficient in coefficients:
        value = value * point.numerator + coefficient * power
        power *= point.denominator
    return (value > 0) - (value < 0)
