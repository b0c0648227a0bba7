"""What a spectrum says about white noise and the spikes above it."""

from functools import lru_cache

import numpy as np

from .._data.linear_algebra import tail_sums
from .._data.spectrum import Spectrum
from .._numeric.laws.marchenko_pastur import MarchenkoPastur


@lru_cache(maxsize=1024)
def _bulk_quantile(rows: int, columns: int, q: float) -> float:
    """The quantile of the non-zero eigenvalues of unit noise."""
    short, long = sorted((rows, columns))
    return MarchenkoPastur(short / long, long / rows).ppf(q)


def quantile_noise(spectrum: Spectrum, q: float = 0.5) -> float:
    """Lemma 1, with the quantile taken among the non-zero eigenvalues."""
    observed = np.quantile(spectrum.eigenvalues, q, method="hazen")
    return float(observed / _bulk_quantile(spectrum.n - 1, spectrum.p, q))


def debias(eigenvalues: np.ndarray, noise: float, spectrum: Spectrum) -> np.ndarray:
    """The paper's f_n."""
    gamma_p = spectrum.p / spectrum.n
    excess = eigenvalues / noise - (1 + gamma_p)
    return noise * (excess + np.sqrt(np.maximum(excess**2 - 4 * gamma_p, 0))) / 2


def remaining_noise(spectrum: Spectrum) -> np.ndarray:
    """For each k, the noise variance if k strong components take a row and a column each."""
    k = np.arange(len(spectrum.eigenvalues))
    remaining = tail_sums(spectrum.eigenvalues)
    return remaining * ((spectrum.n - 1) / (spectrum.n - 1.0 - k) / (spectrum.p - k))


def noise_given_dimension(spectrum: Spectrum, k: int) -> float:
    """The trace less the debiased spikes, per column: Kritchman and Nadler's fixed point."""
    noise = float(remaining_noise(spectrum)[min(k, len(spectrum.eigenvalues) - 1)])
    m, leading = spectrum.n - 1, spectrum.eigenvalues[:k]
    for _ in range(8 if noise > 0 and k < len(spectrum.eigenvalues) else 0):
        # A weak spike's eigenvalue holds more of the noise than a strong one's, by a share σ²/λ.
        spikes = np.maximum(debias(leading, noise, spectrum), noise * np.sqrt(spectrum.p / m))
        drawn = np.minimum(noise / spikes, 1).sum()
        noise = float(remaining_noise(spectrum)[k] / (1 - min(drawn / m, 0.5)))
    return noise
