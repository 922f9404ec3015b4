"""Uncorrected accelerograms (V1) of Iran's Building and Housing Research Center.

Each component is a block: 13 lines of text, 7 of integers, 7 of reals, then the samples in g/10.
"""

import re

import numpy as np

from seisnb.data.archive.extents import Header, Run, channel_name

MAX_BYTES = 50_000_000
_NETWORK = "I1"  # the FDSN code of the Iran Strong Motion Network
_TENTH_OF_G = 0.980665
_CODES = {"L": "HN1", "T": "HN2", "V": "HNZ"}
_HEADER_INTEGERS, _HEADER_REALS = 7, 7  # lines
_START = re.compile(r"\* ?VOL1DS FILE:")
_NUMBER = r"(-?\d{1,6}(?:\.\d{0,8})?)"
_PLACE = rf"{_NUMBER} *([NS]) +{_NUMBER} *([EW])"
# Fields are 13 wide, and a full one touches its neighbour.
_SAMPLE = re.compile(r"[-+]?\d?\.\d{1,12}[EeDd][-+]\d\d")


def is_v1(head: bytes) -> bool:
    return b"VOL1DS FILE:" in head[:200].replace(b"\0", b"")


def read(content: bytes) -> tuple[list[tuple[Run, Header]], list[str]]:
    """Each component in m/s², and what is wrong with those that are cut short or unreadable."""
    if len(content) > MAX_BYTES:
        raise ValueError(f"it has {len(content):,} bytes, and a V1 file at most {MAX_BYTES:,}")
    wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = content.decode("utf-16" if wide else "latin-1", "replace")
    components, faults = [], []
    for number, block in enumerate(_START.split(text)[1:], 1):
        try:
            run, header, promised = _component(block)
        except ValueError as error:
            faults.append(f"component {number}: {error}")
            continue
        components.append((run, header))
        if run.samples.size < promised:
            faults.append(f"component {number} has {run.samples.size} of {promised} samples")
    if not components:
        raise ValueError("; ".join(faults) or "it has no component")
    return components, faults


def _component(block: str) -> tuple[Run, Header, int]:
    title, *rest = re.split(r"UNITS ARE SECONDS AND G/10", block, maxsplit=1)
    if not rest:
        raise ValueError("no line says UNITS ARE SECONDS AND G/10")
    title = title[:4000]

    def find(pattern: str, what: str) -> tuple[str, ...]:
        if not (match := re.search(pattern, title)):
            raise ValueError(f"the header has no {what}")
        return match.groups()

    letter = find(r"COMP +([LVT])", "component")[0]
    promised = int(find(r"NO\. OF POINTS *= *(\d{1,9})", "number of points")[0])
    duration = float(find(rf"DURATION *= *{_NUMBER}", "duration")[0])
    pattern = r"Origin Time *: *(\d{4})/ ?(\d\d?)/ ?(\d\d?) +(\d\d?): ?(\d\d?): ?(\d\d?(?:\.\d+)?)"
    *whole, second = find(pattern, "origin time")
    if not 1900 < int(whole[0]) < 2200:
        raise ValueError(f"the year {whole[0]} is not a Gregorian one")
    minute = np.datetime64("{}-{:0>2}-{:0>2}T{:0>2}:{:0>2}".format(*whole), "ns")
    origin = int(minute.astype(np.int64)) + round(float(second) * 1e9)

    lines = [line for line in rest[0].split("/&")[0].splitlines() if line.strip()]
    reals = _SAMPLE.findall(" ".join(lines[_HEADER_INTEGERS : _HEADER_INTEGERS + 2]))
    samples = _samples(lines[_HEADER_INTEGERS + _HEADER_REALS :])
    if not 0 < samples.size <= promised or duration <= 0:
        raise ValueError(f"it has {samples.size} samples, and promises {promised} in {duration} s")
    stated = _real(reals[6]) if len(reals) > 6 else 0.0
    rate = stated or float(f"{promised / duration:.4g}")
    if abs(rate * duration - promised) > 1 + 1e-3 * promised:
        raise ValueError(f"{promised} samples at {rate:g} Hz do not last {duration:g} s")
    station = find(r"^ *(\w+)", "station number")[0]
    name = channel_name(_NETWORK, station, "", _CODES[letter])
    return Run(name, origin, rate, samples * _TENTH_OF_G), _header(title, letter, origin), promised


def _real(text: str) -> float:
    return float(text.upper().replace("D", "E"))


def _samples(lines: list[str]) -> np.ndarray:
    # Only the last line may hold part of a number: that is a truncated file, not a corrupt one.
    if stray := _SAMPLE.sub("", " ".join(lines[:-1])).split():
        raise ValueError(f"{stray[0][:20]!r} is among its samples")
    fields = _SAMPLE.findall(" ".join(lines[:-1]))
    for piece in re.split(f"({_SAMPLE.pattern})", lines[-1] if lines else ""):
        if _SAMPLE.fullmatch(piece):
            fields.append(piece)
        elif piece.strip():
            break
    return np.array([_real(field) for field in fields])


def _header(title: str, letter: str, origin: int) -> Header:
    def number(pattern: str) -> float:
        match = re.search(pattern, title)
        return float(match[1]) if match else np.nan

    def place(label: str) -> tuple[float, float]:
        if not (match := re.search(f"{label} +{_PLACE}", title)):
            return np.nan, np.nan
        north, east = float(match[1]), float(match[3])
        return north if match[2] == "N" else -north, east if match[4] == "E" else -east

    (latitude, longitude), (event_latitude, event_longitude) = place("Station"), place("Epicenter")
    sizes = (number(rf"\b{scale} ?{_NUMBER}") for scale in ("Mw", "Ms", "ML", "mb", "M"))
    azimuths = {"L": rf"Azimuth +L *{_NUMBER}", "T": rf"Azimuth .*T *{_NUMBER}"}
    return Header(
        origin=origin,
        reference=origin,
        event_latitude=event_latitude,
        event_longitude=event_longitude,
        event_depth=number(rf"FD *{_NUMBER}"),
        magnitude=next((size for size in sizes if size == size), np.nan),
        latitude=latitude,
        longitude=longitude,
        elevation=number(rf"Altitude *{_NUMBER}"),
        azimuth=number(azimuths[letter]) if letter in azimuths else 0.0,
        dip=0.0 if letter in azimuths else -90.0,
        units="m/s**2",
        timed=False,
    )
