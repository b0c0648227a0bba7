"""From the user's data to a matrix whose spectrum can be trusted, with a note for each step."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._limits import require_bytes
from . import codes, completion, covariance, redundancy
from .matrix import Matrix
from .missing import Filling
from .repeats import repeated_rows
from .scan import Scan, rounding_step, sample, scan
from .sources import Source, as_source
from .spectrum import Spectrum

_LEAST_ROWS, _LEAST_COLUMNS = 4, 2
_PLAIN_RANGE = 1e50  # Within it, fourth powers of the data are ordinary floats.
_GROSS = 50  # Far past the largest of a billion χ²₁ draws.
_MOST_OUTLIERS = 5
# The most that cleaning and any rule hold at once: square matrices of the short side, and
# vectors of the long side. A rule that needs more, as for augmenting, checks for that itself.
_SQUARES, _VECTORS = 7, 40
ROWS_ARE_OBSERVATIONS = "rows"


@dataclass
class Prepared:
    """A spectrum in multiples of `unit` squared, and the matrix behind it if there is one."""

    spectrum: Spectrum
    matrix: Matrix | None = None
    unit: float = 1.0
    noise_free_rank: int | None = None
    warnings: list[str] = field(default_factory=list)
    filling: Filling = field(default_factory=Filling)
    binary: bool = False


def _require_size(n: int, p: int, warnings: list[str]) -> None:
    if n < _LEAST_ROWS or p < _LEAST_COLUMNS:
        hint = ["For eigenvalues, give the number of observations."] * (min(n, p) == 1)
        raise ValueError(
            f"too few {'rows' if n < _LEAST_ROWS else 'columns'}: at least {_LEAST_ROWS} rows and "
            f"{_LEAST_COLUMNS} varying columns are needed, but there are {n} and {p}. "
            + " ".join(warnings + hint)
        )


def _unit(size: float) -> float:
    """A power of two, so that dividing by it is exact; 1 unless the size is extreme."""
    return 1.0 if 1 / _PLAIN_RANGE < size < _PLAIN_RANGE else float(2.0 ** (np.frexp(size)[1] - 1))


def _centred(
    source: Source, summary: Scan, step: float, standardize: bool, warnings: list[str]
) -> Matrix:
    """The matrix without its constant, copied and total columns."""
    rows, reach = summary.rows, summary.reach
    # A constant that was computed may wobble in its last bits.
    constant = reach <= 4 * np.finfo(float).eps * np.abs(summary.first)
    kept = np.flatnonzero(~constant)
    if constant.any():
        warnings.append(f"Left out {source.describe(1, np.flatnonzero(constant))}: constant.")
    _require_size(len(rows), len(kept), warnings)
    for finder, reason in (
        (redundancy.copies, "a copy or multiple of another"),
        (lambda prints: redundancy.totals(prints, step * len(rows) ** 0.5), redundancy.TOTAL),
    ):
        found = finder(summary.fingerprints[:, kept])
        # With fewer than three left, the data are of exact low rank, which is found later.
        if found.size and len(kept) - found.size >= 3:
            warnings.append(f"Left out {source.describe(1, kept[found])}: {reason}.")
            kept = np.delete(kept, found)
    if not standardize:
        return Matrix(source, rows, kept, summary.mean[kept], _unit(reach[kept].max()))
    return Matrix(source, rows, kept, summary.mean[kept], 1.0, None, 1 / reach[kept]).standardised()


def _farthest(matrix: Matrix) -> int | None:
    """The row farthest from the mean, if it dwarfs the spread of the others."""
    squares, n = matrix.squares(0), matrix.n
    row = int(np.argmax(squares))
    own = squares[row] * n / (n - 1)
    return row if n >= 8 and own > _GROSS * (squares.sum() - own) / (n - 2) else None


def _is_gross_in_any_units(matrix: Matrix, row: int) -> bool:
    """Whether the row also stands out when each column is measured by the other rows."""
    cells = matrix.row(row) ** 2 * matrix.n / (matrix.n - 1)
    others = (matrix.squares(1) - cells) / (matrix.n - 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        return not np.mean(cells / others.clip(0)) <= _GROSS


def _without_rows(matrix: Matrix, positions: Any) -> Matrix:
    rows = np.delete(np.asarray(matrix.rows), positions)
    mean = scan(matrix.source, rows, matrix.columns).mean
    return replace(matrix, rows=rows, mean=mean, known_gram=None)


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


def _from_summary(data: Any, n: int, standardize: bool) -> Prepared:
    """A covariance or correlation matrix, or its eigenvalues, from n observations."""
    source = as_source(np.asarray(data)[:, None] if np.ndim(data) == 1 else data)
    if min(source.array.shape) == 1:
        values = source.dense(*map(np.arange, source.array.shape)).ravel()
        return prepare(Spectrum(values, n, len(values)), standardize=standardize)
    _require_room(source, _SQUARES + 2)
    whole = replace(source, array=source.dense(*map(np.arange, source.array.shape)))
    if (full := covariance.symmetric(whole)) is None:
        raise ValueError(
            "with observations, the data must be a symmetric covariance or correlation matrix, a "
            "triangle of one, or its eigenvalues. If the rows are the observations, leave it out"
        )
    notes = list(source.notes)
    _require_size(n, len(full), notes)
    matrix: Matrix = covariance.as_matrix(full, source, n, notes)
    values = matrix.standardised().spectrum.eigenvalues
    matrix, unit = (matrix.standardised(), 1.0) if standardize else (matrix, matrix.unit)
    if redundancy.numerical_rank(values) == len(values):
        return Prepared(matrix.spectrum, matrix, unit, warnings=notes)
    singular = _from_spectrum(matrix.spectrum)
    return replace(singular, unit=singular.unit * unit, warnings=notes + singular.warnings)


def _require_room(source: Source, squares: int) -> None:
    short, long = sorted(map(int, source.array.shape))
    needed = 8 * (squares * short**2 + _VECTORS * long) + source.working_bytes
    require_bytes(
        needed, f"the spectrum of {' x '.join(f'{s:,}' for s in source.array.shape)} data"
    )


def _refuse_covariances(source: Source) -> None:
    full = covariance.symmetric(source)
    if full is not None and np.count_nonzero(full) > len(full):
        raise ValueError(
            "this looks like a covariance or correlation matrix, so the number of observations "
            "behind it is needed: pass observations=N (--observations N on the command line). If "
            "it is data, with a row per observation, pass observations='rows' (--observations rows)"
        )


def _cleaned(
    source: Source, summary: Scan, step: float, standardize: bool, mend: bool, notes: list[str]
) -> Prepared:
    for attempt in range(_MOST_OUTLIERS + 1):
        # An outlier can make unrelated columns look like copies, so their notes start afresh.
        warnings = list(notes)
        matrix = _centred(source, summary, step, standardize, warnings)
        outlier = _farthest(matrix)
        if outlier is None or (mend and not _is_gross_in_any_units(matrix, outlier)):
            break
        name = source.describe(0, summary.rows[outlier : outlier + 1])
        if not mend or attempt == _MOST_OUTLIERS:
            warnings.append(f"The gross outlier in {name} can count as a component; check it.")
            break
        notes.append(f"Left out {name}: a gross outlier.")
        summary = scan(source, np.delete(summary.rows, outlier), summary.columns)
    if mend and (again := repeated_rows(matrix)).size and matrix.n - again.size >= _LEAST_ROWS:
        name = source.describe(0, summary.rows[again])
        warnings.append(f"Left out {name}: a repeat of an earlier row, with the same noise.")
        summary = scan(source, np.delete(summary.rows, again), summary.columns)
        matrix = _centred(source, summary, step, standardize, [])

    found = redundancy.find(matrix, step)
    if found.swamped:
        warnings.append("Standardised the columns: their scales differ too much for floats.")
        matrix = _centred(source, summary, step, True, [])
    if positions := list(found.positions):
        members = np.asarray((matrix.rows, matrix.columns)[found.axis])[positions]
        warnings.append(f"Left out {source.describe(found.axis, members)}: {found.reason}.")
        if found.axis == 1:
            matrix = matrix.with_columns(np.delete(np.arange(matrix.p), positions))
        else:
            matrix = _without_rows(matrix, positions)
    return Prepared(matrix.spectrum, matrix, matrix.unit, found.rank, warnings)


def prepare(
    data: Any,
    *,
    drop_missing: bool = False,
    standardize: bool = False,
    drop_outliers: bool = False,
    observations: int | str | None = None,
) -> Prepared:
    """`drop_outliers` also drops repeated rows and fills missing cells, as the default asks."""
    if isinstance(data, Spectrum):
        if standardize:
            raise ValueError("standardize needs the data, not their eigenvalues")
        if observations not in (None, data.n):
            raise ValueError(f"observations is {observations}, but the Spectrum has n = {data.n}")
        return _from_spectrum(data)
    if isinstance(observations, int):
        return _from_summary(data, observations, standardize)
    source = as_source(data)
    notes, filling = list(source.notes), Filling()
    _require_room(source, _SQUARES)
    if observations != ROWS_ARE_OBSERVATIONS:
        _refuse_covariances(source)
    _require_size(*source.array.shape, notes)  # type: ignore[call-arg]
    summary = scan(source, *map(np.arange, source.array.shape))
    cells = sample(source, summary.rows, summary.columns)
    if not summary.finite.all():
        if drop_outliers and not drop_missing:
            notes += codes.suspected(source, summary, cells)
            source, filling = completion.filled(source, summary, notes)
            rows, columns = map(np.arange, source.array.shape)
        else:
            rows, columns = completion.complete_rows(source, summary, drop_missing), summary.columns
            dropped = source.describe(0, np.setdiff1d(summary.rows, rows))
            notes.append(f"Left out {dropped}: missing or infinite values.")
        _require_size(len(rows), len(columns), notes)
        summary = scan(source, rows, columns)
    if source.places is None:
        notes += codes.suspected(source, summary, cells)
    prepared = _cleaned(source, summary, rounding_step(cells), standardize, drop_outliers, notes)
    binary = len(np.unique(cells[np.isfinite(cells)])) == 2
    return replace(prepared, filling=filling, binary=binary)
