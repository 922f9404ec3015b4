"""Cells whose meaning no spec gives: text, and the columns that are a file's own."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from seisnb.data.tables import numbers

_GUARDED_FORMULA = re.compile(r"^'(?='*[-=+@])")
_ISO_TIME = re.compile(r"(1[7-9]|2[01])\d\d-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z")


def unguarded(cells: Sequence[str]) -> Any:
    """Text without the apostrophe that stops a spreadsheet from taking it as a formula."""
    texts = [_GUARDED_FORMULA.sub("", cell) if cell[:1] == "'" else cell for cell in cells]
    return pd.array(texts, dtype=str)


def other_column(cells: Sequence[str], decimal: str | None) -> Any:
    """Numbers, truth values or ISO times if every cell is one. Codes such as 0012 stay text."""
    filled = set(cells) - {""}
    if filled and {cell.lower() for cell in cells} <= {"true", "false"}:
        return np.array([cell.lower() == "true" for cell in cells])
    if filled and all(map(_ISO_TIME.fullmatch, filled)):
        with suppress(ValueError):
            return np.array([cell.removesuffix("Z") for cell in cells], "datetime64[ns]")
    if not any(re.match(r"0\d|\d{16}", cell) for cell in cells):
        try:
            values = np.array([numbers.parse_number(cell, decimal) for cell in cells])
        except ValueError:
            return unguarded(cells)
        if np.isfinite(values).any():
            return values
    return unguarded(cells)
