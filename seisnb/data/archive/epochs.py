"""A channel's position, orientation and response over a span of time, from each kind of file."""

import glob
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import obspy

from seisnb.data.archive import responses
from seisnb.data.archive.extents import channel_name
from seisnb.data.archive.formats import Kind
from seisnb.data.archive.responses import Response
from seisnb.data.tables.bulletins import MAX_BULLETIN_BYTES

ALWAYS = 2**62
_MAX_ROOTS = 200
_FILE_NAME = re.compile(
    r"SAC_PZs_(\w{0,2}?)_([^_]+)_([^_]{2,3})(?:_(__|--|[^_.]{0,2})(?=_|$))?"
    r"(?:_(\d{4}\.\d{3}[\d.]*)_(\d{4}\.\d{3}[\d.]*))?"
)
_DOTTED_NAME = re.compile(r"(\w{0,2})\.(\w{1,8})\.([\w-]{0,2})\.([A-Z][A-Z][A-Z\d])(?![A-Za-z])")


class Epoch(NamedTuple):
    channel: str  # an empty code stands for the whole station
    start: int = -ALWAYS
    end: int = ALWAYS
    latitude: float = np.nan
    longitude: float = np.nan
    elevation: float = np.nan
    azimuth: float = np.nan
    dip: float = np.nan
    source: str = ""
    remarks: Sequence[tuple[str, str]] = (responses.NO_RESPONSE,)  # cause and detail
    response: Response | None = None


def read_epochs(path: Path, kind: Kind, wanted: Callable[[str], bool]) -> list[Epoch]:
    if (size := path.stat().st_size) > MAX_BULLETIN_BYTES:
        raise ValueError(f"it has {size:,} bytes, and the limit is {MAX_BULLETIN_BYTES:,}")
    if kind == Kind.POLES_ZEROS:
        return [epoch for epoch in _poles_zeros(path) if wanted(epoch.channel)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        inventory = obspy.read_inventory(glob.escape(str(path)))
    return list(inventory_epochs(inventory, path.name, wanted, placed=kind != Kind.RESP))


def inventory_epochs(
    inventory: obspy.Inventory, source: str, wanted: Callable[[str], bool], placed: bool = True
) -> Iterator[Epoch]:
    """``placed`` is false for RESP, whose positions and angles ObsPy makes up."""

    def numbers(item: Any, *names: str) -> dict[str, Any]:
        values = {name: getattr(item, name) for name in names if placed}
        return {name: float(value) for name, value in values.items() if value is not None}

    place = ("latitude", "longitude", "elevation")
    for network in inventory:
        for station in network:
            name = channel_name(network.code, station.code, "", "")
            if wanted(name):
                span = _span(station.start_date, station.end_date)
                yield Epoch(name, *span, source=source, **numbers(station, *place))
            for channel in station:
                name = channel_name(network.code, station.code, channel.location_code, channel.code)
                if wanted(name):
                    gain, cause, detail = responses.from_obspy(
                        channel.response, channel.sample_rate
                    )
                    span = _span(channel.start_date, channel.end_date)
                    epoch = Epoch(name, *span, **numbers(channel, *place, "azimuth", "dip"))
                    yield epoch._replace(
                        source=source, remarks=[(cause, detail)] * bool(cause), response=gain
                    )


def _span(start: Any, end: Any) -> tuple[int, int]:
    first = -ALWAYS if start is None else min(max(start.ns, -ALWAYS), ALWAYS)
    return first, ALWAYS if end is None else min(max(end.ns, -ALWAYS), ALWAYS)


def _poles_zeros(path: Path) -> Iterator[Epoch]:
    """A SAC file holds one response or many, each named by its comments or by the file."""
    labels: dict[str, str] = {}
    roots: dict[str, np.ndarray] = {}
    constant, section, filled = None, "", 0
    for line in path.read_text("utf-8-sig", "replace").splitlines():
        words = line.upper().replace(",", " ").split()
        if not words:
            continue
        comment = words[0][0] in "*#"
        if (comment and constant is not None and roots) or words[0] in roots:
            yield _epoch(path, labels, roots, constant)
            labels, roots, constant = {}, {}, None
        if comment:
            label, _, value = line.strip("*# \t").partition(":")
            labels[label.split("(")[0].strip().upper()] = value.strip()
        elif words[0] in ("ZEROS", "POLES"):
            if int(words[1]) > _MAX_ROOTS:
                raise ValueError(f"it lists {words[1]} {words[0].lower()}")
            section, filled = words[0], 0
            roots[section] = np.zeros(int(words[1]), complex)  # those not listed are at the origin
        elif words[0] == "CONSTANT":
            constant = float(words[1])
        else:
            roots[section][filled] = complex(float(words[0]), float(words[1]))
            filled += 1
    if roots:
        yield _epoch(path, labels, roots, constant)


def _epoch(
    path: Path, labels: dict[str, str], roots: dict[str, np.ndarray], constant: float | None
) -> Epoch:
    times = [labels.get("START"), labels.get("END")]
    if "STATION" in labels and (code := labels.get("CHANNEL") or labels.get("COMPONENT")):
        codes = [labels.get("NETWORK", ""), labels["STATION"], labels.get("LOCATION", ""), code]
    elif match := _FILE_NAME.match(path.name):
        codes, times = [match[1], match[2], match[4] or "", match[3]], [match[5], match[6]]
    elif match := _DOTTED_NAME.search(path.name):
        codes = list(match.groups())
    else:
        raise ValueError("it names no channel; call it SAC_PZs_NET_STA_CHA_LOC")
    units = responses.parse_units(labels.get("INPUT UNIT") or "m")
    if not constant or not np.isfinite(constant) or not units:
        raise ValueError("it has no CONSTANT, or its input is not ground motion")
    frequency = responses.table_frequencies(None)
    s = 2j * np.pi * frequency[:, None]
    zeros, poles = (
        np.prod(s - roots.get(name, np.empty(0)), axis=1) for name in ("ZEROS", "POLES")
    )
    response = Response(units[0], frequency, constant / units[1] * zeros / poles)

    def number(label: str) -> float:
        match = re.match(r"[-+]?\d+\.?\d*", labels.get(label, ""))
        return float(match[0]) if match else np.nan

    # DIP is left out: some writers measure it from the horizontal, and some from the vertical.
    place = map(number, ("LATITUDE", "LONGITUDE", "ELEVATION", "AZIMUTH"))
    epoch = Epoch(channel_name(*codes), *_span(*map(_time, times)), *place)  # type: ignore[arg-type]
    return epoch._replace(source=path.name, remarks=(), response=response)


def _time(text: str | None) -> obspy.UTCDateTime | None:
    if not text or not text[0].isdigit():
        return None
    if match := re.match(r"(\d{4})[.,](\d{3})(?:[.,](\d\d)[.:](\d\d)[.:](\d\d))?", text):
        year, day, hour, minute, second = (int(part or 0) for part in match.groups())
        return obspy.UTCDateTime(year, 1, 1) + (((day - 1) * 24 + hour) * 60 + minute) * 60 + second
    return obspy.UTCDateTime(text)
