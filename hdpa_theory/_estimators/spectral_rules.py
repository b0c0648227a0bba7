"""Rules that count components from the eigenvalues alone."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .._data.spectrum import Spectrum
from .._numeric import tracy_widom as tracy_widom_law
from .spectrum import remaining_noise

SCHOTT_LIMIT = 30
_SCHOTT_LEVEL = 0.05
TRACY_WIDOM_LEVEL = 0.01
ONATSKI_WINDOW = 5


@dataclass(frozen=True)
class Count:
    """A rule's answer, the values that it rests on, and the largest answer that it could give."""

    dimension: int
    criterion: np.ndarray
    limit: int


def _first_accepted(p_values: np.ndarray, level: float) -> Count:
    accepted = np.flatnonzero(p_values >= level)
    dimension = int(accepted[0]) if accepted.size else len(p_values) - 1
    return Count(dimension, p_values[: dimension + 1], len(p_values) - 1)


def _limit(spectrum: Spectrum, wanted: int | None, spare: int = 1) -> int:
    most = max(len(spectrum.eigenvalues) - spare, 0)
    return most if wanted is None else min(wanted, most)


def schott(spectrum: Spectrum, limit: int | None = None) -> Count:
    """Schott's (2006) tests that the last p − k eigenvalues are equal, as the paper runs them."""
    n, p, values = spectrum.n, spectrum.p, spectrum.eigenvalues
    most = min(_limit(spectrum, SCHOTT_LIMIT if limit is None else limit), p - 2)
    k = np.arange(min(most, int(np.count_nonzero(values)) - 1) + 1)
    dispersion = np.array([np.sum((values[j:] / values[j:].sum()) ** 2) for j in k]) * (p - k) - 1
    z = ((n - k) * dispersion - (p - k) - 1) / 2
    return _first_accepted(2 * special.ndtr(-np.abs(z)), _SCHOTT_LEVEL)


def edge(rows: np.ndarray | int, columns: np.ndarray | int) -> tuple[np.ndarray, np.ndarray]:
    """The centre and scale of a white Wishart matrix's top eigenvalue (Johnstone; Ma, 2012)."""
    down, across = np.sqrt(rows - 0.5), np.sqrt(columns - 0.5)
    return (down + across) ** 2, (down + across) * np.cbrt(1 / down + 1 / across)


def tracy_widom(
    spectrum: Spectrum,
    limit: int | None = None,
    noise: float | None = None,
    level: float = TRACY_WIDOM_LEVEL,
) -> Count:
    """Test each eigenvalue in turn as the largest of pure noise, after Kritchman and Nadler.

    The k components already taken use up a row and a column each.
    """
    k, m = np.arange(_limit(spectrum, limit) + 1), spectrum.n - 1
    noises = remaining_noise(spectrum)[k] if noise is None else np.full(len(k), noise)
    largest = m * spectrum.eigenvalues[k] / np.where(noises > 0, noises, 1)
    centre, scale = edge(m - k, spectrum.p - k)
    return _first_accepted(tracy_widom_law.sf((largest - centre) / scale), level)


def onatski(spectrum: Spectrum, limit: int | None = None) -> Count:
    """Onatski's (2010) rule: the last gap that is wide beside those at the edge of the bulk."""
    values = spectrum.eigenvalues
    if len(values) <= ONATSKI_WINDOW:
        raise ValueError(f"Onatski's rule needs more than {ONATSKI_WINDOW} eigenvalues")
    most = _limit(spectrum, len(values) // 2 if limit is None else limit, ONATSKI_WINDOW)
    gaps = -np.diff(values[: most + 1])
    dimension, seen = most, set()
    while dimension not in seen:
        seen.add(dimension)
        window = np.arange(dimension, dimension + ONATSKI_WINDOW)
        threshold = 2 * abs(np.polyfit(window ** (2 / 3), values[window], 1)[0])
        wide = np.flatnonzero(gaps > threshold)
        dimension = int(wide[-1]) + 1 if wide.size else 0
    return Count(dimension, gaps, most)


def excess_spread(spectrum: Spectrum, k: int) -> float:
    """The z-score by which the eigenvalues after k spread more than Marchenko-Pastur allows."""
    rest = spectrum.eigenvalues[k:]
    if not rest.any():
        return 0.0
    dispersion = len(rest) * np.sum((rest / rest.sum()) ** 2) - 1
    return float(((max(spectrum.n - 1, spectrum.p) - k) * dispersion - len(rest) - 1) / 2)
