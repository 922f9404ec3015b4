"""The table of stations."""

import warnings
from typing import Any, Unpack

import pandas as pd

from seisnb.data.tables import bulletins
from seisnb.data.tables.columns import (
    LENGTH_M,
    Column,
    TableSpec,
    latitude_column,
    longitude_column,
)
from seisnb.data.tables.events import index_by
from seisnb.data.tables.reader import TableOptions

STATION_ALIASES = "sta stationcode stacode stn stat kstnm stationid code stationname staname site"
NETWORK = Column("network", "net networkcode netcode knetwk", "text", required=False)

_SPEC = TableSpec(
    "stations",
    (
        Column("station", f"{STATION_ALIASES} name id", "text"),
        NETWORK,
        latitude_column("slat stla stlat stalat stationlatitude stationlat"),
        longitude_column("slon stlo stlon stalon stationlongitude stationlon"),
        Column(
            "elevation",
            "elev selev stel altitude alt height stationelevation ele elv",
            required=False,
            units=LENGTH_M,
            limits=(-13000, 9000),
            may_be_km=True,
        ),
        Column("start", "starttime startdate ondate", "text", required=False),
    ),
)
_COLUMNS = ["latitude", "longitude", "elevation"]
_SAME_PLACE = 1e-3  # degrees, about 100 m


def read_stations(source: Any, **options: Unpack[TableOptions]) -> pd.DataFrame:
    """Read stations from a table, StationXML, SAC headers, hypoDD's list or an ObsPy Inventory.

    Returns a table indexed by ``station`` (``NET.STA``, or ``STA`` if no network is given), with
    ``latitude`` and ``longitude`` (degrees, -180 to 180) and ``elevation`` (m, up; NaN if
    unknown), then the file's other columns. A station with several epochs takes the latest
    position, with a warning if it moved. Sources and options are those of `read_events`.
    """
    table = join_network(pd.concat(bulletins.read_parts(source, _SPEC, options)))
    if "start" in table:
        table = _latest_epochs(table)
    others = [name for name in table if name not in ("station", *_COLUMNS)]
    table = table.reindex(columns=["station", *_COLUMNS, *others])
    return index_by(table.drop_duplicates(["station", *_COLUMNS]), "station")


def join_network(table: pd.DataFrame) -> pd.DataFrame:
    """Fold a network column into the station's name."""
    if "network" not in table:
        return table
    names = [
        f"{network}.{station}" if network and "." not in station else station
        for network, station in zip(table["network"].fillna(""), table["station"], strict=True)
    ]
    return table.assign(station=pd.array(names, dtype=str)).drop(columns="network")


def _latest_epochs(table: pd.DataFrame) -> pd.DataFrame:
    numbered = table.reset_index(drop=True)
    places = numbered.groupby("station")[["latitude", "longitude"]]
    moved = (places.max() - places.min()).max(axis=1) > _SAME_PLACE
    if moved.any():
        warnings.warn(
            f"{', '.join(moved.index[moved])} moved between epochs; the table of stations gives "
            "the latest position.",
            stacklevel=3,
        )
    starts = pd.to_datetime(numbered["start"], format="mixed", errors="coerce", utc=True)
    in_order = numbered.loc[starts.sort_values(kind="stable", na_position="first").index]
    latest = in_order.drop_duplicates("station", keep="last").index.sort_values()
    return table.iloc[latest].drop(columns="start")
