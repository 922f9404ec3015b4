"""Writing picks and tables for other programs."""

import csv
import io
import os
import re
from pathlib import Path
from urllib.parse import quote

import obspy
import pandas as pd
from obspy.core import event as quakeml

from seisnb._core.storage.drafts import write_whole
from seisnb.data.tables.formats.catalogs import NAMESPACE
from seisnb.data.tables.picks import PICK_COLUMNS

# Spreadsheets run a cell that starts like this. The readers take the added apostrophe off again.
_FORMULA = re.compile(r"^(?=\s*'*[-=+@])|^(?=[\t\r])")
_FORMATS = {".csv": "csv", ".xml": "quakeml", ".qml": "quakeml", ".quakeml": "quakeml"}


def write_picks(
    picks: pd.DataFrame, path: str | os.PathLike[str], *, events: pd.DataFrame | None = None
) -> Path:
    """Write picks as CSV (``.csv``) or QuakeML (``.xml``, ``.qml``), replacing the file at once.

    CSV keeps every column, and text that a spreadsheet would run as a formula gains a leading
    apostrophe. QuakeML holds event, station, phase, time, uncertainty and weight, and the origins
    and magnitudes of ``events`` if given. `read_picks` reads both back. Returns the path.
    """
    path = Path(path).expanduser()
    form = export_format(path)
    if missing := [name for name in PICK_COLUMNS if name not in picks]:
        raise ValueError(f"The picks have no column {', '.join(missing)}.")
    picks = picks.assign(time=pd.to_datetime(picks["time"], utc=True).dt.tz_localize(None))
    return write_whole(path, csv_bytes(picks) if form == "csv" else _quakeml_bytes(picks, events))


def write_table(table: pd.DataFrame, path: str | os.PathLike[str]) -> Path:
    """Write any table as CSV that is safe to open in a spreadsheet, replacing the file at once.

    A named index becomes the first columns. Text is guarded as in `write_picks`. Returns the path.
    """
    path = Path(path).expanduser()
    if path.suffix.lower() != ".csv":
        raise ValueError(f"A table is written as CSV, so {path.name} must end in .csv.")
    export_format(path)
    named = [name for name in table.index.names if name is not None and name not in table]
    return write_whole(path, csv_bytes(table.reset_index(named) if named else table))


def export_format(path: Path) -> str:
    """Either "csv" or "quakeml", by the name of a file whose folder exists."""
    if path.suffix.lower() not in _FORMATS:
        raise ValueError(f"{path.name} must end in one of {', '.join(_FORMATS)}.")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {path.parent.absolute()}. Create it first.")
    return _FORMATS[path.suffix.lower()]


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Any table as CSV that is safe to open in a spreadsheet. Times are taken to be UTC."""

    def cell(value: object) -> object:
        if pd.isna(value):
            return ""
        if isinstance(value, pd.Timestamp):
            return (value.tz_convert(None) if value.tzinfo else value).isoformat() + "Z"
        return value if isinstance(value, int | float) else _FORMULA.sub("'", str(value), count=1)

    text = io.StringIO()
    # Quoting all text also keeps it in one cell where a spreadsheet splits at semicolons.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(cell, table.columns))
    writer.writerows(map(cell, row) for row in table.itertuples(index=False))
    # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def _utc(time: pd.Timestamp) -> obspy.UTCDateTime:
    return obspy.UTCDateTime(ns=pd.Timestamp(time).as_unit("ns").value)


def _quakeml_bytes(picks: pd.DataFrame, events: pd.DataFrame | None) -> bytes:
    if picks["time"].isna().any():
        raise ValueError(
            "QuakeML needs every pick's time in UTC, and some of these have none because their "
            "records have no origin time. Write CSV instead."
        )
    catalog = obspy.Catalog(resource_id="smi:local/picks")
    for name, rows in picks.groupby("event", sort=False):
        known = events.loc[name] if events is not None and name in events.index else None
        catalog.append(quakeml_event(str(name), rows, known))
    buffer = io.BytesIO()
    catalog.write(buffer, format="QUAKEML", nsmap={"seisnb": NAMESPACE})
    return buffer.getvalue()


def quakeml_event(name: str, picks: pd.DataFrame, source: pd.Series | None) -> quakeml.Event:
    identifier = "smi:local/event/" + quote(name, safe="").replace("%", "*")
    event = quakeml.Event(resource_id=identifier)
    event.extra = {"name": {"value": name, "namespace": NAMESPACE}}
    for number, pick in enumerate(picks.to_dict("records")):
        network, _, station = str(pick["station"]).rpartition(".")
        error = pick.get("uncertainty")
        event.picks.append(
            quakeml.Pick(
                resource_id=f"{identifier}/pick/{number}",
                time=_utc(pick["time"]),
                time_errors=quakeml.QuantityError(None if pd.isna(error) else error),
                waveform_id=quakeml.WaveformStreamID(network, station),
                phase_hint=str(pick["phase"]),
            )
        )
        if isinstance(weight := pick.get("weight"), int | float) and pd.notna(weight):
            event.picks[-1].extra = {"weight": {"value": weight, "namespace": NAMESPACE}}
    if source is not None:
        _add_origin(event, source)
    return event


def _add_origin(event: quakeml.Event, source: pd.Series) -> None:
    depth, magnitude = source.get("depth"), source.get("magnitude")
    origin = quakeml.Origin(
        resource_id=f"{event.resource_id}/origin",
        time=_utc(source["time"]),
        latitude=source["latitude"],
        longitude=source["longitude"],
        depth=None if pd.isna(depth) else round(depth * 1000, 6),
        arrivals=[
            quakeml.Arrival(
                resource_id=f"{pick.resource_id}/arrival",
                pick_id=pick.resource_id,
                phase=pick.phase_hint,
            )
            for pick in event.picks
        ],
    )
    event.origins.append(origin)
    event.preferred_origin_id = origin.resource_id
    if not pd.isna(magnitude):
        size = quakeml.Magnitude(resource_id=f"{event.resource_id}/magnitude", mag=magnitude)
        event.magnitudes.append(size)
        event.preferred_magnitude_id = size.resource_id
