"""Filling missing cells so that the gaps make no component.

A cell filled with its column's mean holds neither noise nor signal. The lost noise only makes
the noise uneven. The lost signal leaves an echo of each component in the pattern of the gaps,
so the components whose echo could show are predicted from the observed cells. No noise is added.
"""

from dataclasses import dataclass

import numpy as np

from .linear_algebra import Eigensystem, add_gram, product

_MOST_PREDICTED = 50
_MOST_SWEEPS = 30
_SETTLED = 0.05  # Of the noise variance, in the mean square change of a filled cell.
_CLEAR = 1.5  # Times the top of the bulk. Predicting from noise would turn it into signal.
_BLOCK_CELLS = 1 << 19


@dataclass(frozen=True)
class Filling:
    """The share of cells that were observed, and the number of components that were predicted."""

    observed: float = 1.0
    predicted: int = 0


def _regressed(cells: np.ndarray, seen: np.ndarray, basis: np.ndarray, ridge: float) -> np.ndarray:
    """Each row's coefficients on the basis, from its observed cells. The others hold 0."""
    k = basis.shape[1]
    coefficients, step = product(cells, basis), max(_BLOCK_CELLS // k**2, 1)
    for first in range(0, len(cells), step):
        rows = slice(first, first + step)
        normal = np.tile(ridge * np.eye(k).ravel(), (len(cells[rows]), 1))
        for start in range(0, len(basis), step):
            part = basis[start : start + step]
            pairs = (part[:, :, None] * part[:, None, :]).reshape(len(part), -1)
            normal += product(seen[rows, start : start + step].astype(float), pairs)
        solved = np.linalg.solve(normal.reshape(-1, k, k), coefficients[rows, :, None])
        coefficients[rows] = solved[..., 0]
    return coefficients


def _predict(
    filled: np.ndarray, seen: np.ndarray, loadings: np.ndarray, noise: float
) -> np.ndarray:
    """Alternate between the scores and the loadings, with the means, as in probabilistic PCA.

    It returns the variance that each column's observed cells leave.
    """
    observed, gaps, means = filled * seen, ~seen, filled.mean(axis=0)
    for _ in range(_MOST_SWEEPS):
        scores = _regressed(observed - seen * means, seen, loadings, noise)
        basis = np.c_[scores, np.ones(len(scores))]
        fitted = _regressed(observed.T, seen.T, basis, noise)
        loadings, means = fitted[:, :-1], fitted[:, -1]
        predicted = product(basis, fitted.T)
        change = np.mean((predicted[gaps] - filled[gaps]) ** 2)
        filled[gaps] = predicted[gaps]
        if change < _SETTLED**2 * noise:
            break
    predicted -= filled
    return np.einsum("ij,ij->j", predicted, predicted) / seen.sum(axis=0)


def _worth_predicting(values: np.ndarray, done: int, echo: float) -> int:
    """How many components to predict next. None of them can be the echo of another."""
    k = np.arange(1, min(len(values) // 3, _MOST_PREDICTED) + 1)
    mean, square = (np.cumsum(v[::-1])[::-1][k] / (len(values) - k) for v in (values, values**2))
    mean = mean.clip(1e-12)
    # The top of white noise with the mean and the spread of the later eigenvalues.
    top = (mean + np.sqrt((square - mean**2).clip(0))) ** 2 / mean
    leading = values[k - 1]
    clear = (leading > _CLEAR * top) & (2 * echo * leading > top - mean)
    last = int(k[clear][-1]) if clear.any() else 0
    return min(last, int(np.sum(leading >= echo * values[done])))


def fill(cells: np.ndarray) -> Filling:
    """Fill and weigh the columns of a float matrix, in place. No row or column is all NaN."""
    seen = ~np.isnan(cells)
    (n, p), counts, gaps = cells.shape, seen.sum(axis=0), np.nonzero(~seen)
    origins = cells[seen.argmax(axis=0), np.arange(p)]
    filled = cells - origins
    filled[gaps] = 0
    sizes = np.abs(filled).max(axis=0).clip(np.finfo(float).tiny)  # Squares might overflow.
    filled /= sizes
    means = filled.sum(axis=0) / counts
    filled -= means
    filled[gaps] = 0
    deviations = np.sqrt(np.einsum("ij,ij->j", filled, filled) / counts)
    filled /= np.where(deviations > 0, deviations, 1)
    share, done = len(gaps[0]) / cells.size, 0
    # An echo is at most about this share of its component, whatever the pattern.
    echo = min(2 * share, 1 / 2)
    while True:
        centred = filled - filled.mean(axis=0) if done else filled
        system = Eigensystem(add_gram(centred if p < n else centred.T), overwrite=True)
        values = system.values[: min(n - 1, p)].clip(0) / n
        if (count := _worth_predicting(values, done, echo)) <= done:
            break
        vectors = system.leading(count)[1]
        loadings = (
            vectors * np.sqrt(values[:count]) if p < n else product(centred.T, vectors) / n**0.5
        )
        del centred, system
        left = _predict(filled, seen, loadings, max(values[count:].sum() / p, 1e-12))
        # A noisier column must not pass for the next component, so it is scaled down.
        excess = np.sqrt(left / max(np.median(left), 1e-12)).clip(1)
        filled /= excess
        deviations, done = deviations * excess, count
    # A column's noise is in its observed cells, so these factors keep equal noise equal.
    filled *= deviations * np.sqrt((1 - share) * n / counts)
    cells[:] = origins + sizes * (means + filled)
    return Filling(1 - share, done)
