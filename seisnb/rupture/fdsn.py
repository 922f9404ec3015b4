"""Requesting an earthquake's teleseismic records from a data centre."""

import io
import os
import re
import warnings
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path
from typing import Any

import obspy
import pandas as pd
from obspy.clients.fdsn import Client
from obspy.clients.fdsn.header import FDSNException, FDSNNoDataException
from obspy.core import event as quakeml

from seisnb.data.tables.export import replace_file
from seisnb.earth.projection import check_position
from seisnb.runtime.progress import progress_bar

_LENGTH = 1500.0  # s after origin, which is 11 minutes or more after P
_TIMEOUT = 120  # s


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
    ``degrees`` gives one sensor's first 25 minutes. Records that the folder holds are not asked for
    again, so the same call resumes an interrupted download.
    """
    if len(hypocentre) != 3:
        raise ValueError(f"hypocentre must be (latitude, longitude, depth), not {hypocentre}.")
    latitude, longitude = check_position("hypocentre", hypocentre[:2])
    start = obspy.UTCDateTime(pd.Timestamp(str(time)).timestamp())
    span = {"starttime": start, "endtime": start + _LENGTH}
    target = Path(folder).expanduser()
    _keep_origin(target / "event.xml", start, (latitude, longitude, hypocentre[2]))
    client = Client(service, timeout=_TIMEOUT, _discover_services=False)
    area = {"latitude": latitude, "longitude": longitude, "level": "response"}
    area |= {"minradius": degrees[0], "maxradius": degrees[1]}
    inventory = _ask(client.get_stations, service, network=network, channel=channel, **span, **area)
    if not inventory:
        raise ValueError(
            f"{service} has no {channel} channel of {network} at {degrees[0]:g}-{degrees[1]:g}° on "
            f"{start.date}. Check the time, or ask for other networks."
        )
    stations: dict[str, list[str]] = {}
    for name in sorted(set(inventory.get_contents()["channels"])):
        stations.setdefault(name.rsplit(".", 2)[0], []).append(name)
    empty = []
    with progress_bar(len(stations), "Downloading", "station", progress) as bar:
        for station, sensors in stations.items():
            path = target / (re.sub(r"[^\w.-]", "_", station) + ".mseed")
            if not path.exists() and not _download(client, service, inventory, sensors, span, path):
                empty.append(station)
            bar.update()
    if len(empty) == len(stations):
        raise ValueError(f"{service} lists {len(empty)} stations, but has no records from {start}.")
    if empty:
        warnings.warn(f"{service} has no records of {', '.join(empty)}.", stacklevel=2)
    return target


def _download(
    client: Client, service: str, inventory: Any, sensors: list[str], span: Any, path: Path
) -> bool:
    for sensor in sensors:
        codes = dict(
            zip(("network", "station", "location", "channel"), sensor.split("."), strict=True)
        )
        if stream := _ask(client.get_waveforms, service, **codes, **span):
            _save(inventory.select(**codes), path.with_suffix(".xml"), "STATIONXML")
            _save(stream, path, "MSEED")
            return True
    return False


def _ask(request: Callable[..., Any], service: str, **query: Any) -> Any:
    try:
        return request(**query)
    except FDSNNoDataException:
        return None
    except (FDSNException, HTTPException, OSError) as error:
        reason = " ".join(str(error).split())[:200]
        raise OSError(
            f"The request to {service} failed ({reason}). Call again to resume."
        ) from error


def _save(content: Any, path: Path, kind: str) -> None:
    buffer = io.BytesIO()
    content.write(buffer, format=kind)
    replace_file(path, buffer.getvalue())


def _keep_origin(path: Path, time: obspy.UTCDateTime, place: tuple[float, float, float]) -> None:
    if path.exists() and abs((held := obspy.read_events(path)[0].origins[0].time) - time) > 60:
        raise ValueError(f"{path.parent} holds the earthquake of {held}. Choose another folder.")
    path.parent.mkdir(parents=True, exist_ok=True)
    origin = quakeml.Origin(time=time, latitude=place[0], longitude=place[1], depth=1e3 * place[2])
    name = quakeml.ResourceIdentifier(f"smi:local/{time.strftime('%Y%m%d%H%M%S')}")
    _save(obspy.Catalog([quakeml.Event(resource_id=name, origins=[origin])]), path, "QUAKEML")
