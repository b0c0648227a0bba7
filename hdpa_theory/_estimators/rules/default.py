"""The default: white noise where that fits, equalised if need be, and else fitted noise.

docs/estimators.md gives the method, and the reason for each constant.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from ..._data.covariance import Covariance
from ..._data.equalising import equalised, with_equal_rows
from ..._data.matrix import Matrix
from ..._data.preparation import Prepared
from ..._data.spectrum import Spectrum
from ..._numeric import tracy_widom as law
from ..answer import Answer, Count, Settings, leading_run
from ..evenness import column_test, unequal_rows
from ..rescaling import in_original_units, rescaling_notes
from ..spectrum import noise_given_dimension, remaining_noise
from . import fitted_noise, tracy_widom
from .tracy_widom import DOUBT, LEVEL, THRESHOLD

_MARGINAL = 8  # Scales. A component this close to the edge is seldom the last.
_MISFIT = float(special.ndtri(1 - LEVEL))
_HEAVY_TAILS = 4  # They alone leave the columns less uneven than this multiple of chance.
_NOISE_MISMATCH = 1.5
_LEAST_FLOOR = 8  # Fewer eigenvalues than this can be level by design.


def _margins(scores: np.ndarray) -> np.ndarray:
    """By how much each eigenvalue but the last passes its threshold."""
    return (scores - np.where(np.r_[np.inf, scores[:-1]] < _MARGINAL, 0, THRESHOLD))[:-1]


def _white(
    spectrum: Spectrum,
    noise: float | None = None,
    *,
    before: Matrix | None = None,
    equal_columns: bool = False,
) -> Answer:
    scores = tracy_widom.scores(spectrum, noise=noise)
    margins = _margins(scores)
    # Enough eigenvalues taken off the top make any noise look white, so the fit is judged early,
    # and one earlier if not even the first component is clear.
    significant = leading_run(scores[:-1] > THRESHOLD)
    judged = max(significant - int(scores[0] < _MARGINAL), 0)
    # Making the columns' variances equal takes one standard deviation out of the spread.
    misfit = tracy_widom.excess_spread(spectrum, judged) + equal_columns > _MISFIT
    misfit = misfit or tracy_widom.crowded(spectrum, significant, 1 / 2)
    if before and not misfit and margins[0] > 0:
        # Row weights depend on the data, and so can make a component of their own.
        margins = np.minimum(margins, _margins(tracy_widom.scores(before.spectrum)))
    low, k, high = (leading_run(margins > side * DOUBT) for side in (1, 0, -1))
    gapless = k > 2 and 4 * k > len(scores) and scores[k - 1] < _MARGINAL
    misfit = misfit or gapless or tracy_widom.crowded(spectrum, k, 1 / 2)
    return Answer(
        "tracy-widom-rescaled" if before else "tracy-widom",
        Count(k, scores[:0] if misfit else law.sf(scores[: k + 1]), len(margins)),
        spectrum,
        misfit="not white" if misfit else None,
        plausible=(low, high),
    )


def _fitted(
    white: Answer, *others: Spectrum, noise: float | None = None, before: Matrix | None = None
) -> Answer:
    """`others` are the same data under another scaling. A component must show in each."""
    spectra = (*others, white.spectrum)
    counts = fitted_noise.counted(*spectra)
    dimensions = [count.dimension for count, _ in counts]
    chosen, k = dimensions.index(min(dimensions)), tracy_widom.significant(white.spectrum)
    # A misfit that leaves clear components as they were is no reason to distrust the equalising.
    agreed = dimensions[chosen] < dimensions[-1] == k
    clear = agreed and tracy_widom.scores(white.spectrum)[k - 1] >= _MARGINAL
    if before and clear and k <= tracy_widom.significant(before.spectrum):
        chosen = -1
    count, (low, high) = counts[chosen]
    # A component below the average eigenvalue is real, but minor.
    low, high = min(low, *map(fitted_noise.above_average, spectra)), max(high, *dimensions)
    few = not tracy_widom.crowded(white.spectrum, k, 1 / 4)
    if few and tracy_widom.excess_spread(white.spectrum, k) < _MISFIT + DOUBT:  # It nearly fitted.
        high = max(high, k)
    advice = f"Any number from {low} to {high} is plausible: see the plot, and compare the rules."
    note = (
        "White noise does not fit, so the components were tested against noise fitted to the "
        "remaining eigenvalues. " + (advice if low < high else "The plot shows the fit.")
    )
    answer = fitted_noise.described(spectra[chosen], count, (low, high), noise)
    return replace(answer, warnings=[note])


def _uneven(matrix: Matrix, white: Answer) -> tuple[bool, bool]:
    """Whether the rows, and whether the columns, differ in noise."""
    k, sizes = 0 if white.misfit else white.count.dimension, np.sort(matrix.squares(1))
    if white.misfit and sizes[-1 - len(sizes) // 4] > _HEAVY_TAILS * sizes[len(sizes) // 4]:
        return False, True  # Neither tails nor a few components part the quartiles so far.
    if isinstance(matrix, Covariance):
        return False, column_test(matrix.column_residuals(k), matrix.n, k)(1)
    if white.misfit and column_test(matrix.column_sizes(), matrix.n, k)(_HEAVY_TAILS):
        return False, True
    rows, columns = matrix.residuals(k)
    heavy = unequal_rows(rows, columns, k)
    return heavy, column_test(columns, matrix.n, k)(_HEAVY_TAILS if heavy else 1)


def _level_by_chance(matrix: Matrix, k: int) -> bool:
    """Whether k uncorrelated columns stand above so few others that unequal noise could do it."""
    sizes = np.sort(np.log(matrix.squares(1)))
    if not 0 < k < matrix.p or sizes[-1] == sizes[0]:
        return False
    share = (sizes[-k - 1] - sizes[0]) / (sizes[-1] - sizes[0])
    chance = special.betainc(matrix.p - k - 1, k, share) if matrix.p > k + 1 else 1
    return chance > LEVEL and not tracy_widom.count(matrix.standardised().spectrum).dimension


def _with_equal_columns(matrix: Matrix) -> Answer:
    """Nothing here depends on the columns' units."""
    standard, level, counted = equalised(matrix)
    spectrum = in_original_units(counted, matrix)
    answer = _white(spectrum, before=level, equal_columns=True)
    if answer.misfit:
        answer = _fitted(answer, standard.spectrum, before=level)
        if answer.spectrum is standard.spectrum and answer.noise:
            noise = float(remaining_noise(spectrum)[answer.count.dimension])
            answer.spectrum = answer.spectrum._times(noise / answer.noise)
            answer.noise, counted = noise, standard
    return replace(answer, matrix=counted, warnings=rescaling_notes(counted) + answer.warnings)


def _with_data(matrix: Matrix, white: Answer) -> Answer:
    rows, columns = _uneven(matrix, white)
    counted = matrix
    if rows and not columns:
        counted = with_equal_rows(matrix)
        white = _white(in_original_units(counted, matrix), before=matrix)
        columns = bool(white.misfit)
    k = white.count.dimension
    doubtful = not columns and not white.misfit and _level_by_chance(matrix, k)
    # A crowd of components may itself be the noisier columns.
    if columns or doubtful or tracy_widom.crowded(white.spectrum, k, 1 / 2):
        del counted
        answer = _with_equal_columns(matrix)
        if doubtful and answer.plausible and answer.count.dimension < k:
            answer.plausible = answer.plausible[0], k
            answer.warnings.append(
                f"If the columns share one unit and one noise variance, the {k} of larger variance "
                "are components: use the method 'tracy-widom'."
            )
        return answer
    answer = _fitted(white) if white.misfit else white
    notes = rescaling_notes(counted, columns=False, rows=True) if rows else []
    return replace(answer, matrix=counted, warnings=notes + answer.warnings)


def projected(spectrum: Spectrum, rank: int) -> Answer | None:
    """Data of low rank may be noisy data that were projected. They then end in a flat floor."""
    within = Spectrum(spectrum.eigenvalues[:rank], spectrum.n, rank)
    answer = _white(within)
    k = answer.count.dimension
    floor = rank - k >= max(2 * k, _LEAST_FLOOR)
    if answer.misfit or not (k and floor) or tracy_widom.scores(within)[k - 1] < _MARGINAL:
        return None
    answer.warnings.append(
        f"The data have rank {rank}, as if they were projected, and were counted within those "
        f"directions. If they hold no noise at all, the dimension is {rank}."
    )
    return answer


def answer(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Answer:
    spectrum, matrix, noise = prepared.spectrum, prepared.matrix, settings.noise
    found = _white(spectrum, noise)
    if matrix is not None and noise is None:
        found = _with_data(matrix, found)
    elif found.misfit:
        found = _fitted(found, noise=noise)
    k = found.count.dimension
    if noise is not None:
        seen = noise_given_dimension(spectrum, k) / noise
        if not 1 / _NOISE_MISMATCH < seen < _NOISE_MISMATCH:
            found.warnings.append(
                f"The data show {seen:.2g} times the given noise variance. Check it, or omit it."
            )
    if prepared.binary and k > 1:
        found.warnings.append(
            "The items are binary. If some are much rarer than others, one trait can show as two "
            "components; to check, pass their tetrachoric correlations with observations."
        )
    return found
