"""The files of spreadsheets and statistical packages, through their own libraries."""

import io
import warnings
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from .._data.cells import is_value
from .._data.columns import RawTable
from .._data.frames import from_columns, from_frame
from .._extras import require
from . import arrays
from .lines import joined
from .options import Options


def _cells(row: tuple) -> list[str]:
    return ["" if cell is None else str(cell) for cell in row]


def workbook(path: Path, options: Options) -> tuple[RawTable, str]:
    """The chosen sheet, or the only one with numbers, is read as its CSV file would be."""
    from . import text

    openpyxl = require("openpyxl", "excel", "reading xlsx")
    book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
    sheets = {each.title: each for each in book.worksheets}

    def has_numbers(name: str) -> bool:
        rows = islice(sheets[name].values, options.skip_rows, options.skip_rows + 50)
        cells = (cell for row in rows for cell in _cells(row[:50]))
        return sum(is_value(cell, ".") or is_value(cell, ",") for cell in cells) >= 6

    names = list(sheets)
    name = options.choose("sheet", names, list(filter(has_numbers, names)) or names[:1])
    sheets[name].reset_dimensions()  # Some programs declare a wrong size.
    rows = list(map(_cells, sheets[name].values))
    width = max(map(len, rows), default=0)
    content = "".join(joined(row + [""] * (width - len(row)), "\t") + "\n" for row in rows).encode()
    as_text = replace(options, delimiter="\t", encoding="utf-8")
    return text.read(lambda: io.BytesIO(content), as_text)[0], f"xlsx, sheet {name!r}"


def _arrow_table(stored: Any) -> RawTable:
    pyarrow = require("pyarrow", "parquet", "reading Parquet")
    kinds = (pyarrow.types.is_integer, pyarrow.types.is_floating, pyarrow.types.is_decimal)
    columns = (
        column.cast(pyarrow.float64(), safe=False).to_numpy()
        if any(is_kind(column.type) for is_kind in kinds)
        else np.array(list(map(str, column.to_pylist())), dtype=object)
        for column in stored.columns
    )
    table = from_columns(stored.column_names, columns, len(stored), parse_text=False)
    index_names = (stored.schema.pandas_metadata or {}).get("index_columns", [])
    table.set_aside = {c: "an index" for c in table.numeric if stored.field(c).name in index_names}
    return table


def parquet(path: Path, options: Options) -> tuple[RawTable, str]:
    require("pyarrow", "parquet", "reading Parquet")
    with require("pyarrow.parquet", "parquet", "reading Parquet").ParquetFile(path) as file:
        return _arrow_table(file.read()), "Parquet"


def feather_file(path: Path, options: Options) -> tuple[RawTable, str]:
    from pyarrow import feather

    return _arrow_table(feather.read_table(str(path), memory_map=False)), "Feather"


def readstat(path: Path, options: Options, *, kind: str, suffix: str) -> tuple[RawTable, str]:
    """Answers keep their codes, not their value labels. Declared missing values are missing."""
    read = getattr(require("pyreadstat", "formats", f"reading {kind} files"), f"read_{suffix}")
    stored, _ = read(str(path), output_format="dict")
    rows = len(next(iter(stored.values()), ()))
    columns = (np.array(column, dtype=object) for column in stored.values())
    return from_columns(list(stored), columns, rows, parse_text=False), kind


def r_data(path: Path, options: Options, *, workspace: bool) -> tuple[RawTable, str]:
    rdata = require("rdata", "formats", "reading R files")
    with warnings.catch_warnings(action="ignore"):  # About classes that it reads as their base.
        parsed = rdata.parser.parse_file(path, extension=".rda" if workspace else ".rds")
        stored = rdata.conversion.convert(parsed)
    kind, notes = "R", list[str]()
    if isinstance(stored, dict):
        objects = {str(key): value for key, value in stored.items()}
        name, notes = arrays.chosen(objects, options)
        stored, kind = objects[name], f"R, object {name!r}"
    if hasattr(stored, "columns"):
        table = from_frame(stored, parse_text=False)
    else:
        masked = np.ma.isMaskedArray(stored)  # R's missing whole numbers.
        table = arrays.matrix_table(
            stored.astype(float).filled(np.nan) if masked else np.asarray(stored)
        )
        for across in getattr(stored, "dims", ())[1:]:  # A matrix with names.
            table.names = list(stored[across].values) if across in stored.coords else None
    table.notes += notes
    return table, kind
