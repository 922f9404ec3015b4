"""Events, picks and stations from the formats and objects that ObsPy knows."""

import glob
import os
import re
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import obspy
import pandas as pd

from seisnb.data.tables.cells import check_size, read_text
from seisnb.data.tables.reader import existing_file

MAX_BULLETIN_BYTES = 500_000_000
# Exported QuakeML keeps an event's exact name here; identifiers allow few characters.
NAMESPACE = "urn:seisnb:1"

_ISF = re.compile(rb"^DATA_TYPE +BULLETIN", re.MULTILINE | re.IGNORECASE)
_NORDIC = re.compile(rb"(?m)^ \d{4} [ \d]\d[ \d]\d.[ \d]{4} [ \d]\d\.\d.{59}[1 ]\r?\n")
_SEED_VOLUME = re.compile(rb"\d{6}V")


def expand(source: Any, what: str) -> Iterator[Any]:
    """Each object or file that a source names: itself, a list, a folder or a pattern."""
    if isinstance(source, list | tuple):
        if not source:
            raise ValueError(f"The list of files of {what} is empty.")
        for item in source:
            yield from expand(item, what)
    elif isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if path.is_dir():
            files = [file for file in path.rglob("[!.]*") if file.is_file()]
            files = [file for file in files if bulletin_format(file)] or files
        else:
            matches = [] if path.exists() else glob.glob(str(path))  # noqa: PTH207
            files = [Path(match) for match in matches]
        yield from sorted(files) or [existing_file(path, what)]
    else:
        yield source


def bulletin_format(path: Path) -> str | None:
    """XML, ISF, NORDIC or SEED by the file's first bytes; None for anything else."""
    with path.open("rb") as file:
        head = file.read(4096)
    head = head.lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"")  # byte-order marks, UTF-16
    if re.match(rb"\s*<[?!\w]", head):
        return "XML"
    if _ISF.search(head):
        return "ISF"
    if _NORDIC.match(head):
        return "NORDIC"
    return "SEED" if _SEED_VOLUME.match(head) else None


def _load(path: Path, read: Callable[..., Any], expected: str) -> Any:
    check_size(path, path.stat().st_size, MAX_BULLETIN_BYTES)
    try:
        # ObsPy takes a name as a pattern, so brackets in it need escaping.
        return read(glob.escape(str(path)))
    except Exception as error:  # ObsPy lets through whatever its parsers raise
        raise ValueError(
            f"{path.name} could not be read as {expected} ({error}). "
            "Check that it is complete and of that kind."
        ) from error


def _read_text_bulletin(path: Path, kind: str) -> obspy.Catalog:
    """ObsPy counts columns in bytes, so it is given a copy with one byte to a character."""
    with warnings.catch_warnings(action="ignore"):  # only comments hold letters beyond ASCII
        text = read_text(path, None)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "bulletin"
        copy.write_bytes(text.encode("ascii", "replace"))
        form = "IMS10BULLETIN" if kind == "ISF" else kind
        return obspy.read_events(glob.escape(str(copy)), format=form)


def as_catalog(item: Any) -> obspy.Catalog | None:
    """The item as an ObsPy catalog, or None if it is a table."""
    if isinstance(item, obspy.core.event.Event):
        return obspy.Catalog([item])
    if isinstance(item, Path) and (kind := bulletin_format(item)):
        if kind in ("NORDIC", "ISF"):
            return _load(item, lambda _: _read_text_bulletin(item, kind), kind)
        return _load(item, obspy.read_events, "QuakeML")
    return item if isinstance(item, obspy.Catalog) else None


def as_inventory(item: Any) -> obspy.Inventory | None:
    """The item as an ObsPy inventory, or None if it is a table."""
    if isinstance(item, Path) and bulletin_format(item):
        return _load(item, obspy.read_inventory, "StationXML or dataless SEED")
    return item if isinstance(item, obspy.Inventory) else None


def name_from_time(time: Any) -> str:
    """The name of an event that has none: its origin time, to a hundredth of a second."""
    return str(pd.Timestamp(time).strftime("%Y%m%dT%H%M%S.%f")[:-4])


def _origin(event: Any) -> Any:
    # Looked up here because ObsPy resolves identifiers across every catalog in the process.
    preferred = [o for o in event.origins if o.resource_id == event.preferred_origin_id]
    return next(iter(preferred or event.origins), None)


def _time(time: Any) -> np.datetime64 | None:
    return None if time is None else np.datetime64(time.ns, "ns")


def event_name(event: Any) -> str:
    """The last part of the public identifier, unless ObsPy made that up at random."""
    own = getattr(event, "extra", {}).get("name", {})
    if own.get("namespace") == NAMESPACE:
        return str(own["value"])
    name = re.split(r"[/=]", str(event.resource_id).rstrip("/"))[-1]
    origin = _origin(event)
    if re.fullmatch(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", name) and origin and origin.time:
        return name_from_time(_time(origin.time))
    return name


def catalog_events(catalog: obspy.Catalog) -> pd.DataFrame:
    rows, unlocated = [], []
    for event in catalog:
        name, origin = event_name(event), _origin(event)
        if origin is None or None in (origin.time, origin.latitude, origin.longitude):
            unlocated.append(name)
            continue
        preferred = [m for m in event.magnitudes if m.resource_id == event.preferred_magnitude_id]
        size = next((m.mag for m in preferred or event.magnitudes), None)
        depth = None if origin.depth is None else origin.depth / 1000
        rows.append((name, _time(origin.time), origin.latitude, origin.longitude, depth, size))
    if unlocated:
        warnings.warn(
            f"Left out for want of an origin time and place ({len(unlocated)} in all): "
            f"{', '.join(unlocated[:8])}{', ...' * (len(unlocated) > 8)}",
            stacklevel=3,
        )
    names = ["event", "time", "latitude", "longitude", "depth", "magnitude"]
    return pd.DataFrame(rows, columns=names)


def catalog_picks(catalog: obspy.Catalog) -> pd.DataFrame:
    """Picks that are not rejected, named as the preferred origin's arrivals name them."""
    rows = []
    for event in catalog:
        name, origin = event_name(event), _origin(event)
        phases = {str(a.pick_id): a.phase for a in origin.arrivals} if origin else {}
        for pick in event.picks:
            if pick.evaluation_status == "rejected" or pick.time is None:
                continue
            stream = pick.waveform_id
            codes = (stream.network_code, stream.station_code) if stream else ()
            phase = phases.get(str(pick.resource_id)) or pick.phase_hint or "?"
            error = pick.time_errors.uncertainty if pick.time_errors else None
            rows.append((name, ".".join(filter(None, codes)), phase, _time(pick.time), error))
    picks = pd.DataFrame(rows, columns=["event", "station", "phase", "time", "uncertainty"])
    return picks if picks["uncertainty"].notna().any() else picks.drop(columns="uncertainty")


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
