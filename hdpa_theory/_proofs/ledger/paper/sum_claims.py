"""The order of the limits, and their sums over any number of spikes."""

import sympy
from sympy import Sum

from ...._symbolic import eigenpairs
from ...._symbolic.symbols import noise_variance, ratio, spike
from ..literature import marchenko_pastur, model
from ..printed import edge, gamma, noise_norm, upper_edge
from ..terms import (
    ASSUMPTION_1,
    d,
    eigenvalue,
    ell,
    i,
    in_ratio,
    j,
    k,
    m,
    norm,
    norms,
    spikes,
    total,
    visible,
)
from ..vocabulary import Induction, LastTerm, Proof, Quantity, at_most, entry, equal, less
from .spectrum_claims import NOISE, SPIKE, lost, theorem_1, theorem_2, threshold, threshold_remark

NOISE_AT_EDGE = marchenko_pastur["edge"](ratio=gamma)
largest = sympy.Symbol("Lambda", positive=True)
intercept = Quantity(
    "intercept", "a_{#1}", (k, noise_variance), lambda: Sum(spikes[i] + noise_variance, (i, 1, k))
)
growth = Quantity(
    "growth",
    "b_{#1}",
    (k, noise_variance),
    lambda: Sum(noise_variance + noise_variance**2 / spikes[i], (i, 1, k)),
)


@entry("not in the paper")
def eigenvalue_bound(proof: Proof) -> None:
    """The library's limit for a spike's eigenvalue is at least the upper edge σ²(1 + √γ)², and more
    if λ > σ²√γ.

    So is Theorem 2's formula, at every λ > 0.
    """
    for form in (eigenpairs.eigenvalue_limit, eigenpairs.spike_eigenvalue):
        value, least = in_ratio(form()), noise_variance * upper_edge
        above = sympy.Implies(visible(spike, ratio), less(least, value))
        proof.conclude(form.name, "The difference is a square.", at_most(least, value), above)


@entry("not in the paper")
def ordered_limits(proof: Proof) -> None:
    """For fixed indices, the limits of the eigenvalues do not rise with j, and none is below the
    upper edge of the bulk.

    No limit of a norm on the added columns is above γ_r/γ.
    """
    cases = [NOISE, SPIKE & visible(spikes[j]), SPIKE & lost(spikes[j])]
    at_edge = threshold_remark["eigenvalue"](ratio=gamma)
    floor = proof.conclude(
        "floor",
        "No eigenvalue is below the edge.",
        at_most(edge, eigenvalue(j)),
        cases=cases,
        by=[NOISE_AT_EDGE, threshold_remark["above"], at_edge],
    )
    proof.conclude(
        "norm",
        "No norm is above that of noise.",
        at_most(norm(j), noise_norm),
        cases=cases,
        by=[theorem_1["noise"], threshold_remark["above"], threshold_remark["norm"]],
    )
    falls, shown = at_most(eigenvalue(j + 1), eigenvalue(j)), theorem_2["visible"](ratio=gamma)
    both = proof.step(
        "ψ rises above the threshold.",
        falls,
        given=[less(j, d), visible(spikes[j + 1])],
        by=[model["order"](i=j, j=j + 1), shown, shown(j=j + 1)],
    )
    proof.conclude(
        "order",
        "Otherwise the later one is at the edge.",
        falls,
        by=[both, floor, NOISE_AT_EDGE(j=j + 1), at_edge(j=j + 1)],
    )


@entry("not in the paper")
def eigenvalue_sums(proof: Proof) -> None:
    """The sum S_k of the first k eigenvalues' limits grows with k, and is at least k times the
    upper edge.

    Each index past d adds that edge to it, and γ_r/γ to the sum N_k of the norms. Under Assumption
    1 and for k ≤ d, S_k is affine in γ, and at most k(Λ + σ²)²/σ² if no spike is above Λ.
    """
    floor, empty = ordered_limits["floor"], [LastTerm(total(0))]
    least = proof.conclude(
        "least",
        "Each eigenvalue adds at least the edge.",
        at_most(k * edge, total(k)),
        induction=Induction(k, 0, empty),
        by=[floor(j=k + 1), LastTerm(total(k + 1))],
    )
    proof.conclude("sign", "So no sum is negative.", at_most(0, total(k)), by=[least])
    proof.conclude(
        "grows",
        "And the sums grow.",
        at_most(total(k), total(ell)),
        given=[at_most(k, ell)],
        induction=Induction(ell, k),
        by=[floor(j=ell + 1), LastTerm(total(ell + 1))],
    )
    proof.conclude(
        "noise",
        "Each step past d adds an edge and a noise norm.",
        equal(total(d + m), total(d) + m * edge),
        equal(norms(d + m), norms(d) + m * noise_norm),
        induction=Induction(m, 0),
        by=[
            NOISE_AT_EDGE(j=d + m + 1),
            theorem_1["noise"](j=d + m + 1),
            LastTerm(total(d + m + 1)),
            LastTerm(norms(d + m + 1)),
        ],
    )
    parts, shown = (intercept, growth), theorem_2["spike"](j=k + 1, ratio=gamma)
    proof.conclude(
        "affine",
        "Each spike's eigenvalue is affine in γ, and no coefficient is negative.",
        *(at_most(0, part(k)) for part in parts),
        equal(total(k), intercept(k) + gamma * growth(k)),
        given=[at_most(k, d), ASSUMPTION_1],
        induction=Induction(k, 0, [*empty, *(LastTerm(part(0)) for part in parts)]),
        by=[shown, *(LastTerm(part(k + 1)) for part in (total, *parts))],
    )
    most = (largest + noise_variance) ** 2 / noise_variance
    bounded = [ASSUMPTION_1, at_most(spikes[1], largest)]
    each = proof.step(
        "With no spike above Λ, each eigenvalue is bounded.",
        at_most(eigenvalue(j), most),
        given=[SPIKE, *bounded],
        by=[model["order"](i=1), threshold["all"](ratio=gamma), theorem_2["visible"](ratio=gamma)],
    )
    proof.conclude(
        "most",
        "So is their sum.",
        at_most(total(k), k * most),
        given=[at_most(k, d), *bounded],
        induction=Induction(k, 0, empty),
        by=[each(j=k + 1), LastTerm(total(k + 1))],
    )
