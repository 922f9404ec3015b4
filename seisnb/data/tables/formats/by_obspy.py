"""The files that ObsPy reads, handed to it in the one spelling that it knows."""

import glob
import io
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import obspy
import pandas as pd

from seisnb.data.tables.cells import read_text
from seisnb.data.tables.files import read_bytes
from seisnb.data.tables.formats.entries import clock_time
from seisnb.data.tables.formats.recognition import Format

MAX_BULLETIN_BYTES = 500_000_000

_DECLARATION = re.compile(r"\A\s*(<\?xml[^>]*\?>)?")
_RUNS_OVER = re.compile(r"(\d{4})-(\d\d)-(\d\d)T(?=24:00:00|\d\d:\d\d:60)(\d\d):(\d\d):([\d.]+)")


def bulletin_text(path: Path, encoding: str | None = None) -> str:
    with warnings.catch_warnings(action="ignore"):  # only comments hold letters beyond ASCII
        return read_text(path, encoding, MAX_BULLETIN_BYTES).replace("\xa0", " ")


def _xml(path: Path) -> io.BytesIO:
    """As UTF-8, and without 24:00:00 or a leap second, for which ObsPy drops the time."""
    text = _DECLARATION.sub("", bulletin_text(path), count=1)
    if "T24:00:00" in text or ":60" in text:
        with _reading(path, "XML"):
            text = _RUNS_OVER.sub(lambda time: str(clock_time(time.groups()))[:-3], text)
    # ComCat has this type, and ObsPy drops an event whose type is not in the standard.
    return io.BytesIO(text.replace("<type>quarry</type>", "<type>quarry blast</type>").encode())


@contextmanager
def _reading(path: Path, expected: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # ObsPy lets through whatever its parsers raise
        raise ValueError(
            f"{path.name} could not be read as {expected} ({error}). "
            "Check that it is complete and of that kind."
        ) from error


def load_catalog(path: Path, form: Format) -> obspy.Catalog:
    if form in (Format.QUAKEML, Format.XML):
        content = _xml(path)
        with _reading(path, "QuakeML"):
            return obspy.read_events(content, "QUAKEML" if form is Format.QUAKEML else None)
    # ObsPy counts columns in bytes, so it is given a copy with one byte to a character.
    lines = bulletin_text(path).strip("\n").split("\n")
    if form is Format.NORDIC:  # editors strip the spaces that fill its lines
        lines = [line.rstrip().ljust(80) for line in lines]
    elif form is Format.NDK:
        lines = [line for line in lines if line.strip()]
    with tempfile.TemporaryDirectory() as folder, _reading(path, form.value):
        copy = Path(folder) / "bulletin"
        copy.write_bytes("\n".join([*lines, ""]).encode("ascii", "replace"))
        options = {"default_network_code": ""} if form is Format.GSE2 else {}
        return obspy.read_events(glob.escape(str(copy)), format=form.name, **options)


def load_inventory(path: Path, form: Format) -> obspy.Inventory:
    is_seed = form is Format.SEED
    content = io.BytesIO(read_bytes(path, MAX_BULLETIN_BYTES)) if is_seed else _xml(path)
    with _reading(path, "StationXML or dataless SEED"):
        return obspy.read_inventory(content)


def inventory_stations(inventory: obspy.Inventory) -> pd.DataFrame:
    rows = [
        (
            network.code,
            station.code,
            float(station.latitude),
            float(station.longitude),
            float(station.elevation),
            str(station.start_date or ""),
        )
        for network in inventory
        for station in network
    ]
    names = ["network", "station", "latitude", "longitude", "elevation", "start"]
    return pd.DataFrame(rows, columns=names)
