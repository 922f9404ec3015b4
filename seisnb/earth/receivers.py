"""Receivers as every simulator takes them, and the labels of their records."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seisnb.earth.ranges import DEPTH, POSITION
from seisnb.earth.sources import Source

_KEYS = ("x", "y", "z", "depth", "station")
_SAMPLES_PER_PERIOD = 5
_EXAMPLE = '{"x": [50, 100], "z": 0}'


@dataclass(frozen=True)
class Receivers:
    x: np.ndarray
    y: np.ndarray
    vertical: np.ndarray
    is_depth: bool  # whether ``vertical`` is the depth below the surface, or z
    stations: np.ndarray
    durations: np.ndarray
    planar: bool

    @classmethod
    def read(cls, given: Mapping[str, ArrayLike], duration: ArrayLike, planar: bool) -> "Receivers":
        """From a mapping or table of x, y, z or depth, and station. One value serves them all."""
        if not hasattr(given, "keys"):
            raise TypeError(f"receivers must map names to positions in km, such as {_EXAMPLE}.")
        needed = ("x",) if planar else ("x", "y")
        if any(name not in given for name in needed) or ("z" in given) == ("depth" in given):
            raise ValueError(
                f"The receivers have {', '.join(map(str, given.keys())) or 'nothing'}. They need "
                f"{' and '.join(needed)}, and either z or depth, in km."
            )
        columns = {name: np.atleast_1d(given[name]) for name in _KEYS if name in given}
        columns["duration"] = np.atleast_1d(duration)
        count = max(column.size for column in columns.values())
        if not columns["x"].size:
            raise ValueError(f"There are no receivers. Give one or more, such as {_EXAMPLE}.")
        if any(column.shape not in ((1,), (count,)) for column in columns.values()):
            sizes = ", ".join(f"{name} {column.shape}" for name, column in columns.items())
            raise ValueError(f"Give one value, or one per receiver; the shapes are {sizes}.")

        def numbers(name: str) -> np.ndarray:
            values = np.broadcast_to(columns.get(name, 0), count).astype(float)
            if not np.isfinite(values).all():
                raise ValueError(f"Each receiver's {name} must be finite; one is NaN or inf.")
            return values

        durations = numbers("duration")
        check_duration(durations.min())
        width = max(3, len(str(count)))
        stations = columns.get("station", [f"SY.R{n + 1:0{width}d}" for n in range(count)])
        names = np.broadcast_to(stations, count).astype(str)
        vertical = numbers("depth" if "depth" in given else "z")
        DEPTH.check(f"Each receiver's {'depth' if 'depth' in given else 'z'}", vertical)
        for name in "xy":
            POSITION.check(f"Each receiver's {name}", numbers(name))
        return cls(numbers("x"), numbers("y"), vertical, "depth" in given, names, durations, planar)

    def describe(
        self, source: Source, z: np.ndarray, source_depth: float, sampling_rate: float
    ) -> dict[str, Any]:
        """The coordinates on ``record``, with distances and azimuths from the source."""
        north = self.x - source.x
        east = np.zeros(north.size) if self.planar else self.y - source.y
        azimuth = np.degrees(np.arctan2(east, north)) % 360
        return {
            "event": np.full(north.size, "simulated"),
            "station": self.stations,
            "distance": np.hypot(north, east),
            "azimuth": azimuth,
            "back_azimuth": (azimuth + 180) % 360,
            "event_depth": np.full(north.size, source_depth),
            "sampling_rate": np.full(north.size, float(sampling_rate)),
            "x": self.x,
            "y": self.y,
            "z": z,
        }


def check_duration(duration: float) -> None:
    if not 0 < duration < np.inf:
        raise ValueError(f"duration must be a positive time in s, not {duration}.")


def default_sampling_rate(max_frequency: float) -> float:
    """The lowest round rate (Hz) that samples the wavelet's highest frequency well."""
    least = _SAMPLES_PER_PERIOD * max_frequency
    rates = np.array([1, 2, 4, 5, 10]) * 10.0 ** np.floor(np.log10(least))
    return float(rates[np.searchsorted(rates, least * (1 - 1e-9))])


def time_axis(duration: float, sampling_rate: float) -> np.ndarray:
    """Times (s) from 0 to the duration."""
    if not 0 < sampling_rate < np.inf:
        raise ValueError(f"sampling_rate must be positive, in Hz, not {sampling_rate}.")
    return np.arange(int(duration * sampling_rate + 1e-6) + 1) / sampling_rate
