"""Recognise a file by its content, list what it holds, and read its samples."""

import re
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from seisnb.data.archive.extents import Extent, Header, Run
from seisnb.data.archive.files import bhrc, miniseed_files, other_formats, packed, sac
from seisnb.data.archive.files.traces import stream_extents, stream_runs

MAX_FILE_BYTES = 2_000_000_000
_HEAD = 65536
_POLES_ZEROS = re.compile(rb"^\s*(ZEROS|POLES)\s+\d+\s*$", re.MULTILINE | re.IGNORECASE)
_INVENTORY = re.compile(
    rb"[<:]FDSNStationXML|\A\d{6}V|<seiscomp[^>]*>\s*<Inventory|<xseed|<(\w+:)?inventory\s+xmlns"
)
_UNKNOWN = ("not waveforms", "No reader knows this format.")

Samples = tuple[list[Run], list[tuple[str, int]]]  # and the channel and time of corrupt ones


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
    PACKED = 9


RESPONSE_KINDS = (Kind.INVENTORY, Kind.RESP, Kind.POLES_ZEROS)


class Scan(NamedTuple):
    kind: Kind
    extents: list[Extent]
    cause: str = ""
    detail: str = ""


def metadata_kind(head: bytes) -> Kind:
    """The kind of response or event file that these bytes begin, if any."""
    text = head[:8192].replace(b"\0", b"").replace(b"\r", b"\n")
    if _INVENTORY.search(text):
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
    except packed.TooLargeError as error:
        return Scan(Kind.OTHER, [], "too large", f"It is not read: {error}. Unpack and split it.")
    except Exception as error:  # ObsPy lets through whatever its parsers raise
        return Scan(Kind.OTHER, [], "unreadable", f"The file could not be read: {error}")


def _scan(path: str, size: int, unpack: bool = True) -> Scan:
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123 (a Path costs as much as the scan)
        head = file.read(min(size, _HEAD))
        if miniseed_files.begins(head):
            if found := miniseed_files.scan(file, head, size):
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
        elif unpack and packed.is_packed(head):
            return _scan_packed(Path(path))
    kind = metadata_kind(head)
    if kind and not re.match(rb"\d{6}V", head):  # a SEED volume may hold samples as well
        return Scan(kind, [])
    try:
        stream, complaints = other_formats.read_headers(path)
    except Exception:
        if not kind:
            raise
        return Scan(kind, [])
    if extents := stream_extents(stream):
        return Scan(kind or Kind.OBSPY, extents, "damaged" if complaints else "", complaints)
    if stream or miniseed_files.begins(head):
        return Scan(kind, [], "empty file", "The file has no whole record of samples.")
    return Scan(kind, [], *(() if kind else _UNKNOWN))


def _scan_member(path: Path) -> Scan:
    try:
        return _scan(str(path), path.stat().st_size, unpack=False)
    except Exception as error:  # one bad file does not spoil its bundle
        return Scan(Kind.OTHER, [], "damaged", f"A file within it could not be read: {error}")


def _scan_packed(path: Path) -> Scan:
    head = packed.head(path)
    kind = metadata_kind(head)
    if kind in RESPONSE_KINDS and not (packed.is_packed(head) or re.match(rb"\d{6}V", head)):
        return Scan(kind, [])
    with packed.members(path, MAX_FILE_BYTES) as members:
        scans = [_scan_member(member) for member in members]
    extents = [extent for scan in scans for extent in scan.extents]
    faults = [scan[2:] for scan in scans if scan.cause and scan[2:] != _UNKNOWN]
    fault = faults[0] if faults else () if extents else _UNKNOWN
    return Scan(Kind.PACKED if extents else Kind.OTHER, extents, *fault)


def _extent(run: Run, header: Header | None) -> Extent:
    return Extent(run.channel, run.start, run.time_of(run.samples.size - 1), run.rate, header)


def read_file(path: str, kind: int, span: tuple[int, int] | None) -> Samples:
    """A file's samples, or at least those within ``span``."""
    if kind == Kind.SAC:
        return [sac.read(path, span)], []
    if kind == Kind.BHRC:
        return [run for run, _ in bhrc.read(Path(path).read_bytes())[0]], []
    if kind == Kind.MINISEED:
        return miniseed_files.read(path, span)
    if kind == Kind.PACKED:
        with packed.members(Path(path), MAX_FILE_BYTES) as members:
            scans = {str(member): _scan_member(member) for member in members}
            parts = [read_file(name, s.kind, span) for name, s in scans.items() if s.extents]
        return [run for part in parts for run in part[0]], [at for p in parts for at in p[1]]
    return stream_runs(other_formats.read(path)), []
