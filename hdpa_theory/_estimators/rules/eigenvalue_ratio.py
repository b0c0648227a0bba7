"""Ahn and Horenstein's (2013) largest ratio of successive eigenvalues. It cannot answer 0."""

import numpy as np

from ..._data.preparation import Prepared
from ..answer import Count, Settings, limit_in_first_half


def count(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Count:
    values = prepared.spectrum.eigenvalues[prepared.spectrum.eigenvalues > 0]
    if len(values) < 2:
        raise ValueError("the eigenvalue ratio needs two eigenvalues that are not zero")
    most = limit_in_first_half(values, settings.limit)
    ratios = values[:most] / values[1 : most + 1]
    return Count(int(np.argmax(ratios)) + 1, ratios, most)
