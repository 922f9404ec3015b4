"""Waveforms, events, stations and picks: reading and storing them."""

from seisnb.data.edits import Edits
from seisnb.data.tables import read_events, read_picks, read_stations
from seisnb.data.tables.export import write_picks

__all__ = ["Edits", "read_events", "read_picks", "read_stations", "write_picks"]
