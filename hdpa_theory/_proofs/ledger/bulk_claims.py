"""h inside the bulk: the index in the proof of Theorem 4, and how far the search can grow."""

import sympy
from sympy import Equivalent, Min, Rational

from ..._symbolic import hdpa
from ..._symbolic.functions import MarchenkoPasturQuantile as Quantile
from ..._symbolic.symbols import gamma_p, gamma_r, noise_variance, q, tau
from ..logic import at_most, equal, less, unequal
from ..quantity import Quantity, library
from ..statement import Proof, entry
from ..verdict import Status
from . import printed
from .hdpa_claims import AT_EDGE, IN_BULK, LOWER, UPPER, debiasing
from .law_claims import law_mass
from .literature import marchenko_pastur, noise_eigenvectors
from .printed import gamma
from .spectrum_claims import augmented_share, bulk_limit, theorem_2
from .terms import bulk, bulk_h, depth, f

_CENTRE, _POLE = noise_variance * (1 + gamma_p), noise_variance * (gamma_p - 1)
offset = Quantity(
    "A",
    r"A\left(#1\right)",
    (q, gamma_p),
    lambda: bulk_limit(gamma_p, q).xreplace({noise_variance: sympy.S.One}) - 1 - gamma_p,
)


@entry("proof of Theorem 4", "γ_p ≤ 1; j/(p + r) → 1 − q", expected=Status.REFUTED)
def bulk_index_as_printed(proof: Proof) -> None:
    """At an index with j/(p + r) → 1 − q, f finds quantile q of the original data's law."""
    index = (1 - q) * gamma
    value, own = bulk(index, ratio=gamma_p), {"ratio": gamma_p}
    proof.refute(
        "Here the eigenvalue has the mass 1/4 below it, and the quantile 1/2.",
        equal(f(value), noise_variance * (Quantile(q, gamma_p) - 1 - gamma_p) / 2),
        {gamma_p: Rational(1, 2), gamma_r: Rational(1, 4), q: Rational(1, 2)},
        given=[at_most(gamma_p, 1), at_most(q, 1), at_most(index, gamma_p)],
        by=[
            law_mass["all"](**own),
            marchenko_pastur["bulk"](s=index, **own),
            marchenko_pastur["quantile"](q=q, **own),
            debiasing["bulk"](tau=value),
        ],
    )


@entry("proof of Theorem 4, corrected", "j/min(n − 1, p) → 1 − q; γ ≠ 1; off the pole")
def bulk_index(proof: Proof) -> None:
    """With the index and the quantile taken among the data's non-zero eigenvalues, h is as printed.

    For γ_p > 1 that quantile is γ_p times the one of ratio 1/γ_p.
    """
    value, index = bulk(depth, ratio=gamma_p), (1 - q) * Min(1, gamma_p)
    by_eigenvalue = printed.h_in_bulk(value / noise_variance - 1 - gamma_p)
    general = proof.conclude(
        "eigenvalue",
        "In the bulk f is linear, and the norm is that of noise.",
        equal(bulk_h(depth), by_eigenvalue),
        equal(bulk_h(depth), library(hdpa.h_bulk, tau=value)),
        given=[at_most(depth, Min(1, gamma_p)), unequal(gamma, 1), unequal(value, _POLE)],
        by=[
            marchenko_pastur["bulk"](ratio=gamma_p),
            debiasing["bulk"](tau=value),
            noise_eigenvectors["bulk"](ratio=gamma),
            augmented_share["bulk"],
        ],
        unfold=[bulk_h],
    )
    proof.conclude(
        "quantile",
        "Theorem 2 gives the eigenvalue.",
        equal(bulk_h(index), printed.h_in_bulk(offset(q))),
        given=[at_most(q, 1), unequal(gamma, 1), unequal(offset(q), -2)],
        cases=[at_most(gamma_p, 1), less(1, gamma_p)],
        by=[theorem_2["bulk"](q=q, ratio=gamma_p), general(s=index)],
        unfold=[offset],
    )


@entry("Remark 3", "K = min(p + r, n − 1), as in Remark 1", expected=Status.REFUTED)
def growing_search_as_printed(proof: Proof) -> None:
    """The search can cover the whole spectrum: the denominator of h is nowhere 0 in the bulk.

    A K that grows more slowly than n is not at issue.
    """
    proof.refute(
        "At this point of the bulk, f + σ² is 0.",
        unequal(f(tau) + noise_variance, 0),
        {gamma_p: 4, tau: 3, noise_variance: 1},
        given=IN_BULK,
        unfold=[f],
    )


higher = sympy.Symbol("tauprime", positive=True)


@entry("Remark 3, corrected")
def growing_search(proof: Proof) -> None:
    """h has a pole in the bulk exactly if γ_p ≥ 1: on its lower edge at 1, and inside it above.

    From τ = σ²(1 + γ_p) to the upper edge, h is bounded and rises.
    """
    pole, value = library(hdpa.h_pole), library(hdpa.h_bulk)
    proof.conclude(
        "pole",
        "The denominator has one zero.",
        equal(pole, _POLE),
        Equivalent(equal(f(tau) + noise_variance, 0), equal(tau, pole)),
        given=IN_BULK,
        by=[debiasing["bulk"]],
    )
    proof.conclude(
        "where",
        "Where it lies.",
        Equivalent(at_most(LOWER, pole), at_most(1, gamma_p)),
        Equivalent(equal(LOWER, pole), equal(gamma_p, 1)),
        less(pole, UPPER),
    )
    residue = -2 * noise_variance**2 * gamma_r * (gamma - 1) / gamma
    regular = gamma_r * ((tau - _POLE) / 2 + noise_variance * (gamma - 2)) / gamma
    proof.conclude(
        "residue",
        "The numerator does not cancel it.",
        equal(value, residue / (tau - pole) + regular),
        less(residue, 0),
        given=[at_most(1, gamma_p), unequal(tau, pole)],
    )
    safe = [at_most(_CENTRE, tau), at_most(tau, UPPER)]
    proof.conclude(
        "rises",
        "From the centre of the bulk on, h rises.",
        less(value, library(hdpa.h_bulk, tau=higher)),
        given=[safe[0], less(tau, higher)],
    )
    proof.conclude(
        "bounded",
        "It goes from 0 to h_(d+1).",
        at_most(0, value),
        at_most(value, AT_EDGE),
        given=safe,
    )
