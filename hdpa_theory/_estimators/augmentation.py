"""The leading eigenpairs of the data augmented with noise columns.

By rotation invariance the data may be replaced by the roots of their eigenvalues, and the noise
by Bartlett's triangular factor. The result has the distribution of the literal definition,
whatever the distribution of the data, at a cost that is bounded in r.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from .linear_algebra import Eigensystem, add_gram, product, require_memory
from .matrix import Matrix
from .spectrum import Spectrum

# Up to this ratio of the top eigenvalue to the width of the noise bulk, single precision errs
# hundreds of times less than one random augmentation differs from the next.
_SINGLE_PRECISION_RANGE = 100
_SINGLE_PRECISION_SIDE = 200


@dataclass(frozen=True)
class Augmented:
    """Leading eigenvalues, and the eigenvectors' squared norms on the added columns."""

    eigenvalues: np.ndarray
    norms: np.ndarray


def bartlett(degrees: int, size: int, dtype: type, rng: np.random.Generator) -> np.ndarray:
    """An upper-triangular U for which UᵀU is Wishart of this size."""
    depth = min(degrees, size)
    factor: np.ndarray = np.zeros((depth, size), dtype=dtype)
    for row in range(depth):
        rng.standard_normal(dtype=dtype, out=factor[row, row:])  # type: ignore[call-overload]
    factor[np.diag_indices(depth)] = np.sqrt(rng.chisquare(degrees - np.arange(depth)))
    return factor


def _triangular_gram(factor: np.ndarray) -> np.ndarray:
    """The lower triangle of UᵀU, skipping the zeros of U."""
    size = factor.shape[1]
    gram = np.zeros((size, size), dtype=factor.dtype, order="F")
    step = max(size // 4, 64)
    for start in range(0, len(factor), step):
        gram[start:, start:] += add_gram(np.ascontiguousarray(factor[start : start + step, start:]))
    return gram


def draw(
    spectrum: Spectrum, noise: float, r: int, count: int, rng: np.random.Generator
) -> Augmented:
    m, p = spectrum.n - 1, spectrum.p
    side = min(m, p + r)
    require_memory(side, 4, f"augmenting with r = {r:,}")
    squares = m * spectrum.eigenvalues / noise
    narrow = squares[0] < _SINGLE_PRECISION_RANGE * 4 * np.sqrt(m * float(p + r))
    dtype = np.float32 if narrow and side > _SINGLE_PRECISION_SIDE and r < 1000 * m else np.float64
    if side < m:
        factor = bartlett(m, side, dtype, rng)
        factor[:p, :p] = np.diag(np.sqrt(squares))
        values, vectors = Eigensystem(_triangular_gram(factor), overwrite=True).leading(count)
        norms = np.sum(vectors[p:] ** 2, axis=0, dtype=float)
    else:
        factor = bartlett(r, m, dtype, rng)
        gram = _triangular_gram(factor)
        gram[np.diag_indices(len(squares))] += squares
        values, vectors = Eigensystem(gram, overwrite=True).leading(count)
        norms = np.sum(product(factor, vectors) ** 2, axis=0, dtype=float) / values
    return Augmented(values * noise / m, norms)


def given(matrix: Matrix, noise: float, draws: np.ndarray, count: int) -> Augmented:
    """The literal definition, for the user's own standard-normal draws."""
    added = np.sqrt(noise) * (draws[matrix.rows] - draws[matrix.rows].mean(axis=0))
    if added.shape[1] > matrix.n:  # Only added addedᵀ matters.
        added = linalg.qr(added.T, mode="r")[0][: matrix.n].T
    if matrix.tall:
        require_memory(matrix.p + added.shape[1], 3, "the given augmentation")
        cross = matrix.transposed_times(added)
        gram = np.block([[matrix.gram, cross], [cross.T, add_gram(added)]])
        values, vectors = Eigensystem(gram).leading(count)
        norms = np.sum(vectors[matrix.p :] ** 2, axis=0)
    else:
        values, vectors = Eigensystem(matrix.gram + add_gram(added.T)).leading(count)
        norms = np.sum(product(added.T, vectors) ** 2, axis=0) / values
    return Augmented(values / (matrix.n - 1), norms)
