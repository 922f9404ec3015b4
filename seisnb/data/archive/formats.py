"""Recognise a file by its content, list what it holds, and read its samples."""

import re
import threading
import warnings
from collections.abc import Iterable
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import obspy
from obspy.core.util.base import ENTRY_POINTS
from obspy.core.util.decorator import uncompress_file
from obspy.core.util.misc import buffered_load_entry_point

from seisnb.data.archive import bhrc, miniseed, sac
from seisnb.data.archive.extents import (
    LONGEST_GAP,
    Extent,
    Header,
    Run,
    channel_name,
    last_sample,
)

MAX_FILE_BYTES = 2_000_000_000
_HEAD = 65536
_EVER = (-(2**62), 2**62)
_SCANNED_WHOLE = 200_000_000
_SEED_RECORD = re.compile(rb"[\d \0]{6}[DRQM]")
_POLES_ZEROS = re.compile(rb"^\s*(ZEROS|POLES)\s+\d+\s*$", re.MULTILINE | re.IGNORECASE)
# libmseed reports through process-wide callbacks, so two threads in it can crash Python.
_OBSPY = threading.Lock()


class Kind(IntEnum):
    OTHER = 0
    MINISEED = 1
    SAC = 2
    BHRC = 3
    OBSPY = 4
    INVENTORY = 5
    RESP = 6
    POLES_ZEROS = 7
    QUAKEML = 8


RESPONSE_KINDS = (Kind.INVENTORY, Kind.RESP, Kind.POLES_ZEROS)


class Scan(NamedTuple):
    kind: Kind
    extents: list[Extent]
    cause: str = ""
    detail: str = ""


def metadata_kind(head: bytes) -> Kind:
    """The kind of response or event file that these bytes begin, if any."""
    text = head[:8192].replace(b"\0", b"")
    if b"<FDSNStationXML" in text or b":FDSNStationXML" in text or re.match(rb"\d{6}V", text):
        return Kind.INVENTORY
    if re.search(rb"<(\w+:)?quakeml", text):
        return Kind.QUAKEML
    if re.search(rb"^B05[02]F\d\d", text, re.MULTILINE):
        return Kind.RESP
    return Kind.POLES_ZEROS if _POLES_ZEROS.search(text.lstrip(b"\xef\xbb\xbf")) else Kind.OTHER


def scan_file(path: str, size: int) -> Scan:
    """What a file holds. Nothing in it can raise an error."""
    if size == 0:
        return Scan(Kind.OTHER, [], "empty file", "The file has no bytes.")
    if size > MAX_FILE_BYTES:
        detail = f"It has {size:,} bytes, and the limit is {MAX_FILE_BYTES:,}. Split it."
        return Scan(Kind.OTHER, [], "too large", detail)
    try:
        return _scan(path, size)
    except Exception as error:  # ObsPy lets through whatever its parsers raise
        return Scan(Kind.OTHER, [], "unreadable", f"The file could not be read: {error}")


def _scan(path: str, size: int) -> Scan:
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123 (a Path costs as much as the scan)
        head = file.read(min(size, _HEAD))
        if _SEED_RECORD.match(head) and size <= _SCANNED_WHOLE:
            if found := miniseed.scan(head + file.read() if size > _HEAD else head):
                cut = f"The last {found[1]} bytes are not a whole record." if found[1] else ""
                return Scan(Kind.MINISEED, found[0], cut and "truncated", cut)
        elif sac.byte_order(head):
            extent, count, promised = sac.scan(file, head, size)
            if count <= 0:
                return Scan(Kind.OTHER, [], "empty file", "The file has no samples.")
            cut = f"It has {count} of {promised} samples." if count < promised else ""
            return Scan(Kind.SAC, [extent], cut and "truncated", cut)
        elif bhrc.is_v1(head):
            components, faults = bhrc.read(head + file.read(bhrc.MAX_BYTES))
            extents = [_extent(run, header) for run, header in components]
            return Scan(Kind.BHRC, extents, "truncated" if faults else "", "; ".join(faults))
    kind = metadata_kind(head)
    if kind and not re.match(rb"\d{6}V", head):  # a SEED volume may hold samples as well
        return Scan(kind, [])
    try:
        stream, complaints = _headers_by_obspy(path)
    except Exception:
        if not kind:
            raise
        return Scan(kind, [])
    if extents := stream_extents(stream):
        return Scan(kind or Kind.OBSPY, extents, "damaged" if complaints else "", complaints)
    if stream or _SEED_RECORD.match(head):
        return Scan(kind, [], "empty file", "The file has no whole record of samples.")
    return Scan(kind, [], *(() if kind else ("not waveforms", "No reader knows this format.")))


def _extent(run: Run, header: Header | None) -> Extent:
    return Extent(run.channel, run.start, run.time_of(run.samples.size - 1), run.rate, header)


def _name(stats: Any) -> str:
    return channel_name(stats.network, stats.station, stats.location, stats.channel)


def trace_header(stats: Any) -> Header | None:
    """The header of an ObsPy trace: its SAC fields, and what `to_obspy` adds."""
    if "seisnb" in stats:
        return Header(**stats.seisnb)
    return sac.header_of(stats.sac) if "sac" in stats else None


def stream_extents(stream: Iterable[obspy.Trace]) -> list[Extent]:
    extents: list[Extent] = []
    for stats in sorted((t.stats for t in stream), key=lambda s: (_name(s), s.starttime.ns)):
        name, start, rate = _name(stats), stats.starttime.ns, float(stats.sampling_rate)
        if not (stats.npts and rate > 0):
            continue
        end, last = last_sample(start, stats.npts, rate), extents[-1] if extents else None
        if last and (last.channel, last.rate) == (name, rate) and start < last.end + LONGEST_GAP:
            extents[-1] = last._replace(end=max(end, last.end))
        else:
            extents.append(Extent(name, start, end, rate, trace_header(stats)))
    return extents


def stream_runs(stream: Iterable[obspy.Trace]) -> list[Run]:
    runs = []
    for trace in stream:
        samples, stats = trace.data, trace.stats
        if samples.size and samples.dtype.kind in "iuf" and stats.sampling_rate > 0:
            if np.ma.is_masked(samples):
                samples = samples.astype(float).filled(np.nan)
            runs.append(Run(_name(stats), stats.starttime.ns, stats.sampling_rate, samples))
    return runs


def read_file(
    path: str, kind: int, span: tuple[int, int] | None
) -> tuple[list[Run], list[tuple[str, int]]]:
    """A file's samples, or at least those within ``span``; and where any are corrupt."""
    if kind == Kind.SAC:
        return [sac.read(path, span)], []
    if kind == Kind.BHRC:
        return [run for run, _ in bhrc.read(Path(path).read_bytes())[0]], []
    if kind == Kind.MINISEED and (found := miniseed.read(Path(path).read_bytes(), span or _EVER)):
        return found
    with _OBSPY:
        return stream_runs(_read_any(path)), []


@cache
def _plugin(name: str, function: str) -> Any:
    package = ENTRY_POINTS["waveform"][name].dist.name
    return buffered_load_entry_point(package, f"obspy.plugin.waveform.{name}", function)


@uncompress_file
def _read_any(path: str, **options: Any) -> obspy.Stream:
    # Even asking whether a file is a pickle can run the code in it.
    for name in ENTRY_POINTS["waveform"]:
        if name != "PICKLE" and _plugin(name, "isFormat")(path):
            return _plugin(name, "readFormat")(path, **options)
    return obspy.Stream()


def _headers_by_obspy(path: str) -> tuple[obspy.Stream, str]:
    with _OBSPY, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        stream = _read_any(path, headonly=True)
    damage = [w for w in caught if w.category.__name__ == "InternalMSEEDWarning"]
    return stream, str(damage[0].message) if damage else ""
