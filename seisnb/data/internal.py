"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.data.archive import report
from seisnb.data.archive.cache import cache_folder
from seisnb.data.archive.extents import station_name
from seisnb.data.archive.files.formats import RESPONSE_KINDS, metadata_kind
from seisnb.data.archive.files.listing import expand
from seisnb.data.archive.options import ArchiveOptions
from seisnb.data.archive.report import Remark, as_table
from seisnb.data.archive.samples.lazy import block_size
from seisnb.data.download import web
from seisnb.data.download.records import (
    Download,
    Sensor,
    file_name,
    responses_of,
    save,
    sensors_by_station,
)
from seisnb.data.edits.edits import Change, existing_edits
from seisnb.data.edits.records import (
    flags_of,
    has_doubt,
    record_keys,
    windows_of,
    without_poor_mark,
)
from seisnb.data.opening import read_blocks
from seisnb.data.stores.store import is_store
from seisnb.data.tables import LENGTH_KM, Column, TableSpec, read_table
from seisnb.data.tables.cells import NotTextError, is_comment, read_text
from seisnb.data.tables.columns import LENGTH_M, latitude_column, longitude_column, squeeze
from seisnb.data.tables.events import EVENT_ALIASES
from seisnb.data.tables.export import csv_bytes, export_format, quakeml_event
from seisnb.data.tables.files import (
    existing_file,
    first_bytes,
    is_workbook,
    read_bytes,
    zip_members,
)
from seisnb.data.tables.formats.by_obspy import bulletin_text
from seisnb.data.tables.formats.catalogs import NAMESPACE
from seisnb.data.tables.formats.entries import Origin, at_line, events_table, number, picks_table
from seisnb.data.tables.formats.mnf import COLUMNS_CURE, MnfEvent, mnf_time, mnf_version, read_mnf
from seisnb.data.tables.numbers import parse_angle, parse_number
from seisnb.data.tables.picks import respell_events, respell_stations
from seisnb.data.tables.reader import TableOptions
from seisnb.data.tables.stations import STATION_ALIASES
