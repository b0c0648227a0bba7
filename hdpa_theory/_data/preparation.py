"""From the user's data to a matrix whose spectrum can be trusted, with a note for each step."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import redundancy
from .linear_algebra import product, require_memory
from .matrix import Matrix
from .sources import Source, as_source
from .spectrum import Spectrum

_LEAST_ROWS, _LEAST_COLUMNS = 4, 2
_PLAIN_RANGE = 1e50  # Within it, fourth powers of the data are ordinary floats.
_GROSS = 50  # Far past the largest of a billion χ²₁ draws.
_MOST_OUTLIERS = 5
_PROJECTIONS = 4


@dataclass
class Prepared:
    """A spectrum in multiples of `unit` squared, and the matrix behind it if there is one."""

    spectrum: Spectrum
    matrix: Matrix | None = None
    unit: float = 1.0
    noise_free_rank: int | None = None
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Scan:
    """Each column's summary. Offsets from the first row keep a large mean from costing digits."""

    first: np.ndarray
    reach: np.ndarray
    mean: np.ndarray
    fingerprints: np.ndarray


def _scan(source: Source, rows: np.ndarray, columns: np.ndarray) -> _Scan:
    n, p, tall = len(rows), len(columns), len(columns) < len(rows)
    probes = np.random.default_rng(0).random((1 + _PROJECTIONS, n)) - 0.5
    probes[0] = 1 / n
    first, reach, sums = np.zeros(p), np.zeros(p), np.zeros((len(probes), p))
    with np.errstate(invalid="ignore", over="ignore"):
        for place, piece in source.blocks(rows, columns, 0 if tall else 1):
            down, across = (place, slice(None)) if tall else (slice(None), place)
            if not tall or place.start == 0:
                first[across] = piece[0]
            offsets = np.subtract(piece, first[across], dtype=float)
            sums[:, across] += product(probes[:, down], offsets)
            reach[across] = np.maximum(reach[across], np.abs(offsets, out=offsets).max(axis=0))
        return _Scan(first, reach, first + sums[0], sums[1:])


def _complete_rows(source: Source, columns: np.ndarray, drop: bool) -> np.ndarray:
    """The rows that are finite in the given columns, if others may be dropped."""
    rows = np.arange(source.array.shape[0])
    complete = np.ones(len(rows), dtype=bool)
    for place, piece in source.blocks(rows, columns, 0):
        finite = np.isfinite(piece)
        complete[place] = finite.all(axis=1)
        if not drop and not finite.all():
            row, column = np.argwhere(~finite)[0]
            what = "missing (NaN)" if np.isnan(piece[row, column]) else "infinite"
            cell = source.describe_cell(place.start + row, columns[column])
            origin = " (counted from 0)" if source.row_labels is None else ""
            raise ValueError(
                f"{cell}{origin} is {what}; to leave out such rows, pass drop_missing=True "
                "(--drop-missing on the command line)"
            )
    if complete.all():
        raise ValueError("the data's range overflows a float; divide them by a constant")
    return rows[complete]


def _require_size(n: int, p: int, warnings: list[str]) -> None:
    if n < _LEAST_ROWS or p < _LEAST_COLUMNS:
        raise ValueError(
            f"too few {'rows' if n < _LEAST_ROWS else 'columns'}: at least {_LEAST_ROWS} rows and "
            f"{_LEAST_COLUMNS} varying columns are needed, but there are {n} and {p}. "
            + " ".join(warnings)
        )


def _unit(size: float) -> float:
    """A power of two, so that dividing by it is exact; 1 unless the size is extreme."""
    return 1.0 if 1 / _PLAIN_RANGE < size < _PLAIN_RANGE else float(2.0 ** (np.frexp(size)[1] - 1))


def _centred(
    source: Source, rows: np.ndarray, scan: _Scan, standardize: bool, warnings: list[str]
) -> Matrix:
    """The matrix without its constant and copied columns."""
    # A constant that was computed may wobble in its last bits.
    constant = scan.reach <= 4 * np.finfo(float).eps * np.abs(scan.first)
    kept = np.flatnonzero(~constant)
    if constant.any():
        warnings.append(f"Left out {source.describe(1, np.flatnonzero(constant))}: constant.")
    _require_size(len(rows), len(kept), warnings)
    for finder, reason in (
        (redundancy.copies, "a copy or multiple of another"),
        (redundancy.totals, "the sum or mean of all others"),
    ):
        found = finder(scan.fingerprints[:, kept])
        # With fewer than three left, the data are of exact low rank, which is found later.
        if found.size and len(kept) - found.size >= 3:
            warnings.append(f"Left out {source.describe(1, kept[found])}: {reason}.")
            kept = np.delete(kept, found)
    if not standardize:
        return Matrix(source, rows, kept, scan.mean[kept], _unit(scan.reach[kept].max()))
    matrix = Matrix(source, rows, kept, scan.mean[kept], column_weights=1 / scan.reach[kept])
    return matrix.standardised()


def _gross_outlier(matrix: Matrix) -> int | None:
    """The row farthest from the mean, if it dwarfs the spread of the others."""
    squares, n = matrix.squares(0), matrix.n
    row = int(np.argmax(squares))
    own = squares[row] * n / (n - 1)
    return row if n >= 8 and own > _GROSS * (squares.sum() - own) / (n - 2) else None


def _from_spectrum(spectrum: Spectrum) -> Prepared:
    n, p, values = spectrum.n, spectrum.p, spectrum.eigenvalues
    _require_size(n, p, [])
    if values[0] == 0:
        raise ValueError("all eigenvalues are zero")
    unit = _unit(np.sqrt(values[0]))
    values = values / unit / unit
    rank = redundancy.numerical_rank(values)
    if rank == len(values) or 2 * rank <= len(values) or rank < 3:
        return Prepared(Spectrum(values, n, p), None, unit, rank if rank < len(values) else None)
    n, p = (n, rank) if p < n else (rank + 1, p)
    note = f"{len(values) - rank} eigenvalues are zero, so n = {n} and p = {p} are used."
    return Prepared(Spectrum(values[:rank], n, p), None, unit, warnings=[note])


def prepare(
    data: Any, *, drop_missing: bool = False, standardize: bool = False, drop_outliers: bool = False
) -> Prepared:
    if isinstance(data, Spectrum):
        if standardize:
            raise ValueError("standardize needs the data, not a Spectrum")
        return _from_spectrum(data)
    source = as_source(data)
    notes = list(source.notes)
    n, p = source.array.shape
    _require_size(n, p, notes)
    require_memory((min(n, p), min(n, p)), 3, f"the spectrum of {n:,} x {p:,} data")
    rows, columns = map(np.arange, source.array.shape)
    scan = _scan(source, rows, columns)
    if not (finite := np.isfinite(scan.reach) & np.isfinite(scan.fingerprints).all(axis=0)).all():
        complete = _complete_rows(source, columns[~finite], drop_missing)
        dropped = source.describe(0, np.setdiff1d(rows, complete))
        notes.append(f"Left out {dropped}: missing or infinite values.")
        rows = complete
        _require_size(len(rows), len(columns), notes)
        scan = _scan(source, rows, columns)

    for attempt in range(_MOST_OUTLIERS + 1):
        # An outlier can make unrelated columns look like copies, so their notes start afresh.
        warnings = list(notes)
        matrix = _centred(source, rows, scan, standardize, warnings)
        if (outlier := _gross_outlier(matrix)) is None:
            break
        name = source.describe(0, rows[outlier : outlier + 1])
        if not drop_outliers or attempt == _MOST_OUTLIERS:
            warnings.append(f"The gross outlier in {name} can count as a component.")
            break
        notes.append(f"Left out {name}: a gross outlier.")
        rows = np.delete(rows, outlier)
        scan = _scan(source, rows, columns)

    found = redundancy.find(matrix)
    if found.swamped:
        warnings.append("Standardised the columns: their scales differ too much for floats.")
        matrix = _centred(source, rows, scan, True, [])
    if found.positions:
        positions = list(found.positions)
        name = source.describe(found.axis, (matrix.rows, matrix.columns)[found.axis][positions])
        warnings.append(f"Left out {name}: an exact combination of others.")
        if found.axis == 1:
            matrix = matrix.with_columns(np.delete(np.arange(matrix.p), positions))
        else:
            rows = np.delete(rows, positions)
            mean = _scan(source, rows, matrix.columns).mean
            matrix = Matrix(
                source, rows, matrix.columns, mean, matrix.unit, None, matrix.column_weights
            )
    return Prepared(matrix.spectrum, matrix, matrix.unit, found.rank, warnings)
