"""Onatski's (2010) rule: the last gap that is wide beside those at the edge of the bulk."""

import numpy as np

from ..._data.preparation import Prepared
from ..._data.spectrum import Spectrum
from ..answer import Answer, Count, Settings, search_limit

WINDOW = 5


def count(spectrum: Spectrum, limit: int | None = None) -> Count:
    values = spectrum.eigenvalues
    if len(values) <= WINDOW:
        raise ValueError(f"Onatski's rule needs more than {WINDOW} eigenvalues")
    most = search_limit(spectrum, len(values) // 2 if limit is None else limit, WINDOW)
    gaps = -np.diff(values[: most + 1])
    dimension, seen = most, set()
    while dimension not in seen:
        seen.add(dimension)
        window = np.arange(dimension, dimension + WINDOW)
        threshold = 2 * abs(np.polyfit(window ** (2 / 3), values[window], 1)[0])
        wide = np.flatnonzero(gaps > threshold)
        dimension = int(wide[-1]) + 1 if wide.size else 0
    return Count(dimension, gaps, most)


def answer(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Answer:
    return Answer("onatski", count(prepared.spectrum, settings.limit), prepared.spectrum)
