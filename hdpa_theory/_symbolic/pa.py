"""Limits of predictor augmentation's objective φ, and where its minimum lies."""

import sympy

from . import spectrum
from .closed_form import closed_form
from .symbols import eigenvalue_sum, gamma_p, norm_sum, root_ratio, steps, tau


@closed_form(r"\phi(k)", "equation (1)")
def phi() -> sympy.Expr:
    """The objective, where τ is eigenvalue k + 1."""
    return norm_sum + tau / (1 + eigenvalue_sum + tau)


@closed_form(r"\phi(d + m)")
def phi_in_noise() -> sympy.Expr:
    """The objective m steps past the last spike."""
    edge = spectrum.edge_eigenvalue()
    return phi(
        norm_sum=norm_sum + steps * spectrum.noise_norm(),
        eigenvalue_sum=eigenvalue_sum + steps * edge,
        tau=edge,
    )


@closed_form(r"\phi(d + m + 1) - \phi(d + m)")
def phi_increment() -> sympy.Expr:
    """The change of the objective from one more noise component."""
    norm = sympy.Dummy(positive=True)
    edge = sympy.Dummy(positive=True)
    value = phi(norm_sum=steps * norm, eigenvalue_sum=eigenvalue_sum + steps * edge, tau=edge)
    change = value.subs(steps, steps + 1) - value
    scree = sympy.factor(change.subs(norm, 0))
    return (sympy.expand(change.diff(norm)) * norm + scree).subs(
        {norm: spectrum.noise_norm(), edge: spectrum.edge_eigenvalue()}
    )


@closed_form(r"\phi(d) - \phi(d + 1)", "proof of Theorem 3")
def phi_gap() -> sympy.Expr:
    """The gap: PA overestimates exactly where it is positive."""
    return -phi_increment(steps=0)


@closed_form(r"m^*")
def overshoot() -> sympy.Expr:
    """The real m at which the increment is zero; the least φ past d is at its ceiling."""
    norm, edge = sympy.symbols("norm edge", cls=sympy.Dummy, positive=True)
    real_steps = sympy.Dummy(real=True)
    scree = phi(norm_sum=0, eigenvalue_sum=eigenvalue_sum + real_steps * edge, tau=edge)
    increment = norm + scree.subs(real_steps, real_steps + 1) - scree
    roots = sympy.roots(sympy.numer(sympy.together(increment)), real_steps)
    larger = max(roots, key=lambda root: root.subs({norm: 1, edge: 1, eigenvalue_sum: 1}))
    return sympy.factor_terms(sympy.powsimp(larger)).subs(
        {norm: spectrum.noise_norm(), edge: spectrum.edge_eigenvalue()}
    )


@closed_form(r"\gamma_p^0(s)", "Theorem 3")
def balancing_gamma_p() -> sympy.Expr:
    """The γ_p at which the gap is zero, for a given s² = γ_p + γ_r; the gap is positive above."""
    gap = phi_gap(gamma_r=root_ratio**2 - gamma_p)
    return -gap.subs(gamma_p, 0) / gap.diff(gamma_p)
