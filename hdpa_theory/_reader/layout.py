"""Finding the header and the numeric columns in rows of cells, and reading the numbers."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np

from .cells import decimal_mark, is_value, number
from .text import Row

_HEAD_ROWS, _HEAD_CELLS = 200, 40_000
_SUMMARY_LABELS = {"total", "totals", "grand total", "sum", "mean", "average"}


@dataclass
class RawTable:
    """All columns of a file. Those that hold text have NaN for values."""

    values: np.ndarray
    names: list[str] | None
    lines: list[int] | None = None
    labels: dict[int, list[str]] = field(default_factory=dict)
    stray_text: dict[int, tuple[int, str]] = field(default_factory=dict)
    index_columns: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def _filled(cells: list[str]) -> int:
    """The number of cells up to the last that holds something."""
    return next((i for i in range(len(cells), 0, -1) if cells[i - 1].strip()), 0)


def _numeric_columns(body: list[list[str]], width: int, decimal: str) -> list[int]:
    numeric = []
    for column in range(width):
        values = [number(cells[column], decimal) for cells in body if column < len(cells)]
        text = values.count(None)
        if text <= sum(value is not None and not math.isnan(value) for value in values):
            numeric.append(column)
    return numeric


def _counts(cells: list[str], columns: list[int], decimal: str) -> tuple[int, int]:
    """How many of these columns hold a number, and how many hold text."""
    values = [number(cells[column], decimal) for column in columns if column < len(cells)]
    return sum(v is not None and not math.isnan(v) for v in values), values.count(None)


def _progression(cells: list[str], decimal: str) -> bool:
    """Whether the numbers run like column names: 0, 1, 2, or years, or wavelengths."""
    steps = np.diff([number(cell, decimal) or 0 for cell in cells if is_value(cell, decimal)])
    monotone = len(steps) >= 2 and (np.all(steps > 0) or np.all(steps < 0))
    return bool(monotone and (len(steps) >= 9 or np.allclose(steps, steps[0])))


def _numbers_are_names(head: list[Row], first: int, numeric: list[int], decimal: str) -> bool:
    cells, below = head[first].cells, [row.cells for row in head[first + 1 : first + 30]]
    if not below:
        return False
    if len(cells) + 1 == min(map(len, below)):  # R gives the row names no heading.
        return True
    corner = number(cells[0], decimal)
    names = cells[1:] if corner is None or math.isnan(corner) else cells
    if not _progression(names, decimal) or any(_progression(row, decimal) for row in below[:3]):
        return False
    seen = {cell.strip() for row in below for cell in row[len(cells) - len(names) :]}
    if names is cells and len(numeric) < 6 and all(name.strip() in seen for name in names):
        raise ValueError(
            f"line {head[first].line} may be a header or data; pass --header or --no-header"
        )
    return True


def _split_head(
    head: list[Row], numeric: list[int], decimal: str, header: bool | None
) -> tuple[int | None, int]:
    """The positions of the header, if any, and of the first row of data."""
    counts = [_counts(row.cells, numeric, decimal) for row in head]
    usual = float(np.median([values for values, _ in counts]))
    # A title is a row that is mostly empty; a row of data with missing cells has no text in it.
    wide = [_filled(row.cells) > 1 and sum(map(bool, row.cells)) > usual / 2 for row in head]
    data, headed = [], False
    for (values, text), is_wide in zip(counts, wide, strict=True):
        # Under a header, a row with any number in it is data, however much of it is mistyped.
        data.append(values > (0 if headed else text) and (is_wide or not text))
        headed |= is_wide and not values and text >= usual
    if not any(data):
        raise ValueError("no rows of numbers were found; check --delimiter and --decimal")
    first = data.index(True)
    if len(head[first].cells) == 1 < usual and first + 1 < len(head):  # A year as the title.
        named, start = _split_head(head[first + 1 :], numeric, decimal, header)
        return None if named is None else named + first + 1, start + first + 1
    headings = [index for index in range(first) if wide[index] and counts[index][1]]
    headings = [
        i for i in headings if len(head[i].cells) >= len(head[first].cells) - 1
    ] or headings[-1:]
    if header is False:
        return None, headings[0] if headings else first
    if headings:
        # Above the header there may be a title, and below it a line of units.
        sizes = {index: sum(map(bool, head[index].cells)) for index in headings}
        return next(
            index for index, size in sizes.items() if size >= max(sizes.values()) - 1
        ), first
    if header or _numbers_are_names(head, first, numeric, decimal):
        return first, first + 1
    # Rows of nothing but missing values are data too.
    while first and wide[first - 1]:
        first -= 1
    return None, first


def _lines(rows: list[Row]) -> str:
    shown = ", ".join(str(row.line) for row in rows[:5])
    return f"line{'s' * (len(rows) > 1)} {shown}{' and more' * (len(rows) > 5)}"


def read(
    rows: Iterator[Row], delimiter: str | None, decimal: str | None, header: bool | None
) -> RawTable:
    rows = (row for row in rows if any(cell.strip() for cell in row.cells))
    head = list(islice(rows, 12))
    if not head:
        raise ValueError("there are no rows in it")
    head += islice(rows, min(_HEAD_ROWS, _HEAD_CELLS // len(head[-1].cells)))
    width = max(Counter(len(row.cells) for row in head).items(), key=lambda item: item[::-1])[0]
    sample = [row.cells for row in head if len(row.cells) == width]
    sample = sample[1:] or sample
    decimal = decimal or decimal_mark(chain.from_iterable(sample), delimiter)
    numeric = _numeric_columns(sample, width, decimal)
    named, first = _split_head(head, numeric, decimal, header)

    table = RawTable(
        np.empty(0), None, [], {c: [] for c in sorted(set(range(width)) - set(numeric))}
    )
    if decimal == ",":
        table.notes.append("The decimal mark is a comma.")
    if above := [row for index, row in enumerate(head[:first]) if index != named]:
        table.notes.append(f"Skipped {_lines(above)} above the data.")
    heading = None if named is None else head[named]
    table.notes.append(f"The header is line {heading.line}." if heading else "There is no header.")
    if heading:
        table.names = _names(heading, width, max(_filled(cells) for cells in sample))
    _read_body(table, chain(head[first:], rows), heading, width, numeric, decimal)
    return table


def _names(heading: Row, width: int, filled: int) -> list[str]:
    names = [cell.strip() for cell in heading.cells]
    if len(names) == width - 1 and filled == width:
        return ["", *names]
    if not filled <= len(names) or _filled(names) > width:
        raise ValueError(
            f"the header on line {heading.line} has {len(names)} names, but the rows have {width} "
            "cells; check --delimiter and --decimal, or use --skip-rows"
        )
    return (names + [""] * width)[:width]


def _read_body(
    table: RawTable,
    rows: Iterator[Row],
    heading: Row | None,
    width: int,
    numeric: list[int],
    decimal: str,
) -> None:
    assert table.lines is not None
    parsed, skipped, wordy = [], [], []
    for row in rows:
        cells = row.cells
        if (heading and cells == heading.cells) or cells[0].strip().lower() in _SUMMARY_LABELS:
            skipped.append(row)
            continue
        if _filled(cells) == 1 < width and number(cells[0], decimal) is None:
            wordy.append(row)  # A footnote, unless more data follow.
            continue
        for kept in (*wordy, row):
            parsed.append(_read_row(table, kept, width, numeric, decimal))
            table.lines.append(kept.line)
        wordy = []
    if skipped or wordy:
        table.notes.append(
            f"Skipped {_lines(skipped + wordy)}: a summary, a footnote or a repeated header."
        )
    table.values = np.full((len(parsed), width), np.nan)
    for index, values in enumerate(parsed):
        table.values[index, numeric] = values


def _read_row(
    table: RawTable, row: Row, width: int, numeric: list[int], decimal: str
) -> np.ndarray:
    cells = row.cells
    if len(cells) <= numeric[-1] or _filled(cells) > width:
        raise ValueError(
            f"line {row.line} has {len(cells)} cells, but the other rows have {width}; "
            "mend it, or check --delimiter"
        )
    for column, labels in table.labels.items():
        labels.append(cells[column].strip() if column < len(cells) else "")
    chosen = [cells[column] for column in numeric]
    joined = "\n".join(chosen)
    if "_" not in joined and (decimal == "." or "." not in joined):
        try:
            return np.array(
                joined.replace(decimal, ".").split("\n") if decimal == "," else chosen, dtype=float
            )
        except ValueError:
            pass
    values = [number(cell, decimal) for cell in chosen]
    for column, cell, value in zip(numeric, chosen, values, strict=True):
        if value is None:
            table.stray_text.setdefault(column, (row.line, cell))
    return np.array(values, dtype=float)
