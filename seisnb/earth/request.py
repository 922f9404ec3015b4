"""Check what either engine is asked for, before anything of its size is made."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.ranges import IN_MILLISECONDS, Range
from seisnb.earth.receivers import Receivers, check_duration, default_sampling_rate
from seisnb.earth.sources import Source

_DURATION = Range(0, 1e5, "s", (IN_MILLISECONDS,))
START = Range(-1e5, 1e5, "s", (IN_MILLISECONDS,))
_COLUMNS = ("x", "y", "z", "depth", "station")
_MOST_RECEIVERS = 2_000_000
_FEWEST_SAMPLES = 16


def longest(duration: Any) -> float:
    """The longest of one or more durations, in s."""
    values = np.asarray(list(duration.values()) if isinstance(duration, Mapping) else duration)
    if values.dtype.kind in "mM":
        raise TypeError(f"duration must be a number of seconds; got {duration!r}.")
    values = values.astype(float)
    for end in (values.min(initial=1), values.max(initial=1)):
        check_duration(end)
    return float(values.max(initial=0))


def plausible_duration(duration: Any) -> float:
    _DURATION.check("duration", seconds := longest(duration))
    return seconds


def receiver_count(receivers: Any, duration: Any) -> int:
    columns = [receivers[n] for n in _COLUMNS if hasattr(receivers, "keys") and n in receivers]
    count = max(len(c) if isinstance(c, list | range) else np.size(c) for c in (*columns, duration))
    if count > _MOST_RECEIVERS:
        raise MemoryError(
            f"There are {count:,} receivers, and a run takes {_MOST_RECEIVERS:,}. Record a dense "
            "grid of points as a Region, with seisnb.fd.simulate_wavefield."
        )
    return int(count)


def record_rate(sampling_rate: float | None, duration: float, max_frequency: float) -> float:
    """The rate of the records in Hz, unless it is plainly their interval."""
    if sampling_rate is None:
        return default_sampling_rate(max_frequency)
    if not 0 < sampling_rate < np.inf:
        raise ValueError(f"sampling_rate must be positive, in Hz, not {sampling_rate}.")
    if sampling_rate < min(1, max_frequency / 4) and duration * sampling_rate < _FEWEST_SAMPLES:
        raise ValueError(
            f"sampling_rate={sampling_rate:g} Hz gives a sample every {1 / sampling_rate:g} s, in "
            f"{duration:g} s of a wavelet that reaches {max_frequency:.3g} Hz. That looks like "
            f"the interval in s: did you mean {1 / sampling_rate:.4g} Hz?"
        )
    return sampling_rate


def read_receivers(receivers: Any, duration: Any, planar: bool) -> Receivers:
    """As `Receivers.read`, with whatever has labels matched by them."""
    if hasattr(receivers, "keys"):
        duration = in_order(receivers, "duration", duration)
        receivers = {
            name: in_order(receivers, name, receivers[name]) if name in _COLUMNS else None
            for name in (*receivers.keys(), *(n for n in _COLUMNS if n in receivers))
        }
    return Receivers.read(receivers, duration, planar=planar)


def in_order(receivers: Any, name: str, values: Any) -> Any:
    """Values labelled by station, or by the rows of a table, in the order of the receivers."""
    values = pd.Series(values) if isinstance(values, Mapping) else values
    if not (own := _labels(values)):
        return values
    columns = [receivers[column] for column in ("station", *_COLUMNS) if column in receivers]
    known = next(filter(None, map(_labels, columns)), [])
    if any(mine.equals(theirs) for mine in own for theirs in known) and len(own) == 1:
        return np.asarray(values)
    if "station" in receivers and np.ndim(receivers["station"]) == 1:
        known = [pd.Index(np.asarray(receivers["station"])), *known]
    for mine in own:
        for theirs in known:
            if mine.equals(theirs):
                return np.asarray(values)
            if mine.is_unique and theirs.isin(mine).all():
                return np.asarray(values)[mine.get_indexer(theirs)]
    by_name = [[i for i in side if i.inferred_type == "string"] for side in (own, known)]
    if all(by_name):
        mine, theirs = (side[0] for side in by_name)
        lacking = theirs.difference(mine).tolist() or mine[mine.duplicated()].tolist()
        raise ValueError(f"{name} needs exactly one value for the receiver {lacking[0]!r}.")
    return np.asarray(values)


def _labels(values: Any) -> list[pd.Index]:
    if isinstance(values, pd.Series):
        return [values.index]
    if isinstance(values, xr.DataArray) and values.ndim == 1:
        names = dict.fromkeys(("station", *values.dims))
        coords = [values[name] for name in names if name in values.coords]
        return [pd.Index(coord.values) for coord in coords if coord.ndim]
    return []


def source_list(source: Source | Iterable[Source]) -> list[Source]:
    sources = list(source) if isinstance(source, Iterable) else [source]
    if not sources or not all(isinstance(item, Source) for item in sources):
        raise TypeError("source must be a seisnb.earth.Source, or a list of one or more.")
    return sources
