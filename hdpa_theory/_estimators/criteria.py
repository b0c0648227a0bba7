"""The criteria of the augmentation estimators, written from their definitions."""

import numpy as np

from .._data.spectrum import Spectrum
from .augmentation import Augmented
from .spectrum import debias


def adjusted_norms(spectrum: Spectrum, noise: float, r: int, augmented: Augmented) -> np.ndarray:
    """HDPA's h_1, h_2, ...: the paper's equation (2)."""
    spikes = debias(spectrum.eigenvalues[: len(augmented.norms)], noise, spectrum)
    if np.any(spikes == -noise):
        raise ValueError("an eigenvalue lies exactly at the pole of h; lower max_dimension")
    gamma = (spectrum.p + r) / spectrum.n
    return spikes * ((spikes + gamma * noise) / (spikes + noise)) * augmented.norms


def _phi(norms: np.ndarray, scree: np.ndarray, one: float) -> np.ndarray:
    return np.r_[0, np.cumsum(norms[:-1])] + scree / (one + np.cumsum(scree))


def phi(augmented: Augmented, one: float = 1.0) -> np.ndarray:
    """PA's φ(0), φ(1), ...: equation (1). `one` is its constant, in the eigenvalues' units."""
    return _phi(augmented.norms, augmented.eigenvalues, one)


def phi_ictest(
    spectrum: Spectrum, noise: float, augmented: Augmented, one: float = 1.0
) -> np.ndarray:
    """The variant whose scree is the original data's eigenvalues less the noise."""
    excess = np.maximum(np.r_[spectrum.eigenvalues, 0][: len(augmented.norms)] - noise, 0)
    return _phi(augmented.norms, excess, one)
