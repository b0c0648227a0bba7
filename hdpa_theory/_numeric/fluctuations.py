"""How a spike's eigenvalue varies at a finite sample size, whether it is simple or repeated."""

import warnings

import numpy as np

from . import cluster, kinds, tracy_widom
from .kinds import Kind, Value
from .point import Point


def _spike(at: Point, j: Value) -> Value:
    if (j > at.spikes.count) in (True, kinds.TRUE):
        raise ValueError(f"j must be at most d = {at.spikes.count}; see edge_scale for noise")
    return at.spikes.by_rank(j, 1, at.spikes.__getitem__, lambda _: kinds.UNDEFINED)


def place(at: Point, j: Value) -> tuple[Value, Value]:
    """The number of spikes that equal the j-th, and its rank among them."""
    _spike(at, j)
    return at.spikes.place(j)


def _simple_variance(at: Point, j: Value, n: Value) -> Value:
    spike = _spike(at, j)
    if False in np.ravel(at.visible(spike)).tolist():
        threshold = kinds.compute(np.asarray, at.threshold())
        raise ValueError(f"spike {j} is not above the threshold {threshold}")
    return at.spike_variance(spike, n)


def _moment(name: str, at: Point, j: Value) -> Value:
    values = kinds.each(lambda m, rank: getattr(cluster.fluctuation(m, rank), name), *place(at, j))
    return kinds.convert(values, kinds.kind_of(at.gamma_p))


def variance(at: Point, j: Value, n: Value) -> Value:
    def one(i: Value) -> Value:
        return _simple_variance(at, i, n) * _moment("variance", at, i)

    return at.spikes.by_rank(j, 1, one, lambda i: _spike(at, i) * kinds.UNDEFINED)


def shift(at: Point, j: Value, n: Value) -> Value:
    def one(i: Value) -> Value:
        return _simple_variance(at, i, n) ** kinds.half(at.gamma_p) * _moment("mean", at, i)

    return at.spikes.by_rank(j, 1, one, lambda i: _spike(at, i) * kinds.UNDEFINED)


def band(at: Point, j: int, n: Value, level: float) -> list[np.ndarray]:
    def floats(value: Value) -> np.ndarray:
        return kinds.convert(value, Kind.FLOAT)

    ends = np.array([1 - level, 1 + level], dtype=float) / 2
    d, centre = at.spikes.count, floats(at.component("eigenvalue", j))
    if j == d + 1:
        return [centre + floats(at.edge_scale(n)) * point for point in tracy_widom.ppf(ends)]
    spread = np.sqrt(floats(_simple_variance(at, j, n)))
    others = (floats(at.component("eigenvalue", i)) for i in (j - 1, j + 1) if 1 <= i <= d)
    if any(np.any((other != centre) & (abs(other - centre) < spread)) for other in others):
        warnings.warn(
            f"at this n, spike {j} is within one standard deviation of another, so its band is "
            "off; that of equal spikes is nearer the truth",
            stacklevel=6,
        )
    quantile = np.vectorize(cluster.quantile)
    return [centre + spread * quantile(*place(at, j), end) for end in ends]
