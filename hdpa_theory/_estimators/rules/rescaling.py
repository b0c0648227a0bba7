"""Finding unequal noise in rows or columns, and scaling it away.

Scaling a row or a column leaves the rank of the signal unchanged. Scaling rows also tames heavy
tails: no cell of a row of unit variance is large enough to pass for a component.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from ..._data.matrix import Margin, Matrix
from . import tracy_widom

ROWS, COLUMNS = 0, 1
_EVIDENCE = 3.0  # Standard deviations.
_HARMLESS_SHIFT = 0.2  # Of the edge, in Tracy-Widom scales.
# A column of unit variance with one large cell has small other cells, so heavy tails leave this
# much unevenness.
_SCALED_ALLOWANCE = 1.3
_HEAVY_TAIL_ALLOWANCE = 4  # Heavy tails alone leave the columns less uneven than this.
_RARE = 0.005
_SETTLED = 0.2  # Of the sampling error of a variance.
_PRIOR_FREEDOM = 4
_WIDEST = 40  # Orders of magnitude between weights.
_MOST_SWEEPS, _ROW_SWEEPS = 30, 6
_MOST_STAGES = 16
_WIDE_GAP = 2


def _overdispersed(observed: float, expected: float, size: int, other: int) -> bool:
    """Whether `size` noise levels vary beyond chance, and by enough to move the edge."""
    centre, scale = tracy_widom.edge(size, other)
    significant = observed > expected * special.chdtri(size, special.ndtr(-_EVIDENCE)) / size
    shift = (observed - expected) * np.sqrt(other / size)
    return bool(significant and shift > _HARMLESS_SHIFT * scale / centre)


def _relative_variance(values: np.ndarray) -> float:
    return float(np.var(values / np.mean(values), ddof=1))


def _column_test(columns: Margin, n: int, k: int) -> Callable[[float], bool]:
    """A test of whether the columns are more uneven than a given multiple of chance.

    It is Levene's: on absolute residuals, so that heavy tails alone do not trigger it.
    """
    # A column that is nearly a component of its own has no residual to speak of.
    shared = columns.leverage < (1 + columns.leverage.mean()) / 2
    if shared.sum() < 2:
        return lambda allowance: False
    variances = columns.variances[shared]
    sizes = columns.absolutes[shared] * np.sqrt(variances / columns.squares[shared].clip(1e-300))
    within = n * np.mean(variances) / np.mean(sizes) ** 2 - 1 - _relative_variance(sizes)
    expected = max(within, np.pi / 2 - 1) / (n - 1 - k)  # At least the Gaussian value.
    # A weak component along one column must not pass for unequal noise throughout.
    sizes = np.minimum(sizes, np.median(sizes) * (1 + _EVIDENCE * np.sqrt(expected)))
    # A variance varies twice as much as its root.
    observed = 4 * _relative_variance(sizes)
    return lambda allowance: _overdispersed(observed, 4 * expected * allowance, len(sizes), n)


def _unequal_rows(rows: Margin, columns: Margin, k: int) -> bool:
    """Whether the rows vary more than Gaussian ones, in their residuals or in their scores."""
    n, p = len(rows.squares), len(columns.squares)
    freedom = (p - k) / (1 + _relative_variance(columns.variances) - 2 / (n - 1 - k))
    largest = rows.variances.max() / rows.variances.mean()
    # The extremes follow the noisiest columns, which have less freedom than all together.
    fewest = min(freedom, (p - k) * columns.variances.mean() / np.percentile(columns.variances, 90))
    return bool(
        _overdispersed(_relative_variance(rows.variances), 2 / freedom, n, p)
        or largest > special.chdtri(fewest, _RARE / n) / fewest
        or _absorbed(rows, k).size
    )


def _absorbed(rows: Margin, k: int) -> np.ndarray:
    """The rows that are nearly a component of their own."""
    n = len(rows.leverage)
    gaussian = special.betainccinv(k / 2, (n - 1 - k) / 2, _RARE / n) if k else 1
    return np.flatnonzero(rows.leverage > max(gaussian + (1 - gaussian) / n, 0.25))


def first_side(matrix: Matrix, k: int) -> int | None:
    """The side to rescale first, if any. Either side's unevenness can show in the other."""
    rows, columns = matrix.residuals(k)
    columns_exceed = _column_test(columns, matrix.n, k)
    if columns_exceed(_HEAVY_TAIL_ALLOWANCE):
        return COLUMNS
    if _unequal_rows(rows, columns, k):
        return ROWS
    return COLUMNS if columns_exceed(1) else None


def unequal_sides(matrix: Matrix, k: int, *, columns_scaled: bool) -> set[int]:
    """The sides along which the noise left by k components is not of one size."""
    rows, columns = matrix.residuals(k)
    allowance = _SCALED_ALLOWANCE if columns_scaled else 1
    found = {
        ROWS: _unequal_rows(rows, columns, k),
        COLUMNS: _column_test(columns, matrix.n, k)(allowance),
    }
    return {side for side, unequal in found.items() if unequal}


def _corrections(matrix: Matrix, side: int, k: int) -> tuple[np.ndarray, float]:
    """The factors that equalise one side, and their size beside the error of estimating them."""
    levels = matrix.noise_levels(side, k)
    freedom = (matrix.p if side == ROWS else matrix.n - 1) - k
    if side == ROWS:
        # A short row can be quiet by chance, so pull each toward the typical one.
        weights = matrix.weights(ROWS) ** 2
        levels = freedom * levels + _PRIOR_FREEDOM * np.median(levels / weights) * weights
    logarithms = np.log(levels) - np.mean(np.log(levels))
    return np.exp(-logarithms / 2), float(np.std(logarithms) * np.sqrt(freedom / 2))


def _settled(matrix: Matrix, sides: set[int], k: int, original: Matrix) -> Matrix:
    """Alternate between the sides, as Sinkhorn does, until the residuals are level."""
    for sweep in range(_MOST_SWEEPS):
        moved = False
        # Rows that have not settled early never will, as in sparse data, and each try is a pass.
        for side in sorted(sides if sweep < _ROW_SWEEPS else sides - {ROWS}, reverse=True):
            factors, size = _corrections(matrix, side, k)
            spread = np.ptp(np.log10(factors * matrix.weights(side) / original.weights(side)))
            # On degenerate data, such as an identity matrix, the weights would grow for ever.
            if size > _SETTLED and spread < _WIDEST:
                matrix, moved = matrix.rescaled(side, factors), True
        if not moved:
            break
    return matrix


def _next_gap(values: np.ndarray, start: int, stop: int) -> int:
    """The first wide gap among the significant eigenvalues past `start`, or else the widest."""
    ratios = values[start:stop] / values[start + 1 : stop + 1].clip(1e-300)
    return start + 1 + int(np.argmax(np.minimum(ratios, _WIDE_GAP)))


def equalised(matrix: Matrix, sides: set[int]) -> Matrix:
    """The matrix with equal noise, found together with the components that are not noise.

    Scaling by a residual flatters the components that were removed to get it. So their number
    grows from 0, and each is admitted under a scaling that did not assume it.
    """
    k, scaled = 0, matrix
    for _ in range(_MOST_STAGES):
        scaled = _settled(scaled, sides, k, matrix)
        values = scaled.spectrum.eigenvalues
        significant = tracy_widom.count(scaled.spectrum).dimension
        if significant <= k or 2 * (k := _next_gap(values, k, significant)) > len(values):
            break
    return scaled
