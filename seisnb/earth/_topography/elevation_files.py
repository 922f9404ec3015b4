"""Elevation grids as their files hold them: SRTM tiles, XYZ text and labelled arrays."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from scipy.interpolate import griddata
from scipy.spatial import QhullError

from seisnb._core.machine.limits import usable_memory
from seisnb.data.internal import (
    LENGTH_M,
    Column,
    TableSpec,
    latitude_column,
    longitude_column,
    read_bytes,
    read_table,
    squeeze,
    zip_members,
)
from seisnb.earth.projection import GEOGRAPHIC

LOCAL = "local"
VOIDS = (-9999, -32767, -32768)
_HEIGHT_UNITS = LENGTH_M | {"foot": 0.3048, "internationalfoot": 0.3048, "dm": 0.1, "cm": 0.01}
_HEIGHT_UNITS |= dict.fromkeys(
    ("ussurveyfoot", "ussurveyfeet", "usft", "ftus", "footus", "feetus", "usfeet"), 1200 / 3937
)
_TILE_NAME = re.compile(r"([NS])(\d\d)([EW])(\d{3})", re.IGNORECASE)
_TILE_SIDES = {2 * side**2: side for side in (1201, 3601)}  # by size in bytes
_COLUMNS = (
    longitude_column(),
    latitude_column(),
    Column("easting", "east"),
    Column("northing", "north"),
    Column("x"),
    Column("y"),
    Column("elevation", "elev z height altitude alt topography topo h", units=LENGTH_M),
)


@dataclass(frozen=True)
class Raster:
    """Elevations (m) over (row, column), where slicing ``values`` may read a file.

    ``first`` is the (north, east) of the first sample's centre, and ``step`` that of a row and a
    column, both in the units of ``crs``.
    """

    name: str
    values: Any
    first: tuple[float, float]
    step: tuple[float, float]
    crs: Any


def read_tiles(paths: Sequence[Path]) -> Raster:
    """Join SRTM tiles, which share their edge rows and are named for their south-west corner."""
    if sum(min(path.stat().st_size, max(_TILE_SIDES)) for path in paths) * 3 > usable_memory():
        raise ValueError(f"{len(paths)} SRTM tiles do not fit in memory. Pass fewer.")
    tiles = {}
    for path in paths:
        corner = _TILE_NAME.search(path.name)
        if not corner:
            raise ValueError(
                f"{path.name} does not say where it lies. An SRTM tile is named for its "
                "south-west corner, as in N41E129.hgt: rename it."
            )
        south = int(corner[2]) * (1 if corner[1] in "Nn" else -1)
        west = int(corner[4]) * (1 if corner[3] in "Ee" else -1)
        tiles[south, west] = _tile_values(path)
    if len({tile.shape for tile in tiles.values()}) > 1:
        raise ValueError("The SRTM tiles mix 1 and 3 arc-second samples. Use tiles of one kind.")
    souths, wests = np.array(list(tiles)).T
    wests = unwrap(wests)
    cells = len(next(iter(tiles.values()))) - 1
    if (np.ptp(souths) + 1) * (np.ptp(wests) + 1) > 4 * len(tiles):
        raise ValueError("The SRTM tiles do not adjoin. Pass only those around the medium.")
    values = np.full([(np.ptp(edge) + 1) * cells + 1 for edge in (souths, wests)], np.nan, "f4")
    for south, west, tile in zip(souths, wests, tiles.values(), strict=True):
        row, column = (souths.max() - south) * cells, (west - wests.min()) * cells
        values[row : row + cells + 1, column : column + cells + 1] = tile
    name = ", ".join(path.name for path in paths)
    return Raster(
        name, values, (souths.max() + 1, wests.min()), (-1 / cells, 1 / cells), GEOGRAPHIC
    )


def _tile_values(path: Path) -> np.ndarray:
    def side(size: int) -> int:
        if size not in _TILE_SIDES:
            raise ValueError(
                f"{path.name} holds {size:,} bytes of tile, which is not SRTM's 1201 or 3601 "
                "square of 2-byte values. Download it again."
            )
        return _TILE_SIDES[size]

    members = (path.suffix.lower() == ".zip" and zip_members(path)) or []
    if path.suffix.lower() == ".zip" and not members:
        raise ValueError(f"{path.name} is a damaged zip file. Download it again.")
    if path.suffix.lower() == ".hgt":  # its first samples could look like any signature
        count = side(path.stat().st_size)
        return np.frombuffer(path.read_bytes(), ">i2").reshape(count, count)
    member = max(members, key=lambda name: name.lower().endswith(".hgt"), default=None)
    content = read_bytes(path, max(_TILE_SIDES), member)
    return np.frombuffer(content, ">i2").reshape(side(len(content)), -1)


def metres_per(unit: str, name: str) -> float:
    """The length of a unit of height, as files and people spell it."""
    key = re.sub(r"(above.*|[am]sl)$", "", squeeze(unit))
    if key not in _HEIGHT_UNITS:
        raise ValueError(
            f'{name}: {unit[:40]!r} is not a known unit of height. Pass units="m" or units="ft".'
        )
    return _HEIGHT_UNITS[key]


def read_xyz(source: Any, crs: Any, units: str | None, options: Any) -> Raster:
    order = ("longitude", "latitude") if crs is None else ("x", "y")
    columns = tuple(replace(column, required=False) for column in _COLUMNS)
    table = read_table(source, TableSpec("elevations", columns, (*order, "elevation")), **options)
    name = table.attrs["source"]
    pairs = [("latitude", "longitude"), ("northing", "easting")]
    pairs.append(("x", "y") if crs == LOCAL else ("y", "x"))
    pair = next((pair for pair in pairs if set(pair) <= set(table)), None)
    if pair is None or "elevation" not in table:
        raise ValueError(
            f"{name} needs columns for longitude, latitude and elevation (m), or for x, y and "
            f"elevation, but has {', '.join(table)}. Rename them, or pass columns={{...}}."
        )
    if pair == pairs[0]:
        crs = GEOGRAPHIC
    elif crs is None:
        raise ValueError(
            f'{name} does not say what {pair[1]} and {pair[0]} are. Pass crs="EPSG:4326" for '
            'longitude and latitude, another code such as "EPSG:32611" for a map grid, or '
            'crs="local" for km with x north and y east.'
        )
    north, east, elevation = (table[column].to_numpy() for column in (*pair, "elevation"))
    void = np.isclose(elevation[:, None] / 0.3048, VOIDS, 0, 1e-6).any(axis=1)  # of a file in feet
    elevation = np.where(void | np.isin(elevation, VOIDS), np.nan, elevation)
    elevation *= metres_per(units or "m", name)
    for line in table.index[~np.isfinite(north + east)][:1]:
        raise ValueError(f"{name}, line {line}: a position is blank. Fill it in or remove the row.")
    return _from_points(name, north, unwrap(east) if crs == GEOGRAPHIC else east, elevation, crs)


def from_array(array: xr.DataArray, units: str | None) -> Raster:
    north, east = (
        next((dim for dim in array.dims if dim in names and dim in array.coords), None)
        for names in (("latitude", "lat"), ("longitude", "lon"))
    )
    if north is None or east is None or array.ndim != 2:
        raise ValueError(
            f"The array is over {array.dims}, not coordinates latitude and longitude. "
            "One over x and y in km can go straight to add_relief."
        )
    metres = metres_per(units or str(array.attrs.get("units") or "m"), "The array")
    metres *= -1 if array.attrs.get("positive") == "down" else 1
    if metres != 1:
        array = array.where(~array.isin(VOIDS)) * metres
    array = array.assign_coords({east: unwrap(array[east].values)}).sortby([north, east])
    axes = array[north].values, array[east].values
    if not all(_is_even(nodes) for nodes in axes):
        array = array.interp({dim: _even(array[dim].values) for dim in (north, east)})
    return _from_grid("The array", array.transpose(north, east).data, *axes, GEOGRAPHIC)


def unwrap(longitude: np.ndarray) -> np.ndarray:
    """Longitudes that run on across 180° if that keeps them together."""
    shifted = longitude % 360
    return shifted if longitude.size and np.ptp(shifted) < np.ptp(longitude) - 90 else longitude


def _even(nodes: np.ndarray) -> np.ndarray:
    return np.linspace(nodes[0], nodes[-1], nodes.size)


def _is_even(nodes: np.ndarray) -> bool:
    """Allowing for positions that were rounded when they were printed."""
    return nodes.size > 1 and abs(nodes - _even(nodes)).max() < 0.2 * np.diff(nodes).mean()


def _from_grid(name: str, values: Any, north: np.ndarray, east: np.ndarray, crs: Any) -> Raster:
    step = float(np.diff(north).mean()), float(np.diff(east).mean())
    return Raster(name, values, (float(north[0]), float(east[0])), step, crs)


def _from_points(
    name: str, north: np.ndarray, east: np.ndarray, elevation: np.ndarray, crs: Any
) -> Raster:
    rows, row = np.unique(north, return_inverse=True)
    columns, column = np.unique(east, return_inverse=True)
    if rows.size * columns.size < 2 * north.size and _is_even(rows) and _is_even(columns):
        values = np.full((rows.size, columns.size), np.nan)
        values[row, column] = elevation
        return _from_grid(name, values, rows, columns, crs)
    known = is_elevation(elevation)
    side = int(np.clip(2 * np.sqrt(known.sum()), 32, 2000))
    try:
        rows, columns = (np.linspace(v.min(), v.max(), side) for v in (north, east))
        points = north[known], east[known]
        values = griddata(points, elevation[known], (rows[:, None], columns))
    except (QhullError, ValueError):
        raise ValueError(
            f"{name} has {known.sum()} elevations, which span no area. For a profile, pass "
            "add_relief a DataArray over x."
        ) from None
    return _from_grid(name, values, rows, columns, crs)


def is_elevation(metres: np.ndarray) -> np.ndarray:
    """False for NaN and for the values that mark voids, such as -9999 and -32768."""
    return (metres > -12000) & (metres < 9000) & (metres != -9999)
