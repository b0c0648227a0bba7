"""What becomes of missing and infinite cells: an error, fewer rows, or a filled matrix."""

from dataclasses import replace

import numpy as np

from .._limits import require_memory
from . import redundancy
from .missing import Filling, fill
from .scan import Scan, scan
from .sources import Source

_TRUSTED_SHARE = 0.3
_ROWS_TO_FIND_TOTALS = 50
_COPIES = 9


def _refuse(source: Source, row: int, column: int, value: float) -> None:
    cell = source.describe_cell(row, column) + " (counted from 0)" * (source.row_labels is None)
    what, advice = "infinite", ""
    if np.isnan(value):
        what, advice = "missing (NaN)", "use the default method, which handles missing cells, or "
    raise ValueError(
        f"{cell} is {what}; {advice}to leave out such rows, pass drop_missing=True "
        "(--drop-missing on the command line)"
    )


def complete_rows(source: Source, summary: Scan, drop: bool) -> np.ndarray:
    """The rows that are finite throughout, if the others may be dropped."""
    rows, columns = summary.rows, summary.columns[~summary.finite]
    complete = np.ones(len(rows), dtype=bool)
    for place, piece in source.blocks(rows, columns, 0):
        finite = np.isfinite(piece)
        complete[place] = finite.all(axis=1)
        if not drop and not finite.all():
            row, column = np.argwhere(~finite)[0]
            _refuse(source, place.start + row, columns[column], piece[row, column])
    if complete.all():
        raise ValueError("the data's range overflows a float; divide them by a constant")
    return rows[complete]


def _subset(source: Source, cells: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> Source:
    """The cells that are left, under the names that they had."""
    return replace(source, array=cells, places=(rows, columns))


def filled(source: Source, summary: Scan, notes: list[str]) -> tuple[Source, Filling]:
    """A dense copy without empty rows and columns, and with a number in every cell."""
    require_memory(source.array.shape, _COPIES, "filling the missing cells")
    cells = source.dense(summary.rows, summary.columns)
    if (infinite := np.isinf(cells)).any():
        row, column = np.argwhere(infinite)[0]
        _refuse(source, row, column, np.inf)
    gaps = np.isnan(cells)
    if not gaps.any() or not np.isfinite(summary.above - summary.below).all():
        raise ValueError("the data's range overflows a float; divide them by a constant")
    kept = [~gaps.all(axis=1), ~gaps.all(axis=0)]
    for axis in (0, 1):
        if not kept[axis].all():
            notes.append(f"Left out {source.describe(axis, np.flatnonzero(~kept[axis]))}: empty.")
    rows, columns = map(np.flatnonzero, kept)
    whole = np.flatnonzero(~gaps[:, kept[1]].any(axis=1))[: 4 * _ROWS_TO_FIND_TOTALS]
    if len(whole) >= _ROWS_TO_FIND_TOTALS and len(columns) > 3:  # Filled cells would not add up.
        found = redundancy.totals(scan(source, whole, columns).fingerprints)
        if 0 < len(found) <= len(columns) - 3:
            notes.append(f"Left out {source.describe(1, columns[found])}: {redundancy.TOTAL}.")
            columns = np.delete(columns, found)
    if cells.shape != (len(rows), len(columns)):
        cells = cells.take(rows, axis=0).take(columns, axis=1)
    count = int(np.isnan(cells).sum())
    filling = fill(cells) if count and min(cells.shape) > 1 else Filling()
    if count:
        how = "their columns' means"
        if filling.predicted:
            how = f"predictions from the {filling.predicted} strongest component(s)"
        share = count / cells.size
        notes.append(
            f"{count:,} cell{'s are' if count > 1 else ' is'} missing ({100 * share:.2g}%), and "
            f"filled with {how}. drop_missing leaves out their rows instead."
            + " With so many gaps the answer is rough."
            * (share > 1.05 * _TRUSTED_SHARE)
        )
    return _subset(source, cells, rows, columns), filling
