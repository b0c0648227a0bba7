"""The Tracy-Widom test after rescaling the columns, and the rows if they need it, in rounds."""

import numpy as np

from ..._data.matrix import Matrix
from ..._data.preparation import Prepared
from ..._data.spectrum import Spectrum
from ..answer import Answer, Settings
from . import rescaling, tracy_widom
from .rescaling import COLUMNS, ROWS

_NOISY_ROW = 9


def _measurable(spectrum: Spectrum, k: int) -> int:
    """How many components to remove for a look at the residuals: none, if k would leave too few."""
    return 0 if tracy_widom.crowded(spectrum, k, 1 / 2) else k


def _in_original_units(scaled: Matrix, original: Matrix) -> Spectrum:
    """The spectrum of the scaled matrix, with the data's mean noise variance."""
    size = np.prod([np.mean((original.weights(s) / scaled.weights(s)) ** 2) for s in (0, 1)])
    # Sparse data break the product of a row's and a column's size, but never this bound.
    values = scaled.spectrum.eigenvalues
    k = tracy_widom.count(scaled.spectrum).dimension
    if values[k:].any():
        size = min(size, original.spectrum.eigenvalues.sum() / values[k:].sum())
    return Spectrum(values * size, scaled.n, scaled.p)


def _rescaling_notes(scaled: Matrix, sides: set[int]) -> list[str]:
    notes = []
    if COLUMNS in sides:
        notes.append(
            "The columns have unequal noise, so they were rescaled. Only components shared by "
            "several columns are counted, and the noise variance is the columns' mean."
        )
    if ROWS in sides:
        notes.append("The rows differ in size, as under heavy tails, so they were rescaled.")
        sizes = (np.median(scaled.weights(ROWS)) / scaled.weights(ROWS)) ** 2
        noisy = np.argsort(-sizes)[: np.sum(sizes > _NOISY_ROW)]
        if noisy.size:
            notes.append(
                f"Scaled down as outlying: {scaled.source.describe(0, scaled.rows[noisy])}."
            )
    return notes


def _rescaled(matrix: Matrix, sides: set[int]) -> Answer:
    """Rescale these sides, and the other one too if the residuals then call for it."""
    scaled = rescaling.equalised(matrix, sides)
    spectrum = _in_original_units(scaled, matrix)
    count = tracy_widom.count(spectrum)
    # To be told from the columns' own noise, each component needs about three of them.
    misfit = tracy_widom.misfit(spectrum, count.dimension, 1 / 3 if COLUMNS in sides else 1 / 2)
    left = rescaling.unequal_sides(
        scaled, _measurable(spectrum, count.dimension), columns_scaled=COLUMNS in sides
    )
    if tracy_widom.crowded(spectrum, count.dimension, 1 / 2) and COLUMNS not in sides:
        left |= {COLUMNS}
    if left - sides:
        return _rescaled(matrix, sides | left)
    if COLUMNS in left:
        misfit = misfit or "the noise stays uneven after the columns are rescaled"
    return Answer("tracy-widom-rescaled", count, spectrum, _rescaling_notes(scaled, sides), misfit)


def answer(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Answer:
    assert prepared.matrix is not None
    return _rescaled(prepared.matrix, {COLUMNS})
