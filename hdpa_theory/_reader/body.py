"""The lines below a text table's header: each is a row of data, or is skipped for a reason."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from .._limits import require_memory
from . import parser
from .layout import Layout, filled
from .lines import LONGEST_RECORD, Row, Text, joined, record, split
from .options import WHITESPACE
from .parser import NEWLINE, QUOTE

BLANK, COMMENT, REPEATED_HEADER = "blank", "a comment", "the header again"
BELOW = "a summary or a footnote below the data"
_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "median", "sd", "std"}
_LONG_HEADING = 10
_SPACE, _HASH = ord(" "), ord("#")
_SUBSTITUTE = "\x1f"  # For a delimiter that takes more than one byte.
_LEAST_PIECE, _MOST_PIECE, _PIECES = 1 << 16, 1 << 22, 64


class _Lines(Sequence[str]):
    """A piece of the file, whose lines are decoded only if they need a closer look."""

    def __init__(self, piece: bytes) -> None:
        self.piece, self.characters = piece, np.frombuffer(piece, np.uint8)
        self.ends = np.flatnonzero(self.characters == NEWLINE)
        self.starts = np.r_[0, self.ends[:-1] + 1]

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, index: Any) -> Any:
        return self.piece[self.starts[index] : self.ends[index]].decode()

    def between(self, first: int, stop: int) -> bytes:
        return self.piece[self.starts[first] : self.ends[stop - 1] + 1] if first < stop else b""

    def tally(self, marked: np.ndarray) -> np.ndarray:
        return np.diff(np.searchsorted(np.flatnonzero(marked), self.ends), prepend=0)


def _single_spaced(piece: bytes) -> bytes:
    characters = np.frombuffer(piece.replace(b"\t", b" "), np.uint8)
    for step in (1, -1):  # A space after a gap or at a line's start; then one at its end.
        gap = characters == NEWLINE
        spare = characters == _SPACE
        spare &= np.roll(gap | spare, step)
        characters = characters[~spare] if spare.any() else characters
    return characters.tobytes()


class Body:
    """Reads the rows a piece at a time into one array that grows in place."""

    def __init__(self, layout: Layout, heading: Row | None, first_line: int) -> None:
        self._foreign = None if layout.delimiter.isascii() else layout.delimiter
        self.layout = replace(layout, delimiter=_SUBSTITUTE) if self._foreign else layout
        self._heading = [cell.strip() for cell in heading.cells] if heading else []
        self._sign_of_heading = max(self._heading, key=len, default="").encode()
        self._heading_parses = bool(heading) and not layout.counts(self._heading)[1]
        if self._heading_parses:  # A short run such as 0, 1, 2 may well recur as data.
            start = joined(self._heading[:_LONG_HEADING], self.layout.delimiter).encode()
            self._sign_of_heading = start * (layout.width >= _LONG_HEADING)
            self._heading *= layout.width >= _LONG_HEADING
        self._line, self._rows = first_line, 0
        self._lines: list[np.ndarray] = []
        self._labels: list[Any] = []
        self.values = np.empty((0, len(layout.numeric)))
        self.skipped: dict[str, list[int]] = defaultdict(list)
        self.stray_text: dict[int, tuple[str, str]] = {}

    def read(self, text: Text, size: int) -> tuple[np.ndarray, Any]:
        """Fill `values`, and return each row's line and the first column of labels."""
        length = min(max(size // _PIECES, _LEAST_PIECE), _MOST_PIECE)
        while not text.ended:
            lines = _Lines(self._normalised(text.take(length)))
            stop = len(lines) if text.ended else self._before_unsettled(lines)
            self._add(lines, self._without_footer(lines) if text.ended else stop)
            self._line += stop
            text.put_back(lines.between(stop, len(lines)).decode())
        numbers = np.concatenate([np.empty(0, dtype=int), *self._lines])
        labels = pa.chunked_array(self._labels) if self._labels else None
        rows = self._without_summaries(labels)
        self.skipped[BELOW] += numbers[rows:].tolist()
        self.values.resize((rows, self.values.shape[1]), refcheck=False)
        return numbers[:rows], None if labels is None else labels[:rows]

    def _normalised(self, text: str) -> bytes:
        piece = (text.replace(self._foreign, _SUBSTITUTE) if self._foreign else text).encode()
        mark = self.layout.delimiter.encode()
        if self.layout.delimiter == WHITESPACE:
            return _single_spaced(piece)
        return piece.replace(mark + b' "', mark + b'"') if b'"' in piece else piece

    def _is_footer(self, line: str) -> bool:
        cells = split(line, self.layout.delimiter)
        values, text = self.layout.counts(cells)
        if not filled(cells) or self.layout.is_comment(cells):
            return True
        if self.layout.value(cells[0]) is not None:
            return not values and text > 0
        summary = self.layout.numeric[0] == 0 and cells[0].strip().lower() in _SUMMARIES
        wordy = (
            len(cells) != self.layout.width
            and values <= max(text, 1)
            and 2 * values < len(self.layout.numeric)
        )
        return summary or wordy or (not values and (text > 0 or filled(cells) == 1))

    def _footer_start(self, lines: _Lines) -> int:
        stop = len(lines)
        # A line with an open quote may be the end of a row.
        while stop and self._is_footer(lines[stop - 1]) and lines[stop - 1].count('"') % 2 == 0:
            stop -= 1
        return stop

    def _before_unsettled(self, lines: _Lines) -> int:
        """Hold back what the next piece may continue: a footer, or a cell of several lines."""
        stop = self._footer_start(lines)
        if b'"' not in lines.piece:
            return stop
        passed = 0
        for index in np.flatnonzero(lines.tally(lines.characters == QUOTE) % 2).tolist():
            if index >= passed:
                passed = index + record(lines, index, self.layout.delimiter)[1]
                if passed == index + 1 and index + LONGEST_RECORD > len(lines):
                    return min(stop, index)
        return stop

    def _without_footer(self, lines: _Lines) -> int:
        stop = self._footer_start(lines)
        for index in range(stop, len(lines)):
            cells = split(lines[index], self.layout.delimiter)
            self.skipped[self._reason_to_skip(cells) or BELOW].append(self._line + index)
        return stop

    def _without_summaries(self, labels: Any) -> int:
        """A total stands last, and no row above has its label."""
        rows = self._rows
        while labels is not None and rows:
            label = labels[rows - 1].as_py()
            if label.strip().lower() not in _SUMMARIES or labels.index(label).as_py() < rows - 1:
                break
            rows -= 1
        return rows

    def _reason_to_skip(self, cells: list[str]) -> str | None:
        if not filled(cells):
            return BLANK
        if self._heading and self._heading == [cell.strip() for cell in cells]:
            return REPEATED_HEADER
        return COMMENT if self.layout.is_comment(cells) else None

    def _irregular(self, lines: _Lines) -> np.ndarray:
        """The lines that may be anything but one whole row."""
        characters, delimiter = lines.characters, self.layout.delimiter
        unclosed = np.zeros(len(lines), dtype=bool)
        if b'"' in lines.piece:
            unclosed = lines.tally(characters == QUOTE) % 2 == 1
            characters = characters.copy()
            characters[lines.ends[unclosed]] = QUOTE
        widths = lines.tally(parser.delimiters(characters, delimiter)) + 1
        found = unclosed | (widths != self.layout.width) | (lines.ends - lines.starts < widths)
        if self.layout.numeric[0] == 0 or b"#" in lines.piece:
            found |= lines.characters[lines.starts] == _HASH
        return found

    def _add(self, lines: _Lines, stop: int) -> None:
        if not stop:
            return
        numbers = self._line + np.arange(stop)
        irregular = self._irregular(lines)[:stop]
        if self._heading_parses:
            irregular |= self._headings(lines, stop)
        parsed = (
            None if irregular.any() else parser.parse_plain(lines.between(0, stop), self.layout)
        )
        if parsed is None or len(parsed.values) != stop:
            tidy, kept = self._tidied(lines, stop, irregular | self._headings(lines, stop))
            if not kept.any():
                return
            parsed, numbers = parser.parse(tidy, self.layout), numbers[kept]
        if len(parsed.values) != len(numbers):
            raise ValueError(f"the quotes between lines {numbers[0]} and {numbers[-1]} do not pair")
        for column, (row, cell) in parsed.text.items():
            self.stray_text.setdefault(column, (f"line {numbers[row]}", cell))
        self._store(parsed.values)
        self._lines.append(numbers)
        self._labels += [] if parsed.labels is None else [parsed.labels]

    def _headings(self, lines: _Lines, stop: int) -> np.ndarray:
        """The lines that may repeat the header, as in files that were joined."""
        found = np.zeros(len(lines), dtype=bool)
        name = self._sign_of_heading
        place = lines.piece.find(name) if name else -1
        while place >= 0:
            index = int(np.searchsorted(lines.ends, place))
            found[index] = True
            place = lines.piece.find(name, lines.ends[index] + 1)
        return found[:stop]

    def _tidied(self, lines: _Lines, stop: int, irregular: np.ndarray) -> tuple[bytes, np.ndarray]:
        """The rows as well-formed lines, and which of the given lines begin one."""
        layout, parts, passed, kept = self.layout, [], 0, np.ones(stop, dtype=bool)
        for index in np.flatnonzero(irregular).tolist():
            if index < passed:
                continue
            parts.append(lines.between(passed, index))
            cells, length = record(lines, index, layout.delimiter)
            passed, line = index + length, self._line + index
            kept[index:passed] = False
            if reason := self._reason_to_skip(cells):
                self.skipped[reason] += range(line, line + length)
                continue
            if len(cells) <= layout.numeric[-1] or filled(cells) > layout.width:
                raise ValueError(
                    f"line {line} has {len(cells)} cells, but the other rows have {layout.width}; "
                    "mend it, or check --delimiter"
                )
            cells = (cells + [""] * layout.width)[: layout.width]
            parts.append(joined(cells, layout.delimiter).encode() + b"\n")
            kept[index] = True
        return b"".join([*parts, lines.between(passed, stop)]), kept

    def _store(self, values: np.ndarray) -> None:
        rows = self._rows + len(values)
        if rows > len(self.values):
            shape = rows + rows // 8, self.values.shape[1]
            require_memory((shape[0] - len(self.values), shape[1]), 1, "the rest of the table")
            self.values.resize(shape, refcheck=False)
        self.values[self._rows : rows], self._rows = values, rows
