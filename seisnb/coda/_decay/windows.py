"""Coda windows, in seconds after origin, and the edits that a person made to them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.doubts import UNSURE_DEPTH
from seisnb._core.labels import RecordValues, per_record
from seisnb._core.ranges import DISTANCE, LONG_TIME, WAVE_SPEED
from seisnb._core.records import over_extra_dims, record_column, record_coords, with_all_dims
from seisnb._core.waveforms import DIMS
from seisnb.coda.ranges import LAPSE
from seisnb.data import Edits
from seisnb.data.internal import flags_of, has_doubt, windows_of
from seisnb.signal.internal import CODA_VELOCITY

Window = tuple[ArrayLike, ArrayLike]


def lg_window(
    waves: xr.DataArray, *, velocity: float = CODA_VELOCITY, duration: float = 45.0
) -> tuple[Any, Any]:
    """Start and end (s after origin) of each Lg coda, which starts at ``velocity`` (km/s).

    The arrays remember their records, so they also serve the same records sorted or selected.
    For an ensemble they are DataArrays, with its further dimensions.
    """
    return _window_after(waves, _distance, velocity, duration)


def twice_s_window(
    waves: xr.DataArray, *, velocity: float = 3.5, duration: float = 30.0
) -> tuple[Any, Any]:
    """Start and end (s after origin) of each local coda, which starts at twice the S time.

    S travels straight from the hypocentre at ``velocity`` (km/s). An unknown depth counts as zero,
    and one that is in doubt gives NaN. The arrays remember their records, as in `lg_window`.
    """
    return _window_after(waves, _twice_slant, velocity, duration)


NAMED_WINDOWS: dict[str, Callable[[xr.DataArray], tuple[np.ndarray, np.ndarray]]] = {
    "lg": lg_window,
    "twice-s": twice_s_window,
}


def _window_times(waves: xr.DataArray, window: str | Window) -> np.ndarray:
    """(record, 2): the start and end that a name or a pair stands for."""
    count = waves.sizes["record"]
    usage = (
        f"window must be {', '.join(map(repr, NAMED_WINDOWS))}, or (start, end) in seconds after "
        f"origin, each a number or one per record ({count} here)"
    )
    if isinstance(window, str):
        if window.lower() not in NAMED_WINDOWS:
            raise ValueError(f"{usage}; got {window!r}.")
        return np.column_stack(NAMED_WINDOWS[window.lower()](waves))
    try:
        first, last = window
    except (TypeError, ValueError) as error:
        raise ValueError(f"{usage}.") from error
    start, end = per_record(waves, first, "window"), per_record(waves, last, "window")
    recorded = waves["time"].values[-1] + record_column(waves, "time_offset", 0).max(initial=0)
    plausible = LAPSE._replace(low=-LAPSE.high, high=max(LAPSE.high, recorded))
    plausible.check("window", [start, end], allow_nan=True)
    if np.any(wrong := end <= start):
        raise ValueError(
            f"A window must end after it starts; got {start[wrong][0]:g} to {end[wrong][0]:g} s."
        )
    return np.column_stack([start, end])


def edited_windows(
    waves: xr.DataArray,
    window: str | Window,
    edits: Edits | None,
    rows: slice | list[int] = slice(None),
) -> tuple[np.ndarray, np.ndarray]:
    """The windows of some ``rows``, a person's in place of the defaults, and which they rejected.

    A record marked poor is rejected too, unless its coda was accepted.
    """
    times = _window_times(waves, window)[rows]
    if edits is None:
        return times, np.zeros(len(times), bool)
    waves = waves.isel(record=rows)
    edited = windows_of(edits, waves, "coda")
    verdict, quality = flags_of(edits, waves, "coda"), flags_of(edits, waves, "quality")
    rejected = (verdict == "rejected") | ((quality == "poor") & (verdict != "accepted"))
    return np.where(np.isnan(edited), times, edited), rejected


def _distance(waves: xr.DataArray) -> np.ndarray:
    if "distance" not in waves.coords:
        raise ValueError(
            "These waveforms have no distance coordinate. Open them with stations and events, "
            "or pass window=(start, end) in seconds after origin."
        )
    distance = record_column(with_all_dims(waves), "distance", np.nan)
    DISTANCE.check("The records' distance", np.abs(distance), allow_nan=True)
    return distance


def _twice_slant(waves: xr.DataArray) -> np.ndarray:
    depth = np.nan_to_num(record_column(with_all_dims(waves), "event_depth", 0))
    depth[has_doubt(waves, UNSURE_DEPTH)] = np.nan
    return 2 * np.hypot(_distance(waves), depth)


def _window_after(
    waves: xr.DataArray,
    path: Callable[[xr.DataArray], np.ndarray],
    velocity: float,
    duration: float,
) -> tuple[Any, Any]:
    WAVE_SPEED.check("velocity", velocity)
    LONG_TIME.check("duration", duration)
    if not duration:
        raise ValueError("duration must be a positive number of seconds; got 0.")

    @over_extra_dims
    def paths(member: xr.DataArray) -> xr.DataArray:
        return xr.DataArray(path(member), record_coords(with_all_dims(member)), "record")

    length = RecordValues.of(waves, path(waves)) if set(waves.dims) <= set(DIMS) else paths(waves)
    start = length / velocity
    return start, start + duration
