"""The Tracy-Widom test after rescaling the columns, and the rows if they need it, in rounds."""

import numpy as np

from ..._data.matrix import Matrix
from ..._data.preparation import Prepared
from ..._data.spectrum import Spectrum
from ..answer import Answer, Settings
from ..rescaling import in_original_units, rescaling_notes
from . import rescaled_rounds, tracy_widom
from .rescaled_rounds import COLUMNS, ROWS


def _measurable(spectrum: Spectrum, k: int) -> int:
    """How many components to remove for a look at the residuals: none, if k would leave too few."""
    return 0 if tracy_widom.crowded(spectrum, k, 1 / 2) else k


def _rescaled(matrix: Matrix, sides: set[int]) -> Answer:
    """Rescale the columns, and start again with the rows too if the residuals call for it."""
    scaled = rescaled_rounds.equalised(matrix, sides)
    spectrum = in_original_units(scaled, matrix)
    count = tracy_widom.count(spectrum)
    # To be told from the columns' own noise, each component needs about three of them.
    misfit = tracy_widom.misfit(spectrum, count.dimension, 1 / 3)
    left = rescaled_rounds.unequal_sides(scaled, _measurable(spectrum, count.dimension))
    if left - sides:
        return _rescaled(matrix, sides | left)
    if COLUMNS in left:
        misfit = misfit or "the noise stays uneven after the columns are rescaled"
    notes = rescaling_notes(scaled, rows=ROWS in sides)
    return Answer("tracy-widom-rescaled", count, spectrum, notes, misfit, matrix=scaled)


def answer(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Answer:
    if prepared.matrix is None or not prepared.matrix.has_rows:
        raise ValueError("rescaling the rows needs the data, not their covariances")
    return _rescaled(prepared.matrix, {COLUMNS})
