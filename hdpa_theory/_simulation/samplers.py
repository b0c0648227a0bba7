"""The paper's models: independent entries of variance 1, times the root of a diagonal Σ."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from .._data.linear_algebra import Eigensystem, add_gram
from .._data.spectrum import Spectrum

Sampler = Callable[[int, int, np.random.Generator], np.ndarray]
_STUDENT = re.compile(r"(?:student[-_]?t?|t)(\d+(?:\.\d+)?)?")
_DEFAULT_DEGREES = 5


def _entries(distribution: str) -> Sampler:
    if distribution == "normal":
        return lambda n, p, rng: rng.standard_normal((n, p))
    if distribution == "bernoulli":
        return lambda n, p, rng: rng.integers(0, 2, (n, p), dtype=np.int8) * 2.0 - 1
    match = _STUDENT.fullmatch(distribution)
    if match and (degrees := float(match[1] or _DEFAULT_DEGREES)) > 2:
        return lambda n, p, rng: rng.standard_t(degrees, (n, p)) * np.sqrt(1 - 2 / degrees)
    raise ValueError(
        "distribution must be 'normal', 'bernoulli', or 't' with more than 2 degrees of freedom "
        f"such as 't5', not {distribution!r}"
    )


def variances(spikes: Sequence[float], noise_variance: float, p: int) -> np.ndarray:
    return np.r_[spikes, np.zeros(p - len(spikes))] + noise_variance


def spiked_sampler(spikes: Sequence[float], noise_variance: float, distribution: str) -> Sampler:
    entries = _entries(distribution)
    return lambda n, p, rng: entries(n, p, rng) * np.sqrt(variances(spikes, noise_variance, p))


def plain_spectrum(data: np.ndarray) -> Spectrum:
    """The spectrum of a simulated matrix, without the cleaning that users' data get."""
    n, p = data.shape
    centred = data - data.mean(axis=0)
    values = Eigensystem(add_gram(centred if p < n else centred.T), overwrite=True).values
    return Spectrum(values / (n - 1), n, p)
