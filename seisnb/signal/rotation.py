"""Horizontal components along and across the path."""

import numpy as np
import xarray as xr

from seisnb._core.doubts import UNSURE_ORIENTATION, UNSURE_POSITION, with_doubt
from seisnb._core.records import over_extra_dims
from seisnb.data.internal import has_doubt


@over_extra_dims
def rotate_to_radial(waves: xr.DataArray) -> xr.DataArray:
    """Turn N and E into R and T by each record's ``back_azimuth``. Lazy input stays lazy.

    R points away from the source, and T is 90° clockwise from it, seen from above. Both are NaN
    wherever either horizontal is, or the back azimuth is unknown. An unsure position makes their
    orientation unsure.
    """
    names = np.atleast_1d(waves["component"].values).tolist()
    if not {"N", "E"} <= set(names):
        raise ValueError(f"Rotating needs the components N and E; these are {', '.join(names)}.")
    if "back_azimuth" not in waves.coords:
        raise ValueError(
            "These waveforms have no back_azimuth. Open them with stations and events."
        )
    if "record" in waves.dims and (unsure := has_doubt(waves, UNSURE_POSITION)).any():
        waves = with_doubt(waves, unsure, UNSURE_ORIENTATION)
    angle = np.radians(waves["back_azimuth"].variable)
    cosine, sine = np.cos(angle).astype(np.float32), np.sin(angle).astype(np.float32)
    parts = {name: waves.variable.isel(component=n) for n, name in enumerate(names)}
    north, east = parts.pop("N"), parts.pop("E")
    parts |= {"R": -north * cosine - east * sine, "T": north * sine - east * cosine}
    turned = xr.Variable.concat(list(parts.values()), "component").transpose(*waves.dims)
    if turned.chunks:
        turned = turned.chunk({"component": -1})
    return waves.copy(deep=False, data=turned.data).assign_coords(component=list(parts))
