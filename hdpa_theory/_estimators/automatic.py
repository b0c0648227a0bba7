"""The default: a Tracy-Widom count, checked against its own assumptions. See docs/estimators.md."""

from dataclasses import replace

import numpy as np

from .._data.matrix import Matrix
from .._data.spectrum import Spectrum
from . import rescaling, spectral_rules
from .parallel_analysis import horn
from .preparation import Prepared
from .rescaling import COLUMNS, ROWS
from .result import Answer
from .spectrum import noise_given_dimension

_MISFIT = 4.0  # Standard deviations of the remaining eigenvalues' spread.
_CLEAR_GAP = 1.5
_FEW_COLUMNS = 50  # With fewer, the bulk has no edge to calibrate Onatski's rule on.
_THIN_SHARE = 0.1  # No noise direction holds this share of the remaining variance.
_LEVEL_BY_CHANCE = 10  # Fewer columns than this can have equal noise by accident.
_NOISE_MISMATCH = 1.5
_NOISY_ROW = 9


def _crowded(spectrum: Spectrum, k: int, share: float) -> bool:
    """Whether the count took more than this share of the spectrum, with no gap before a bulk."""
    values = spectrum.eigenvalues
    bulk_follows = len(values) - k >= max(2, len(values) / 4)
    return k > share * len(values) and not (bulk_follows and values[k - 1] > _CLEAR_GAP * values[k])


def _measurable(spectrum: Spectrum, k: int) -> int:
    """How many components to remove for a look at the residuals: none, if k would leave too few."""
    return 0 if _crowded(spectrum, k, 1 / 2) else k


def _misfit(spectrum: Spectrum, k: int, share: float) -> str | None:
    if _crowded(spectrum, k, share):
        return (
            f"{k} of {len(spectrum.eigenvalues)} eigenvalues test as signal, with no gap after them"
        )
    if spectral_rules.excess_spread(spectrum, k) > _MISFIT:
        return "the remaining eigenvalues spread more widely than the Marchenko-Pastur law allows"
    return None


def tracy_widom(spectrum: Spectrum, noise: float | None = None) -> Answer:
    count = spectral_rules.tracy_widom(spectrum, noise=noise)
    return Answer("tracy-widom", count, spectrum, misfit=_misfit(spectrum, count.dimension, 1 / 2))


def _in_original_units(scaled: Matrix, original: Matrix) -> Spectrum:
    """The spectrum of the scaled matrix, with the data's mean noise variance."""
    size = np.prod([np.mean((original.weights(s) / scaled.weights(s)) ** 2) for s in (0, 1)])
    # Sparse data break the product of a row's and a column's size, but never this bound.
    values = scaled.spectrum.eigenvalues
    k = spectral_rules.tracy_widom(scaled.spectrum).dimension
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


def tracy_widom_rescaled(matrix: Matrix, sides: set[int]) -> Answer:
    """Rescale these sides, and the other one too if the residuals then call for it."""
    scaled = rescaling.equalised(matrix, sides)
    spectrum = _in_original_units(scaled, matrix)
    count = spectral_rules.tracy_widom(spectrum)
    # To be told from the columns' own noise, each component needs about three of them.
    misfit = _misfit(spectrum, count.dimension, 1 / 3 if COLUMNS in sides else 1 / 2)
    left = rescaling.unequal_sides(
        scaled, _measurable(spectrum, count.dimension), columns_scaled=COLUMNS in sides
    )
    if _crowded(spectrum, count.dimension, 1 / 2) and COLUMNS not in sides:
        left |= {COLUMNS}
    if left - sides:
        return tracy_widom_rescaled(matrix, sides | left)
    if COLUMNS in left:
        misfit = misfit or "the noise stays uneven after the columns are rescaled"
    return Answer("tracy-widom-rescaled", count, spectrum, _rescaling_notes(scaled, sides), misfit)


def _may_be_noisier_columns(matrix: Matrix, k: int) -> bool:
    """Whether k components along the axes and unequal noise explain the data equally well."""
    if not k or matrix.p - k >= _LEVEL_BY_CHANCE:
        return False
    return spectral_rules.tracy_widom(matrix.standardised().spectrum).dimension == 0


def _has_edge(spectrum: Spectrum, k: int) -> bool:
    """Whether what follows k components is spread over enough directions to form a bulk."""
    rest = spectrum.eigenvalues[k:]
    return bool(rest[0] < max(_THIN_SHARE, 4 / len(rest)) * rest.sum())


def _fallback(prepared: Prepared, failed: Answer, rng: np.random.Generator) -> Answer:
    spectrum, matrix, counts = prepared.spectrum, prepared.matrix, {}
    few = matrix is not None and spectrum.p < _FEW_COLUMNS
    if len(spectrum.eigenvalues) > spectral_rules.ONATSKI_WINDOW:
        # Among few columns, a gap may be only that between two units of measurement.
        gapped = matrix.standardised().spectrum if matrix and few else spectrum
        counts["onatski"] = spectral_rules.onatski(gapped)
    if matrix and (few or not counts or not _has_edge(spectrum, counts["onatski"].dimension)):
        counts = {"horn": horn(matrix, None, rng)} | counts
    problem = f"The model of a few components in white noise does not fit: {failed.misfit}."
    if not counts:
        note = f"{problem} There are too few eigenvalues for another rule."
        return replace(failed, warnings=[*failed.warnings, note], misfit=None)
    # Horn's rule misses weak components beside strong ones, and Onatski's misses close ones.
    rule = max(counts, key=lambda name: counts[name].dimension)
    name = {"horn": "Horn's parallel analysis", "onatski": "Onatski's gap rule"}[rule]
    note = f"{problem} The answer is from {name}; the noise variance and the spikes are only rough."
    return Answer(rule, counts[rule], spectrum, [note])


def choose(prepared: Prepared, noise: float | None, rng: np.random.Generator) -> Answer:
    spectrum, matrix = prepared.spectrum, prepared.matrix
    answer = tracy_widom(spectrum, noise)
    k = answer.count.dimension
    if matrix is not None and noise is None:
        side = rescaling.first_side(matrix, _measurable(spectrum, k))
        # A crowd of components may itself be the noisier columns.
        if side is None and _crowded(spectrum, k, 1 / 2):
            side = COLUMNS
        if side is not None:
            answer = tracy_widom_rescaled(matrix, {side})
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
