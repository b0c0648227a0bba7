"""The columns of a pandas or Polars frame, read as their file would be."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from .._limits import require_memory
from .cells import are_labels, number
from .columns import RawTable


def cell_value(cell: object) -> float | None:
    """A number, NaN if the cell is missing, or None if it is something else."""
    if cell is None or type(cell).__name__ == "NAType":
        return np.nan
    if isinstance(cell, bytes):
        cell = cell.decode(errors="replace")
    if isinstance(cell, str):
        return number(cell)
    if isinstance(cell, Real | Decimal | np.bool_) or hasattr(cell, "evalf"):
        return float(cell)  # type: ignore[arg-type]
    return None


def _is_category(dtype: Any) -> bool:
    """Ordered categories are a rating scale, and count if they are numbers."""
    name = str(dtype).lower()
    return name.startswith(("categor", "enum", "dictionary")) and not getattr(dtype, "ordered", 0)


def from_columns(
    names: Sequence[Any], columns: Iterable[Any], rows: int, *, parse_text: bool
) -> RawTable:
    """`parse_text` reads strings as a file's cells; otherwise they are labels."""
    require_memory((rows, len(names)), 2, "the table")
    table, kept = RawTable(np.empty((rows, 0)), [], len(names), names), {}
    for position, column in enumerate(columns):
        cells = np.asarray(column)
        if _is_category(getattr(column, "dtype", "")):
            cells = cells.astype(str)
        elif cells.dtype.kind in "OUS" and cells.ndim == 1:
            values = [
                None if isinstance(c, str) and not parse_text else cell_value(c) for c in cells
            ]
            if not are_labels(map(str, cells), values):
                if None in values:
                    row = values.index(None)
                    table.stray_text[position] = f"row {row} (counted from 0)", str(cells[row])
                cells = np.array(values, dtype=float)
        if cells.dtype.kind in "biuf" and cells.ndim == 1:
            kept[position] = cells
        elif table.row_names is None and cells.ndim == 1:
            table.row_names = cells
    if kept:
        table.values, table.numeric = np.column_stack(list(kept.values())), list(kept)
    return table


def from_frame(frame: Any, *, parse_text: bool = True) -> RawTable:
    names, dtypes = list(frame.columns), list(getattr(frame, "dtypes", ()))
    if len(set(map(str, dtypes))) <= 1 and not any(map(_is_category, dtypes[:1])):
        array = np.asarray(frame)
        if array.dtype.kind in "biuf":
            return RawTable(array, range(len(names)), len(names), names)
    by_place = hasattr(frame, "iloc")
    columns = (frame.iloc[:, i] if by_place else frame[name] for i, name in enumerate(names))
    return from_columns(names, columns, len(frame), parse_text=parse_text)
