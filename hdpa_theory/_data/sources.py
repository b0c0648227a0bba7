"""Arrays, frames, sparse matrices and lazy arrays behind one way of reading a part."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

_BLOCK_CELLS = 1 << 18  # Two megabytes stay in the processor's cache.
_BLOCK_LENGTH = 512  # BLAS needs this much depth to reach its speed.
_LAZY_CELLS = 1 << 23
_LISTED = 6


@dataclass(frozen=True)
class Source:
    """The user's matrix, never modified and never converted whole."""

    array: Any
    row_labels: Sequence | None = None
    column_labels: Sequence | None = None
    notes: tuple[str, ...] = ()

    @property
    def precision(self) -> float:
        """The relative rounding of the stored numbers."""
        dtype = self.array.dtype
        return float(max(np.finfo(dtype if dtype.kind == "f" else float).eps, np.finfo(float).eps))

    def describe(self, axis: int, positions: Sequence[int] | np.ndarray) -> str:
        """Name some rows (axis 0) or columns (axis 1) for a message."""
        labels = (self.row_labels, self.column_labels)[axis]
        names = [str(i if labels is None else labels[int(i)]) for i in positions[:_LISTED]]
        if labels is not None and axis == 1:
            names = [f"'{name}'" for name in names]
        more = f" and {len(positions) - _LISTED} more" if len(positions) > _LISTED else ""
        noun = ("row", "column")[axis] + ("s" if len(positions) > 1 else "")
        return f"{noun} {', '.join(names)}{more}"

    def describe_cell(self, row: int, column: int) -> str:
        return f"{self.describe(0, [row])}, {self.describe(1, [column])}"

    def take(self, rows: np.ndarray, columns: np.ndarray) -> Any:
        """The cells at increasing indices; a view wherever they are consecutive."""
        part = self.array[_span(rows), _span(columns)]
        if part.shape[0] != len(rows):
            part = part[rows - rows[0]]
        if part.shape[1] != len(columns):
            part = part[:, columns - columns[0]]
        return part

    def blocks(
        self, rows: np.ndarray, columns: np.ndarray, axis: int
    ) -> Iterator[tuple[slice, np.ndarray]]:
        """Dense pieces cut along one axis, with their place among the chosen rows or columns."""
        cut, other = (rows, columns) if axis == 0 else (columns, rows)
        length = max(_BLOCK_CELLS // len(other), _BLOCK_LENGTH)
        length = min(length, -(-len(cut) // 4)) if sparse.issparse(self.array) else length
        for start, stop in pairwise(self._slab_edges(cut, len(other), axis, length)):
            chosen = cut[start:stop]
            slab = self.take(chosen, other) if axis == 0 else self.take(other, chosen)
            slab = slab.toarray() if sparse.issparse(slab) else np.asarray(slab)
            if self._origin is not None:
                slab = (slab - self._origin[other if axis == 0 else chosen]).astype(np.int64)
            for first in range(0, stop - start, length):
                piece = slice(first, min(first + length, stop - start))
                place = slice(start + piece.start, start + piece.stop)
                yield place, slab[piece] if axis == 0 else slab[:, piece]

    @cached_property
    def _origin(self) -> np.ndarray | None:
        """A row to subtract from integers so large that a float would lose their last digits."""
        if not (isinstance(self.array, np.ndarray) and self.array.dtype in (np.int64, np.uint64)):
            return None
        first = self.array[0]
        if not (large := np.abs(first.astype(float)) > 2**52).any():
            return None
        # The differences must not wrap around.
        large &= self.array.max(axis=0).astype(float) - self.array.min(axis=0) < 2**62
        return np.where(large, first, 0) if large.all() or first.dtype.kind == "i" else None

    def _slab_edges(self, cut: np.ndarray, width: int, axis: int, length: int) -> list[int]:
        if not hasattr(self.array, "dask"):
            return [*range(0, len(cut), length), len(cut)]
        # Reading a part of a Dask chunk computes all of it, so read whole chunks where they fit.
        most = max(_LAZY_CELLS // width, 1)
        edges = [0]
        for end in np.unique(np.searchsorted(cut, np.cumsum(self.array.chunks[axis]))).tolist():
            edges += [*range(edges[-1] + most, end, most), end] if end else []
        return edges


def _span(indices: np.ndarray) -> slice:
    return slice(int(indices[0]), int(indices[-1]) + 1)


def as_source(data: Any) -> Source:
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise TypeError("data must be a matrix, not a file name; use read_table or `hdpa estimate`")
    if hasattr(data, "columns"):
        source = _from_frame(data)
    elif sparse.issparse(data):
        by_rows = data.ndim != 2 or data.shape[1] < data.shape[0]
        source = Source(sparse.csr_array(data) if by_rows else sparse.csc_array(data))
    elif hasattr(data, "dask") and hasattr(data, "compute_chunk_sizes"):
        source = Source(data.copy().compute_chunk_sizes() if np.isnan(data.size) else data)
    elif np.ma.isMaskedArray(data):
        source = Source(np.ma.filled(data.astype(float), np.nan))
    else:
        source = Source(_from_nested(data))
    if source.array.ndim != 2:
        raise ValueError(
            f"data must be a matrix with a row per observation, not of shape {source.array.shape}"
        )
    if source.array.dtype.kind not in "biuf":
        raise TypeError(f"data must hold real numbers, not {source.array.dtype}")
    return source


def _from_nested(data: Any) -> np.ndarray:
    try:
        array = np.asarray(data)
    except ValueError:
        raise ValueError("the rows of data must all have the same length") from None
    if array.dtype.kind not in "OUS" or array.ndim != 2:
        return array
    numbers = np.empty(array.shape)
    for (row, column), cell in np.ndenumerate(array):
        if (number := _number(cell)) is None:
            raise ValueError(f"row {row}, column {column} of data is not a number: {cell!s}")
        numbers[row, column] = number
    return numbers


def _number(cell: object) -> float | None:
    if cell is None or type(cell).__name__ == "NAType":
        return np.nan
    try:
        return float(cell)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return None


def _from_frame(frame: Any) -> Source:
    """A pandas or Polars frame. Columns of labels or dates are left out."""
    rows, names = getattr(frame, "index", None), list(frame.columns)
    if len({str(dtype) for dtype in getattr(frame, "dtypes", ())}) <= 1:
        array = np.asarray(frame)
        if array.dtype.kind in "biuf":
            return Source(array, rows, names)
    labelled = Source(None, rows, names)
    kept, labels = {}, []
    for index, name in enumerate(names):
        column = np.asarray(frame.iloc[:, index] if hasattr(frame, "iloc") else frame[name])
        if column.dtype.kind in "OU":
            numbers = [_number(cell) for cell in column]
            text = [row for row, number in enumerate(numbers) if number is None]
            known = sum(number is not None and not np.isnan(number) for number in numbers)
            if 0 < len(text) < known:
                cell = labelled.describe_cell(text[0], index)
                raise ValueError(f"{cell} is not a number: {column[text[0]]!s}")
            column = column if text else np.array(numbers)
        if column.dtype.kind in "biuf":
            kept[index] = column
        else:
            labels.append(index)
    if not kept:
        raise ValueError("data has no numeric column")
    notes = (f"Left out {labelled.describe(1, labels)}: not numeric.",) if labels else ()
    return Source(np.column_stack(list(kept.values())), rows, [names[i] for i in kept], notes)
