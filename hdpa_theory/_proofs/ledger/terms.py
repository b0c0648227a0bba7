"""What the ledger speaks of. A limit is one in probability, as n, p and r grow together."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Integral, Sum, sqrt

from ..._symbolic import cited, noise, symbols
from ..._symbolic.symbols import alpha, gamma_p, gamma_r, n, noise_variance, ratio, spike, tau, x
from ..calculus import Limit
from ..logic import equal, less
from ..quantity import Quantity
from . import printed
from .printed import gamma

spikes = sympy.IndexedBase("lambda", positive=True)
i, j, size, p, r = sympy.symbols("i j M p r", integer=True, positive=True)
d, k, ell, m = sympy.symbols("d k ell m", integer=True, nonnegative=True)
depth, y = sympy.symbols("s y", nonnegative=True)
prob = sympy.Symbol("q", nonnegative=True)

_DATA = (ratio, noise_variance, d)
_MODEL = (gamma_p, gamma_r, noise_variance, d)


def in_ratio(formula: Any, value: Any = ratio) -> Any:
    """A formula that depends on γ_p + γ_r alone, for another value of that sum."""
    return formula.xreplace({gamma_p: sympy.S(value), gamma_r: sympy.S.Zero})


def of_spike(formula: Any, value: sympy.Expr, total: sympy.Expr = ratio) -> Any:
    """A formula in α = 1 + λ/σ², at this λ and this ratio."""
    return formula.xreplace({alpha: 1 + value / noise_variance, ratio: total})


rise = Quantity(
    "psi_slope", r"\psi'\left(#1\right)", (alpha, ratio), lambda: cited.spike_map().diff(alpha)
)


def slope(value: sympy.Expr = spike) -> sympy.Expr:
    return rise(1 + value / noise_variance)


def visible(value: sympy.Expr, total: sympy.Expr = gamma) -> Any:
    return less(noise_variance * sqrt(total), value)


ASSUMPTION_1 = visible(spikes[d])
SIMPLE = [
    equal(j, 1) | less(spikes[j], spikes[j - 1]),
    equal(j, d) | less(spikes[j + 1], spikes[j]),
]


def _limit(name: str, notation: str, index: sympy.Symbol, meaning: str) -> Quantity:
    return Quantity(name, notation, (index, *_DATA), meaning=meaning, usual={ratio: gamma})


eigenvalue = _limit("tau", r"\tau_{#1}", j, "the limit of eigenvalue j")
bulk = _limit("tau_bulk", r"\tau_{[#1]}", depth, "the limit of eigenvalue j as j/n tends to s")
overlap = _limit("overlap", "A_{#1}", j, "the limit of eigenvector j's squared norm on the signal")
bulk_overlap = _limit(
    "overlap_bulk",
    "A_{[#1]}",
    depth,
    "the limit of the squared norm on the signal as j/n tends to s",
)
norm = Quantity(
    "norm",
    "C_{#1}",
    (j, *_MODEL),
    meaning="the limit of eigenvector j's squared norm on the added columns",
)
bulk_norm = Quantity(
    "norm_bulk",
    "C_{[#1]}",
    (depth, *_MODEL),
    meaning="the limit of the squared norm on the added columns as j/n tends to s",
)
variance = Quantity(
    "variance",
    "V_{#1}",
    (j, n, *_DATA),
    None,
    "eigenvalue j's variance, to first order",
    {ratio: gamma},
)
scale = Quantity(
    "scale", "W", (n, *_DATA), None, "the Tracy-Widom scale of eigenvalue d + 1", {ratio: gamma}
)

mass = Quantity(
    "mass",
    r"G\left(#1\right)",
    (y, ratio),
    lambda: Integral(cited.density(), (x, printed.lower_edge, y)),
)

_SHARE = "the share Y of the first k of M coordinates in the squared norm of the noise part"
mean_share = Quantity("mean_share", r"\mathrm{E}Y_{#1}", (k, size), meaning=f"the mean of {_SHARE}")
mean_square = Quantity("mean_square", r"\mathrm{E}Y^2_{#1}", (k, size), meaning="its mean square")
second = Quantity("mu_2", r"\mu_2", (size,), meaning="the mean share of one coordinate")
fourth = Quantity("mu_4", r"\mu_4", (size,), meaning="the mean square of that share")
mixed = Quantity("mu_22", r"\mu_{22}", (size,), meaning="the mean product of two such shares")
share_error = Quantity(
    "share_error",
    r"D\left(#1\right)",
    (y, gamma_p, gamma_r, d),
    lambda: Limit(
        mean_square(r, M=p - d + r) - 2 * y * mean_share(r, M=p - d + r) + y**2,
        n,
        sympy.Tuple(p, gamma_p),
        sympy.Tuple(r, gamma_r),
    ),
)

total = Quantity("S", "S_{#1}", (k, *_MODEL), lambda: Sum(eigenvalue(i), (i, 1, k)))
norms = Quantity("N", "N_{#1}", (k, *_MODEL), lambda: Sum(norm(i), (i, 1, k)))
phi = Quantity(
    "phi",
    r"\phi\left(#1\right)",
    (k, *_MODEL),
    lambda: norms(k) + eigenvalue(k + 1) / (1 + total(k + 1)),
)
gap = Quantity("gap", r"\Delta", _MODEL, lambda: phi(d) - phi(d + 1))

level, rate = sympy.IndexedBase("t", positive=True), sympy.IndexedBase("g", positive=True)
count = sympy.Symbol("L", integer=True, positive=True)


def _level_sum(name: str, notation: str, term: Callable[[], sympy.Expr], *own: Any) -> Quantity:
    def formula() -> sympy.Expr:
        return Sum(term().xreplace({symbols.level: level[i], symbols.rate: rate[i]}), (i, 1, k))

    return Quantity(name, notation, (k, *own), formula)


pull = _level_sum("P", r"P_{#1}\left(#2\right)", noise.spike_map_term, alpha)
pull_slope = _level_sum(
    "P_slope",
    r"P'_{#1}\left(#2\right)",
    lambda: sympy.factor(noise.spike_map_term().diff(alpha)),
    alpha,
)
columns = _level_sum("columns", "c_{#1}", lambda: symbols.rate)
energy = _level_sum("energy", "e_{#1}", lambda: symbols.rate * symbols.level)
data_map = Quantity(
    "psi_0", r"\psi_0\left(#1\right)", (alpha, count), lambda: alpha + pull(count, alpha)
)
data_slope = Quantity(
    "psi_0_slope", r"\psi_0'\left(#1\right)", (alpha, count), lambda: 1 + pull_slope(count, alpha)
)
added_norm = Quantity(
    "added_norm",
    r"\nu\left(#1\right)",
    (alpha, gamma_r, count),
    lambda: (
        gamma_r * alpha**2 / ((alpha - 1) ** 2 * (data_map(alpha) + gamma_r * alpha / (alpha - 1)))
    ),
)
data_turn = Quantity(
    "alpha_0", r"\alpha_0^*", (count,), meaning="the threshold of the original data"
)
turn = Quantity(
    "alpha_star", r"\alpha^*", (gamma_r, count), meaning="the threshold of the augmented data"
)
level_eigenvalue = Quantity(
    "tau_levels",
    r"\tilde{\tau}_{#1}",
    (j, count, d),
    meaning="the limit of the data's eigenvalue j, for L levels t with rates g",
)
level_norm = Quantity(
    "norm_levels",
    r"\tilde{C}_{#1}",
    (j, gamma_r, count, d),
    meaning="the limit of eigenvector j's squared norm on the added columns, in that noise",
)

f = Quantity("f", r"f\left(#1\right)", (tau, gamma_p, noise_variance), lambda: printed.debiased)
h = Quantity(
    "h", "h_{#1}", (j, *_MODEL), lambda: printed.h(f(eigenvalue(j, ratio=gamma_p)), norm(j))
)
bulk_h = Quantity(
    "h_bulk",
    "h_{[#1]}",
    (depth, *_MODEL),
    lambda: printed.h(f(bulk(depth, ratio=gamma_p)), bulk_norm(depth)),
)
