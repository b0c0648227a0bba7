"""PA's boundaries in exact arithmetic. With s = √(γ_p + γ_r), φ is a rational function of s."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

import mpmath
import sympy

from .._symbolic import pa, spectrum
from .._symbolic.closed_form import ClosedForm
from .._symbolic.symbols import root_ratio
from .kinds import Value
from .roots import RationalFunction, Root


def rational(name: str, value: Value, bits: int) -> sympy.Rational:
    """The exact value of a number; an irrational one is rounded far past `bits`."""
    if isinstance(value, sympy.Expr):
        if value.free_symbols:
            raise TypeError(f"{name} must be a number to find a root, not {value}")
        return sympy.Rational(value if value.is_Number else value.evalf(bits))
    if hasattr(value, "_mpf_"):
        return sympy.Rational(sympy.Float(mpmath.mpmathify(value), precision=value._mpf_[3] + 53))
    return sympy.Rational(Fraction(value))


@dataclass(frozen=True)
class ExactModel:
    """A model with rational parameters and a free augmentation rate."""

    spikes: tuple[sympy.Rational, ...]
    gamma_p: sympy.Rational
    noise_variance: sympy.Rational

    def at(self, form: ClosedForm, **values: sympy.Expr) -> sympy.Expr:
        return form(
            gamma_p=self.gamma_p,
            gamma_r=root_ratio**2 - self.gamma_p,
            noise_variance=self.noise_variance,
            **values,
        )

    def eigenvalues(self) -> list[sympy.Expr]:
        return [self.at(spectrum.spike_eigenvalue, spike=spike).expand() for spike in self.spikes]

    def rate(self, s: Fraction) -> Fraction:
        """γ_r at s."""
        return s * s - Fraction(self.gamma_p)

    @property
    def limit(self) -> Root:
        """The s at which the weakest spike is lost."""
        s = self.spikes[-1] / self.noise_variance
        return Root(sympy.Poly([s.q, -s.p], root_ratio), Fraction(s), Fraction(s))

    def gap(self) -> RationalFunction:
        return RationalFunction.of(self.at(pa.phi_gap, eigenvalue_sum=sum(self.eigenvalues())))

    def margins(self) -> list[RationalFunction]:
        """φ(k) − φ(d) for each k < d."""
        eigenvalues = [*self.eigenvalues(), self.at(spectrum.edge_eigenvalue)]
        screes = [
            RationalFunction.of(pa.phi(norm_sum=0, eigenvalue_sum=total, tau=tau))
            for total, tau in zip(accumulate(eigenvalues, initial=0), eigenvalues, strict=False)
        ]
        lost = RationalFunction.of(sympy.S.Zero) - screes[-1]
        margins = []
        for spike, scree in zip(self.spikes[::-1], screes[-2::-1], strict=True):
            lost -= RationalFunction.of(self.at(spectrum.spike_norm, spike=spike))
            margins.append(lost - RationalFunction(-scree.numerator, scree.denominator))
        return margins

    def feasible_roots(self, function: RationalFunction, bits: int) -> list[Root]:
        """The roots with γ_r between 0 and the limit, each with γ_r known to `bits` bits."""

        def settled(lower: Fraction, upper: Fraction) -> bool:
            low, high = self.rate(lower), self.rate(upper)
            return high < 0 or (low > 0 and (high - low) * 2**bits <= low)

        scale = 2**16
        start = Fraction(math.isqrt(int(self.gamma_p * scale**2)), scale)
        roots = (root.refined(settled) for root in function.roots(start, self.limit.upper))
        return [root for root in roots if self.rate(root.upper) > 0]

    def gamma_r0(self, bits: int) -> Root:
        return next(iter(self.feasible_roots(self.gap(), bits)), self.limit)

    def regions(self, bits: int) -> list[tuple[Root, str]]:
        """The upper end and the outcome of each range of γ_r, in order."""
        gap, margins = self.gap(), self.margins()
        found = [root for f in (gap, *margins) for root in self.feasible_roots(f, bits)]
        ends = [*sorted(found, key=lambda root: root.lower), self.limit]
        # The gap is positive at γ_r = 0, and where it is positive φ falls all the way to d + 1.
        regions, passed = [(ends[0], "over")], ends[0].upper
        for end in ends[1:]:
            outcome = regions[-1][1]
            if passed < end.lower:
                between = (passed + end.lower) / 2
                under = any(margin.sign(between) <= 0 for margin in margins)
                outcome = "over" if gap.sign(between) > 0 else "under" if under else "consistent"
            if outcome == regions[-1][1]:
                regions.pop()
            regions.append((end, outcome))
            passed = max(passed, end.upper)
        return regions

    def critical_root(self, bits: int) -> Root:
        """The s at which a further spike σ²s, on the verge of being lost, has a zero gap."""
        total = sum(self.eigenvalues()) + self.at(spectrum.edge_eigenvalue)
        balance = self.at(pa.balancing_gamma_p, eigenvalue_sum=total) - self.gamma_p
        bound = self.limit.upper if self.spikes else Fraction(self.gamma_p) + 2
        roots = RationalFunction.of(balance).roots(Fraction(0), bound)
        if not roots:
            return self.limit
        return roots[0].refined(lambda lower, upper: (upper - lower) * 2**bits <= lower)
