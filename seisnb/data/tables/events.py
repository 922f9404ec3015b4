"""The table of events."""

from typing import Any, Unpack

import pandas as pd

from seisnb.data.tables import bulletins
from seisnb.data.tables.columns import (
    LENGTH_KM,
    Column,
    TableSpec,
    latitude_column,
    longitude_column,
    time_column,
)
from seisnb.data.tables.reader import TableOptions

EVENT_ALIASES = "eventid evid eventname eventno eventnumber publicid ev"

_SPEC = TableSpec(
    "events",
    (
        Column("event", f"{EVENT_ALIASES} id name", "text", required=False),
        time_column("origintime otime etime eventtime origin ot"),
        latitude_column("elat evla evlat eventlatitude eventlat"),
        longitude_column("elon evlo evlon eventlongitude eventlon"),
        Column(
            "depth",
            "dep edepth evdp eventdepth focaldepth z",
            required=False,
            units=LENGTH_KM,
            limits=(-10, 800),
            may_be_metres=True,
        ),
        Column("magnitude", "mag mw ml mb ms md mn m", required=False, limits=(-10, 10)),
    ),
)
_COLUMNS = ["time", "latitude", "longitude", "depth", "magnitude"]


def read_events(source: Any, **options: Unpack[TableOptions]) -> pd.DataFrame:
    """Read events from a table, a bulletin, SAC headers, an ObsPy Catalog or a DataFrame.

    Tables are CSV, text or xlsx. Bulletins are QuakeML, Nordic, ISF, GSE2, MNF, NDK, CMTSOLUTION
    and the files of hypoDD and NonLinLoc; each event has its preferred hypocentre and magnitude.
    ``source`` may also be a folder, a pattern such as ``"events/*.xml"``, or a list.

    Returns a table indexed by ``event`` (text), with ``time`` (UTC, without a zone), ``latitude``
    and ``longitude`` (degrees, -180 to 180), ``depth`` (km, down) and ``magnitude``, then the
    file's other columns. An unknown depth or magnitude is NaN. An event without a name is named
    after its origin time.

    Where a table is ambiguous, the error asks for one of these options:
    ``columns={"depth": "heading"}`` (or a list of names, for a file without headings),
    ``encoding="cp1256"``, ``decimal=","`` and ``day_first=True``.
    """
    table = pd.concat(bulletins.read_parts(source, _SPEC, options))
    given = table["event"].fillna("") if "event" in table else [""] * len(table)
    times = table["time"]
    names = [name or bulletins.name_from_time(t) for name, t in zip(given, times, strict=True)]
    table = table.assign(event=pd.array(names, dtype=str))
    others = [name for name in table if name not in ("event", *_COLUMNS)]
    table = table.reindex(columns=["event", *_COLUMNS, *others])
    return index_by(table.drop_duplicates(["event", *_COLUMNS]), "event")


def index_by(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """Index a table from `read_table` by a column that must name each row once."""
    clashes = table[table.duplicated(key, keep=False)]
    if len(clashes):
        name = clashes[key].iloc[0]
        lines = " and ".join(map(str, clashes.index[clashes[key] == name][:2]))
        raise ValueError(
            f"{table.attrs.get('source', 'The files')}, lines {lines}: {key} {name!r} is listed "
            "twice with different values. Remove or rename one."
        )
    table = table.set_index(key)
    table.attrs.clear()
    return table
