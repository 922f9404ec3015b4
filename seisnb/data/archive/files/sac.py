"""Binary SAC, read directly: ObsPy takes 20 times as long, and refuses a truncated file."""

import math
import os
import re
import struct
from collections.abc import Mapping
from datetime import date
from typing import Any, BinaryIO

import numpy as np
from obspy.io.sac.header import FLOATHDRS, INTHDRS, STRHDRS

from seisnb.data.archive.extents import (
    NO_TIME,
    SECOND,
    UNKNOWN_UNITS,
    Extent,
    Header,
    Run,
    channel_name,
    last_sample,
)

HEADER_BYTES = 632
GROUND_MOTION = (6, 7, 8)  # values of idep: displacement, velocity, acceleration
# In kuser0 of an exported file, whose kuser1 then has its units and kuser2 its doubts.
EXPORTED = "seisnb"
_UNSET = -12345
_NUMBERS = (*FLOATHDRS, *INTHDRS)
_ALL_TEXTS = {name: (440 + 8 * n, 8) for n, name in enumerate(STRHDRS) if name != "kevnm2"}
_ALL_TEXTS["kevnm"] = (448, 16)
_TEXTS = {n: _ALL_TEXTS[n] for n in ("kstnm", "kevnm", "khole", "kcmpnm", "knetwk")}
# Version 7 repeats these after the samples, in 64 bits.
_FOOTER = ("delta", "b", "e", "o", "a", *(f"t{n}" for n in range(10)), "f")
_FOOTER += ("evlo", "evla", "stlo", "stla", "sb", "sdelta")
_ZERO_IS_ORIGIN, _ZERO_IS_ARRIVAL = 11, 12  # values of iztype; those above are t0 to t9
_CODE_IN_NAME = re.compile(r"[._]([A-Z]{2}[ZNERT12]|[ZNERTznert])(?:\.(?:sac|SAC))?$")
_EPOCH = date(1970, 1, 1).toordinal()


def byte_order(head: bytes) -> str | None:
    """ "<" or ">" if these bytes begin a SAC file."""
    if len(head) >= HEADER_BYTES:
        for order in "<>":
            if struct.unpack_from(f"{order}i", head, 304)[0] in (6, 7):
                return order if 0 < struct.unpack_from(f"{order}f", head)[0] < 1e6 else None
    return None


def header_fields(path: str | os.PathLike) -> dict[str, Any]:
    """Every field that is set, and ``reference``, the file's zero of time in ns."""
    with open(path, "rb") as file:  # noqa: PTH123
        fields = _fields(file, file.read(HEADER_BYTES), _ALL_TEXTS)
    return {n: v for n, v in fields.items() if v != ""} | {"reference": _reference(fields)}


def _fields(file: BinaryIO, head: bytes, texts: Mapping[str, tuple[int, int]]) -> dict[str, Any]:
    order = byte_order(head)
    numbers = zip(_NUMBERS, struct.unpack_from(f"{order}70f40i", head), strict=True)
    fields: dict[str, Any] = {n: v for n, v in numbers if v != _UNSET and math.isfinite(v)}
    for name, (at, width) in (_ALL_TEXTS if EXPORTED.encode() in head[576:584] else texts).items():
        text = head[at : at + width].split(b"\0")[0].decode("latin-1").strip()
        fields[name] = "" if text.startswith(str(_UNSET)) else text
    if fields["nvhdr"] == 7:
        file.seek(HEADER_BYTES + 4 * max(fields.get("npts", 0), 0))
        if len(footer := file.read(8 * len(_FOOTER))) == 8 * len(_FOOTER):
            for name, value in zip(_FOOTER, struct.unpack(f"{order}22d", footer), strict=True):
                # A program that knows only version 6 changes the header and leaves the footer.
                if name in fields and math.isclose(value, fields[name], rel_tol=2e-7):
                    fields[name] = value
    return fields


def scan(file: BinaryIO, head: bytes, size: int) -> tuple[Extent, int, int]:
    """The extent, the samples that the file holds, and those that its header promises."""
    fields = _fields(file, head, _TEXTS)
    if fields.get("iftype", 1) != 1 or not fields.get("leven", 1):
        raise ValueError("it is not an evenly sampled time series")
    promised = fields.get("npts", 0)
    count = min(promised, (size - HEADER_BYTES) // 4)
    header = header_of(fields)
    start = max(header.reference, 0) if header.reference == NO_TIME else header.reference
    start += _nanoseconds(fields.get("b", 0.0))
    rate = 1 / fields["delta"]
    if _is_single(fields["delta"]):  # in 32 bits, 0.01 s is 100.000002 Hz
        tidy = (float(f"{rate:.5g}"), 1 / float(f"{fields['delta']:.5g}"))
        rate = next((value for value in tidy if abs(value / rate - 1) < 1.2e-7), rate)
    station, code = fields["kstnm"] or _place_name(header), fields["kcmpnm"]
    name = channel_name(fields["knetwk"], station, fields["khole"], code or _code(file, header))
    return Extent(name, start, last_sample(start, count, rate), rate, header), count, promised


def _place_name(header: Header) -> str:
    """Stations without names must not be taken for one."""
    placed = math.isfinite(header.latitude + header.longitude)
    return f"{header.latitude:+.4f}{header.longitude:+.4f}" if placed else ""


def _code(file: BinaryIO, header: Header) -> str:
    """For a header without a channel: the end of the file's name, or a letter for its angles."""
    if match := _CODE_IN_NAME.search(os.fsdecode(file.name)):
        return match[1].upper()
    if header.dip == 0 and math.isfinite(header.azimuth):
        return "1" if header.azimuth % 180 < 90 else "2"
    return "Z" if abs(header.dip) in (90, 180) else ""


def read(path: str, span: tuple[int, int] | None) -> Run:
    """The samples, or at least those within ``span``."""
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123
        head = file.read(HEADER_BYTES)
        extent, stop, _ = scan(file, head, os.fstat(file.fileno()).st_size)
        first = 0
        if span:
            low, high = ((time - extent.start) / SECOND * extent.rate for time in span)
            first, stop = min(max(0, int(low) - 1), stop), max(0, min(stop, int(high) + 2))
        file.seek(HEADER_BYTES + 4 * first)
        samples = np.fromfile(file, f"{byte_order(head)}f4", max(stop - first, 0))
    start = last_sample(extent.start, first + 1, extent.rate)
    return Run(extent.channel, start, extent.rate, samples)


def _reference(fields: Mapping[str, Any]) -> int:
    if "nzyear" not in fields:
        return NO_TIME
    year, day, hour, minute, second, millisecond = (
        int(fields.get(f"nz{name}", 0)) for name in ("year", "jday", "hour", "min", "sec", "msec")
    )
    days = date(year + 1900 * (year < 100), 1, 1).toordinal() - _EPOCH + day - 1
    return (((days * 24 + hour) * 60 + minute) * 60 + second) * SECOND + millisecond * 1_000_000


def header_of(fields: Mapping[str, Any]) -> Header:
    """The header that SAC fields describe. Unset fields are absent."""

    def number(name: str) -> float:
        return float(f"{fields[name]:.8g}") if name in fields else math.nan

    def time(name: str, is_zero: bool) -> int:
        if name in fields:
            return zero + _nanoseconds(fields[name])
        return zero if is_zero else NO_TIME

    reference, kind_of_zero = _reference(fields), fields.get("iztype", 0)
    zero = 0 if reference == NO_TIME else reference
    exported = str(fields.get("kuser0", "")).strip() == EXPORTED
    units = UNKNOWN_UNITS if fields.get("idep") in GROUND_MOTION else ""
    return Header(
        origin=time("o", kind_of_zero == _ZERO_IS_ORIGIN),
        reference=reference,
        event=str(fields.get("kevnm", "")).strip(),
        event_latitude=number("evla"),
        event_longitude=number("evlo"),
        event_depth=number("evdp"),
        magnitude=round(number("mag"), 4),
        latitude=number("stla"),
        longitude=number("stlo"),
        elevation=number("stel"),
        azimuth=number("cmpaz"),
        dip=number("cmpinc") - 90,
        units=str(fields.get("kuser1") or units).strip() if exported and units else units,
        back_azimuth=number("baz"),
        arrival=time("a", _ZERO_IS_ARRIVAL <= kind_of_zero <= _ZERO_IS_ARRIVAL + 10),
        scale=float(fields.get("scale") or 1),
        exported=exported,
        doubts=int(bits) if exported and (bits := fields.get("kuser2", "")).isdigit() else 0,
    )


def _is_single(value: float) -> bool:
    return float(np.float32(value)) == value


def _nanoseconds(seconds: float) -> int:
    """A 32-bit float stands for its shortest decimal."""
    single = np.float32(seconds)
    return round((float(str(single)) if float(single) == seconds else seconds) * SECOND)
