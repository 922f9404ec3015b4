"""What the file formats have in common."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

SECOND = 1_000_000_000  # times are integer nanoseconds since 1970
NO_TIME = np.iinfo(np.int64).min
# Samples further apart than this belong to separate cuts, even within one file.
LONGEST_GAP = 300 * SECOND
_SPELT_OUT = {
    spelling: letter
    for letter, spellings in {
        "Z": "UD U-D UP VERT VERTICAL",
        "N": "NS N-S NORTH",
        "E": "EW E-W EAST",
        "R": "RAD RADIAL",
        "T": "TAN TANGENT TANGENTI TRANS TRANSV TRANSVER",
    }.items()
    for spelling in spellings.split()
}


class Header(NamedTuple):
    """What formats such as SAC say about the event and the sensor."""

    origin: int = NO_TIME
    reference: int = NO_TIME  # the file's own zero of time
    event: str = ""
    event_latitude: float = np.nan
    event_longitude: float = np.nan
    event_depth: float = np.nan  # in km or m, which only the whole archive can tell
    magnitude: float = np.nan
    latitude: float = np.nan
    longitude: float = np.nan
    elevation: float = np.nan
    azimuth: float = np.nan
    dip: float = np.nan
    units: str = ""  # empty for counts; UNKNOWN_UNITS for ground motion at an unknown scale
    timed: bool = True
    back_azimuth: float = np.nan
    arrival: int = NO_TIME  # of the first wave
    scale: float = 1.0  # a factor that is stated, and that writers disagree on
    gain: float = np.nan  # counts per m/s², in formats for strong motion
    exported: bool = False  # seisnb wrote it, so its units, angles and origin are as stated
    doubts: int = 0  # as bits


UNKNOWN_UNITS = "?"
_HEADER_TYPES = {int: "i8", float: "f8", bool: "?"}
HEADER = np.dtype(
    [
        (name, _HEADER_TYPES.get(kind, "U32" if name == "event" else "U8"))
        for name, kind in Header.__annotations__.items()
    ]
)


class Extent(NamedTuple):
    """The times of the first and last sample of one channel in one file."""

    channel: str  # NET.STA.LOC.CHA
    start: int
    end: int
    rate: float
    header: Header | None = None


class Run(NamedTuple):
    """Evenly spaced samples of one channel."""

    channel: str
    start: int
    rate: float
    samples: np.ndarray
    drift: np.ndarray | None = None  # by how many intervals a drifting clock has each sample late

    def time_of(self, index: float) -> int:
        if self.drift is not None:
            index += float(self.drift[min(int(index), self.drift.size - 1)])
        return self.start + round(index / self.rate * SECOND)

    def part(self, first: int, stop: int) -> "Run":
        drift = None if self.drift is None else self.drift[first:stop] - self.drift[first]
        return Run(self.channel, self.time_of(first), self.rate, self.samples[first:stop], drift)


def joined_extents(extents: Iterable[Extent]) -> list[Extent]:
    """One for each stretch of a channel that has no long gap."""
    joined: list[Extent] = []
    for extent in sorted(extents, key=lambda e: (e.channel, round(math.log(e.rate), 3), e.start)):
        last = joined[-1] if joined else None
        alike = last and last.channel == extent.channel and abs(last.rate / extent.rate - 1) < 1e-4
        if last and alike and extent.start < last.end + LONGEST_GAP:
            joined[-1] = last._replace(end=max(extent.end, last.end))
        else:
            joined.append(extent)
    return joined


def channel_name(network: str, station: str, location: str, code: str) -> str:
    """NET.STA.LOC.CHA, with every spelling of an empty location made the same."""
    code = _SPELT_OUT.get(code.strip().upper(), code)
    parts = (network, station, "" if not location.strip(" -_") else location, code)
    return ".".join(part.strip(" \0").replace(".", "_") for part in parts)


def sensors_of(channels: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """The sensors' names, and each channel's sensor. A bare letter joins its site's only one."""
    names, coded = [name[:-1] for name in channels], defaultdict(set)
    for name in names:
        if not name.endswith("."):
            coded[name.rpartition(".")[0] + "."].add(name)
    sole = {site: own.pop() for site, own in coded.items() if len(own) == 1}
    return np.unique([sole.get(name, name) for name in names], return_inverse=True)


def station_name(channel: str) -> str:
    return channel.rsplit(".", 2)[0].removeprefix(".")


def printable(text: str) -> str:
    """A file's name with escapes for the bytes that are not UTF-8."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")


def last_sample(start: int, count: int, rate: float) -> int:
    return start + round((count - 1) / rate * SECOND)


def time_text(time: int) -> str:
    return str(np.datetime64(int(time), "ns").astype("datetime64[s]"))
