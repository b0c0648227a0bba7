"""Reading one cell as a number, the way people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

_MISSING = {"", "na", "n/a", "nan", "null", "none", "<na>", ".", "?", "-", "–", "—", "\\n", "#n/a"}
_MISSING |= {"#div/0!", "#value!", "#num!", "#ref!", "#null!"}
_INVISIBLE = str.maketrans("−–\u00a0\u202f\u2009’", "--   '", "\u200b\ufeff\u200e\u200f")
_CURRENCY = re.compile(r"\s?[$€£¥]\s?")
_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?|inf|infinity)", re.IGNORECASE)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}((,\d\d)*[, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}


def number(cell: str, decimal: str) -> float | None:
    """The cell's value, NaN if it is marked as missing, or None if it is text."""
    text = cell.translate(_INVISIBLE).strip()
    if text.lower() in _MISSING:
        return math.nan
    text, scale = _CURRENCY.sub("", text.removeprefix("=").strip("\"'")), 1.0
    if text.startswith("(") and text.endswith(")"):
        text, scale = text[1:-1], -1.0
    if text.endswith("%"):
        text, scale = text[:-1].rstrip(), scale / 100
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(r"[, ']" if decimal == "." else r"[. ']", "", text)
    if decimal == ",":
        text = "" if "." in text else text.replace(",", ".")
    return scale * float(text.lower().replace("d", "e")) if _PLAIN.fullmatch(text) else None


def is_value(cell: str, decimal: str) -> bool:
    value = number(cell, decimal)
    return value is not None and not math.isnan(value)


def decimal_mark(cells: Iterable[str], delimiter: str | None) -> str:
    """The mark under which more cells are numbers. 1,234 alone does not settle it."""
    votes, doubtful, unmarked = {".": 0, ",": 0}, [], False
    for cell in cells:
        point, comma = is_value(cell, "."), is_value(cell, ",")
        if point != comma:
            votes["." if point else ","] += 1
        elif point and number(cell, ".") != number(cell, ","):
            doubtful.append(cell)
        else:
            unmarked |= point
    if any(votes.values()):
        return "," if votes[","] > votes["."] else "."
    # A point is a decimal point unless semicolons and whole numbers both speak for grouping.
    suspect = [cell for cell in doubtful if "," in cell or (delimiter == ";" and unmarked)]
    if suspect:
        raise ValueError(
            f"{suspect[0]!r} may have a decimal mark or a thousands separator; "
            "settle it with --decimal . or --decimal ,"
        )
    return "."
