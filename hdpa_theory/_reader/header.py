"""Where a text table's header is, and where its data begin."""

import math

import numpy as np

from .layout import Layout, filled
from .lines import Row
from .options import WHITESPACE

_LONG_RUN = 10  # So many numbers are not in order by chance.
_FEW_COLUMNS = 6
_COMPARED_ROWS = 30


def _numbers(cells: list[str], layout: Layout) -> np.ndarray:
    values = map(layout.value, cells)
    return np.array([value for value in values if value is not None and math.isfinite(value)])


def _regularity(numbers: np.ndarray) -> int:
    """2 for equal steps, as of years; 1 for a long run in order, as of wavelengths; else 0."""
    steps = np.diff(numbers)
    if len(steps) < 2 or not (np.all(steps > 0) or np.all(steps < 0)):
        return 0
    return 2 if np.ptp(steps) <= 1e-6 * abs(steps[0]) else int(len(numbers) >= _LONG_RUN)


def _numbers_are_names(row: Row, following: list[Row], layout: Layout) -> bool:
    """Whether a row of numbers is more regular than the rows below it, in whatever units."""
    cells, below = row.cells, [each.cells for each in following[:_COMPARED_ROWS]]
    if not below:
        return False
    if len(cells) + 1 == min(map(len, below)):  # R gives the row names no heading.
        return True
    corner = layout.value(cells[0])
    start = int(corner is None or math.isnan(corner))
    names = _numbers(cells[start:], layout)
    if not (own := _regularity(names)):
        return False
    data = [_numbers(each[start:], layout) for each in below]
    if any(_regularity(numbers) >= own for numbers in data[:3]):
        return False
    seen = np.concatenate(data)
    numbered = names[0] in (0, 1) and names[1] == names[0] + 1 and np.any(seen % 1)
    like_data = seen.size and seen.min() <= names.min() and names.max() <= seen.max()
    if len(names) < _FEW_COLUMNS and like_data and not numbered and cells[0].strip():
        raise ValueError(f"line {row.line} may be a header or data; pass --header or --no-header")
    return True


def _uncommented(row: Row, layout: Layout) -> Row:
    first = row.cells[0].strip()
    if first == "#" and layout.delimiter == WHITESPACE and len(row.cells) > layout.width:
        return row._replace(cells=row.cells[1:])
    return row._replace(cells=[first.lstrip("# ") or first, *row.cells[1:]])


def _commented_header(comments: list[Row], below: list[Row], layout: Layout) -> Row | None:
    """NumPy and many instruments put the names in a comment just above the data."""
    for comment in reversed(comments):
        row = _uncommented(comment, layout)
        if len(row.cells) == layout.width and (
            layout.counts(row.cells)[1] or _regularity(_numbers(row.cells, layout))
        ):
            return row if row.line + 3 > below[0].line else None
    return None


def _is_dashes(row: Row) -> bool:
    return not any(cell.strip(" -–—") for cell in row.cells[1:]) and any(row.cells[1:])


def _first_data(head: list[Row], layout: Layout) -> tuple[int, list[int]]:
    """The position of the first row of data, and those of the rows above that may be headers."""
    counts = [layout.counts(row.cells) for row in head]
    usual = float(np.median([values for values, _ in counts if values] or [0]))
    # A title is a row that is mostly empty; a row of data with missing cells has no text in it.
    wide = [filled(row.cells) > 1 and sum(map(bool, row.cells)) > usual / 2 for row in head]
    headed = False
    for first, (values, text) in enumerate(counts):
        year_as_title = len(head[first].cells) == 1 < layout.width and first + 1 < len(head)
        # Under a header, a row with any number in it is data, however much of it is mistyped.
        if values > (0 if headed else text) and (wide[first] or not text) and not year_as_title:
            break
        headed |= wide[first] and not values and text >= usual
    else:
        raise ValueError("no rows of numbers were found; check --delimiter and --decimal")
    headings = [index for index in range(first) if wide[index] and counts[index][1]]
    full = [i for i in headings if len(head[i].cells) >= len(head[first].cells) - 1]
    # Rows of nothing but missing values are data too, but dashes under a header are its units.
    while (
        first and wide[first - 1] and not counts[first - 1][1] and not _is_dashes(head[first - 1])
    ):
        first -= 1
    return first, full or headings[-1:]


def find(rows: list[Row], layout: Layout, header: bool | None) -> tuple[Row | None, int]:
    """The header, if there is one, and the line on which the data begin."""
    comments = [row for row in rows if layout.is_comment(row.cells)]
    commented = {row.line for row in comments}
    head = [row for row in rows if row.line not in commented]
    first, headings = _first_data(head, layout)
    if header is False:
        return None, head[headings[0] if headings else first].line
    if headings:
        # Above the header there may be a title, and below it a line of units.
        sizes = {index: sum(map(bool, head[index].cells)) for index in headings}
        named = next(index for index, size in sizes.items() if size >= max(sizes.values()) - 1)
        return head[named], head[first].line
    above = [row for row in comments if row.line < head[first].line]
    if heading := _commented_header(above, head[first:], layout):
        return heading, head[first].line
    if header or _numbers_are_names(head[first], head[first + 1 :], layout):
        return head[first], head[first].line + head[first].length
    return None, head[first].line


def names(heading: Row, layout: Layout, used: int) -> list[str]:
    """`used` is the number of columns up to the last that holds something."""
    found, width = [cell.strip() for cell in heading.cells], layout.width
    if len(found) == width - 1 and used == width:
        return ["", *found]
    if len(found) < used or filled(found) > width:
        raise ValueError(
            f"the header on line {heading.line} has {len(found)} names, but the rows have {width} "
            "cells; check --delimiter and --decimal, or use --skip-rows"
        )
    return (found + [""] * width)[:width]
