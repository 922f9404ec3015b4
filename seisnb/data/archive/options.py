"""The choices that decide which records an archive gives, and in what form."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, TypedDict

import numpy as np

from seisnb._core import doubts
from seisnb._core.ranges import DISTANCE
from seisnb.data.archive.channels.responses import parse_units
from seisnb.data.archive.samples.correction import PreFilter

ORDERS = {"displacement": 0, "velocity": 1, "acceleration": 2}
UNITS = {"displacement": "m", "velocity": "m/s", "acceleration": "m/s**2", "counts": "counts"}

Range = tuple[float | None, float | None]


class ArchiveOptions(TypedDict, total=False):
    """The keyword arguments of `open_waveforms`, which describes them."""

    stations: Any
    events: Any
    responses: Any
    output: str | None
    window: tuple[float, float] | None
    sampling_rate: float | None
    pre_filter: PreFilter | None
    input_units: str | None
    orientation: str | None
    accept: str | Sequence[str] | None
    screen: bool
    event: str | Sequence[str] | None
    station: str | Sequence[str] | None
    channel: str | Sequence[str] | None
    distance: Range | None
    magnitude: Range | None
    progress: bool


@dataclass(frozen=True)
class Options:
    stations: Any = None
    events: Any = None
    responses: Any = None
    output: str | None = None
    window: tuple[float, float] | None = None
    sampling_rate: float | None = None
    pre_filter: PreFilter | None = None
    input_units: str | None = None
    orientation: str | None = None
    accept: tuple[str, ...] | None = None
    screen: bool = True
    event: tuple[str, ...] | None = None
    station: tuple[str, ...] | None = None
    channel: tuple[str, ...] | None = None
    distance: tuple[float, float] | None = None
    magnitude: tuple[float, float] | None = None
    progress: bool = True

    @classmethod
    def checked(cls, options: ArchiveOptions) -> "Options":
        known = [field.name for field in fields(cls)]
        if unknown := sorted(set(options) - set(known)):
            raise TypeError(
                f"There is no option {unknown[0]!r}; choose from {', '.join(known)}. An option "
                "of a table goes to its reader, as in events=sn.read_events(path, day_first=True)."
            )
        given: dict[str, Any] = {k: v for k, v in options.items() if v is not None}
        if given.get("output", "counts") not in UNITS:
            raise ValueError(f"output must be one of {', '.join(UNITS)}; got {given['output']!r}.")
        if "input_units" in given and not parse_units(given["input_units"]):
            raise ValueError(
                "input_units must be units of ground motion, such as 'm/s', 'nm' or 'cm/s**2'; "
                f"got {given['input_units']!r}."
            )
        if given.get("orientation", "letters") not in ("letters", "headers"):
            raise ValueError(
                f'orientation must be "letters" or "headers"; got {given["orientation"]!r}.'
            )
        if "sampling_rate" in given:
            rate = given["sampling_rate"] = float(given["sampling_rate"])
            if not 0 < rate < np.inf:
                raise ValueError(f"sampling_rate must be a positive number of Hz; got {rate}.")
        for name, count, what in (
            ("window", 2, "(start, end) in seconds after origin"),
            ("pre_filter", 4, "four rising frequencies in Hz, such as (0.1, 0.2, 35, 45)"),
        ):
            if name in given:
                given[name] = _rising(name, given[name], count, what)
        if given.get("output") == "counts" and "pre_filter" in given:
            raise ValueError("pre_filter is part of removing a response; counts are not filtered.")
        for name in given.keys() & {"distance", "magnitude"}:
            given[name] = _range(name, given[name])
        for name in given.keys() & {"event", "station", "channel", "accept"}:
            names = np.atleast_1d(np.asarray(given[name], dtype=object))
            given[name] = tuple(map(str, names))
        if unknown := sorted(set(given.get("accept", ())) - set(doubts.ALL)):
            raise ValueError(f"accept takes any of {', '.join(doubts.ALL)}; got {unknown[0]!r}.")
        if "distance" in given:
            DISTANCE.check("distance", max(given["distance"][0], 0))
        return cls(**given)


def _rising(name: str, value: Any, count: int, what: str) -> tuple[float, ...]:
    try:
        numbers = np.array(value, float)
    except (TypeError, ValueError):
        numbers = np.empty(0)
    if numbers.shape != (count,) or not (np.all(abs(numbers) < 1e9) and all(np.diff(numbers) > 0)):
        raise ValueError(f"{name} must be {what}; got {value!r}.")
    return tuple(numbers.tolist())


def _range(name: str, value: Any) -> tuple[float, float]:
    try:
        low, high = value
        low, high = -np.inf if low is None else float(low), np.inf if high is None else float(high)
    except (TypeError, ValueError):
        low = high = np.nan
    if not low <= high:
        raise ValueError(f"{name} must be (least, greatest), either may be None; got {value!r}.")
    return low, high
