"""Theorems 1 and 2, the threshold, Lemma 1 and the second-order formulas."""

import sympy
from sympy import Piecewise, Rational, sqrt

from ..._symbolic import cited, law, spectrum
from ..._symbolic.symbols import gamma_p, gamma_r, n, noise_variance, q, ratio, spike, x
from ..verdict import Status
from . import printed
from .entry import Step, Steps, entry, equal, less
from .printed import gamma

_SPIKE = {"alpha": 1 + spike / noise_variance, "ratio": gamma}


@entry("Assumption 1", uses="spike-map")
def threshold() -> Steps:
    """ψ rises exactly above λ = σ²√γ, that is, while γ_r < λ²/σ⁴ − γ_p."""
    rises = cited.spike_map(**_SPIKE).diff(spike) > 0
    above = spike > spectrum.threshold()
    yield Step("The threshold is where ψ turns.", sympy.Equivalent(above, rises))
    yield Step("It is the printed one.", equal(spectrum.threshold(), printed.assumption_1.rhs))
    yield Step(
        "As a limit on γ_r.", sympy.Equivalent(above, gamma_r < spectrum.feasibility_limit())
    )
    yield Step(
        "That limit is the printed one.", equal(spectrum.feasibility_limit(), printed.feasible_rate)
    )


@entry("Theorem 1", "Assumption 1", uses="overlap noise-eigenvectors augmented-share threshold")
def theorem_1() -> Steps:
    """The limits of the eigenvectors' norms on the added columns are as printed."""
    yield Step(
        "The overlap in terms of λ.", equal(spectrum.spike_overlap(), cited.overlap(**_SPIKE))
    )
    outside = spectrum.augmented_share() * (1 - spectrum.spike_overlap())
    yield Step(
        "The added columns take their share of the rest.", equal(spectrum.spike_norm(), outside)
    )
    yield Step(
        "This is the printed limit for j ≤ d.", equal(spectrum.spike_norm(), printed.spike_norm)
    )
    yield Step(
        "With no overlap, the share remains.",
        equal(spectrum.noise_norm(), spectrum.augmented_share()),
    )
    yield Step(
        "This is the printed limit for j > d.", equal(spectrum.noise_norm(), printed.noise_norm)
    )


@entry("Theorem 2", "Assumption 1", uses="spike-map threshold law-mass")
def theorem_2() -> Steps:
    """The limits of the spike and bulk eigenvalues are as printed, on both sides of γ = 1."""
    value, bulk = spectrum.spike_eigenvalue(), spectrum.bulk_eigenvalue()
    yield Step("A spike goes to σ²ψ.", equal(value, noise_variance * cited.spike_map(**_SPIKE)))
    yield Step("This is the printed limit.", equal(value, printed.spike_eigenvalue))
    edge = noise_variance * law.upper_edge(ratio=gamma)
    yield Step(
        "The least value of σ²ψ is the bulk's edge.", equal(spectrum.edge_eigenvalue(), edge)
    )
    yield Step(
        "Above ratio 1, the non-zero eigenvalues over γ follow the law of ratio 1/γ.",
        equal(ratio * cited.density(x=ratio * x) / law.bulk_mass(), cited.density(ratio=1 / ratio)),
        ratio > 1,
        x > law.lower_edge(ratio=1 / ratio),
        x < law.upper_edge(ratio=1 / ratio),
    )
    yield Step(
        "The bulk scales with σ².",
        equal(bulk, noise_variance * spectrum.bulk_quantile(ratio=gamma)),
    )
    yield Step("Case (i).", equal(bulk, printed.bulk_up_to_one), gamma <= 1)
    yield Step("Case (ii).", equal(bulk, printed.bulk_above_one), gamma > 1)


@entry("Remark 2", uses="theorem-1 theorem-2")
def threshold_remark() -> Steps:
    """At the threshold a spike's limits are those of noise. Above it they differ from them."""
    edge, norm, above = spectrum.edge_eigenvalue(), spectrum.noise_norm(), printed.assumption_1
    for what, visible, lost, limit in (
        ("eigenvalue", spectrum.spike_eigenvalue, edge, spectrum.eigenvalue_limit),
        ("norm", spectrum.spike_norm, norm, spectrum.norm_limit),
        ("overlap", spectrum.spike_overlap, 0, spectrum.overlap_limit),
    ):
        yield Step(
            f"The {what} at the threshold.", equal(visible(spike=spectrum.threshold()), lost)
        )
        yield Step(
            f"The {what} of any spike.", equal(limit(), Piecewise((visible(), above), (lost, True)))
        )
    yield Step(
        "Above it the eigenvalue leaves the bulk.", less(edge, spectrum.spike_eigenvalue()), above
    )
    yield Step("It grows with the spike.", less(0, spectrum.spike_eigenvalue().diff(spike)), above)
    yield Step("And the norm is below that of noise.", less(spectrum.spike_norm(), norm), above)


@entry("Lemma 1", "j/p → 1 − q", uses="theorem-2", expected=Status.REFUTED)
def lemma_1_as_printed() -> Steps:
    """The corrected eigenvalue of index j, with j/p → 1 − q, tends to σ² for every γ_p."""
    yield Step(
        "The index has j/(n − 1) → γ_p(1 − q). For γ_p > 1 that is past the quantile divided by.",
        less(1 - q, gamma_p * (1 - q)),
        gamma_p > 1,
        q < 1,
    )
    yield Step(
        "Once it passes 1 the eigenvalue is 0, by Theorem 2 (ii), and so is the estimate.",
        equal(spectrum.noise_estimate(tau=0), noise_variance),
        gamma_p * (1 - q) > 1,
        fails_at={gamma_p: 3, q: Rational(1, 2), noise_variance: 1},
    )


@entry("Lemma 1, corrected", "j/min(n − 1, p) → 1 − q and q > 0", uses="theorem-2")
def lemma_1() -> Steps:
    """With the index counted among the non-zero eigenvalues, the estimate tends to σ²."""
    yield Step(
        "The correction is the printed one.",
        equal(spectrum.noise_estimate(), printed.noise_estimate),
    )
    for case in (gamma_p <= 1, gamma_p > 1):
        estimate = spectrum.noise_estimate(tau=spectrum.bulk_eigenvalue(gamma_r=0))
        yield Step("It undoes the limit of Theorem 2.", equal(estimate, noise_variance), case)


@entry("not in the paper", "Gaussian data", uses="fluctuations threshold")
def second_order() -> Steps:
    """The fluctuations derived from ψ are Paul's variance and Johnstone's scale."""
    variance, scale = spectrum.spike_variance(), spectrum.edge_scale()
    derived = noise_variance**2 * cited.spike_fluctuation(**_SPIKE)
    paul = 2 * (spike + noise_variance) ** 2 * (1 - gamma * noise_variance**2 / spike**2) / n
    yield Step("The spike's variance from ψ.", equal(variance, derived))
    yield Step("It is Paul's.", equal(variance, paul))
    at_turn = cited.edge_fluctuation(alpha=1 + sqrt(gamma), ratio=gamma)
    johnstone = (1 + sqrt(gamma)) ** 3 * (1 + 1 / sqrt(gamma)) / n**2
    yield Step("The edge's scale from ψ, cubed.", equal((scale / noise_variance) ** 3, at_turn**3))
    yield Step("It is Johnstone's.", equal((scale / noise_variance) ** 3, johnstone))
