"""Theorem 3: each step of the printed proof, and witnesses for any d and σ²."""

import sympy
from sympy import sqrt

from ..._symbolic import pa, spectrum
from ..._symbolic.symbols import eigenvalue_sum, gamma_p, gamma_r, noise_variance, spike
from .entry import Step, Steps, at_most, entry, equal, less
from .pa_claims import GAP_BY_RHO, edge, rho
from .printed import feasible_rate, gamma, gap

epsilon, first, root = sympy.symbols("epsilon tau_1 s", positive=True)
g, largest, most, bound = sympy.symbols("g Lambda M U", positive=True)
_UNIT_NOISE = "d = 1 and σ² = 1"
_SHARE = "g = 1/((M + 1)(M + 2)) < 1, as in small-rates"


def _sufficient(value: sympy.Expr, p: sympy.Expr, r: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """The two sides of the inequality on which the printed (ii) and (iii) rest."""
    return r * (value + 3 * (value + 1) * (value + r + p)) ** 2, value**2 * (r + p)


@entry("proof of Theorem 3 (i)", uses="gap-identity")
def theorem_3_i_steps() -> Steps:
    """The printed g has the sign of the gap, and is positive at γ_r = 0."""
    e = spectrum.edge_eigenvalue()
    total = 1 + eigenvalue_sum + e
    printed_g = -gamma_r * total * (total + e) + gamma * e**2
    yield Step(
        "g is the gap times a positive factor.",
        equal(printed_g, pa.phi_gap() * gamma * total * (total + e)),
    )
    yield Step("g(0) > 0.", less(0, printed_g.subs(gamma_r, 0)))


@entry("proof of Theorem 3 (ii)", _UNIT_NOISE, uses="gap-identity")
def theorem_3_sufficient() -> Steps:
    """The gap is positive if γ_r(λ + 3(λ + 1)(λ + γ))² < λ²γ."""
    cleared = gamma_r * (1 + first + edge) * (1 + first + 2 * edge) < gamma * edge**2
    yield Step("Clear the denominators.", sympy.Equivalent(gap(first + edge, edge) > 0, cleared))
    tau_1, tau_2 = (
        spectrum.spike_eigenvalue(noise_variance=1),
        spectrum.edge_eigenvalue(noise_variance=1),
    )
    yield Step("τ_1 ≥ τ_2 ≥ 1.", at_most(tau_2, tau_1) & at_most(1, tau_2))
    yield Step(
        "So this suffices.",
        cleared,
        first >= edge,
        edge >= 1,
        gamma_r * (1 + 3 * first) ** 2 < gamma,
    )
    left, right = _sufficient(spike, gamma_p, gamma_r)
    yield Step(
        "Substitute τ_1.", equal((gamma_r * (1 + 3 * tau_1) ** 2 - gamma) * spike**2, left - right)
    )


@entry(
    "proof of Theorem 3 (ii), with its missing parenthesis",
    _UNIT_NOISE,
    uses="theorem-3-sufficient",
)
def theorem_3_ii_steps() -> Steps:
    """For λ = s + ε with s = √γ_p and ε small, the gap is positive at every feasible γ_r."""
    value, limit = root + epsilon, epsilon * (epsilon + 2 * root)
    feasible = spectrum.feasibility_limit(spike=value, gamma_p=root**2, noise_variance=1)
    yield Step("The feasible rates end at ε(ε + 2s).", equal(feasible, limit))
    left, right = _sufficient(value, root**2, gamma_r)
    yield Step("The left side grows with γ_r.", less(0, left.diff(gamma_r)))
    yield Step("The right side exceeds γ_p².", less(root**4, right))
    printed_g = left.subs(gamma_r, limit) - root**4
    yield Step(
        "So the printed g(ε) < 0 suffices, and g(0) = −γ_p².",
        equal(printed_g.subs(epsilon, 0), -(root**4)),
    )
    yield Step("g grows with ε.", less(0, printed_g.diff(epsilon)))
    witness = root / (100 * (1 + root) ** 4)
    yield Step(
        "It is still negative at ε = s/(100(1 + s)⁴).", less(printed_g.subs(epsilon, witness), 0)
    )


@entry("proof of Theorem 3 (iii)", _UNIT_NOISE, uses="theorem-3-sufficient")
def theorem_3_iii_steps() -> Steps:
    """For γ_p = λ² − ε with ε below the printed bound, the gap is positive at any feasible γ_r."""
    left, right = _sufficient(spike, gamma_p, gamma_r)
    factor = (1 + 3 * (spike + 1) ** 2) ** 2
    yield Step("The left side grows with γ_r.", less(0, left.diff(gamma_r)))
    at_limit = left.subs({gamma_r: epsilon, gamma_p: spike**2 - epsilon})
    yield Step("At the limit γ_r = ε it is this.", equal(at_limit, spike**2 * epsilon * factor))
    yield Step("The right side exceeds λ²γ_p.", less(spike**2 * gamma_p, right))
    yield Step(
        "The printed bound on ε orders the two.",
        less(epsilon * factor, spike**2 - epsilon),
        epsilon < spike**2 / (factor + 1),
    )


@entry("new", "any d and σ²; Assumption 1; no spike above Λ", uses="gap-identity")
def small_rates() -> Steps:
    """The gap is positive for γ_r ≤ gγ_p.

    Here g = 1/((M + 1)(M + 2)), M = (1 + U)/σ² and U = d(Λ + σ²)²/σ².
    """
    yield Step(
        "Each spike eigenvalue is bounded, so S ≤ U.",
        at_most(spectrum.spike_eigenvalue(), (largest + noise_variance) ** 2 / noise_variance),
        gamma_r < feasible_rate,
        spike <= largest,
    )
    yield Step("The edge e exceeds σ².", less(noise_variance, spectrum.edge_eigenvalue()))
    yield Step(
        "So ρ ≤ M.",
        at_most((1 + eigenvalue_sum) / edge, (1 + bound) / noise_variance),
        eigenvalue_sum <= bound,
        edge > noise_variance,
    )
    yield Step(
        "Then the gap is positive.",
        less(0, GAP_BY_RHO),
        rho <= most,
        gamma_r <= gamma_p / ((most + 1) * (most + 2)),
    )


@entry(
    "Theorem 3 (i)",
    f"any d and σ²; λ = λ_d > σ²√γ_p; {_SHARE}",
    uses="small-rates theorem-3-i-steps",
)
def theorem_3_i() -> Steps:
    """PA overestimates for all γ_r below the witness min(gγ_p, half the feasibility limit)."""
    witness = sympy.Min(g * gamma_p, feasible_rate / 2)
    yield Step(
        "The witness is feasible, and a small rate.",
        less(0, witness) & less(witness, feasible_rate) & at_most(witness, g * gamma_p),
        spike > noise_variance * sqrt(gamma_p),
    )


@entry(
    "Theorem 3 (ii)", f"any d and σ²; Λ ≥ 2σ²√γ_p; {_SHARE}", uses="small-rates theorem-3-ii-steps"
)
def theorem_3_ii() -> Steps:
    """PA overestimates at every feasible γ_r if σ²√γ_p < λ_d ≤ (1 + g/3)σ²√γ_p."""
    least = noise_variance * sqrt(gamma_p)
    yield Step(
        "Such a spike is below Λ, and all its feasible rates are small.",
        less(spike, 2 * least) & less(0, feasible_rate) & at_most(feasible_rate, g * gamma_p),
        spike > least,
        spike <= (1 + g / 3) * least,
        g < 1,
    )


@entry("Theorem 3 (iii)", f"any d and σ²; {_SHARE}", uses="small-rates theorem-3-iii-steps")
def theorem_3_iii() -> Steps:
    """PA overestimates at every feasible γ_r for the witness γ_p = λ_d²/((1 + g)σ⁴)."""
    witness = spike**2 / noise_variance**2 / (1 + g)
    limit = feasible_rate.subs(gamma_p, witness)
    yield Step("The model is identifiable.", less(0, limit))
    yield Step("All its feasible rates are small.", equal(limit, g * witness))
