"""The default: a Tracy-Widom count, checked against its own assumptions. See docs/estimators.md."""

from dataclasses import replace

import numpy as np

from ..._data.matrix import Matrix
from ..._data.preparation import Prepared
from ..._data.spectrum import Spectrum
from ..answer import Answer, Settings
from ..spectrum import noise_given_dimension
from . import horn, onatski, rescaled, rescaling, tracy_widom
from .rescaling import COLUMNS

_FEW_COLUMNS = 50  # With fewer, the bulk has no edge to calibrate Onatski's rule on.
_THIN_SHARE = 0.1  # No noise direction holds this share of the remaining variance.
_LEVEL_BY_CHANCE = 10  # Fewer columns than this can have equal noise by accident.
_NOISE_MISMATCH = 1.5
_NOISY_ROW = 9


def _may_be_noisier_columns(matrix: Matrix, k: int) -> bool:
    """Whether k components along the axes and unequal noise explain the data equally well."""
    if not k or matrix.p - k >= _LEVEL_BY_CHANCE:
        return False
    return tracy_widom.count(matrix.standardised().spectrum).dimension == 0


def _has_edge(spectrum: Spectrum, k: int) -> bool:
    """Whether what follows k components is spread over enough directions to form a bulk."""
    rest = spectrum.eigenvalues[k:]
    return bool(rest[0] < max(_THIN_SHARE, 4 / len(rest)) * rest.sum())


def _fallback(prepared: Prepared, failed: Answer, rng: np.random.Generator) -> Answer:
    spectrum, matrix, counts = prepared.spectrum, prepared.matrix, {}
    few = matrix is not None and spectrum.p < _FEW_COLUMNS
    if len(spectrum.eigenvalues) > onatski.WINDOW:
        # Among few columns, a gap may be only that between two units of measurement.
        gapped = matrix.standardised().spectrum if matrix and few else spectrum
        counts["onatski"] = onatski.count(gapped)
    if matrix and (few or not counts or not _has_edge(spectrum, counts["onatski"].dimension)):
        counts = {"horn": horn.count(matrix, None, rng)} | counts
    problem = f"The model of a few components in white noise does not fit: {failed.misfit}."
    if not counts:
        note = f"{problem} There are too few eigenvalues for another rule."
        return replace(failed, warnings=[*failed.warnings, note], misfit=None)
    # Horn's rule misses weak components beside strong ones, and Onatski's misses close ones.
    rule = max(counts, key=lambda name: counts[name].dimension)
    name = {"horn": "Horn's parallel analysis", "onatski": "Onatski's gap rule"}[rule]
    note = f"{problem} The answer is from {name}; the noise variance and the spikes are only rough."
    return Answer(rule, counts[rule], spectrum, [note])


def answer(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Answer:
    noise = settings.noise
    spectrum, matrix = prepared.spectrum, prepared.matrix
    answer = tracy_widom.answer(prepared, settings, rng)
    k = answer.count.dimension
    if matrix is not None and noise is None:
        side = rescaling.first_side(matrix, rescaled._measurable(spectrum, k))
        # A crowd of components may itself be the noisier columns.
        if side is None and tracy_widom.crowded(spectrum, k, 1 / 2):
            side = COLUMNS
        if side is not None:
            answer = rescaled._rescaled(matrix, {side})
        if side != COLUMNS and _may_be_noisier_columns(matrix, answer.count.dimension):
            answer.warnings.append(
                "The columns show no correlation, so the components are single columns of larger "
                "variance. If those are only noisier than the rest, the dimension is 0."
            )
    if noise is not None and not answer.misfit:
        seen = noise_given_dimension(spectrum, k) / noise
        if not 1 / _NOISE_MISMATCH < seen < _NOISE_MISMATCH:
            answer.warnings.append(f"The data show {seen:.2g} times the given noise variance.")
    return _fallback(prepared, answer, rng) if answer.misfit else answer
