"""Ahn and Horenstein's (2013) largest ratio of successive eigenvalues. It cannot answer 0."""

import numpy as np

from ..._data.preparation import Prepared
from ..._data.spectrum import Spectrum
from ..answer import Answer, Count, Settings


def count(spectrum: Spectrum, limit: int | None = None) -> Count:
    values = spectrum.eigenvalues[spectrum.eigenvalues > 0]
    if len(values) < 2:
        raise ValueError("the eigenvalue ratio needs two eigenvalues that are not zero")
    # Near p = n the last eigenvalues are close to 0, and their ratios are large.
    most = min(len(values) // 2 if limit is None else limit, len(values) - 1)
    ratios = values[:most] / values[1 : most + 1]
    return Count(int(np.argmax(ratios)) + 1, ratios, most)


def answer(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Answer:
    return Answer("eigenvalue-ratio", count(prepared.spectrum, settings.limit), prepared.spectrum)
