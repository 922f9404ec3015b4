"""Requesting an earthquake's teleseismic records from a data centre."""

import os
from functools import partial
from pathlib import Path
from typing import Any

import obspy
import pandas as pd
from obspy.core import event as quakeml

from seisnb._core.geodesy import KM_PER_DEGREE
from seisnb._core.machine.progress import progress_bar
from seisnb._core.ranges import SOURCE_DEPTH, Range, in_units
from seisnb.data.internal import Download, Sensor, file_name, responses_of, save, sensors_by_station
from seisnb.earth.internal import check_position

_LENGTH = 1500.0  # s after origin, which is 11 minutes or more after P
_DEGREES = Range(0, 180, "degrees", (in_units("km", 1 / KM_PER_DEGREE),))


def fetch_records(
    time: Any,
    hypocentre: tuple[float, float, float],
    folder: str | os.PathLike[str],
    *,
    service: str = "IRIS",
    network: str = "II,IU,G,GE",
    channel: str = "BHZ",
    degrees: tuple[float, float] = (31.0, 90.0),
    progress: bool = True,
) -> Path:
    """Download an earthquake's records into ``folder``, which `prepare_records` then takes.

    ``time`` is the origin in UTC, and ``hypocentre`` is (latitude, longitude, depth in km).
    ``service`` is a name that ObsPy's FDSN client knows, or an address. Each station between the
    ``degrees`` gives one sensor's first 25 minutes. What the data centre refuses or lacks is named
    in a warning. If it stays busy for some stations, the others are fetched and an OSError names
    those. Whole records that the folder holds are not asked for again, so the same call resumes.
    """
    if len(hypocentre) != 3:
        raise ValueError(f"hypocentre must be (latitude, longitude, depth), not {hypocentre}.")
    latitude, longitude = check_position("hypocentre", hypocentre[:2])
    SOURCE_DEPTH.check("The hypocentre's depth", hypocentre[2])
    _DEGREES.check("degrees", degrees)
    start = obspy.UTCDateTime(pd.Timestamp(str(time)).timestamp())
    span, target = (start, start + _LENGTH), Path(folder).expanduser()
    download = Download(service, target)
    _keep_origin(target / "event.xml", start, (latitude, longitude, hypocentre[2]))
    area = {"latitude": latitude, "longitude": longitude}
    area |= {"minradius": degrees[0], "maxradius": degrees[1]}
    inventory = download.stations(str(start.date), span, network=network, channel=channel, **area)
    stations = sensors_by_station(inventory, channel) if inventory else {}
    if inventory is not None and not stations:
        where = f"{degrees[0]:g}-{degrees[1]:g}°"
        download.note(f"has no {channel} channel of {network} at {where} on", str(start.date))
    with progress_bar(len(stations), "Downloading", "station", progress) as bar:
        for station, sensors in stations.items():
            path = target / f"{file_name(station)}.mseed"
            keep = partial(_keep_response, inventory, path.with_suffix(".xml"))
            download.record(station, span, sensors, path, keep)
            bar.update()
    download.finish()
    return target


def _keep_response(inventory: obspy.Inventory, path: Path, sensor: Sensor) -> None:
    save(responses_of(inventory, sensor), path, "STATIONXML")


def _keep_origin(path: Path, time: obspy.UTCDateTime, place: tuple[float, float, float]) -> None:
    if path.exists() and abs((held := obspy.read_events(path)[0].origins[0].time) - time) > 60:
        raise ValueError(f"{path.parent} holds the earthquake of {held}. Choose another folder.")
    origin = quakeml.Origin(time=time, latitude=place[0], longitude=place[1], depth=1e3 * place[2])
    name = quakeml.ResourceIdentifier(f"smi:local/{time.strftime('%Y%m%d%H%M%S')}")
    save(obspy.Catalog([quakeml.Event(resource_id=name, origins=[origin])]), path, "QUAKEML")
