"""Elevations from any source, projected to local km."""

from typing import Any, Unpack

import numpy as np
import pandas as pd
import xarray as xr
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError

from seisnb._core.machine.limits import usable_memory
from seisnb.data.internal import TableOptions, existing_file
from seisnb.earth._grids.medium import grid_axis
from seisnb.earth._topography import elevation_files as files
from seisnb.earth._topography.elevation_files import LOCAL, Raster
from seisnb.earth._topography.geotiff import read_geotiff
from seisnb.earth._topography.resampling import fill_voids, resample
from seisnb.earth.projection import GEOGRAPHIC, check_position, local_transformer

_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_BYTES_PER_NODE = 80  # while projecting
_BYTES_PER_SAMPLE = 32  # while filling voids


def read_relief(
    source: Any,
    *,
    origin: tuple[float, float] | None = None,
    x: tuple[float, float] | None = None,
    y: tuple[float, float] | None = None,
    spacing: float | None = None,
    crs: str | None = None,
    units: str | None = None,
    **options: Unpack[TableOptions],
) -> xr.DataArray:
    """Elevation (m) on an even grid over x (km north) and y (km east) of ``origin``.

    ``source`` is a GeoTIFF, an SRTM .hgt tile (zipped or not) or a list of them, XYZ text or a
    DataFrame, or a DataArray over latitude and longitude. ``origin`` is (latitude, longitude) and
    defaults to the data's centre. The extents ``x`` and ``y`` default to a box that the data
    fill, and ``spacing`` (km) to about their own. Voids are filled, with a warning.

    XYZ text holds longitude, latitude and elevation, in that order if it has no headings. Other
    coordinates need ``crs``: a code such as "EPSG:32611", where x is east as in a GIS, or "local"
    for km with x north. ``units``, such as "ft", is for heights whose file does not state theirs.
    The other options are those of `seisnb.read_events`.
    """
    frame = _Frame(_open(source, crs, units, options), origin)
    if spacing is None:
        spacing = float(f"{min(frame.ground_step):.2g}")
    filled = frame.filled_box(spacing) if x is None or y is None else {}
    axes = {
        name: grid_axis(name, filled[name] if extent is None else extent, spacing)
        for name, extent in (("x", x), ("y", y))
    }
    if axes["x"].size * axes["y"].size * _BYTES_PER_NODE > usable_memory():
        raise ValueError(
            f"{axes['x'].size:,} x {axes['y'].size:,} elevations do not fit in memory. Choose a "
            "part with x and y (km), or a coarser spacing."
        )
    values = _sample(frame, axes, spacing)
    coords = {name: (name, nodes, {"units": "km"}) for name, nodes in axes.items()}
    attrs = {"units": "m"} | ({} if frame.origin is None else {"origin": frame.origin})
    return xr.DataArray(values, coords, list(axes), name="elevation", attrs=attrs)


def _open(source: Any, crs: str | None, units: str | None, options: TableOptions) -> Raster:
    if crs not in (None, LOCAL):
        try:
            CRS(crs)
        except CRSError:
            raise ValueError(f'crs={crs!r} is not "local" or a code like "EPSG:32611".') from None
    if isinstance(source, xr.DataArray):
        return files.from_array(source, units)
    if isinstance(source, pd.DataFrame):
        return files.read_xyz(source, crs, units, options)
    if isinstance(source, np.ndarray):
        raise TypeError(
            "A bare array has no positions. Label it as a DataArray over latitude and longitude, "
            "or pass it to add_relief if it lies on the medium's nodes."
        )
    listed = source if isinstance(source, list | tuple) else [source]
    paths = [existing_file(path, "elevations") for path in listed]
    if paths and all(path.name.lower().endswith((".hgt", ".hgt.zip", ".hgt.gz")) for path in paths):
        return files.read_tiles(paths)
    if len(paths) != 1:
        raise ValueError(f"Got {len(paths)} files. Pass one, or a list of SRTM .hgt tiles.")
    with paths[0].open("rb") as file:
        is_tiff = file.read(4) in _TIFF_MARKS
    if is_tiff:
        return read_geotiff(paths[0], crs, units)
    return files.read_xyz(paths[0], crs, units, options)


class _Frame:
    """Converts between local km and a raster's fractional rows and columns."""

    def __init__(self, raster: Raster, origin: tuple[float, float] | None) -> None:
        self.raster, self.last = raster, np.array(raster.values.shape) - 1
        self.centre = np.array(raster.first) + self.last / 2 * raster.step
        self.origin = None if origin is None else check_position("origin", origin)
        self.transformer, self.wraps = Transformer.from_pipeline("+proj=noop"), False
        if raster.crs != LOCAL:
            to_degrees = Transformer.from_crs(raster.crs, GEOGRAPHIC, always_xy=True)
            longitude, latitude = to_degrees.transform(*self.centre[::-1])
            if not abs(latitude) <= 90:
                raise ValueError(f"{raster.name} lies off the Earth in its coordinates. Check crs.")
            self.origin = self.origin or (latitude, (longitude + 180) % 360 - 180)
            self.transformer = local_transformer(self.origin, raster.crs)
            self.wraps = CRS(raster.crs).is_geographic
        row, column = np.clip(self.to_index(np.zeros(1), np.zeros(1)), 0, self.last[:, None])
        x, y = self.to_km(row + np.array([0, 0.01, 0]), column + np.array([0, 0, 0.01]))
        self.ground_step = 100 * np.hypot(x[1:] - x[0], y[1:] - y[0])  # km per row and column

    def to_index(self, x: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
        east, north = self.transformer.transform(y, x)
        if self.wraps:
            east = (east - self.centre[1] + 180) % 360 - 180 + self.centre[1]
        return [
            (v - self.raster.first[i]) / self.raster.step[i] for i, v in enumerate((north, east))
        ]

    def to_km(self, row: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        north, east = (
            self.raster.first[i] + v * self.raster.step[i] for i, v in enumerate((row, column))
        )
        y, x = self.transformer.transform(east, north, direction="INVERSE")
        return x, y

    def inner_box(self) -> dict[str, list[float]]:
        """The extents (km) that lie inside all four edges of the raster."""
        along, ends = np.broadcast_arrays(np.linspace(0, 1, 33), np.array([[0], [1]]))
        x = self.to_km(ends * self.last[0], along * self.last[1])[0]
        y = self.to_km(along * self.last[0], ends * self.last[1])[1]
        edges = {"x": sorted(x, key=np.mean), "y": sorted(y, key=np.mean)}
        return {name: [low.max(), high.min()] for name, (low, high) in edges.items()}

    def filled_box(self, spacing: float) -> dict[str, Any]:
        if not spacing > 0:
            raise ValueError(f"spacing must be a positive length in km, not {spacing}.")
        box = {
            name: (
                spacing * np.ceil(low / spacing - 1e-6),
                spacing * np.floor(high / spacing + 1e-6),
            )
            for name, (low, high) in self.inner_box().items()
        }
        if not all(low < high for low, high in box.values()):
            raise ValueError(
                f"{self.raster.name} fills no box of {spacing:g} km cells about this origin. Give "
                "x and y (km), and check spacing (km) and origin (latitude, longitude)."
            )
        return box


def _sample(frame: _Frame, axes: dict[str, np.ndarray], spacing: float) -> np.ndarray:
    raster = frame.raster
    index = frame.to_index(*np.meshgrid(axes["x"], axes["y"], indexing="ij"))
    if not all(
        i.min() > -0.51 and i.max() < n + 0.51 for i, n in zip(index, frame.last, strict=True)
    ):
        has, needs = (
            " and ".join(f"{name} = {v[0]:.2f} to {v[-1]:.2f}" for name, v in box.items())
            for box in (frame.inner_box(), axes)
        )
        raise ValueError(
            f"{raster.name} covers {has} km, not {needs} km. Ask for less, add tiles, or check "
            "that origin is (latitude, longitude)."
        )
    step = spacing / frame.ground_step
    reach = 8 + 2 * step.max()
    window = tuple(
        slice(int(max(i.min() - reach, 0)), int(min(i.max() + reach, n)) + 1)
        for i, n in zip(index, frame.last, strict=True)
    )
    rows, columns = (part.stop - part.start for part in window)
    if rows * columns * _BYTES_PER_SAMPLE > usable_memory():
        raise ValueError(
            f"{rows:,} x {columns:,} samples of {raster.name} do not fit in memory. Choose a part "
            "with x and y (km), or use a coarser file."
        )
    values = np.asarray(raster.values[window], float)
    values = np.where(files.is_elevation(values), values, np.nan)
    index = [i - part.start for i, part in zip(index, window, strict=True)]
    return resample(fill_voids(values, index, raster.name), index, step)
