"""What the ledger takes on trust: the model, and every statement about random matrices."""

from sympy import Min

from ..._symbolic import cited
from ..._symbolic.functions import MarchenkoPasturQuantile as Quantile
from ..._symbolic.symbols import alpha, gamma_r, noise_variance, ratio
from ..logic import at_most, equal, less, unequal
from ..statement import Proof, cited_fact
from . import terms
from .printed import gamma, lower_edge, upper_edge
from .terms import d, depth, i, j, k, mass, of_spike, prob, size, slope, spikes, y

_TAU, _OVERLAP = terms.eigenvalue(j, ratio=ratio), terms.overlap(j, ratio=ratio)
_SPIKE = at_most(j, d)


def _in_bulk(point: object) -> list:
    return [at_most(lower_edge, point), at_most(point, upper_edge)]


@cited_fact("Section 2", "the model's definition")
def model(proof: Proof) -> None:
    """The d spikes are positive, and numbered from the largest."""
    proof.conclude("order", "", at_most(spikes[j], spikes[i]), given=[at_most(i, j), _SPIKE])


@cited_fact(
    "proof of Theorem 2", f"{cited.density.source}; Yao, Zheng and Bai (2015), Theorem 2.14"
)
def marchenko_pastur(proof: Proof) -> None:
    """The noise eigenvalues follow the Marchenko-Pastur law, and its quantiles and edges."""
    value = terms.bulk(depth, ratio=ratio)
    point, quantile = value / noise_variance, Quantile(prob, ratio)
    above = equal(ratio * (mass(upper_edge) - mass(point)), depth)
    proof.conclude("bulk", "", *_in_bulk(point), above, given=[at_most(depth, Min(1, ratio))])
    proof.conclude("zero", "", equal(value, 0), given=[less(1, depth), at_most(depth, ratio)])
    proof.conclude("edge", "", equal(_TAU, noise_variance * upper_edge), given=[less(d, j)])
    no_atom = [at_most(ratio, 1), at_most(prob, 1)]
    proof.conclude("quantile", "", *_in_bulk(quantile), equal(mass(quantile), prob), given=no_atom)
    proof.conclude(
        "unique", "", equal(quantile, y), given=[*no_atom, *_in_bulk(y), equal(mass(y), prob)]
    )


@cited_fact("proof of Theorem 2", cited.spike_map.source)
def spike_map(proof: Proof) -> None:
    """A population eigenvalue α converges to ψ(α) where ψ rises, and to the bulk edge otherwise."""
    value, rise = noise_variance * of_spike(cited.spike_map(), spikes[j]), slope(spikes[j])
    proof.conclude("visible", "", equal(_TAU, value), given=[_SPIKE, less(0, rise)])
    proof.conclude(
        "lost", "", equal(_TAU, noise_variance * upper_edge), given=[_SPIKE, at_most(rise, 0)]
    )


@cited_fact("proof of Theorem 1", cited.overlap.source)
def overlap(proof: Proof) -> None:
    """A visible spike's eigenvector has squared cosine αψ'(α)/ψ(α) with the true one."""
    value = of_spike(cited.overlap(), spikes[j])
    proof.conclude("visible", "", equal(_OVERLAP, value), given=[_SPIKE, less(0, slope(spikes[j]))])


@cited_fact("proof of Theorem 1", "Bloemendal, Knowles, Yau and Yin (2016), Theorem 2.17")
def noise_eigenvectors(proof: Proof) -> None:
    """Every other eigenvector is orthogonal to the signal in the limit."""
    proof.conclude("lost", "", equal(_OVERLAP, 0), given=[_SPIKE, at_most(slope(spikes[j]), 0)])
    proof.conclude("edge", "", equal(_OVERLAP, 0), given=[less(d, j)])
    inside = [at_most(depth, Min(1, ratio)), unequal(ratio, 1)]
    proof.conclude("bulk", "", equal(terms.bulk_overlap(depth, ratio=ratio), 0), given=inside)


@cited_fact("proof of Theorem 1", "the invariance of the Gaussian law; Chebyshev's inequality")
def rotation_invariance(proof: Proof) -> None:
    """Rotating the noise coordinates does not change the law of an eigenvector.

    So moments do not depend on the coordinate, nor on a turn by 45 degrees. A share that
    converges in mean square converges in probability.
    """
    mean, square = terms.mean_share, terms.mean_square
    fourth, mixed = terms.fourth(), terms.mixed()
    proof.conclude("none", "", equal(mean(0), 0), equal(square(0), 0))
    proof.conclude("all", "", equal(mean(size), 1), equal(square(size), 1))
    proof.conclude(
        "next",
        "",
        equal(mean(k + 1), mean(k) + terms.second()),
        equal(square(k + 1), square(k) + 2 * k * mixed + fourth),
        given=[less(k, size)],
    )
    proof.conclude("turn", "", equal(4 * fourth, 2 * fourth + 6 * mixed), given=[less(1, size)])
    settles = equal(terms.share_error(y), 0)
    proof.conclude("leading", "", equal(terms.norm(j), y * (1 - terms.overlap(j))), given=[settles])
    proof.conclude(
        "bulk",
        "",
        equal(terms.bulk_norm(depth), y * (1 - terms.bulk_overlap(depth))),
        given=[settles, at_most(depth, Min(1, gamma))],
    )


@cited_fact(
    "not in the paper",
    f"{cited.spike_fluctuation.source}; {cited.edge_fluctuation.source}",
    "Gaussian data",
)
def fluctuations(proof: Proof) -> None:
    """For Gaussian data a simple spike fluctuates as a Gaussian, and the edge as Tracy-Widom."""
    value = noise_variance**2 * of_spike(cited.spike_fluctuation(), spikes[j])
    proof.conclude(
        "spike",
        "",
        equal(terms.variance(j, ratio=ratio), value),
        given=[_SPIKE, less(0, slope(spikes[j])), *terms.SIMPLE],
    )
    turn = [less(1, alpha), equal(terms.rise(alpha), 0), terms.visible(spikes[d], ratio)]
    cube = (noise_variance * cited.edge_fluctuation()) ** 3
    proof.conclude("edge", "", equal(terms.scale(ratio=ratio) ** 3, cube), given=turn)


@cited_fact(
    "not in the paper",
    f"{cited.general_spike_map.source}; for the norm, {cited.level_norm.source}",
    "σ² = 1; levels numbered from the largest",
)
def noise_spectrum(proof: Proof) -> None:
    """In noise of any spectrum, ψ gives the limits above its last turn α*; below it they stay."""
    own, top, first, later = 1 + spikes[j], terms.level[1], terms.data_turn(), terms.turn()
    proof.conclude("top", "", at_most(terms.level[i], top), given=[at_most(i, terms.count)])
    proof.conclude("data", "", less(top, first), equal(terms.data_slope(first), 0))
    flat = equal(terms.data_slope(later), gamma_r / (later - 1) ** 2)
    proof.conclude("augmented", "", less(top, later), less(1, later), flat)
    for name, limit, formula, turn in (
        ("eigenvalue", terms.level_eigenvalue(j), terms.data_map, first),
        ("norm", terms.level_norm(j), terms.added_norm, later),
    ):
        proof.conclude(
            f"spike {name}", "", equal(limit, formula(own)), given=[_SPIKE, less(turn, own)]
        )
        proof.conclude(
            f"noise {name}",
            "",
            equal(limit, formula(turn)),
            given=[less(d, j) | at_most(own, turn)],
        )
