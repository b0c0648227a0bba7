"""Section 5: the debiasing, Theorem 4 and its corollary, and HDPA beyond them."""

import sympy
from sympy import Piecewise, Rational, sqrt

from ..._symbolic import hdpa, law, spectrum
from ..._symbolic.symbols import c, gamma_p, gamma_r, noise_variance, q, spike, tau
from ..verdict import Status
from . import printed
from .entry import Step, Steps, entry, equal, less
from .printed import gamma

_SHOWN = spike > noise_variance * sqrt(gamma_p)


def _in_bulk() -> tuple[sympy.Basic, sympy.Basic]:
    a, b = (noise_variance * edge(ratio=gamma_p) for edge in (law.lower_edge, law.upper_edge))
    return tau >= a, tau <= b


@entry("Section 5", uses="theorem-2")
def debiasing() -> Steps:
    """f inverts ψ on its rising branch, and only there."""
    yield Step("f is the printed one.", equal(hdpa.debiased_spike(), printed.debiased))
    back = hdpa.debiased_spike(tau=spectrum.spike_eigenvalue(gamma_r=0))
    yield Step("Above the threshold, f∘ψ is the identity.", equal(back, spike), _SHOWN)
    yield Step(
        "Below it, f gives the other root.",
        equal(back, noise_variance**2 * gamma_p / spike),
        ~_SHOWN,
    )


@entry("Theorem 4", "Assumption 1", uses="theorem-1 debiasing")
def theorem_4() -> Steps:
    """h is constant on the signal and on the leading noise, and jumps by the printed T."""
    yield Step("The weight is that of equation (2).", equal(hdpa.h_weight(), printed.h(spike, 1)))
    yield Step(
        "On the signal h is free of λ.",
        equal(hdpa.h_signal(), printed.h(spike, spectrum.spike_norm())),
    )
    f_at_edge = hdpa.debiased_spike(tau=spectrum.edge_eigenvalue(gamma_r=0))
    yield Step(
        "On the leading noise.", equal(hdpa.h_edge(), printed.h(f_at_edge, spectrum.noise_norm()))
    )
    yield Step("The jump.", equal(hdpa.jump(), hdpa.h_edge() - hdpa.h_signal()))
    yield Step("It is the printed one.", equal(hdpa.jump(), printed.jump))
    yield Step("It is negative.", less(hdpa.jump(), 0))


def _increments_are_least_at(d: sympy.Expr, first: int) -> Step:
    j = sympy.Symbol("j", integer=True)

    def h(index: sympy.Expr) -> sympy.Expr:
        return Piecewise((hdpa.h_signal(), index <= d), (hdpa.h_edge(), True))

    claim = less(h(d + 1) - h(d), h(j + 1) - h(j))
    return Step("Every other increment is larger.", claim, j >= first, (j <= d - 1) | (j >= d + 1))


@entry("Corollary 1", "Assumption 1; K > d fixed", uses="theorem-4")
def corollary_1() -> Steps:
    """The increments of the limit of h have their only minimum at j = d."""
    yield _increments_are_least_at(sympy.Symbol("d", positive=True, integer=True), 1)


@entry("equation (3)", uses="theorem-4")
def jump_in_c() -> Steps:
    """T(γ_p, c, σ) is as printed, negative and decreasing in c; as γ_p → 0, T tends to −σ²γ_r."""
    jump = hdpa.jump_by_multiple()
    yield Step("Substitute γ_r = cγ_p.", equal(jump, hdpa.jump(gamma_r=c * gamma_p)))
    yield Step("It is the printed one.", equal(jump, printed.jump_by_multiple))
    yield Step("It is negative and decreasing.", less(jump, 0) & less(jump.diff(c), 0))
    yield Step(
        "T is continuous at γ_p = 0, with this value.",
        equal(hdpa.jump(gamma_p=0), -noise_variance * gamma_r),
    )


@entry("proof of Theorem 4", uses="theorem-2", expected=Status.REFUTED)
def bulk_index_as_printed() -> Steps:
    """An index with j/(p + r) → 1 − q is at quantile q of the original data's eigenvalues."""
    yield Step(
        "For γ_p ≤ 1 it is at the quantile 1 − j/p.",
        equal(1 - (1 - q) * gamma / gamma_p, q),
        gamma_p <= 1,
        q < 1,
        fails_at={gamma_p: Rational(1, 2), gamma_r: Rational(1, 4), q: Rational(1, 2)},
    )


@entry(
    "proof of Theorem 4, corrected",
    "j/min(n − 1, p) → 1 − q; τ in the bulk, off the pole",
    uses="theorem-1 debiasing",
)
def bulk_index() -> Steps:
    """With the index counted in the original data, h in the bulk has the printed limit."""
    given = *_in_bulk(), sympy.Ne(tau, hdpa.h_pole())
    by_definition = printed.h(hdpa.debiased_spike(), spectrum.noise_norm())
    yield Step("In the bulk f loses its root.", equal(hdpa.h_bulk(), by_definition), *given)
    in_a = printed.h_in_bulk(tau / noise_variance - 1 - gamma_p)
    yield Step("This is the printed limit.", equal(hdpa.h_bulk(), in_a), *given)


@entry("Remark 3", uses="debiasing", expected=Status.REFUTED)
def growing_search_as_printed() -> Steps:
    """K may grow with n, which needs h to be finite throughout the bulk."""
    yield Step(
        "The denominator f + σ² of h is not zero in the bulk.",
        sympy.Ne(hdpa.debiased_spike() + noise_variance, 0, evaluate=False),
        *_in_bulk(),
        fails_at={gamma_p: 4, tau: 3, noise_variance: 1},
    )


@entry("Remark 3, corrected", "τ in the bulk", uses="bulk-index")
def growing_search() -> Steps:
    """h has a pole inside the bulk exactly if γ_p > 1.

    It is bounded and monotone for τ ≥ σ²(1 + γ_p).
    """
    lower, upper = _in_bulk()
    vanishes = sympy.Eq(hdpa.debiased_spike() + noise_variance, 0)
    yield Step(
        "The only pole.", sympy.Equivalent(vanishes, sympy.Eq(tau, hdpa.h_pole())), lower, upper
    )
    inside = (hdpa.h_pole() > lower.rhs) & (hdpa.h_pole() < upper.rhs)
    yield Step("It is inside exactly if γ_p > 1.", sympy.Equivalent(inside, gamma_p > 1))
    yield Step(
        "h is 0 at the centre of the bulk.",
        equal(hdpa.h_bulk(tau=noise_variance * (1 + gamma_p)), 0),
    )
    yield Step("At the edge it is h_(d+1).", equal(hdpa.h_bulk(tau=upper.rhs), hdpa.h_edge()))
    above = sympy.Symbol("a", nonnegative=True)
    slope = hdpa.h_bulk().diff(tau).subs(tau, noise_variance * (1 + gamma_p) + above)
    yield Step("Between the two it rises.", less(0, slope))


@entry("new", "d = 0, or Assumption 1", uses="corollary-1")
def zero_dimension() -> Steps:
    """With h_0 = γ_r σ² and the search starting at j = 0, HDPA is consistent for d = 0 too."""
    yield Step("h_0 is the signal's value.", equal(hdpa.h_signal(), gamma_r * noise_variance))
    yield _increments_are_least_at(sympy.Symbol("d", nonnegative=True, integer=True), 0)


@entry("new", "σ²√γ_p < λ ≤ σ²√γ for λ = λ_d alone", uses="theorem-4 threshold-remark")
def masked_jump() -> Steps:
    """If γ_r breaks Assumption 1, the jump splits in two drops.

    HDPA is still right while the second is the larger.
    """
    masked, signal, noise = hdpa.h_masked(), hdpa.h_signal(), hdpa.h_edge()
    yield Step(
        "f still finds λ, but the norm is that of noise.",
        equal(masked, printed.h(spike, spectrum.noise_norm())),
    )
    any_spike = Piecewise((signal, printed.assumption_1), (masked, _SHOWN), (noise, True))
    yield Step("So h has three regimes.", equal(hdpa.h_limit(), any_spike))
    for case in (printed.assumption_1, _SHOWN & ~printed.assumption_1, ~_SHOWN):
        yield Step(
            "The jump after the spike.", equal(hdpa.jump_limit(), noise - hdpa.h_limit()), case
        )
    yield Step("The masked h rises with λ.", less(0, masked.diff(spike)))
    yield Step("It starts from the noise's value.", equal(hdpa.h_masked(spike=_SHOWN.rhs), noise))
    yield Step("It ends at the signal's.", equal(hdpa.h_masked(spike=spectrum.threshold()), signal))


@entry("new", uses="masked-jump")
def hdpa_is_scale_equivariant() -> Steps:
    """Multiplying all variances by u multiplies the limit of h by u, so the answer stays."""
    u = sympy.Symbol("u", positive=True)
    scaled = {"spike": u * spike, "noise_variance": u * noise_variance}
    yield Step(
        "The threshold scales.", equal(spectrum.threshold(**scaled), u * spectrum.threshold())
    )
    for name, form in (
        ("signal", hdpa.h_signal),
        ("masked", hdpa.h_masked),
        ("noise", hdpa.h_edge),
    ):
        yield Step(f"So does the {name} value of h.", equal(form(**scaled), u * form()))
