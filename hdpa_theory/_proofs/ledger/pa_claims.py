"""The shape of PA's objective φ: the gap identity, and what follows from it for any d and σ²."""

import sympy
from sympy import Rational

from ..._symbolic import pa, spectrum
from ..._symbolic.symbols import (
    eigenvalue_sum,
    gamma_p,
    gamma_r,
    noise_variance,
    norm_sum,
    ratio,
    root_ratio,
    spike,
    steps,
    tau,
)
from ..verdict import Status
from . import printed
from .entry import Step, Steps, entry, equal, less
from .printed import gamma

rho, edge, unit = sympy.symbols("rho e u", positive=True)
d = sympy.Symbol("d", positive=True, integer=True)
GAP_BY_RHO = -gamma_r / gamma + 1 / ((rho + 1) * (rho + 2))


def one_spike_gap(**values: object) -> sympy.Expr:
    return pa.phi_gap(eigenvalue_sum=spectrum.spike_eigenvalue(**values), **values)


@entry(
    "equation (1) and the proof of Theorem 3",
    "S sums the d spike eigenvalues",
    uses="threshold-remark",
)
def gap_identity() -> Steps:
    """φ(d) − φ(d+1) is as printed. It depends on the spikes only through ρ = (1 + S)/τ_(d+1)."""
    e, gap = spectrum.edge_eigenvalue(), pa.phi_gap()
    yield Step("φ is equation (1).", equal(pa.phi(), printed.phi(norm_sum, eigenvalue_sum, tau)))
    later = printed.phi(norm_sum + steps * spectrum.noise_norm(), eigenvalue_sum + steps * e, e)
    yield Step("Each step past d adds a noise norm and an edge.", equal(pa.phi_in_noise(), later))
    yield Step("The gap.", equal(gap, pa.phi_in_noise(steps=0) - pa.phi_in_noise(steps=1)))
    yield Step("It is the printed one.", equal(gap, printed.gap(eigenvalue_sum + e, e)))
    yield Step("In terms of ρ.", equal(gap, GAP_BY_RHO.subs(rho, (1 + eigenvalue_sum) / e)))


@entry("new", "k ≥ d", uses="gap-identity")
def increments_grow() -> Steps:
    """The increments of φ grow from k = d on, so φ has one minimum there, in closed form."""
    increment = pa.phi_increment()
    yield Step(
        "The increment.", equal(increment, pa.phi_in_noise(steps=steps + 1) - pa.phi_in_noise())
    )
    yield Step("It grows with k.", less(0, increment.diff(steps)))
    # Every share of added columns below 1 is 1/(w(w + 1)) for one such w.
    w = sympy.Symbol("w", positive=True)
    rates = {
        "gamma_r": root_ratio**2 / (w * (w + 1)),
        "gamma_p": root_ratio**2 * (1 - 1 / (w * (w + 1))),
    }
    zero = w - 1 - (1 + eigenvalue_sum) / spectrum.edge_eigenvalue(gamma_p=root_ratio**2, gamma_r=0)
    valid = w * (w + 1) > 1
    yield Step(
        "With γ_r/γ = 1/(w(w + 1)), it is zero here.",
        equal(pa.phi_increment(steps=zero, **rates), 0),
        valid,
    )
    yield Step("That is the closed form.", equal(pa.overshoot(**rates), zero), valid)


@entry("new", uses="increments-grow")
def overestimation() -> Steps:
    """PA overestimates exactly where the gap is positive, for then φ falls all the way to d + 1."""
    before, rest, rise, step = sympy.symbols("T r a b", nonnegative=True)
    following, own = edge + rise, edge + rise + step
    drop = pa.phi(norm_sum=0, eigenvalue_sum=before, tau=own) - pa.phi(
        norm_sum=0, eigenvalue_sum=before + own, tau=following
    )
    total = before + own + rest
    last_drop = printed.gap(total + edge, edge) + printed.noise_norm
    yield Step(
        "For k ≤ d let τ_(k+1) = e + a, τ_k = e + a + b, and let T and r sum the other spikes. "
        "The scree term drops more at k than at d + 1, while the norm added is no larger.",
        less(last_drop, drop),
    )


@entry("new; Theorem 3 (i) gives existence only", "Assumption 1", uses="gap-identity")
def uniqueness() -> Steps:
    """The gap changes sign at most once: γ_r⁰ is unique, and so are the critical spike and γ_p."""
    s, (a, b) = root_ratio, sympy.symbols("A B", nonnegative=True)
    value = spectrum.spike_eigenvalue(gamma_p=ratio, gamma_r=0)
    yield Step(
        "Each spike eigenvalue is affine in γ = s² with positive coefficients, so S = A + Bs².",
        equal(value.diff(ratio, 2), 0) & less(0, value.diff(ratio)) & less(0, value.subs(ratio, 0)),
    )
    gap = pa.phi_gap(gamma_r=s**2 - gamma_p)
    yield Step(
        "The gap has the sign of γ_p − γ_p⁰(s).",
        equal(gap, (gamma_p - pa.balancing_gamma_p()) / s**2),
    )
    balance = pa.balancing_gamma_p(eigenvalue_sum=a + b * s**2)
    yield Step("γ_p⁰(s) rises strictly, so it meets γ_p at most once.", less(0, balance.diff(s)))
    lost = spectrum.edge_eigenvalue(gamma_p=s**2, gamma_r=0)
    balance = pa.balancing_gamma_p(eigenvalue_sum=a + b * s**2 + lost)
    yield Step(
        "So it does if the weakest spike moves along at the threshold.", less(0, balance.diff(s))
    )
    yield Step("It lies between s²/2 and s².", less(s**2 / 2, balance) & less(balance, s**2))


@entry("new", "any σ²", uses="gap-identity")
def gamma_r0_bound() -> Steps:
    """γ_r⁰ < γ_p/(d² + 3d + 1)."""
    yield Step(
        "No spike eigenvalue is below the edge e, so ρ > d.",
        less(d, (1 + eigenvalue_sum) / edge),
        eigenvalue_sum >= d * edge,
    )
    yield Step(
        "Then the gap is negative from the bound on.",
        less(GAP_BY_RHO, 0),
        rho > d,
        gamma_r >= gamma_p / (d**2 + 3 * d + 1),
    )


@entry("new", uses="gap-identity")
def pa_depends_on_units() -> Steps:
    """PA's limit is not scale-equivariant: the gap grows with the unit, and can change sign."""
    scaled = pa.phi_gap(eigenvalue_sum=unit * eigenvalue_sum, noise_variance=unit * noise_variance)
    yield Step("Multiply all variances by u.", less(0, scaled.diff(unit)))
    rates = {"gamma_p": Rational(9, 10), "gamma_r": Rational(1, 10)}
    small = Rational(1, 100)
    yield Step(
        "PA overestimates for λ = 2, σ² = 1.",
        less(0, one_spike_gap(spike=2, noise_variance=1, **rates)),
    )
    yield Step(
        "It does not for the same data in other units.",
        less(one_spike_gap(spike=2 * small, noise_variance=small, **rates), 0),
    )


def _appendix_outcomes() -> list[tuple[str, sympy.Basic]]:
    """What Appendix A reports for its four settings, as conditions on λ for σ² = 1."""
    outcomes = []
    for p, r, outcome in ((10, 4, "right"), (10, 200, "low"), (100, 4, "high"), (100, 200, "low")):
        model = {"gamma_p": Rational(p, 400), "gamma_r": Rational(r, 400), "noise_variance": 1}
        value = spectrum.spike_eigenvalue(**model)
        at_zero = pa.phi(norm_sum=0, eigenvalue_sum=0, tau=value)
        at_one = pa.phi_in_noise(
            steps=0, norm_sum=spectrum.spike_norm(**model), eigenvalue_sum=value, **model
        )
        gap = one_spike_gap(**model)
        conditions = {
            "right": less(at_one, at_zero) & less(gap, 0),
            "low": less(at_zero, at_one),
            "high": less(0, gap),
        }
        outcomes.append((f"At p = {p} and r = {r}, the limit is {outcome}.", conditions[outcome]))
    return outcomes


@entry("Appendix A", "n = 400, σ² = 1", uses="overestimation", expected=Status.REFUTED)
def appendix_a_read_as_lambda() -> Steps:
    """The four outcomes hold with the 'signal-to-noise ratio 2' read as λ/σ²."""
    outcomes = sympy.And(*(condition for _, condition in _appendix_outcomes()))
    yield Step("All four outcomes.", outcomes, equal(spike, 2), fails_at={spike: 2})


@entry("Appendix A, clarified", "n = 400, σ² = 1", uses="overestimation")
def appendix_a() -> Steps:
    """The four outcomes hold with the ratio read as (λ + σ²)/σ², that is, for λ = 1."""
    for text, condition in _appendix_outcomes():
        yield Step(text, condition, equal(spike, 1))
