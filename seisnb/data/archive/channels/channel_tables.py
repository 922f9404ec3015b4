"""Epochs from a table with a row for each channel, such as FDSN's channel-level text."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seisnb.data.archive.channels import response_checks
from seisnb.data.archive.channels.epochs import ALWAYS, Epoch
from seisnb.data.archive.channels.poles_zeros import read_time
from seisnb.data.archive.channels.responses import parse_units
from seisnb.data.archive.extents import channel_name
from seisnb.data.tables import times
from seisnb.data.tables.columns import Column, TableSpec, latitude_column, longitude_column
from seisnb.data.tables.reader import MissingColumnsError, read_table
from seisnb.data.tables.stations import NETWORK, STATION_ALIASES

_OPEN = ("none", "nat", "nan", "null", "-", "-1", "open", "present")


def _optional(name: str, aliases: str, kind: Any = "number") -> Column:
    return Column(name, aliases, kind, required=False)


_SPEC = TableSpec(
    "channels",
    (
        Column("station", STATION_ALIASES, "text"),
        NETWORK,
        Column("channel", "cha chan channelcode kcmpnm component comp", "text"),
        _optional("location", "loc locationcode khole", "text"),
        latitude_column("slat stla"),
        longitude_column("slon stlo"),
        _optional("elevation", "elev stel"),
        _optional("azimuth", "cmpaz hang"),
        _optional("dip", ""),
        _optional("inclination", "cmpinc vang"),
        _optional("scale", "sensitivity"),
        _optional("scaleunits", "sensitivityunits", "text"),
        _optional("start", "starttime startdate", "text"),
        _optional("end", "endtime enddate", "text"),
    ),
)


def table_epochs(source: Any) -> Iterator[Epoch]:
    """None at all for a table of stations, or for a file that is no table."""
    if isinstance(source, pd.DataFrame):
        name = "the table of stations"
    elif isinstance(source, os.PathLike) and Path(source).is_file():
        name = Path(source).name
    else:
        return
    try:
        table = read_table(source, _SPEC)
    except MissingColumnsError:
        return
    except ValueError:
        if _has_angles(source):
            raise
        return  # read_stations will read it, or say what is wrong
    if {"azimuth", "dip", "inclination", "scale"} & set(table):
        for side, unbounded in (("start", -ALWAYS), ("end", ALWAYS)):
            table[side] = _times(table[side], name, unbounded) if side in table else unbounded
        yield from (_epoch(row, name) for row in table.to_dict("records"))


def _times(column: pd.Series, source: str, unbounded: int) -> list[int]:
    """Nanoseconds of dates, with or without a time of day. A blank one sets no bound."""
    cells = ["" if cell.lower() in _OPEN else cell for cell in column.fillna("")]
    cells = [cell if ":" in cell or not cell else f"{cell} 00:00:00" for cell in cells]
    day_first, found = times.infer_day_first([cell for cell in cells if cell]), []
    for line, given, cell in zip(column.index, column, cells, strict=True):
        try:
            if re.match(r"\d{4}(-\d\d-\d\dT|[.,]\d{3}\b)", cell):  # these may be in any year
                time = read_time(given).ns  # type: ignore[union-attr]
            else:
                time = times.parse_time(cell, day_first) if cell else unbounded
        except (TypeError, ValueError):
            if not (re.search(r"\b(2[3-9]|[3-9]\d)\d\d\b", given) and unbounded > 0):
                raise ValueError(
                    f"{source}, line {line}: {column.name} {given[:60]!r} is not a date, or could "
                    "be two. Write it as 2020-03-15."
                ) from None
            time = unbounded  # a year such as 2599 means no end
        found.append(min(max(time, -ALWAYS), ALWAYS))
    return found


def _has_angles(source: Any) -> bool:
    if isinstance(source, pd.DataFrame):
        head = " ".join(map(str, source.columns)).lower()
    else:
        with Path(source).open("rb") as file:
            head = file.read(1024).replace(b"\0", b"").decode("latin-1").lower()
    return "azimuth" in head and "dip" in head and "<" not in head


def _epoch(row: dict[Any, Any], source: str) -> Epoch:
    def text(name: str) -> str:
        return row[name] if isinstance(row.get(name), str) else ""

    network, _, station = text("station").rpartition(".")
    name = channel_name(network or text("network"), station, text("location"), text("channel"))
    numbers = {n: row.get(n, np.nan) for n in ("latitude", "longitude", "elevation", "azimuth")}
    dip = row.get("dip", row.get("inclination", np.nan) - 90)
    epoch = Epoch(name, row["start"], row["end"], **numbers, dip=dip, source=source)
    if (units := parse_units(text("scaleunits"))) and abs(row.get("scale", 0)) > 0:
        response, remarks = response_checks.one_gain(row["scale"], units, text("channel"), None)
        return epoch._replace(response=response, remarks=remarks)
    return epoch
