"""Well-formed lines to numbers, by Arrow's compiled parser."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv

from .._data.cells import GROUP_MARKS, GROUPED, MISSING_MARKS
from .layout import Layout

_WIDEST_BY_COLUMNS = 2000  # Arrow spends microseconds on each column of each piece.
_PLAIN = r"^[+-]?(\d+%s?\d*|%s\d+)([eE][+-]?\d+)?$"
QUOTE, NEWLINE = ord('"'), ord("\n")


class Parsed(NamedTuple):
    values: np.ndarray
    labels: Any  # The first column of text, as an Arrow array, or None.
    text: dict[int, tuple[int, str]]  # By column, the first row and cell that is no number.


def delimiters(characters: np.ndarray, delimiter: str) -> np.ndarray:
    """Which characters part cells. Every line must close its quotes."""
    found = characters == ord(delimiter)
    if (quotes := characters == QUOTE).any():
        found &= ~np.logical_xor.accumulate(quotes)
    return found


def _read(lines: Any, types: list[Any], used: list[int], layout: Layout, delimiter: str) -> Any:
    names = list(map(str, range(len(types))))
    return csv.read_csv(
        pa.BufferReader(lines),
        csv.ReadOptions(column_names=names, block_size=len(lines) + 1, use_threads=False),
        csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
        csv.ConvertOptions(
            column_types=dict(zip(names, types, strict=True)),
            include_columns=[names[column] for column in used],
            null_values=[*MISSING_MARKS, *layout.missing_words],
            decimal_point=layout.decimal,
            check_utf8=False,
        ),
    )


def _label_column(layout: Layout) -> int | None:
    return min(set(range(layout.width)) - set(layout.numeric), default=None)


def _by_columns(lines: bytes, layout: Layout) -> Parsed:
    label = _label_column(layout)
    types = [pa.string() if column == label else pa.float64() for column in range(layout.width)]
    used = [*layout.numeric] if label is None else [*layout.numeric, label]
    table = _read(lines, types, used, layout, layout.delimiter).combine_chunks()
    (numbers,) = table.select(range(len(layout.numeric))).to_batches()
    values = numbers.to_tensor(null_to_nan=True, row_major=False).to_numpy()
    return Parsed(values, None if label is None else table.column(-1).chunk(0), {})


def _numbers(cells: Any, layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    """The values of cells of any spelling, and which of them are text."""
    from pyarrow import compute

    def plain(strings: Any) -> np.ndarray:
        mark = rf"\{layout.decimal}"
        found = compute.match_substring_regex(strings, _PLAIN % (mark, mark))
        numbers = compute.if_else(found, strings, None)
        if layout.decimal == ",":
            numbers = compute.replace_substring(numbers, ",", ".")
        return numbers.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)

    text = np.zeros(len(cells), dtype=bool)
    if layout.decimal == ".":
        with suppress(pa.ArrowInvalid):
            return cells.cast(pa.float64()).to_numpy(), text
    cells = compute.ascii_trim_whitespace(cells)
    values = plain(cells)
    odd = np.flatnonzero(np.isnan(values))
    rest = cells.take(odd)
    grouped = compute.match_substring_regex(rest, f"^{GROUPED[layout.decimal]}$")
    bare = compute.replace_substring_regex(rest.filter(grouped), GROUP_MARKS[layout.decimal], "")
    grouped = grouped.to_numpy(zero_copy_only=False)
    values[odd[grouped]] = plain(bare)
    # What is left, such as 12% or a word, is read in Python, each spelling once.
    spellings = rest.filter(~grouped).dictionary_encode()
    found = list(map(layout.value, spellings.dictionary.to_pylist()))
    which = spellings.indices.to_numpy()
    values[odd[~grouped]] = np.array(found, dtype=float)[which]
    text[odd[~grouped]] = np.array([value is None for value in found], dtype=bool)[which]
    return values, text


def _by_cells(lines: bytes, layout: Layout) -> Parsed:
    """With a line to each cell, the cost does not depend on the table's width."""
    characters = np.frombuffer(lines, np.uint8)
    flat = pa.py_buffer(np.where(delimiters(characters, layout.delimiter), NEWLINE, characters))
    cells = _read(flat, [pa.string()], [0], layout, layout.delimiter).column(0).combine_chunks()
    places, label = np.arange(len(cells)).reshape(-1, layout.width), _label_column(layout)
    chosen = cells.take(places[:, layout.numeric].ravel())
    values, text = _numbers(chosen, layout)
    first, count = {}, len(layout.numeric)
    for place in np.flatnonzero(text.reshape(-1, count).any(axis=0)).tolist():
        row = int(np.argmax(text[place::count]))
        first[layout.numeric[place]] = row, chosen[row * count + place].as_py()
    labels = None if label is None else cells.take(places[:, label])
    return Parsed(values.reshape(-1, count), labels, first)


def parse_plain(lines: bytes, layout: Layout) -> Parsed | None:
    """The numbers, if every line has the table's width and every number is plainly spelt."""
    if layout.width > _WIDEST_BY_COLUMNS:
        return None
    try:
        return _by_columns(lines, layout)
    except pa.ArrowInvalid:
        return None


def parse(lines: bytes, layout: Layout) -> Parsed:
    """The numbers of lines that all have the table's width."""
    return parse_plain(lines, layout) or _by_cells(lines, layout)
