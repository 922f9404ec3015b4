"""The rays from an earthquake to the stations of its records."""

import warnings
from typing import Any

import numpy as np
import xarray as xr

from seisnb._core.geodesy import KM_PER_DEGREE, WGS84, great_circle
from seisnb.teleseismic import trace_rays

_SAME_EARTHQUAKE = 300.0  # km between epicentres
_PLACES = ("event_latitude", "event_longitude", "station_latitude", "station_longitude")


def _arc(latitude: Any, longitude: Any, other_latitude: Any, other_longitude: Any) -> Any:
    """Km on the sphere of travel-time tables, whose latitudes are geocentric."""
    a, b = (
        np.degrees(np.arctan((1 - WGS84.es) * np.tan(np.radians(geographic))))
        for geographic in (latitude, other_latitude)
    )
    return great_circle(a, longitude, b, other_longitude, sphere=True).distance


def rays_to(stations: xr.DataArray | xr.Dataset, depth: float) -> xr.Dataset:
    """Rays from this depth to the stations of some records, or of other rays."""
    held = set(getattr(stations, "coords", ()))
    if {"degrees", "azimuth", "station"} <= held:
        degrees = stations["degrees"].values
    elif {*_PLACES, "azimuth", "station"} <= held:
        degrees = _arc(*(stations[name].values for name in _PLACES)) / KM_PER_DEGREE
    else:
        raise TypeError(
            "The stations' positions are unknown. Give records opened with stations= and events=, "
            "or rays from seisnb.teleseismic.trace_rays."
        )
    return trace_rays(degrees, stations["azimuth"], depth=depth, station=stations["station"])


def rays_from(
    hypocentre: tuple[float, float, float], stations: xr.DataArray | xr.Dataset
) -> xr.Dataset:
    """`rays_to` the stations, whose own earthquake should be this one."""
    rays = rays_to(stations, hypocentre[2])
    if set(_PLACES[:2]) <= set(stations.coords):
        own = [float(stations[name].values.flat[0]) for name in _PLACES[:2]]
        if (apart := _arc(*hypocentre[:2], *own)) > _SAME_EARTHQUAKE:
            warnings.warn(
                f"The fault's hypocentre, {hypocentre[:2]}, is {apart:.0f} km from the records' "
                f"epicentre, ({own[0]:g}, {own[1]:g}). Check the order and signs of its latitude "
                "and longitude.",
                stacklevel=3,
            )
    return rays
