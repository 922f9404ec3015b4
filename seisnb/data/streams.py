"""Waveforms to and from ObsPy streams."""

import warnings
from typing import Any, Unpack

import numpy as np
import obspy
import xarray as xr

from seisnb._core import doubts
from seisnb._core.waveforms import DIMS
from seisnb.data.archive.channels.responses import parse_units
from seisnb.data.archive.extents import NO_TIME, SECOND, Header
from seisnb.data.archive.files import sac as sac_format
from seisnb.data.archive.options import UNITS, ArchiveOptions
from seisnb.data.archive.report import ArchiveWarning
from seisnb.data.opening import open_waveforms

_SAC_FIELDS = {
    "evla": "event_latitude",
    "evlo": "event_longitude",
    "evdp": "event_depth",
    "mag": "magnitude",
    "stla": "latitude",
    "stlo": "longitude",
    "stel": "elevation",
    "cmpaz": "azimuth",
    "baz": "back_azimuth",
}
_CODES = ("network", "station", "location", "channel")
_CODE_WIDTHS = {"MSEED": (2, 5, 2, 3), "SAC": (8, 8, 8, 8), "SACXY": (8, 8, 8, 8)}
_CODE_WIDTHS["GSE2"] = (9, 5, 0, 3)


class _Stream(obspy.Stream):
    """A Stream that is not written in a format that would merge two of its channels."""

    def write(self, filename: Any, format: str | None = None, **options: Any) -> Any:
        name = (format or str(filename).rpartition(".")[2]).upper()
        if widths := _CODE_WIDTHS.get(name):
            written: dict[str, str] = {}
            for trace in self:
                codes = (trace.stats[code][:n] for code, n in zip(_CODES, widths, strict=True))
                if written.setdefault(short := ".".join(codes), trace.id) != trace.id:
                    raise ValueError(
                        f"{name} would write both {written[short]} and {trace.id} as {short}. "
                        f"Give the stations codes of up to {widths[1]} letters first."
                    )
            if cut := [f"{whole} as {short}" for short, whole in written.items() if whole != short]:
                message = f"{name} has short codes, and writes {', '.join(cut[:3])}."
                warnings.warn(message, ArchiveWarning, stacklevel=2)
        return super().write(filename, format, **options)


def from_obspy(stream: obspy.Stream, **options: Unpack[ArchiveOptions]) -> xr.DataArray:
    """Waveforms in memory from an ObsPy Stream, with the options of `open_waveforms`.

    The stream is not changed. One that `to_obspy` made needs no options, and keeps its units.
    """
    if not isinstance(stream, obspy.Stream | obspy.Trace):
        raise TypeError(f"Expected an ObsPy Stream, not {type(stream).__name__}.")
    traces = [stream] if isinstance(stream, obspy.Trace) else stream
    units = {trace.stats.get("seisnb", {}).get("units") for trace in traces}
    if len(units) == 1 and None not in units:
        known = parse_units(units.pop())
        if known or not (options.get("stations") or options.get("responses")):
            options.setdefault("output", list(UNITS)[known[0]] if known else "counts")
        options.setdefault("screen", False)
    return open_waveforms(stream, **options).compute()


def to_obspy(waves: xr.DataArray) -> obspy.Stream:
    """One trace for each run of samples between gaps, in the waveforms' units.

    The event, the station, the direction, the units and the doubts go in ``stats.sac``, so that
    SAC files keep them, and the distance in metres in ``stats.distance``. miniSEED keeps none of
    these. Records with no origin time start in 1970.
    """
    for dim in DIMS[:2]:
        waves = waves if dim in waves.dims else waves.expand_dims(dim)
    waves, time = waves.transpose(*DIMS).compute(), waves["time"].values
    rate = float(f"{(time.size - 1) / (time[-1] - time[0]):.12g}") if time.size > 1 else 1.0
    count = waves.sizes["record"]
    columns = {
        name: np.broadcast_to(coordinate.values, count)
        for name, coordinate in waves.coords.items()
        if coordinate.dims in ((), ("record",))
    }
    stream = _Stream()
    # A store's arrays spell out their byte order, and ObsPy's miniSEED writer then swaps them.
    for number, rows in enumerate(waves.values.view(waves.dtype.newbyteorder("="))):
        record: dict[Any, Any] = {name: column[number] for name, column in columns.items()}
        record.setdefault("station", f"R{record.get('record', number)}")
        for component, row in zip(waves["component"].values.tolist(), rows, strict=True):
            header = _header(record, str(component), waves.attrs.get("units", ""))
            start = header.origin + round((time[0] + record.get("time_offset", 0)) * SECOND)
            stats = _stats(record, str(component), header) | {"sampling_rate": rate}
            edges = np.flatnonzero(np.diff(np.isfinite(row), prepend=False, append=False))
            for first, stop in edges.reshape(-1, 2).tolist():
                stats["starttime"] = obspy.UTCDateTime(ns=start + round(first / rate * SECOND))
                stream.append(obspy.Trace(row[first:stop].copy(), stats))
    return stream


def _header(record: dict[str, Any], component: str, units: str) -> Header:
    def number(name: str) -> float:
        return float(record.get(name, np.nan))

    origin = int(np.datetime64(record.get("origin_time", "NaT"), "ns").astype(np.int64))
    back = number("back_azimuth")
    azimuth = {"Z": 0, "N": 0, "E": 90, "R": back + 180, "T": back + 270}.get(component, np.nan)
    return Header(
        origin=0 if origin == NO_TIME else origin,
        event=str(record.get("event", "")),
        event_latitude=number("event_latitude"),
        event_longitude=number("event_longitude"),
        event_depth=number("event_depth"),
        magnitude=number("magnitude"),
        latitude=number("station_latitude"),
        longitude=number("station_longitude"),
        elevation=number("station_elevation"),
        azimuth=azimuth % 360,
        dip=-90.0 if component == "Z" else 0.0,
        units=units if parse_units(units) else "",
        back_azimuth=back,
        exported=True,
        doubts=doubts.as_bits(str(record.get("doubts", ""))),
    )


def _stats(record: dict[str, Any], component: str, header: Header) -> dict[str, Any]:
    network, _, station = str(record["station"]).rpartition(".")
    location, _, code = str(record.get("sensor", "HX")).rpartition(".")
    # SAC's reference time stops at milliseconds; the rest of the origin time goes in ``o``.
    zero = obspy.UTCDateTime(ns=header.origin - header.origin % 1_000_000)
    fields = {key: getattr(header, name) for key, name in _SAC_FIELDS.items()}
    sac = {key: value for key, value in fields.items() if np.isfinite(value)} | {
        "cmpinc": header.dip + 90,
        "kevnm": header.event.encode("ascii", "replace").decode() * (len(header.event) <= 16),
        "kuser0": sac_format.EXPORTED,
        "kuser2": str(header.doubts),
        "o": header.origin % 1_000_000 / SECOND,
        "nzyear": zero.year,
        "nzjday": zero.julday,
        "nzhour": zero.hour,
        "nzmin": zero.minute,
        "nzsec": zero.second,
        "nzmsec": zero.microsecond // 1000,
    }
    if units := parse_units(header.units):
        sac |= {"idep": sac_format.GROUND_MOTION[units[0]], "kuser1": header.units}
    return {
        "network": network,
        "station": station,
        "location": location,
        "channel": code + component,
        "distance": 1000 * float(record.get("distance", np.nan)),
        "back_azimuth": float(record.get("back_azimuth", np.nan)),
        "sac": sac,
        "seisnb": header._asdict(),
    }
