"""Direct P rays through the mantle, from TauP."""

from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline

from seisnb._core.geodesy import EARTH_RADIUS, KM_PER_DEGREE
from seisnb.earth.internal import ANGLE, warn_of_radians
from seisnb.teleseismic._greens.ordering import in_order

NEAREST, FARTHEST = 30.0, 95.0  # degrees
MAX_SLOWNESS = 0.09  # s/km; no ray in that range exceeds it, from any depth

_DEEPEST = 700.0  # km
_SMOOTHING = 2.5  # degrees; a tabulated Earth has kinks that a wave of 1 Hz does not feel
_UNITS = {
    "distance": "km",
    "degrees": "degree",
    "azimuth": "degree",
    "travel_time": "s",
    "slowness": "s/km",
    "ray_parameter": "s/degree",
    "ray_parameter_slope": "s/degree2",
}


def trace_rays(
    distance: ArrayLike,
    azimuth: ArrayLike,
    *,
    depth: float = 0.0,
    station: ArrayLike | None = None,
    earth: str = "ak135",
) -> xr.Dataset:
    """The direct P ray to each station, at ``distance`` and ``azimuth`` in degrees.

    Rays leave the reference point x = y = 0, z = ``depth`` (km), in the TauP model ``earth``.
    The result has only coordinates, over ``station``: ``degrees``, ``distance`` (km), ``azimuth``,
    ``travel_time``, the horizontal ``slowness`` above the source (s/km), and the ``ray_parameter``
    with its slope against distance, which sets the spreading.
    """
    degrees, azimuths, names = _read_stations(distance, azimuth, station)
    if not (np.ndim(depth) == 0 and -10 <= depth <= _DEEPEST):
        raise ValueError(f"depth must be one value in km, up to {_DEEPEST:g}, not {depth}.")
    below = max(float(depth), 0.0)
    curve = _travel_time_curve(earth, below)
    parameter = curve(degrees, 1)
    columns = {
        "distance": degrees * KM_PER_DEGREE,
        "degrees": degrees,
        "azimuth": azimuths % 360,
        "travel_time": curve(degrees),
        # Slowness grows with depth in a sphere. Its mean above the source times pP and sP best.
        "slowness": np.degrees(parameter) / (EARTH_RADIUS - below / 2),
        "ray_parameter": parameter,
        "ray_parameter_slope": _smooth_slope(curve, degrees),
    }
    coords: dict[str, Any] = {n: ("station", v, {"units": _UNITS[n]}) for n, v in columns.items()}
    reference = ((), float(depth), {"units": "km"})
    return xr.Dataset(coords={"station": names, **coords, "reference_depth": reference})


def ray_coordinates(labelled: Any) -> xr.Dataset:
    """The rays that label an array or Dataset, always with a ``station`` dimension."""
    names = [*_UNITS, "reference_depth"]
    if any(name not in getattr(labelled, "coords", ()) for name in ("station", *names)):
        raise TypeError(
            "The rays are missing. Make them with trace_rays(distance, azimuth), and keep the "
            "coordinates that they give to Green's functions."
        )
    coords: dict[str, Any] = {
        name: ("station", np.atleast_1d(labelled[name].values), labelled[name].attrs)
        for name in ("station", *_UNITS)
    }
    if not labelled["station"].size:
        raise ValueError("There are no stations. Select one or more.")
    return xr.Dataset(coords={**coords, "reference_depth": labelled["reference_depth"].variable})


def _read_stations(
    distance: ArrayLike, azimuth: ArrayLike, station: ArrayLike | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    degrees, azimuths = map(np.atleast_1d, _matched(distance, azimuth, station))
    count = max(degrees.size, azimuths.size)
    numbered = [f"SY.T{n + 1:03d}" for n in range(count)]
    names = np.atleast_1d(np.asarray(numbered if station is None else station)).astype(str)
    if names.shape != (count,) or {degrees.shape, azimuths.shape} - {(1,), (count,)} or not count:
        raise ValueError(
            "Give one distance, azimuth and name for each station; the shapes are "
            f"{degrees.shape}, {azimuths.shape} and {names.shape}."
        )
    degrees, azimuths = np.broadcast_to(degrees, count), np.broadcast_to(azimuths, count)
    unique, counts = np.unique(names, return_counts=True)
    if (counts > 1).any():
        raise ValueError(f"Station {unique[counts > 1][0]} is listed twice. Name each once.")
    refusals = (
        (~np.isfinite(degrees + azimuths), "the distance or azimuth is missing"),
        (degrees > 180, "distances are in degrees, not km"),
        (np.full(count, degrees.max() < 1.7), "distances are in degrees, not radians"),
        (degrees < NEAREST, "nearer, the upper mantle splits P into several rays"),
        (degrees > FARTHEST, "farther, P grazes the core and is diffracted"),
    )
    for refused, reason in refusals:
        if refused.any():
            pairs = zip(names[refused], degrees[refused], strict=True)
            listed = ", ".join(f"{name} ({value:g}°)" for name, value in pairs)
            raise ValueError(
                f"One ray describes P only from {NEAREST:g}° to {FARTHEST:g}°: {reason}. "
                f"Correct or leave out {listed}."
            )
    ANGLE.check("azimuth", azimuths)
    if count > 3 and np.ptp(azimuths) > 2:  # one array may well lie due north
        warn_of_radians(azimuth=azimuths)
    return degrees.copy(), azimuths, names


def _matched(distance: Any, azimuth: Any, station: Any) -> tuple[np.ndarray, np.ndarray]:
    """Columns that are labelled by station may come in different orders."""
    columns = {"distance": distance, "azimuth": azimuth}
    for name, values in columns.items():
        if isinstance(values, xr.DataArray) and values.ndim == 1 and "station" in values.coords:
            labels = np.broadcast_to(values["station"], values.shape)
            columns[name] = pd.Series(values.values, labels)
    indexes = [values.index for values in columns.values() if isinstance(values, pd.Series)]
    order = indexes[0] if indexes else ()
    if indexes and station is not None and set(np.atleast_1d(station)) <= set(order):
        order = station
    first, second = (in_order(name, values, order, "station") for name, values in columns.items())
    return first, second


@cache
def _taup(earth: str) -> Any:
    from obspy.taup import TauPyModel

    try:
        return TauPyModel(earth).model
    except FileNotFoundError:
        raise ValueError(
            f"TauP has no model {earth!r}. Choose ak135, iasp91 or prem, or give a model's path."
        ) from None


@lru_cache(maxsize=256)
def _travel_time_curve(earth: str, depth: float) -> CubicHermiteSpline:
    """Time against degrees, along the branch that turns in the lower mantle."""
    from obspy.taup.seismic_phase import SeismicPhase

    phase = SeismicPhase("P", _taup(earth).depth_correct(depth))
    degrees = np.degrees(phase.dist)
    # Rays come in order of steepness. Keep those that land short of every steeper one.
    kept = degrees < np.r_[np.minimum.accumulate(degrees[::-1])[::-1][1:], np.inf]
    return CubicHermiteSpline(degrees[kept], phase.time[kept], np.radians(phase.ray_param[kept]))


def _smooth_slope(curve: CubicHermiteSpline, degrees: np.ndarray) -> np.ndarray:
    """The slope of a line through the ray parameters around each distance."""
    nodes = np.arange(NEAREST - 2, min(FARTHEST + 2, curve.x[-1]), 0.1)
    weights = np.exp(-0.5 * ((nodes - degrees[:, None]) / _SMOOTHING) ** 2)
    offset = nodes - (weights * nodes).sum(axis=1, keepdims=True) / weights.sum(1, keepdims=True)
    return (weights * offset * curve(nodes, 1)).sum(axis=1) / (weights * offset**2).sum(axis=1)
