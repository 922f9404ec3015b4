"""Numbers as they are typed: decimal commas, grouped thousands, hemisphere letters."""

import math
import re
import unicodedata
from collections.abc import Iterable

_BLANK = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "?", "<na>"}
_DASHES = str.maketrans("−–—٫", "---.")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[-+]?inf(inity)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPACED_GROUP = re.compile(r"(?<=\d)[ '’](?=\d{3}(\D|$))")
_ANGLE = re.compile(
    r"([nsew])?\s*(-?[\d.,]+)\s*(?:[°o]\s*(?:([\d.,]+)\s*['′]\s*(?:([\d.,]+)\s*(?:\"|′′|'')?)?)?)?"
    r"\s*([nsew])?"
)
_HEMISPHERES = {"latitude": "ns", "longitude": "ew"}


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).translate(_DASHES).lower().strip()


def is_blank(cell: str) -> bool:
    return _tidy(cell) in _BLANK


def _decimal_mark(text: str) -> str | None:
    """The decimal mark that this number must be using, if it shows one."""
    if _EITHER_WAY.fullmatch(text):
        return None
    marks = [character for character in text if character in ".,"]
    if not marks:
        return None
    if marks.count(marks[-1]) == 1:
        return marks[-1]
    return "." if marks[-1] == "," else ","


def infer_decimal(cells: Iterable[str], separator: str) -> str | None:
    """The table's decimal mark, or None if it leaves 1,234 and 1.234 open to doubt."""
    marked = {cell for cell in cells if "," in cell or "." in cell}
    with_comma = [cell for cell in marked if "," in cell]
    if not with_comma:
        return "."
    shown = {_decimal_mark(_tidy(cell)) for cell in marked} - {None}
    if shown:
        return shown.pop() if len(shown) == 1 else None
    return "," if separator == ";" and len(with_comma) == len(marked) else None


def parse_number(cell: str, decimal: str | None) -> float:
    """One cell's value; NaN if it is blank."""
    text = _SPACED_GROUP.sub("", _tidy(cell))
    if text in _BLANK:
        return math.nan
    if _EITHER_WAY.fullmatch(text) and decimal is None:
        raise ValueError('could hold decimals or thousands. Pass decimal="." or decimal=","')
    mark = _decimal_mark(text) or decimal or "."
    group = "," if mark == "." else "."
    whole, point, fraction = text.partition(mark)
    if re.fullmatch(rf"[-+]?\d{{1,3}}(\{group}\d{{3}})+", whole):
        whole = whole.replace(group, "")
    text = (whole + "." * bool(point) + fraction).replace("d", "e")  # Fortran writes 1.5D3
    if not _PLAIN.fullmatch(text):
        raise ValueError("is not a number. Correct it")
    return float(text)


def parse_angle(cell: str, decimal: str | None, kind: str) -> float:
    """A latitude or longitude, which may be written 46.4N, W 12.5° or 46°23'44"N."""
    match = _ANGLE.fullmatch(_tidy(cell))
    if not match:
        return parse_number(cell, decimal)
    before, degrees, minutes, seconds, after = match.groups()
    # No angle reaches a thousand, so either mark is a decimal one.
    parts = [
        parse_number(part or "0", "," if "," in (part or "") else ".")
        for part in (degrees, minutes, seconds)
    ]
    letter = (before or "") + (after or "")
    negative = degrees.startswith("-")
    if letter not in ("", *_HEMISPHERES[kind]) or (letter and negative) or max(parts[1:]) >= 60:
        raise ValueError(f"is not a {kind}. Write it in signed decimal degrees")
    size = abs(parts[0]) + parts[1] / 60 + parts[2] / 3600
    return -size if negative or letter in ("s", "w") else size
