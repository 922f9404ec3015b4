"""What every kind of bulletin is read into, and what their readers share."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from seisnb.data.tables.numbers import parse_number
from seisnb.data.tables.phases import Reading

EVENT_COLUMNS = ["time", "latitude", "longitude", "depth", "magnitude"]


class Origin(NamedTuple):
    time: np.datetime64
    latitude: float
    longitude: float
    depth: float


@dataclass
class Entry:
    """One event, as its bulletin prefers it."""

    name: str
    origin: Origin | None = None
    magnitude: float = np.nan
    centroid: Origin | None = None
    readings: list[Reading] = field(default_factory=list)


def name_from_time(time: Any) -> str:
    """The name of an event that has none: its origin time, to a hundredth of a second."""
    return str(pd.Timestamp(time).strftime("%Y%m%dT%H%M%S.%f")[:-4])


def warn_about(remark: str, names: Sequence[str]) -> None:
    if len(names):
        shown = ", ".join(names[:8]) + ", ..." * (len(names) > 8)
        warnings.warn(f"{remark} ({len(names)} in all): {shown}", stacklevel=4)


def events_table(entries: Sequence[Entry]) -> pd.DataFrame:
    rows, unlocated = [], []
    for entry in entries:
        if entry.origin is None or pd.isna(list(entry.origin[:3])).any():
            unlocated.append(entry.name)
            continue
        centroid: Mapping[str, Any] = entry.centroid._asdict() if entry.centroid else {}
        rows.append(
            {"event": entry.name, **entry.origin._asdict(), "magnitude": entry.magnitude}
            | {f"centroid_{name}": value for name, value in centroid.items()}
        )
    warn_about("Left out for want of an origin time and place", unlocated)
    return pd.DataFrame(rows, columns=None if rows else ["event", *EVENT_COLUMNS])


def picks_table(entries: Sequence[Entry]) -> pd.DataFrame:
    rows = [(entry.name, *reading[:5]) for entry in entries for reading in entry.readings]
    picks = pd.DataFrame(rows, columns=["event", *Reading._fields[:5]])
    return picks.drop(columns=[n for n in ("uncertainty", "weight") if picks[n].isna().all()])


def number(text: str) -> float:
    """A field's value; NaN if it is blank."""
    try:
        return float(text)
    except ValueError:
        try:
            return parse_number(text, "," if "," in text else ".")
        except ValueError:
            raise ValueError(f"{text.strip()[:40]!r} is not a number") from None


def nanoseconds(seconds: float) -> np.timedelta64:
    if not abs(seconds) < 1e6:
        raise ValueError(f"{seconds} is not a time in seconds")
    return np.timedelta64(round(seconds * 1e9), "ns")


def clock_time(fields: Sequence[str]) -> np.datetime64:
    """The time of a year, month, day, hour, minute and second, where 24 h and 60 s run over."""
    if len(fields) != 6:
        raise ValueError(f"{' '.join(fields)!r} is not a date and a time")
    year, month, day, hour, minute = map(int, fields[:5])
    if not (1678 <= year <= 2261 and 0 <= hour <= 24 and 0 <= minute <= 60):
        raise ValueError(f"{' '.join(fields)!r} is not a date with a four-digit year and a time")
    midnight = np.datetime64(f"{year}-{month:02}-{day:02}", "ns")
    return midnight + np.timedelta64(60 * hour + minute, "m") + nanoseconds(number(fields[5]))


@contextmanager
def at_line(name: str, line: int, cure: str) -> Iterator[None]:
    """Give a parser's complaint its file, its line and the cure."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}, line {line}: {error}. {cure}") from None
