"""Workbooks, NumPy files and Parquet files, through their own libraries."""

import io
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from .._extras import require
from .cells import is_value
from .layout import RawTable
from .text import Row

File = Path | io.BytesIO


def _sheet_rows(sheet: Any, skip: int) -> Iterator[Row]:
    for line, cells in islice(enumerate(sheet.iter_rows(values_only=True), start=1), skip, None):
        yield Row(line, ["" if cell is None else str(cell) for cell in cells])


def workbook_rows(file: File, sheet: str | None, skip: int) -> tuple[Iterator[Row], str]:
    """The rows of the chosen sheet, or of the only one with numbers; and its name."""
    openpyxl = require("openpyxl", "excel", "reading xlsx")
    stream = io.BytesIO(file.read_bytes()) if isinstance(file, Path) else file
    try:
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError) as error:
        raise ValueError(f"this archive is not a readable xlsx workbook ({error})") from None
    sheets = {each.title: each for each in book.worksheets}

    def has_numbers(name: str) -> bool:
        cells = (
            cell for row in islice(_sheet_rows(sheets[name], skip), 50) for cell in row.cells[:50]
        )
        return sum(is_value(cell, ".") or is_value(cell, ",") for cell in cells) >= 6

    chosen = [sheet] if sheet is not None else list(filter(has_numbers, sheets)) or list(sheets)[:1]
    if len(chosen) != 1 or chosen[0] not in sheets:
        raise ValueError(f"choose a sheet with --sheet, from {', '.join(map(repr, sheets))}")
    sheets[chosen[0]].reset_dimensions()  # Some programs declare a wrong size.
    rows = list(_sheet_rows(sheets[chosen[0]], skip))
    width = max((len(row.cells) for row in rows), default=0)
    return (Row(line, cells + [""] * (width - len(cells))) for line, cells in rows), chosen[0]


def read_npy(file: File) -> RawTable:
    values = np.load(file, mmap_mode="r" if isinstance(file, Path) else None, allow_pickle=False)
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        raise ValueError(
            f"it holds {values.dtype} of shape {values.shape}, not a matrix of numbers"
        )
    return RawTable(values, None)


def read_parquet(file: File) -> RawTable:
    pyarrow = require("pyarrow", "parquet", "reading Parquet")
    stored = require("pyarrow.parquet", "parquet", "reading Parquet").ParquetFile(file).read()
    table = RawTable(np.full(stored.shape, np.nan, order="F"), stored.column_names)
    index_names = (stored.schema.pandas_metadata or {}).get("index_columns", [])
    kinds = (pyarrow.types.is_integer, pyarrow.types.is_floating, pyarrow.types.is_decimal)
    for position, (name, column) in enumerate(
        zip(stored.column_names, stored.columns, strict=True)
    ):
        if name in index_names:
            table.index_columns.add(position)
        if any(is_kind(column.type) for is_kind in kinds):
            table.values[:, position] = column.cast(pyarrow.float64(), safe=False).to_numpy()
        else:
            table.labels[position] = list(map(str, column.to_pylist()))
    return table
