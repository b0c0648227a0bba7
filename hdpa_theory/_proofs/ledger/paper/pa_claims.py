"""The shape of PA's objective φ: the gap identity, and what follows from it for any d and σ²."""

import sympy
from sympy import Equivalent, sqrt

from ...._symbolic import pa
from .. import printed
from ..printed import edge, noise_norm
from ..terms import d, eigenvalue, ell, gap, k, m, norm, norms, phi, total
from ..vocabulary import Induction, LastTerm, Proof, Quantity, at_most, entry, equal, less, library
from .spectrum_claims import theorem_1
from .sum_claims import NOISE_AT_EDGE, eigenvalue_sums, ordered_limits

rho, nu, e = sympy.symbols("rho nu e", positive=True)
SIGN = eigenvalue_sums["sign"]
relative = Quantity("rho", r"\rho_d", gap.parameters, lambda: (1 + total(d)) / edge)
scree = Quantity("R", r"R\left(#1\right)", (rho,), lambda: 1 / ((rho + 1) * (rho + 2)))


@entry("proof of Theorem 3")
def gap_identity(proof: Proof) -> None:
    """The gap φ(d) − φ(d+1) is as printed.

    It depends on the spikes only through ρ = (1 + S_d)/τ_(d+1), where S_d sums the limits of the
    first d eigenvalues.
    """
    noise = eigenvalue_sums["noise"]
    past = proof.conclude(
        "past",
        "Past d it has a closed form.",
        equal(
            phi(d + m),
            norms(d) + m * noise_norm + edge / (1 + total(d) + (m + 1) * edge),
        ),
        by=[SIGN(k=d), NOISE_AT_EDGE(j=d + m + 1), noise, noise(m=m + 1)],
        unfold=[phi],
    )
    ends = [past(m=0), past(m=1)]
    by_rho = equal(gap(), scree(relative()) - noise_norm)
    proof.conclude("rho", "The gap, in terms of ρ.", by_rho, by=ends, unfold=[gap, scree, relative])
    proof.conclude(
        "printed",
        "It is the printed one.",
        equal(gap(), printed.gap(total(d + 1), eigenvalue(d + 1))),
        by=[NOISE_AT_EDGE(j=d + 1), noise(m=1), *ends],
        unfold=[gap],
    )
    proof.conclude(
        "edge",
        "With the edge put in for τ_(d+1).",
        equal(gap(), printed.gap(total(d) + edge, edge)),
        by=ends,
        unfold=[gap],
    )


turn = Quantity(
    "turn", "m^*", gap.parameters, lambda: library(pa.overshoot, eigenvalue_sum=total(d))
)


@entry("not in the paper")
def increments_grow(proof: Proof) -> None:
    """The increments of PA's limit φ grow from k = d on.

    The one from d + m to d + m + 1 has the sign of m − m*, for the library's explicit m*. So past
    d, φ falls while m < m*, and never after.
    """
    past, change = gap_identity["past"], phi(d + m + 1) - phi(d + m)
    formula = library(pa.phi_increment, steps=m, eigenvalue_sum=total(d))
    increment = proof.conclude(
        "increment", "The increment.", equal(change, formula), by=[past, past(m=m + 1)]
    )
    zero = (sqrt(1 + 4 / nu) - 3) / 2
    root = proof.step(
        "The zero of a quadratic.",
        Equivalent(less(nu, scree(rho)), less(rho, zero)),
        Equivalent(less(scree(rho), nu), less(zero, rho)),
        unfold=[scree],
    )
    place = (1 + total(d)) / edge + m
    by_rho = proof.step(
        "The increment in terms of ρ.",
        equal(change, noise_norm - scree(place)),
        by=[increment],
        unfold=[scree],
    )
    falls = proof.step("R falls.", less(scree(rho + 1), scree(rho)), unfold=[scree])
    proof.conclude(
        "grows",
        "So the increments grow.",
        less(change, phi(d + m + 2) - phi(d + m + 1)),
        by=[SIGN(k=d), by_rho, by_rho(m=m + 1), falls(rho=place)],
    )
    sign = proof.conclude(
        "sign",
        "The increment has the sign of m − m*.",
        Equivalent(less(change, 0), less(m, turn())),
        Equivalent(less(0, change), less(turn(), m)),
        by=[SIGN(k=d), by_rho, root(rho=place, nu=noise_norm)],
        unfold=[turn],
    )
    proof.conclude(
        "up",
        "From m* on, φ does not fall.",
        at_most(phi(d + m), phi(d + ell)),
        given=[at_most(turn(), m), at_most(m, ell)],
        induction=Induction(ell, m),
        by=[sign(m=ell)],
    )
    proof.conclude(
        "down",
        "Up to there it falls.",
        less(phi(d + ell), phi(d + m)),
        given=[less(m, ell), less(ell, turn() + 1)],
        induction=Induction(ell, m + 1, [sign]),
        by=[sign(m=ell)],
    )


before, rest, rise, more = sympy.symbols("T R a b", nonnegative=True)
own, following = sympy.symbols("x y", positive=True)
drop = Quantity(
    "drop",
    r"D\left(#1, #2, #3\right)",
    (before, own, following),
    lambda: own / (1 + before + own) - following / (1 + before + own + following),
)


@entry("not in the paper")
def overestimation(proof: Proof) -> None:
    """If the gap φ(d) − φ(d+1) is positive, φ(d+1) is below φ(k) for all k ≤ d, so PA overestimates
    in the limit.

    If it is negative, φ(d) is below φ(k) for all k > d, so PA does not. If it is 0, no φ(k) with k
    > d is below φ(d).
    """
    first, second, at_edge = eigenvalue(k + 1), eigenvalue(k + 2), eigenvalue(d + 1)
    change = proof.step(
        "From k to k + 1 the scree term drops, and a norm is added.",
        equal(phi(k) - phi(k + 1), drop(total(k), first, second) - norm(k + 1)),
        by=[
            SIGN(k=k + 1),
            SIGN(k=k + 2),
            *map(LastTerm, (total(k + 1), total(k + 2), norms(k + 1))),
        ],
        unfold=[phi, drop],
    )
    larger = proof.step(
        "Let τ_(k+2) = e + a and τ_(k+1) = e + a + b, and let T and R sum the other spikes. "
        "The drop at k is at least that at d.",
        at_most(
            drop(before + e + rise + more + rest, e, e), drop(before, e + rise + more, e + rise)
        ),
        unfold=[drop],
    )
    above = proof.step(
        "The edge is the least eigenvalue.",
        less(0, at_edge),
        at_most(at_edge, second),
        equal(eigenvalue(d + 2), at_edge),
        by=[NOISE_AT_EDGE(j=d + 1), NOISE_AT_EDGE(j=d + 2), ordered_limits["floor"](j=k + 2)],
    )
    drops = proof.step(
        "The norm added is no larger, so φ falls at k by at least the gap.",
        at_most(gap(), phi(k) - phi(k + 1)),
        given=[less(k, d)],
        by=[
            above,
            SIGN,
            LastTerm(total(k + 1)),
            ordered_limits["order"](j=k + 1),
            eigenvalue_sums["grows"](k=k + 1, ell=d),
            larger(
                T=total(k),
                R=total(d) - total(k + 1),
                e=at_edge,
                a=second - at_edge,
                b=first - second,
            ),
            theorem_1["noise"](j=d + 1),
            ordered_limits["norm"](j=k + 1),
            change,
            change(k=d),
        ],
        unfold=[gap],
    )
    falls = proof.step(
        "So a positive gap makes φ fall up to d.",
        at_most(phi(ell), phi(k)),
        given=[less(0, gap()), at_most(k, ell), at_most(ell, d)],
        induction=Induction(ell, k),
        by=[drops(k=ell)],
    )
    proof.conclude(
        "over",
        "Then no k ≤ d is a minimum.",
        less(phi(d + 1), phi(k)),
        given=[less(0, gap()), at_most(k, d)],
        by=[falls(ell=d)],
        unfold=[gap],
    )
    sign, up = increments_grow["sign"](m=0), increments_grow["up"](ell=k - d)
    proof.conclude(
        "not",
        "Otherwise no k > d is below φ(d).",
        at_most(phi(d), phi(k)),
        given=[at_most(gap(), 0), at_most(d, k)],
        by=[sign, up(m=0)],
        unfold=[gap],
    )
    proof.conclude(
        "strict",
        "With a negative gap each is above it.",
        less(phi(d), phi(k)),
        given=[less(gap(), 0), less(d, k)],
        by=[sign, up(m=1)],
        unfold=[gap],
    )
