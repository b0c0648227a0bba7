"""Simulated data for the benchmarks: Gaussian scores on a frame, plus noise."""

import numpy as np
from scipy import signal


def _student(degrees):
    return lambda rng, n, p: rng.standard_t(degrees, (n, p)) * np.sqrt(1 - 2 / degrees)


def _normal(rng, n, p):
    return rng.standard_normal((n, p))


def _unequal(noise):
    return lambda rng, n, p: noise(rng, n, p) * np.sqrt(rng.uniform(0.3, 1.7, p))


NOISES = {
    "normal": _normal,
    "bernoulli": lambda rng, n, p: rng.integers(0, 2, (n, p)) * 2.0 - 1,
    "t5": _student(5),
    "t3": _student(3),
    "skewed": lambda rng, n, p: rng.exponential(size=(n, p)) - 1,
    "unequal": _unequal(_normal),
    "unequal t5": _unequal(_student(5)),
    "elliptical": lambda rng, n, p: _normal(rng, n, p) * np.sqrt(3 / rng.chisquare(5, (n, 1))),
    "columns AR 0.5": lambda rng, n, p: signal.lfilter([0.75**0.5], [1, -0.5], _normal(rng, n, p)),
    "columns AR 0.2": lambda rng, n, p: signal.lfilter([1], [1, -0.2], _normal(rng, n, p)),
    "rows AR 0.5": lambda rng, n, p: signal.lfilter([1], [1, -0.5], _normal(rng, n, p), axis=0),
    "Poisson": lambda rng, n, p: rng.poisson(rng.lognormal(size=p), (n, p)),
    "negative binomial": lambda rng, n, p: rng.poisson(
        rng.lognormal(size=p) * rng.gamma(2, 0.5, (n, p))
    ),
}


def sample(rng, n, p, spikes, noise="normal", frame="random", units=False):
    """`frame` is "random" or "axes"; `units` gives each column a unit of its own."""
    d = len(spikes)
    directions = np.linalg.qr(rng.standard_normal((p, d)))[0] if frame == "random" else np.eye(p, d)
    data = rng.standard_normal((n, d)) * np.sqrt(spikes) @ directions.T + NOISES[noise](rng, n, p)
    return data * 10 ** rng.uniform(-2, 2, p) if units else data
