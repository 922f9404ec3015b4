"""Distances and directions on the Earth. Angles are in degrees, and lengths in km."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

EARTH_RADIUS = 6371.0
KM_PER_DEGREE = EARTH_RADIUS * np.pi / 180

WGS84: Any = Geod(ellps="WGS84")
_SPHERE: Any = Geod(a=1000 * EARTH_RADIUS, f=0)  # which travel-time tables assume


class GreatCircle(NamedTuple):
    distance: np.ndarray
    azimuth: np.ndarray  # at the first point, towards the second
    back_azimuth: np.ndarray


def great_circle(
    latitude: ArrayLike,
    longitude: ArrayLike,
    other_latitude: ArrayLike,
    other_longitude: ArrayLike,
    *,
    sphere: bool = False,
) -> GreatCircle:
    """The shortest path between points, on WGS84 or on a sphere. The arguments broadcast."""
    solve = (_SPHERE if sphere else WGS84).inv
    azimuth, back, metres = _solved(solve, longitude, latitude, other_longitude, other_latitude)
    return GreatCircle(metres / 1000, azimuth % 360, back % 360)


def destination(
    latitude: ArrayLike, longitude: ArrayLike, azimuth: ArrayLike, distance: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """The latitude and longitude that a path on WGS84 reaches. The arguments broadcast."""
    east, north, _ = _solved(WGS84.fwd, longitude, latitude, azimuth, np.multiply(distance, 1000.0))
    return north, east


def _solved(solve: Any, *arguments: ArrayLike) -> list[np.ndarray]:
    arrays = np.broadcast_arrays(*(np.asarray(argument, float) for argument in arguments))
    # pyproj takes an array of one element for a number, so each gets a spare.
    results = solve(*(np.append(array, 0) for array in arrays))
    return [result[:-1].reshape(arrays[0].shape) for result in results]
