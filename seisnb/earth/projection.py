"""Local coordinates: km north (x) and east (y) of an origin."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer

from seisnb._core.ranges import LONGITUDE
from seisnb.earth.ranges import POSITION

GEOGRAPHIC = "EPSG:4326"


def check_position(name: str, position: Any) -> tuple[float, float]:
    if np.shape(position) != (2,) or not (abs(position[0]) <= 90 and abs(position[1]) <= 360):
        raise ValueError(f"{name} must be (latitude, longitude) in degrees, not {position}.")
    return float(position[0]), float(position[1])


def local_transformer(origin: tuple[float, float], crs: Any = GEOGRAPHIC) -> Transformer:
    """From km (east, north) of the origin to a coordinate system's (east, north)."""
    latitude, longitude = check_position("origin", origin)
    local = CRS(proj="aeqd", lat_0=latitude, lon_0=longitude, datum="WGS84", units="km")
    return Transformer.from_crs(local, crs, always_xy=True)


def to_local(
    latitude: ArrayLike, longitude: ArrayLike, *, origin: tuple[float, float]
) -> tuple[Any, Any]:
    """Positions as x (km north) and y (km east) of ``origin`` = (latitude, longitude).

    The projection is azimuthal equidistant: distances and azimuths from the origin are true.
    """
    latitude, longitude = np.broadcast_arrays(np.asarray(latitude), np.asarray(longitude))
    if (abs(latitude) > 90).any():
        raise ValueError(
            f"A latitude of {np.nanmax(abs(latitude)):g}° is past the pole. Latitude comes first, "
            "then longitude."
        )
    LONGITUDE.check("longitude", longitude, allow_nan=True)
    east, north = local_transformer(origin).transform(longitude, latitude, direction="INVERSE")
    return north, east


def to_geographic(x: ArrayLike, y: ArrayLike, *, origin: tuple[float, float]) -> tuple[Any, Any]:
    """The latitude and longitude of local positions: the inverse of `to_local`."""
    north, east = np.broadcast_arrays(np.asarray(x), np.asarray(y))
    POSITION.check("x", north, allow_nan=True)
    POSITION.check("y", east, allow_nan=True)
    longitude, latitude = local_transformer(origin).transform(east, north)
    return latitude, longitude
