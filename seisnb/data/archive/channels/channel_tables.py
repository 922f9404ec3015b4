"""Epochs from a table with a row for each channel, such as FDSN's channel-level text."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seisnb.data.archive.channels import response_checks
from seisnb.data.archive.channels.epochs import Epoch, span
from seisnb.data.archive.channels.poles_zeros import read_time
from seisnb.data.archive.channels.responses import parse_units
from seisnb.data.archive.extents import channel_name
from seisnb.data.tables.columns import Column, TableSpec, latitude_column, longitude_column
from seisnb.data.tables.reader import MissingColumnsError, read_table
from seisnb.data.tables.stations import NETWORK, STATION_ALIASES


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
        yield from (_epoch(row, name) for row in table.to_dict("records"))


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
    dates = span(read_time(text("start")), read_time(text("end")))
    epoch = Epoch(name, *dates, **numbers, dip=dip, source=source)
    if (units := parse_units(text("scaleunits"))) and abs(row.get("scale", 0)) > 0:
        response, remarks = response_checks.one_gain(row["scale"], units, text("channel"), None)
        return epoch._replace(response=response, remarks=remarks)
    return epoch
