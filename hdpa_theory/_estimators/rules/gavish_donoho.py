"""Gavish and Donoho's (2014) hard threshold, which minimises the error of the denoised matrix."""

import numpy as np

from ..._data.preparation import Prepared
from ..._data.spectrum import Spectrum
from ..answer import Answer, Count, Settings, search_limit
from ..spectrum import quantile_noise


def count(spectrum: Spectrum, limit: int | None = None, noise: float | None = None) -> Count:
    short, long = sorted((spectrum.n - 1, spectrum.p))
    beta = short / long
    multiple = 2 * (beta + 1) + 8 * beta / (beta + 1 + np.sqrt(beta**2 + 14 * beta + 1))
    threshold = multiple * long / (spectrum.n - 1) * (noise or quantile_noise(spectrum))
    most = search_limit(spectrum, limit, spare=0)
    dimension = min(int(np.sum(spectrum.eigenvalues > threshold)), most)
    return Count(dimension, spectrum.eigenvalues[: dimension + 1] - threshold, most)


def answer(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Answer:
    return Answer(
        "gavish-donoho", count(prepared.spectrum, settings.limit, settings.noise), prepared.spectrum
    )
