"""The table of picks."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Unpack

import pandas as pd

from seisnb.data.tables import bulletins
from seisnb.data.tables.columns import Column, TableSpec, time_column
from seisnb.data.tables.events import EVENT_ALIASES
from seisnb.data.tables.phases import standard_phase
from seisnb.data.tables.reader import TableOptions
from seisnb.data.tables.stations import NETWORK, STATION_ALIASES, join_network

PICK_COLUMNS = ["event", "station", "phase", "time"]

_SPEC = TableSpec(
    "picks",
    (
        Column("event", f"{EVENT_ALIASES} id", "text"),
        Column("station", STATION_ALIASES, "text"),
        NETWORK,
        Column("phase", "phasehint phasename phasetype iphase pha ph", "text"),
        replace(
            time_column(
                "picktime arrivaltime phasetime arrtime atime onsettime arrival onset pick"
            ),
            or_else="travel_time",  # as a pick on a record with no clock has
        ),
        Column(
            "uncertainty",
            "timeuncertainty timeerror deltim",
            required=False,
            units={"s": 1, "sec": 1, "ms": 1e-3},
        ),
    ),
)


def read_picks(
    source: Any,
    *,
    events: pd.DataFrame | None = None,
    stations: pd.DataFrame | None = None,
    **options: Unpack[TableOptions],
) -> pd.DataFrame:
    """Read picks from a table, a bulletin, SAC headers, an ObsPy Catalog or a DataFrame.

    Returns a table with ``event``, ``station``, ``phase`` and ``time`` (UTC, without a zone),
    ``uncertainty`` (s) if the source has it, then the file's other columns. Given the tables of
    ``events`` or ``stations``, names are spelled as they are there (``ACOM`` becomes ``OX.ACOM``,
    and ``969`` becomes ``00000969``), and those that they lack are kept, with a warning.

    A bulletin's rejected and superseded picks are left out, and so are the predicted times in SAC
    headers. Phases take their standard spelling (``PN`` becomes ``Pn``). Picks from SAC files name
    the events as `open_waveforms` does for the same files and ``events``. Sources and other
    options are those of `read_events`.
    """
    parts = bulletins.read_parts(source, _SPEC, options, events)
    table = join_network(pd.concat(parts, ignore_index=True))
    table["phase"] = pd.array([standard_phase(phase) for phase in table["phase"]], dtype=str)
    table.attrs.clear()
    for column, known, respell in (
        ("event", events, respell_events),
        ("station", stations, respell_stations),
    ):
        if known is not None:
            table[column] = respell(table[column], known.index)
            if unknown := sorted(set(table[column]) - set(known.index)):
                warnings.warn(
                    f"Picks name {len(unknown)} {column}s that match no single row of the table "
                    f"of {column}s: {', '.join(unknown[:8])}{', ...' * (len(unknown) > 8)}",
                    stacklevel=2,
                )
    return table


def _respell(names: pd.Series, known: Iterable[str], key: Callable[[str], str]) -> pd.Series:
    """Replace each unknown name by the one known name that shares its key."""
    known = set(known)
    spellings = defaultdict(list)
    for name in known:
        spellings[key(name)].append(name)
    changes = {}
    for name in set(names) - known:
        # XX.ABC and YY.ABC are different stations, while ABC may be either.
        fitting = [other for other in spellings[key(name)] if "." not in name or "." not in other]
        if len(fitting) == 1:
            changes[name] = fitting[0]
    return names.replace(changes) if changes else names


def respell_stations(names: pd.Series, known: Iterable[str]) -> pd.Series:
    """Add or drop the network where that leaves exactly one known station."""
    return _respell(names, known, lambda name: name.rpartition(".")[2])


def respell_events(names: pd.Series, known: Iterable[str]) -> pd.Series:
    """Add or drop leading zeros where that leaves exactly one known event."""
    return _respell(names, known, lambda name: name.lstrip("0"))
