"""Half of the noise at 3/2 and half at 1/2, with γ_p = 1/2: what more augmentation does."""

import sympy
from sympy import Rational

from ...._symbolic.symbols import alpha, gamma_p, gamma_r
from .. import terms
from ..literature import noise_spectrum
from ..terms import added_norm, count, d, data_map, data_slope, j, level, rate, spikes
from ..vocabulary import LastTerm, Proof, Use, at_most, entry, equal, less
from .noise_claims import FIRST, TOP, TURN, found, h, level_map, weight
from .noise_jump_claims import unequal_jump

_LEVELS, _RATE = (Rational(3, 2), Rational(1, 2)), Rational(1, 4)
_NOISE = (
    equal(count, 2),
    equal(gamma_p, 2 * _RATE),
    *(equal(level[i], t) for i, t in enumerate(_LEVELS, 1)),
    *(equal(rate[i], _RATE) for i in (1, 2)),
)
_FOUND: dict[object, tuple[str, str]] = {
    "edge": ("1.7499", "1.75"),
    2: ("2.1", "2.2"),
    4: ("4.051", "4.052"),
    9: ("9", "9.1"),
}
_WORDS = "levels 3/2 and 1/2 with equal weights; γ_p = 1/2; σ² = 1 known"


def _peeled(*sums: sympy.Expr) -> list[LastTerm]:
    return [LastTerm(total.xreplace({terms.k: sympy.S(end)})) for total in sums for end in range(3)]


def _within(low: str, high: str, value: sympy.Expr) -> tuple:
    return less(Rational(low), value), less(value, Rational(high))


@entry("not in the paper", _WORDS)
def two_level_example(proof: Proof) -> None:
    """With half of the noise at 3/2 and half at 1/2, the spike map has a closed form.

    It gives bounds on the threshold, and on what f finds there and for the spikes 2, 4 and 9.
    """
    proof.suppose(*_NOISE)
    explicit = proof.conclude(
        "map",
        "Write out the sums.",
        equal(data_map(alpha), alpha + sum(_RATE * t * alpha / (alpha - t) for t in _LEVELS)),
        equal(data_slope(alpha), 1 - sum(_RATE * t**2 / (alpha - t) ** 2 for t in _LEVELS)),
        given=[less(TOP, alpha)],
        by=_peeled(terms.pull(terms.k, alpha), terms.pull_slope(terms.k, alpha)),
        unfold=[data_map, data_slope],
    )
    proof.conclude(
        "mean",
        "The levels have mean 1.",
        *(equal(total(count), gamma_p) for total in (terms.columns, terms.energy)),
        by=_peeled(terms.columns(terms.k), terms.energy(terms.k)),
    )
    edge = proof.step(
        "The threshold and the edge.",
        *_within("2.25", "2.26", FIRST),
        *_within("3.535636", "3.535637", data_map(FIRST)),
        by=[noise_spectrum["data"], explicit(alpha=FIRST)],
    )
    how = {"unfold": [found, terms.f]}
    proof.conclude(
        "edge",
        "What f finds there.",
        *_within("2.25", "2.26", FIRST),
        *_within(*_FOUND["edge"], found(FIRST)),
        by=[edge],
        **how,
    )
    for spike in (2, 4, 9):
        bounds = _within(*_FOUND[spike], found(1 + spike))
        proof.conclude(
            str(spike), f"And at λ = {spike}.", *bounds, by=[explicit(alpha=1 + spike)], **how
        )


@entry("not in the paper", f"{_WORDS}; λ_d = 4")
def augmentation_cures(proof: Proof) -> None:
    """In the noise of two-level-example, with λ_d = 4, more augmentation turns the jump down.

    The limit of h_(d+1) − h_d is positive for every γ_r ≤ 1.6, and negative for every γ_r ≥ 1.61.
    """
    proof.suppose(*_NOISE, less(0, d), equal(spikes[d], 4))
    example, jump = two_level_example, unequal_jump
    explicit = [noise_spectrum["augmented"], example["map"](alpha=TURN), example["map"](alpha=5)]
    visible = less(TURN, 5)
    small = at_most(gamma_r, Rational("1.6"))
    large = at_most(Rational("1.61"), gamma_r)

    def compared(text: str, upwards: bool, *given: sympy.Basic) -> Use:
        """The two values of h are in one order, as they are with each f at its worse bound."""
        ends = (
            (Rational(_FOUND[4][upwards]), found(5)),
            (Rational(_FOUND["edge"][not upwards]), found(FIRST)),
        )
        side = 1 if upwards else -1
        bound = proof.step(
            "With the bounds in place of f, one variable is left.",
            less(
                *(weight(ends[0][0]) * added_norm(5), weight(ends[1][0]) * added_norm(TURN))[::side]
            ),
            *(less(0, added_norm(place)) for place in (5, TURN)),
            *([visible] if upwards else []),
            given=[*given],
            by=explicit,
            unfold=[weight, added_norm],
        )
        pairs = ends[0][::-side], ends[1][::side]
        rises = [jump["weight"](spike=low, beta=high) for low, high in pairs]
        values = [example["edge"], example["4"], jump["visible"](j=d), jump["noise"](j=d + 1)]
        claim = less(*(h(d), h(d + 1))[::side])
        return proof.step(
            text, claim, given=[*given], by=[bound, *values, *rises], key="up" if upwards else ""
        )

    compared("So the jump points up.", True, small)
    down = less(h(d + 1), h(d))
    shown = compared("So it points down while the spike is visible.", False, large, visible)
    proof.conclude(
        "down",
        "And when it is masked.",
        down,
        given=[large],
        cases=[less(TURN, 5), at_most(5, TURN)],
        by=[shown, example["mean"], example["edge"], level_map["masked"](alpha=5), jump["down"]],
    )


@entry("not in the paper", f"{_WORDS}; spikes 9 and 2")
def augmentation_misleads(proof: Proof) -> None:
    """In the noise of two-level-example, with the spikes 9 and 2, the search from j = 1 answers 1
    in the limit for every γ_r ≥ 81.

    For d > 1, then, a large γ_r is no sure cure.
    """
    proof.suppose(
        *_NOISE, equal(d, 2), equal(spikes[1], 9), equal(spikes[2], 2), at_most(81, gamma_r)
    )
    example, jump = two_level_example, unequal_jump
    masked = proof.step(
        "Both spikes are masked.",
        at_most(10, TURN),
        by=[example["map"](alpha=10), level_map["masked"](alpha=10)],
    )
    values = [jump["masked"](j=1), jump["masked"](j=2), jump["noise"](j=3)]
    steeper = proof.step(
        "The first fall is the steeper.",
        less(h(2) - h(1), h(3) - h(2)),
        less(h(2), h(1)),
        by=[
            masked,
            *(example[key] for key in ("mean", "edge", "2", "9")),
            jump["positive"],
            *values,
        ],
        unfold=[weight],
    )
    proof.conclude(
        "under",
        "Later increments are 0.",
        less(h(2) - h(1), h(j + 1) - h(j)),
        given=[less(1, j)],
        cases=[equal(j, 2), less(2, j)],
        by=[steeper, jump["noise"], jump["noise"](j=j + 1)],
    )
