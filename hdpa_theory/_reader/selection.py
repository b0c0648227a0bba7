"""Which of a file's columns are data."""

import re
from collections.abc import Sequence

import numpy as np

from .layout import RawTable

_INDEX_NAME = re.compile(
    r"|#|unnamed: ?\d+(\.\d+)?|\.\.\.\d+|index|level_\d|row[ ._]?(names?|id)?"
    r"|(.+[ ._])?(id|date|day)|nr|no\.?",
    re.IGNORECASE,
)
_LISTED = 8


def _positions(wanted: Sequence[str], names: list[str]) -> set[int]:
    positions: set[int] = set()
    for item in map(str, [wanted] if isinstance(wanted, str) else wanted):
        span = re.fullmatch(r"(\d+)(?:-(\d+))?", item)
        if item in names:
            positions.update(i for i, name in enumerate(names) if name == item)
        elif span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= len(names):
            positions.update(range(int(span[1]) - 1, int(span[2] or span[1])))
        elif "," in item:
            positions |= _positions(item.split(","), names)
        else:
            raise ValueError(
                f"there is no column {item!r}; the {len(names)} columns are {_listed(names)}"
            )
    return positions


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(map(repr, names[:_LISTED])) + more


def _is_index(raw: RawTable, column: int, leading: bool) -> bool:
    """Whether a column numbers the rows: by its name, or by counting in the first place."""
    name = None if raw.names is None else raw.names[column]
    named = name is not None and _INDEX_NAME.fullmatch(name) and (leading or name)
    if not (named or leading):
        return False
    values = raw.values[:, column]
    whole = len(values) > 2 and bool(np.all(values == np.floor(values)))
    counts = whole and len(values) > 3 and bool(np.all(np.diff(values) == 1))
    # An unnamed first column is an index whatever it holds, if the others have names.
    unnamed = name == "" and raw.names is not None and any(raw.names)
    return bool((leading and (counts or unnamed)) or (named and whole and (name or leading)))


def _left_out(raw: RawTable) -> dict[int, str]:
    """The reason for each column that is not data. An npy file is taken as it is."""
    reasons = dict.fromkeys(raw.labels, "not numeric") | dict.fromkeys(
        raw.index_columns, "an index"
    )
    if raw.names is None and raw.lines is None:
        return reasons
    for column in np.flatnonzero(np.isnan(raw.values).all(axis=0)).tolist():
        reasons.setdefault(column, "empty")
    leading = True
    for column in range(raw.values.shape[1]):
        if column not in reasons and _is_index(raw, column, leading):
            reasons[column] = "an index"
        leading &= column in reasons
    return reasons


def select(
    raw: RawTable, columns: Sequence[str] | None, exclude: Sequence[str]
) -> tuple[np.ndarray, list[str], list[str], list[str]]:
    """The values to use, the names of their columns and rows, and the notes."""
    n, width = raw.values.shape
    names = [name or f"{i + 1}" for i, name in enumerate(raw.names or [""] * width)]
    reasons = _left_out(raw) | dict.fromkeys(_positions(exclude, names), "as asked")
    if columns is not None:
        chosen = _positions(columns, names) - _positions(exclude, names)
        if worded := sorted(chosen & set(raw.labels)):
            raise ValueError(f"column {names[worded[0]]!r} holds text, not numbers")
        reasons = dict.fromkeys(set(range(width)) - chosen, "not chosen")
    kept = [column for column in range(width) if column not in reasons]
    if not kept:
        raise ValueError("no numeric column is left; check --delimiter and --decimal")
    if stray := [(*raw.stray_text[column], column) for column in kept if column in raw.stray_text]:
        line, cell, column = min(stray)
        raise ValueError(
            f"line {line}, column {names[column]!r}: {cell[:40]!r} is not a number; mend it, "
            "check --decimal, or leave the column out with --exclude"
        )
    notes = list(raw.notes)
    for reason in dict.fromkeys(reasons.values()):
        dropped = [names[column] for column in sorted(reasons) if reasons[column] == reason]
        notes.append(f"Left out column{'s' * (len(dropped) > 1)} {_listed(dropped)}: {reason}.")
    index = next(iter(raw.labels.values()), [])
    if len(set(index)) < n:
        index = [str(row) for row in range(1, n + 1)]
    if raw.lines:
        index = [f"{name} (line {line})" for name, line in zip(index, raw.lines, strict=True)]
    values = raw.values if len(kept) == width else raw.values[:, kept]
    return values, [names[column] for column in kept], index, notes
