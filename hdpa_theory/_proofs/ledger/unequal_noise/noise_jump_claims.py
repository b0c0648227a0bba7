"""The sign of HDPA's jump in noise of any number of unequal levels."""

from ...._symbolic.symbols import gamma_r, spike
from ..literature import noise_norms, noise_spectrum
from ..terms import added_norm, d, j, spikes
from ..vocabulary import Proof, at_most, entry, equal, less
from .noise_claims import (
    FIRST,
    TURN,
    UNEQUAL,
    WORDS,
    debiasing_overshoots,
    found,
    h,
    level_map,
    room,
    weight,
)
from .noise_forms import beta


@entry("not in the paper", WORDS)
def unequal_jump(proof: Proof) -> None:
    """In unequal noise, the limit of h_(d+1) − h_d is positive if γ_r is below a stated rate, and
    λ_d above the augmented threshold and a stated size.

    It is negative if the original data show spike d and the added columns mask it. For d = 1 the
    search from j = 1 then answers 1 in the limit.
    """
    own, fact, lemma = 1 + spikes[j], noise_spectrum, debiasing_overshoots
    how = {"unfold": [h, found]}
    shown = [at_most(j, d), less(FIRST, own)]
    order = level_map["order"]
    noise = proof.conclude(
        "noise",
        "h on the leading noise.",
        equal(h(j), weight(found(FIRST)) * added_norm(TURN)),
        given=[less(d, j)],
        by=[fact["noise"], noise_norms["noise"]],
        **how,
    )
    visible = proof.conclude(
        "visible",
        "For a visible spike.",
        equal(h(j), weight(found(own)) * added_norm(own)),
        given=[at_most(j, d), less(TURN, own)],
        by=[order, fact["spike"], noise_norms["spike"]],
        **how,
    )
    masked = proof.conclude(
        "masked",
        "For a masked one.",
        equal(h(j), weight(found(own)) * added_norm(TURN)),
        given=[*shown, at_most(own, TURN)],
        by=[fact["spike"], noise_norms["noise"]],
        **how,
    )
    positive = proof.conclude(
        "positive",
        "The norm of noise is positive.",
        less(0, added_norm(TURN)),
        given=[*UNEQUAL],
        by=[fact["augmented"], lemma["further"](alpha=TURN)],
        unfold=[added_norm],
    )
    rises = proof.conclude(
        "weight",
        "The weight rises.",
        less(weight(spike), weight(beta)),
        given=[less(spike, beta)],
        unfold=[weight],
    )
    last = 1 + spikes[d]
    down = proof.conclude(
        "down",
        "So the jump after a masked spike is negative.",
        less(h(d + 1), h(d)),
        given=[*UNEQUAL, less(0, d), less(FIRST, last), at_most(room(last), gamma_r)],
        by=[
            fact["data"],
            level_map["masked"](alpha=last),
            positive,
            lemma["order"](alpha=last),
            rises(spike=found(FIRST), beta=found(last)),
            masked(j=d),
            noise(j=d + 1),
        ],
    )
    proof.conclude(
        "one",
        "For one spike it is the only increment that is not 0.",
        less(h(2) - h(1), h(j + 1) - h(j)),
        given=[*UNEQUAL, equal(d, 1), less(FIRST, last), at_most(room(last), gamma_r), less(1, j)],
        by=[down, noise, noise(j=j + 1)],
    )
    signal = proof.conclude(
        "signal",
        "For a visible spike h exceeds γ_r, by less as the spike grows.",
        less(gamma_r, h(j)),
        less(h(j), gamma_r * (1 + 1 / spikes[j]) ** 2),
        given=[*UNEQUAL, at_most(j, d), less(TURN, own)],
        by=[fact["augmented"], lemma["found"](alpha=own), visible],
        unfold=[weight, added_norm],
    )
    middle = 2 / (1 / FIRST + 1 / (1 + found(FIRST)))
    start = [fact["data"], lemma["found"](alpha=FIRST)]
    between = proof.step(
        "This harmonic mean is above the data's threshold.",
        less(FIRST, middle),
        given=[*UNEQUAL],
        by=start,
    )
    proof.conclude(
        "small",
        "So the rate that takes α* there is positive.",
        less(0, room(middle)),
        given=[*UNEQUAL],
        by=[
            fact["data"],
            between,
            level_map["rises"](alpha=middle),
            level_map["convex"](alpha=middle, beta=FIRST),
        ],
    )
    close = proof.step(
        "Below that rate α* is below the mean.",
        less(TURN, middle),
        given=[*UNEQUAL, less(gamma_r, room(middle))],
        by=[fact["data"], between, level_map["masked"](alpha=middle)],
    )
    excess = proof.conclude(
        "excess",
        "There h exceeds γ_r on the noise too.",
        less(gamma_r, h(d + 1)),
        given=[*UNEQUAL, less(gamma_r, room(middle))],
        by=[
            *start,
            fact["augmented"],
            close,
            lemma["further"](alpha=TURN),
            level_map["convex"](alpha=TURN, beta=FIRST),
            noise(j=d + 1),
        ],
        unfold=[weight, added_norm],
    )
    witness = 3 * gamma_r / (weight(found(FIRST)) * added_norm(TURN) - gamma_r)
    proof.conclude(
        "up",
        "So it exceeds the h of any spike past this size.",
        less(h(d), h(d + 1)),
        given=[
            *UNEQUAL,
            less(gamma_r, room(middle)),
            less(0, d),
            less(TURN, last),
            at_most(1 + witness, spikes[d]),
        ],
        by=[noise(j=d + 1), excess, signal(j=d)],
    )
