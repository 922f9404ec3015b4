"""Waveforms, events, stations and picks: reading and storing them."""

from seisnb.data.archive.report import ArchiveWarning
from seisnb.data.download import fetch_waveforms
from seisnb.data.edits.edits import Edits
from seisnb.data.opening import Archive, open_waveforms
from seisnb.data.stores.ingestion import ingest
from seisnb.data.streams import from_obspy, to_obspy
from seisnb.data.tables import read_events, read_picks, read_stations
from seisnb.data.tables.export import write_picks, write_table

__all__ = [
    "Archive",
    "ArchiveWarning",
    "Edits",
    "fetch_waveforms",
    "from_obspy",
    "ingest",
    "open_waveforms",
    "read_events",
    "read_picks",
    "read_stations",
    "to_obspy",
    "write_picks",
    "write_table",
]
