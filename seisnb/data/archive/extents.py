"""What the file formats have in common."""

from typing import NamedTuple

import numpy as np

SECOND = 1_000_000_000  # times are integer nanoseconds since 1970
NO_TIME = np.iinfo(np.int64).min
# Samples further apart than this belong to separate cuts, even within one file.
LONGEST_GAP = 300 * SECOND


class Header(NamedTuple):
    """What formats such as SAC say about the event and the sensor."""

    origin: int = NO_TIME
    reference: int = NO_TIME  # the file's own zero of time
    event: str = ""
    event_latitude: float = np.nan
    event_longitude: float = np.nan
    event_depth: float = np.nan
    magnitude: float = np.nan
    latitude: float = np.nan
    longitude: float = np.nan
    elevation: float = np.nan
    azimuth: float = np.nan
    dip: float = np.nan
    units: str = ""  # empty for counts; UNKNOWN_UNITS for ground motion at an unknown scale
    timed: bool = True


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

    def time_of(self, index: float) -> int:
        return self.start + round(index / self.rate * SECOND)

    def part(self, first: int, stop: int) -> "Run":
        return Run(self.channel, self.time_of(first), self.rate, self.samples[first:stop])


def channel_name(network: str, station: str, location: str, code: str) -> str:
    """NET.STA.LOC.CHA, with every spelling of an empty location made the same."""
    parts = (network, station, "" if not location.strip(" -_") else location, code)
    return ".".join(part.strip(" \0").replace(".", "_") for part in parts)


def station_name(channel: str) -> str:
    return channel.rsplit(".", 2)[0].removeprefix(".")


def last_sample(start: int, count: int, rate: float) -> int:
    return start + round((count - 1) / rate * SECOND)


def time_text(time: int) -> str:
    return str(np.datetime64(int(time), "ns").astype("datetime64[s]"))
