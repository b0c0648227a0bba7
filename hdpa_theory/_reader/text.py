"""From the bytes of a text file to rows of cells, by the standard library's CSV parser."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from .cells import is_value

WHITESPACE = " "
DELIMITER_NAMES = {
    "\t": "tab",
    ";": "semicolon",
    ",": "comma",
    "|": "bar",
    WHITESPACE: "whitespace",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_ROWS, _SNIFFED_CELLS = 60, 40


class Row(NamedTuple):
    line: int
    cells: list[str]


def decode(raw: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    even, odd = raw[:400:2].count(0), raw[1:400:2].count(0)
    if not marked and max(even, odd) > min(len(raw), 400) / 4 > 4 * min(even, odd):
        marked = "utf-16-le" if odd > even else "utf-16-be"
    # Digits are the same in all legacy code pages, so a wrong one can only garble names.
    candidates = [encoding or marked] if encoding or marked else ["utf-8", "cp1252", "latin-1"]
    for name in candidates:
        try:
            text = raw.decode(str(name)).lstrip("\ufeff").rstrip("\x1a\x00")
        except UnicodeDecodeError:
            continue
        except LookupError:
            raise ValueError(f"--encoding {name!r} is not a known encoding") from None
        if "\x00" in text:
            raise ValueError("this is not a text table, nor an xlsx, npy or Parquet file")
        return text, str(name)
    raise ValueError(f"the text is not valid {candidates[0]}; name its encoding with --encoding")


def rows(text: str, delimiter: str, skip: int) -> Iterator[Row]:
    """The rows after `skip` lines, without the comments."""
    lines: Iterator[str] = islice(io.StringIO(text, newline=None), skip, None)
    if delimiter == WHITESPACE:
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        for cells in reader:
            # "#N/A" is a missing value, and a lone "#" the heading of a counter.
            comment = cells and re.match(r"#(?![A-Z/0]+[!A]$)", cells[0])
            if not comment or (cells[0].strip() == "#" and delimiter != WHITESPACE and cells[1:]):
                yield Row(skip + reader.line_num, cells)
    except csv.Error as error:
        raise ValueError(f"line {skip + reader.line_num}: {error}; is a quote left open?") from None


def _fit(text: str, delimiter: str, skip: int) -> float:
    """How many of the first digits land in numeric cells of rows of the usual width."""
    try:
        head = [
            row.cells for row in islice(rows(text, delimiter, skip), _SNIFFED_ROWS) if row.cells
        ]
    except ValueError:
        return 0
    if not head or (width := Counter(map(len, head)).most_common(1)[0][0]) < 2:
        return 0
    usual = [cells[:_SNIFFED_CELLS] for cells in head if len(cells) == width]
    digits = [(cell, sum(map(str.isdigit, cell))) for cells in usual for cell in cells]
    numeric = sum(count for cell, count in digits if is_value(cell, ".") or is_value(cell, ","))
    return len(usual) / len(head) * numeric / max(sum(count for _, count in digits), 1)


def find_delimiter(text: str, skip: int) -> str:
    if declared := re.match(r'"?sep=(.)"?\r?\n', text):
        return declared[1]
    start = text[:4_000_000]
    fits = {delimiter: _fit(start, delimiter, skip) for delimiter in DELIMITER_NAMES}
    return max(fits, key=fits.__getitem__) if any(fits.values()) else ","
