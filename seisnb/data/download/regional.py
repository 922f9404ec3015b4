"""Requesting the records around each event of a catalog."""

import hashlib
import os
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import obspy
import pandas as pd
from obspy.geodetics import kilometers2degrees

from seisnb._core.machine.progress import progress_bar
from seisnb._core.ranges import DISTANCE, Range
from seisnb.data.download.records import (
    Download,
    Sensor,
    file_name,
    responses_of,
    save,
    sensors_by_station,
)
from seisnb.data.tables import read_events
from seisnb.data.tables.export import quakeml_event

_WINDOW = Range(-86_400, 86_400, "s after origin")
_SAME_EVENT = 60.0  # s, by which an origin time may be revised


def fetch_waveforms(
    events: Any,
    folder: str | os.PathLike[str],
    *,
    service: str,
    distance: tuple[float, float] = (0.0, 500.0),
    window: tuple[float, float] = (-60.0, 600.0),
    network: str = "*",
    station: str = "*",
    channel: str = "HH?,BH?",
    progress: bool = True,
) -> Path:
    """Download the records of some events into ``folder``, which `open_waveforms` then opens.

    What the data centre refuses or lacks is named in a warning. If it stays busy for some
    stations, the others are fetched and an OSError names those. The same call resumes.

    events
        Anything that `read_events` takes.
    service
        An FDSN data centre: a name that ObsPy knows, such as "GEOFON", or an address.
    distance
        (least, greatest) from each epicentre, in km.
    window
        (start, end) in s after origin.
    network, station, channel
        Codes or patterns, with commas between them. Each station gives one sensor: the first in
        the order of ``channel`` that has a whole record.
    progress
        False hides the progress bar.
    """
    for name, pair, limits in (("distance", distance, DISTANCE), ("window", window, _WINDOW)):
        limits.check(name, pair)
        if np.shape(pair) != (2,) or not pair[0] < pair[1]:
            raise ValueError(f"{name} must be two rising numbers, in {limits.unit}; got {pair!r}.")
    table, target = read_events(events), Path(folder).expanduser()
    if table.empty:
        raise ValueError("There are no events to download.")
    download = Download(service, target)
    query: dict[str, Any] = {"network": network, "station": station, "channel": channel}
    query["minradius"], query["maxradius"] = (min(kilometers2degrees(d), 180) for d in distance)
    with progress_bar(len(table), "Downloading", "event", progress) as bar:
        for label, event in table.iterrows():
            name, origin = str(label), obspy.UTCDateTime(event["time"].isoformat())
            span = (origin + window[0], origin + window[1])
            own = target / "events" / _distinct(name)
            _check_same_event(own / "event.xml", name, origin)
            place = {"latitude": event["latitude"], "longitude": event["longitude"]}
            inventory = download.stations(name, span, **query, **place)
            stations = sensors_by_station(inventory, channel) if inventory else {}
            if stations:
                bulletin = obspy.Catalog([quakeml_event(name, pd.DataFrame(), event)])
                save(bulletin, own / "event.xml", "QUAKEML")
            elif inventory is not None:
                download.note(f"has no {channel} channel within {distance[1]:g} km of", name)
            keep = partial(_keep_response, inventory, target / "stations")
            for code, sensors in stations.items():
                path = own / f"{file_name(code)}.mseed"
                download.record(f"{code} in {name}", span, sensors, path, keep)
                bar.set_postfix_str(code, refresh=False)
                bar.update(0)
            bar.update()
    download.finish()
    return target


def _distinct(name: str) -> str:
    """A folder's name that no other event's name leads to."""
    safe = file_name(name)[:100]
    return safe if safe == name else f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def _check_same_event(path: Path, name: str, origin: obspy.UTCDateTime) -> None:
    if path.exists():
        held = read_events(path)["time"].iloc[0]
        if abs(obspy.UTCDateTime(held.isoformat()) - origin) > _SAME_EVENT:
            raise ValueError(
                f"{path.parent} holds an event {name} of {held}, and not of {origin}. Rename the "
                "event, or choose another folder."
            )


def _keep_response(inventory: obspy.Inventory, folder: Path, sensor: Sensor) -> None:
    """One file for each sensor and epoch, which all of its events share."""
    own = responses_of(inventory, sensor)
    epochs = sorted(f"{c.code} {c.start_date}" for network in own for s in network for c in s)
    tag = hashlib.sha256(" ".join(epochs).encode()).hexdigest()[:8]
    save(own, folder / f"{file_name(sensor[0][:-1])}.{tag}.xml", "STATIONXML")
