"""A person's picks, windows and flags, kept by event and station in one SQLite file."""

import math
import os
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.doubts import POOR, with_doubt
from seisnb._core.ranges import Range
from seisnb.data.edits.database import VALUE_COLUMNS, transaction
from seisnb.data.edits.records import flags_of
from seisnb.data.tables.picks import respell_events, respell_stations

_KEY = ("event", "station", "name")
_MATCH_KEY = "event = ? AND station = ? AND name = ?"
_MOST_EVENTS_IN_QUERY = 500
_TIME = Range(-1e6, 1e6, "s after origin")  # which seconds since 1970 are not

Row = tuple[Any, ...]


@dataclass(frozen=True)
class Change:
    """One saved edit, with what it replaced, for `Edits.undo`."""

    table: str
    key: tuple[str, str, str]
    before: Row | None
    after: Row | None


class Edits:
    """The file in which the widgets save edits, and from which batch functions read them.

    The file is created by the first edit. Each edit is on disk when its call returns, and
    several kernels may share the file. Times are seconds after origin. Given the ``origin`` time
    as well, an edit stays on the same sample if the event's origin time is later revised.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).expanduser().absolute()
        with transaction(self.path, write=False):
            pass  # refuse a foreign or newer file now, not at the first edit

    def __repr__(self) -> str:
        return f"Edits({str(self.path)!r})"

    def set_pick(
        self,
        event: str,
        station: str,
        phase: str,
        time: float | None,
        *,
        origin: Any = None,
        component: str | None = None,
    ) -> Change:
        """Place a pick. A ``time`` of None removes it, also from any table that `picks` amends."""
        if time is not None and not math.isfinite(time := float(time)):
            raise ValueError(f"A pick's time must be a number of seconds, or None; got {time}.")
        _TIME.check("time", time)
        return self._put("picks", (event, station, phase), (time, _nanoseconds(origin), component))

    def set_window(
        self,
        event: str,
        station: str,
        name: str,
        window: tuple[float, float] | None,
        *,
        origin: Any = None,
    ) -> Change:
        """Save the window (start, end) called ``name``, such as "coda". None removes it."""
        if window is None:
            return self._put("windows", (event, station, name), None)
        start, end = map(float, window)
        if not -math.inf < start < end < math.inf:
            raise ValueError(f"A window must end after it starts; got {start:g} to {end:g}.")
        _TIME.check("window", (start, end))
        return self._put("windows", (event, station, name), (start, end, _nanoseconds(origin)))

    def set_flag(self, event: str, station: str, name: str, value: str | None) -> Change:
        """Save a verdict: "quality" is "good" or "poor"; "coda" is "accepted" or "rejected".

        Other names are free for your own use. None removes the flag.
        """
        return self._put("flags", (event, station, name), None if value is None else (str(value),))

    def undo(self, change: Change) -> None:
        """Put back what ``change`` replaced, unless someone has edited that value since."""
        with transaction(self.path, write=True) as db:
            if _get(db, change.table, change.key) != change.after:
                event, station, name = change.key
                raise ValueError(
                    f"Not undone: {name} of {event} at {station} has since been changed elsewhere."
                )
            _set(db, change.table, change.key, change.before)

    def picks(
        self, *, amending: pd.DataFrame | None = None, events: Iterable[str] | None = None
    ) -> pd.DataFrame:
        """Picks as `seisnb.read_picks` gives them, with ``travel_time`` (s) and ``component``.

        ``time`` is NaT for a pick without an origin time. With ``amending``, the result is that
        table of picks after the saved ones have replaced, removed and added rows.
        """
        saved = self._table("picks", events).rename(columns={"name": "phase"})
        seconds = saved["time"].astype(float)
        saved["time"] = saved.pop("origin") + pd.to_timedelta((seconds * 1e9).round(), unit="ns")
        saved.insert(4, "travel_time", seconds)
        kept = saved[seconds.notna()]
        if amending is None:
            return kept.reset_index(drop=True)
        replaced = _among(amending, saved, ["event", "station", "phase"])
        zone = getattr(amending["time"].dtype, "tz", None)
        if zone is not None:
            kept = kept.assign(time=kept["time"].dt.tz_localize("UTC").dt.tz_convert(zone))
        return pd.concat([amending[~replaced], kept], ignore_index=True)

    def mark_poor(self, waves: xr.DataArray) -> xr.DataArray:
        """The waveforms, with "marked poor" among the ``doubts`` of the records so flagged.

        No method measures such a record, whether or not it takes ``edits``.
        """
        if "record" not in waves.dims:
            return self.mark_poor(waves.expand_dims("record")).squeeze("record")
        poor = flags_of(self, waves, "quality") == "poor"
        return with_doubt(waves, poor, POOR) if poor.any() else waves

    def drop_poor(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of picks or amplitudes, without the rows of the records flagged as poor."""
        if missing := {"event", "station"} - set(getattr(table, "columns", ())):
            raise ValueError(f"The table needs the columns {', '.join(sorted(missing))}.")
        flags = self.flags()
        poor = flags[(flags["name"] == "quality") & (flags["value"] == "poor")]
        return table[~_among(table, poor, ["event", "station"])]

    def windows(self, *, events: Iterable[str] | None = None) -> pd.DataFrame:
        """Columns event, station, name, start and end (s after origin), and origin."""
        return self._table("windows", events).rename(columns={"stop": "end"})

    def flags(self, *, events: Iterable[str] | None = None) -> pd.DataFrame:
        """Columns event, station, name and value."""
        return self._table("flags", events)

    def _put(self, table: str, key: tuple[str, str, str], row: Row | None) -> Change:
        key = (str(key[0]), str(key[1]), str(key[2]))
        with transaction(self.path, write=True) as db:
            before = _get(db, table, key)
            _set(db, table, key, row)
        return Change(table, key, before, row)

    def _table(self, table: str, events: Iterable[str] | None) -> pd.DataFrame:
        columns = [*_KEY, *VALUE_COLUMNS[table]]
        wanted = None if events is None else sorted({str(event) for event in events})
        listed = wanted if wanted and len(wanted) <= _MOST_EVENTS_IN_QUERY else []
        where = f"WHERE event IN ({', '.join('?' * len(listed))})" if listed else ""
        with transaction(self.path, write=False) as db:
            rows = db.execute(
                f"SELECT {', '.join(columns)} FROM {table} {where}", listed
            ).fetchall()
        # Through objects, because floats would round the origins' nanoseconds.
        frame = pd.DataFrame(rows, columns=columns, dtype=object)
        if "origin" in frame:
            frame["origin"] = np.array(frame["origin"].tolist(), dtype="datetime64[ns]")
        frame = frame.infer_objects().astype(dict.fromkeys(_KEY, str))
        return frame if wanted is None else frame[frame["event"].isin(wanted)].copy()


def existing_edits(edits: Edits | str | os.PathLike[str]) -> Edits:
    """Edits to read from. A mistyped path must not pass for a file with no edits."""
    if isinstance(edits, Edits):
        return edits
    opened = Edits(edits)
    if not opened.path.exists():
        raise FileNotFoundError(
            f"There is no file of edits at {opened.path}. A widget creates it at the first edit; "
            "until then, pass the widget's .edits, or nothing."
        )
    return opened


def _among(table: pd.DataFrame, saved: pd.DataFrame, key: list[str]) -> np.ndarray:
    """Whether each row of ``table`` has the key of a saved row."""
    names = table[key].astype(str)
    # A bulletin may say ABC for the records' XX.ABC, and its row must still be found.
    names["event"] = respell_events(names["event"], saved["event"])
    names["station"] = respell_stations(names["station"], saved["station"])
    return pd.MultiIndex.from_frame(names).isin(pd.MultiIndex.from_frame(saved[key]))


def _nanoseconds(origin: Any) -> int | None:
    return None if pd.isna(origin) else int(pd.Timestamp(origin).as_unit("ns").value)


def _get(db: sqlite3.Connection, table: str, key: Row) -> Row | None:
    columns = ", ".join(VALUE_COLUMNS[table])
    return db.execute(f"SELECT {columns} FROM {table} WHERE {_MATCH_KEY}", key).fetchone()


def _set(db: sqlite3.Connection, table: str, key: Row, row: Row | None) -> None:
    if row is None:
        db.execute(f"DELETE FROM {table} WHERE {_MATCH_KEY}", key)
    else:
        db.execute(f"REPLACE INTO {table} VALUES ({', '.join('?' * len(key + row))})", key + row)
