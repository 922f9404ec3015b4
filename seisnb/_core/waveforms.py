"""The waveform array that readers and simulators return and every method takes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

DIMS = ("record", "component", "time")

_COORDINATE_UNITS = {
    "distance": "km",
    "azimuth": "degree",
    "back_azimuth": "degree",
    "time_offset": "s",
    "sampling_rate": "Hz",
    "event_latitude": "degree",
    "event_longitude": "degree",
    "event_depth": "km",
    "station_latitude": "degree",
    "station_longitude": "degree",
    "station_elevation": "m",
    "x": "km",
    "y": "km",
    "z": "km",
}


def make_waveforms(
    values: Any,
    time: ArrayLike,
    components: Sequence[str],
    records: Mapping[str, ArrayLike],
    units: str,
) -> xr.DataArray:
    """Label a NumPy or Dask array of shape (record, component, time) as waveforms.

    ``time`` is evenly spaced, in seconds after origin. ``records`` maps each coordinate, such as
    ``event``, ``station`` and ``distance``, to one value per record. ``time_offset`` defaults to 0
    and ``sampling_rate`` to that of ``time``.
    """
    time = np.asarray(time, dtype=float)
    count = values.shape[0]
    columns = {name: np.asarray(column) for name, column in records.items()}
    columns.setdefault("time_offset", np.zeros(count))
    if "sampling_rate" not in columns:
        rate = (time.size - 1) / (time[-1] - time[0]) if time.size > 1 else np.nan
        columns["sampling_rate"] = np.full(count, rate)
    coords: dict[str, Any] = {
        "record": np.arange(count),
        "component": list(components),
        "time": ("time", time, {"units": "s"}),
    }
    for name, column in columns.items():
        attrs = {"units": _COORDINATE_UNITS[name]} if name in _COORDINATE_UNITS else {}
        coords[name] = ("record", column, attrs)
    return xr.DataArray(
        values.astype(np.float32, copy=False),
        coords=coords,
        dims=DIMS,
        name="waveforms",
        attrs={"units": units},
    )
