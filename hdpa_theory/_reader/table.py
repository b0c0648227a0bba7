"""The public reader: a file's numeric columns, with an account of what was left out."""

import io
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .._display import Grid, ShownAsGrid
from . import binary, layout, text
from .layout import RawTable
from .selection import select

_SHOWN_COLUMNS = 8


@dataclass(frozen=True, eq=False, repr=False)
class Table(ShownAsGrid):
    """The numbers in a file, from `read_table`. The estimators take it like a data frame.

    Attributes
    ----------
    values : ndarray
        NaN marks a missing cell.
    columns, index : sequence of str
        The names of the columns and of the rows.
    notes : list of str
        What was read, and what was left out.

    Examples
    --------
    >>> import io
    >>> from hdpa_theory import read_table
    >>> table = read_table(io.StringIO("a,b\\n1.5,2\\n3,4\\n"))
    >>> table.columns, table["a"]
    (['a', 'b'], array([1.5, 3. ]))
    """

    values: np.ndarray
    columns: Sequence[str]
    index: Sequence[str]
    notes: list[str]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.values[:, list(self.columns).index(name)]

    def __repr__(self) -> str:
        return f"<Table of {len(self.index)} rows and {len(self.columns)} columns>"

    def _grid(self) -> Grid:
        rows = [
            (name, *cells[:_SHOWN_COLUMNS])
            for name, cells in zip(self.index[:5], self.values, strict=False)
        ]
        return Grid(("", *self.columns[:_SHOWN_COLUMNS]), rows, notes=self.notes)


def read_table(
    source: Any,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
    sheet: str | None = None,
    columns: Sequence[str] | None = None,
    exclude: Sequence[str] = (),
    transpose: bool = False,
) -> Table:
    """Read the numbers in a CSV, TSV, whitespace, xlsx, npy or Parquet file.

    The format and the layout are detected. Titles, blank rows, row names, counters and columns of
    labels are left out, and ``notes`` says so. Where a file is ambiguous, the error names the
    option that settles it.

    Parameters
    ----------
    source : path, open file, or "-" for standard input
    delimiter : str, optional
        One character, or "tab" or "whitespace".
    decimal : {".", ","}, optional
    encoding : str, optional
    header : bool, optional
        Whether the first row names the columns.
    skip_rows : int, default 0
        The number of lines to ignore at the top.
    sheet : str, optional
        The name of a workbook's sheet.
    columns, exclude : sequence of str, optional
        The file's columns to use, or to leave out: names, positions from 1, or ranges like "2-10".
    transpose : bool, default False
        The file has a column per observation.

    Returns
    -------
    Table

    Examples
    --------
    >>> import io
    >>> from hdpa_theory import read_table
    >>> read_table(io.StringIO("Survey\\n\\nname;a;b\\nAda;1,5;2\\nBo;3;4,25\\n")).values
    array([[1.5 , 2.  ],
           [3.  , 4.25]])
    """
    named = {name: mark for mark, name in text.DELIMITER_NAMES.items()} | {"\\t": "\t"}
    delimiter = named.get(delimiter or "", delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise ValueError(
            f"delimiter must be one character, 'tab' or 'whitespace', not {delimiter!r}"
        )
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if skip_rows < 0:
        raise ValueError(f"skip_rows must not be negative, not {skip_rows}")
    file, title = _open(source)
    try:
        raw, kind = _read(file, delimiter, decimal, encoding, header, skip_rows, sheet)
        table = Table(*select(raw, columns, exclude))
    except ValueError as error:
        raise ValueError(f"{title}: {error}") from None
    if transpose:
        table = Table(table.values.T, table.index, table.columns, [*table.notes, "Transposed."])
    n, p = table.values.shape
    table.notes.insert(0, f"Read {n} rows and {p} numeric columns from {title} ({kind}).")
    return table


def _open(source: Any) -> tuple[binary.File, str]:
    if isinstance(source, str) and source == "-":
        return io.BytesIO(sys.stdin.buffer.read()), "standard input"
    if isinstance(source, str | PathLike):
        path = Path(source)
        # A pipe can be read only once.
        return path if path.is_file() else io.BytesIO(path.read_bytes()), str(source)
    content = source.read()
    return io.BytesIO(content.encode() if isinstance(content, str) else content), "the stream"


def _read(
    file: binary.File,
    delimiter: str | None,
    decimal: str | None,
    encoding: str | None,
    header: bool | None,
    skip: int,
    sheet: str | None,
) -> tuple[RawTable, str]:
    with file.open("rb") if isinstance(file, Path) else io.BytesIO(file.getvalue()) as stream:
        magic = stream.read(6)
        if magic == b"\x93NUMPY":
            return binary.read_npy(file), "npy"
        if magic.startswith(b"PAR1\x15"):
            return binary.read_parquet(file), "Parquet"
        if magic.startswith(b"PK\x03\x04"):
            rows, name = binary.workbook_rows(file, sheet, skip)
            return layout.read(rows, None, decimal, header), f"xlsx, sheet {name!r}"
        if magic.startswith(b"\xd0\xcf\x11\xe0"):
            raise ValueError("this is an old xls or an encrypted workbook; save it as xlsx or CSV")
        content, encoding = text.decode(magic + stream.read(), encoding)
    delimiter = delimiter or text.find_delimiter(content, skip)
    raw = layout.read(text.rows(content, delimiter, skip), delimiter, decimal, header)
    return raw, f"{text.DELIMITER_NAMES.get(delimiter, repr(delimiter))}-separated, {encoding}"
