"""Horn's (1965) parallel analysis of the correlation matrix."""

import numpy as np

from ..._data.linear_algebra import Eigensystem, add_gram
from ..._data.matrix import Matrix
from ..._data.preparation import Prepared
from ..answer import Answer, Count, Settings
from ..augmentation import bartlett

_DRAWS = 19  # The largest of 19 draws is a test at level 0.05.


def _null_eigenvalues(m: int, p: int, rng: np.random.Generator) -> np.ndarray:
    """The spectrum of the correlation matrix of independent Gaussian columns."""
    factor = bartlett(m, p, np.float64, rng)
    factor /= np.sqrt(np.einsum("ij,ij->j", factor, factor))
    return Eigensystem(add_gram(factor.T), overwrite=True).values


def count(matrix: Matrix, limit: int | None, rng: np.random.Generator) -> Count:
    """Count the leading eigenvalues that beat their counterparts from independent columns."""
    values = matrix.standardised().spectrum.eigenvalues
    null = np.max([_null_eigenvalues(matrix.n - 1, matrix.p, rng) for _ in range(_DRAWS)], axis=0)
    most = len(values) - 1 if limit is None else min(limit, len(values) - 1)
    excess = (values - null)[: most + 1]
    dimension = int(np.argmin(np.r_[excess[:most] > 0, False]))
    return Count(dimension, excess[: dimension + 1], most)


def answer(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Answer:
    assert prepared.matrix is not None
    return Answer("horn", count(prepared.matrix, settings.limit, rng), prepared.spectrum)
