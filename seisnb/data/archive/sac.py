"""Binary SAC, read directly: ObsPy takes 20 times as long, and refuses a truncated file."""

import math
import struct
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
from obspy.io.sac.header import FLOATHDRS, INTHDRS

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
_UNSET = -12345
_NUMBERS = (*FLOATHDRS, *INTHDRS)
_TEXTS = {"kstnm": (440, 8), "kevnm": (448, 16), "khole": (464, 8), "kcmpnm": (600, 8)}
_TEXTS["knetwk"] = (608, 8)
_GROUND_MOTION = (6, 7, 8)  # values of idep: displacement, velocity, acceleration
_DEEPEST = 800  # km; a larger depth is in metres, as older files have it
_EPOCH = date(1970, 1, 1).toordinal()


def byte_order(head: bytes) -> str | None:
    """ "<" or ">" if these bytes begin a SAC file."""
    if len(head) >= HEADER_BYTES:
        for order in "<>":
            if struct.unpack_from(f"{order}i", head, 304)[0] in (6, 7):
                return order if 0 < struct.unpack_from(f"{order}f", head)[0] < 1e6 else None
    return None


def scan(head: bytes, size: int) -> tuple[Extent, int, int]:
    """The extent, the samples that the file holds, and those that its header promises."""
    numbers = zip(_NUMBERS, struct.unpack_from(f"{byte_order(head)}70f40i", head), strict=True)
    fields: dict[str, Any] = {n: v for n, v in numbers if v != _UNSET and math.isfinite(v)}
    for name, (at, width) in _TEXTS.items():
        text = head[at : at + width].split(b"\0")[0].decode("latin-1").strip()
        fields[name] = "" if text.startswith(str(_UNSET)) else text
    if fields.get("iftype", 1) != 1 or not fields.get("leven", 1):
        raise ValueError("it is not an evenly sampled time series")
    promised = fields.get("npts", 0)
    count = min(promised, (size - HEADER_BYTES) // 4)
    header = header_of(fields)
    start = max(header.reference, 0) if header.reference == NO_TIME else header.reference
    start += _nanoseconds(fields.get("b", 0.0))
    # The interval is a 32-bit float, in which 0.01 s is 100.000002 Hz.
    rate = 1 / fields["delta"]
    tidy = (float(f"{rate:.5g}"), 1 / float(f"{fields['delta']:.5g}"))
    rate = next((value for value in tidy if abs(value / rate - 1) < 1.2e-7), rate)
    name = channel_name(*(fields[key] for key in ("knetwk", "kstnm", "khole", "kcmpnm")))
    return Extent(name, start, last_sample(start, count, rate), rate, header), count, promised


def read(content: bytes) -> Run:
    extent, count, _ = scan(content, len(content))
    samples = np.frombuffer(content, f"{byte_order(content)}f4", count, HEADER_BYTES)
    return Run(extent.channel, extent.start, extent.rate, samples)


def header_of(fields: Mapping[str, Any]) -> Header:
    """The header that SAC fields describe. Unset fields are absent."""

    def number(name: str) -> float:
        return float(f"{fields.get(name, math.nan):.8g}")

    reference = NO_TIME
    if "nzyear" in fields:
        year, day, hour, minute, second, millisecond = (
            int(fields.get(f"nz{name}", 0))
            for name in ("year", "jday", "hour", "min", "sec", "msec")
        )
        days = date(year + 1900 * (year < 100), 1, 1).toordinal() - _EPOCH + day - 1
        reference = (((days * 24 + hour) * 60 + minute) * 60 + second) * SECOND
        reference += millisecond * 1_000_000
    zero = 0 if reference == NO_TIME else reference
    depth = number("evdp")
    return Header(
        origin=zero + _nanoseconds(fields["o"]) if "o" in fields else NO_TIME,
        reference=reference,
        event=str(fields.get("kevnm", "")).strip(),
        event_latitude=number("evla"),
        event_longitude=number("evlo"),
        event_depth=depth / 1000 if depth > _DEEPEST else depth,
        magnitude=round(number("mag"), 4),
        latitude=number("stla"),
        longitude=number("stlo"),
        elevation=number("stel"),
        azimuth=number("cmpaz"),
        dip=number("cmpinc") - 90,
        units=UNKNOWN_UNITS if fields.get("idep") in _GROUND_MOTION else "",
    )


def _nanoseconds(seconds: float) -> int:
    """The shortest decimal that a 32-bit float stands for."""
    return round(float(str(np.float32(seconds))) * SECOND)
