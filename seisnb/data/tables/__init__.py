"""Tables as people save them. `read_table` reads any kind, given a `TableSpec`."""

from seisnb.data.tables.columns import LENGTH_KM, Column, TableSpec
from seisnb.data.tables.events import read_events
from seisnb.data.tables.picks import read_picks
from seisnb.data.tables.reader import read_table
from seisnb.data.tables.stations import read_stations

__all__ = [
    "LENGTH_KM",
    "Column",
    "TableSpec",
    "read_events",
    "read_picks",
    "read_stations",
    "read_table",
]
