"""Coda windows, in seconds after origin, and the edits that a person made to them."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb.data.edits import Edits
from seisnb.data.edits_records import flags_of, windows_of
from seisnb.signal.blocks import record_column, with_all_dims

Window = tuple[ArrayLike, ArrayLike]


def lg_window(
    waves: xr.DataArray, *, velocity: float = 2.6, duration: float = 45.0
) -> tuple[np.ndarray, np.ndarray]:
    """Start and end (s after origin) of each Lg coda, which starts at ``velocity`` (km/s)."""
    start = _distance(waves) / _positive("velocity", velocity)
    return start, start + _positive("duration", duration)


def twice_s_window(
    waves: xr.DataArray, *, velocity: float = 3.5, duration: float = 30.0
) -> tuple[np.ndarray, np.ndarray]:
    """Start and end (s after origin) of each local coda, which starts at twice the S time.

    S travels straight from the hypocentre at ``velocity`` (km/s). An unknown depth counts as zero.
    """
    depth = np.nan_to_num(record_column(with_all_dims(waves), "event_depth", 0))
    start = 2 * np.hypot(_distance(waves), depth) / _positive("velocity", velocity)
    return start, start + _positive("duration", duration)


NAMED_WINDOWS: dict[str, Callable[[xr.DataArray], tuple[np.ndarray, np.ndarray]]] = {
    "lg": lg_window,
    "twice-s": twice_s_window,
}


def window_times(waves: xr.DataArray, window: str | Window) -> np.ndarray:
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
        start, end = (np.broadcast_to(np.asarray(side, dtype=float), count) for side in window)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{usage}.") from error
    if np.any(wrong := end <= start):
        raise ValueError(
            f"A window must end after it starts; got {start[wrong][0]:g} to {end[wrong][0]:g} s."
        )
    return np.column_stack([start, end])


def apply_edits(
    waves: xr.DataArray, times: np.ndarray, edits: Edits
) -> tuple[np.ndarray, np.ndarray]:
    """The windows with a person's in place of the defaults, and which records they rejected.

    A record marked poor is rejected too, unless its coda was accepted.
    """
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
    return record_column(with_all_dims(waves), "distance", np.nan)


def _positive(name: str, value: float) -> float:
    if not 0 < value < np.inf:
        raise ValueError(f"{name} must be a positive number; got {value}.")
    return value
