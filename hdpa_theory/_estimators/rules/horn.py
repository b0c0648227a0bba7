"""Horn's (1965) parallel analysis of the correlation matrix."""

import numpy as np

from ..._data.linear_algebra import Eigensystem, add_gram
from ..._data.preparation import Prepared
from ..._numeric.sampler.wishart import bartlett
from ..answer import Count, Settings, leading_run, search_limit

_DRAWS = 19  # The largest of 19 draws is a test at level 0.05.


def _null_eigenvalues(m: int, p: int, rng: np.random.Generator) -> np.ndarray:
    """The spectrum of the correlation matrix of independent Gaussian columns."""
    factor = bartlett(m, p, rng)
    factor /= np.sqrt(np.einsum("ij,ij->j", factor, factor))
    return Eigensystem(add_gram(factor.T), overwrite=True).values


def count(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Count:
    """Count the leading eigenvalues that beat their counterparts from independent columns."""
    assert prepared.matrix is not None
    spectrum = prepared.matrix.standardised().spectrum
    draws = [_null_eigenvalues(spectrum.n - 1, spectrum.p, rng) for _ in range(_DRAWS)]
    excess = spectrum.eigenvalues - np.max(draws, axis=0)
    most = search_limit(spectrum, settings.limit)
    dimension = leading_run(excess[:most] > 0)
    return Count(dimension, excess[: dimension + 1], most)
