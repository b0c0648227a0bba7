"""The spikes behind an estimate's eigenvalues, under the noise that its rule assumed."""

from functools import cached_property

import numpy as np
from scipy import special

from .._data.cleaning.missing import Filling
from .._data.spectrum import Spectrum
from .._numeric.laws.levels import Levels
from .white_noise import debias

_SIDES = special.ndtri([0.025, 0.975])


class SpikeEstimates:
    """`noise` is positive, and `levels` maps its multiples to their weights unless it is white."""

    def __init__(
        self,
        spectrum: Spectrum,
        k: int,
        noise: float,
        levels: dict[float, float] | None,
        filling: Filling,
    ) -> None:
        self._spectrum, self._noise, self._levels = spectrum, noise, levels
        self._values = spectrum.eigenvalues[:k] / noise
        # The spectrum is scaled to the whole noise. A predicted component then stands too high,
        # and one whose missing cells stayed at the mean stands too low.
        share = filling.observed
        self._units = noise * np.where(np.arange(k) < filling.predicted, share, 1 / share)
        self._n = spectrum.n * share

    @cached_property
    def _theory(self) -> Levels:
        levels, weights = np.transpose(list((self._levels or {1: 1}).items()))
        return Levels(levels, weights * self._spectrum.p / self._spectrum.n)

    def _behind(self, values: np.ndarray) -> np.ndarray:
        if self._levels is None:
            # Only an eigenvalue inside the bulk, which some rules do count, debiases below zero.
            return np.maximum(debias(values, 1, self._spectrum), 0)
        return np.maximum(self._theory.inverse(values) - 1, 0)

    def sizes(self) -> np.ndarray:
        return self._behind(self._values) * self._units

    def overlaps(self) -> np.ndarray:
        return np.asarray(self._theory.overlap(self._behind(self._values) + 1))

    def intervals(self) -> np.ndarray:
        theory, values = self._theory, self._values[:, None]
        # A complex observation holds two real numbers.
        variance = theory.spike_variance(self._behind(values) + 1, self._n * self._spectrum._beta)
        # Near the threshold the Gaussian fluctuation vanishes and that of the edge takes over.
        deviations = np.sqrt(variance + theory.edge_scale(self._n) ** 2)
        # A rule can count an eigenvalue that is far inside the noise.
        ends = values * np.exp(_SIDES * deviations / np.maximum(values, deviations))
        hidden = [0, max(theory.critical - 1, 0)]
        return np.where(ends > theory.edge, self._behind(ends), hidden) * self._units[:, None]


def noise_free_intervals(values: np.ndarray, n: int) -> np.ndarray:
    return values[:, None] * np.exp(_SIDES * np.sqrt(2 / n))
