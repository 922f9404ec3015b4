"""Elevations from GeoTIFF, in whatever unit the file holds them."""

import os
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from seisnb.earth._topography.elevation_files import LOCAL, VOIDS, Raster, metres_per

_LARGEST_BLOCK = 2**26  # samples; a block is unpacked whole, however little of it is wanted


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError:
        raise ImportError('Reading GeoTIFF needs rasterio: pip install "seisnb[geotiff]"') from None
    # GDAL reports the vertical axis of older files only on request.
    with tempfile.TemporaryDirectory() as folder, rasterio.Env(GTIFF_REPORT_COMPD_CS="YES"):
        name = path.absolute()
        if re.search("[\udc80-\udcff]", os.fspath(name)):  # GDAL takes only UTF-8 names
            name = Path(folder) / "relief.tif"
            name.symlink_to(path.absolute())
        try:
            with warnings.catch_warnings(action="ignore"):
                file = rasterio.open(name, driver="GTiff")
            with file:
                yield file
        except rasterio.RasterioIOError as error:
            raise ValueError(
                f"{path.name} is damaged, or is not a readable GeoTIFF ({error})."
            ) from None


@dataclass(frozen=True)
class _Band:
    """A GeoTIFF's first band, read a window at a time since the file may be a continent."""

    path: Path
    shape: tuple[int, int]
    metres: float  # of height, per unit of the file

    def __getitem__(self, window: tuple[slice, slice]) -> np.ndarray:
        with _opened(self.path) as file:
            cut = tuple((part.start, part.stop) for part in window)
            stored = file.read(1, window=cut, masked=True).astype(float).filled(np.nan)
            stored[np.isin(stored, VOIDS)] = np.nan  # before scaling makes them plausible
            return (stored * file.scales[0] + file.offsets[0]) * self.metres


def read_geotiff(path: Path, crs: Any, units: str | None) -> Raster:
    with _opened(path) as file:
        affine, shape, bands, block = file.transform, file.shape, file.count, file.block_shapes[0]
        own = file.crs and file.crs.to_wkt()
        tags = {key.lower(): value for key, value in (file.tags() | file.tags(1)).items()}
        units = units or file.units[0] or tags.get("units") or tags.get("unit")
    if affine.is_identity or affine.b or affine.d or bands > 2:
        raise ValueError(
            f"{path.name} is a picture, or is rotated or not georeferenced. Export the elevations "
            "as a north-up GeoTIFF with one band."
        )
    if not (crs or own):
        raise ValueError(f'{path.name} names no coordinate system. Pass one, as crs="EPSG:32611".')
    if block[0] * block[1] > _LARGEST_BLOCK:
        raise ValueError(
            f"{path.name} is packed in blocks of {block[0]:,} x {block[1]:,} samples, and the "
            f"limit is {_LARGEST_BLOCK:,}. Export it as a tiled GeoTIFF."
        )
    systems = [CRS(system) for system in (crs, own) if system and system != LOCAL]
    band = _Band(path, shape, _height_unit(path.name, systems, units))
    first = affine.f + affine.e / 2, affine.c + affine.a / 2
    return Raster(path.name, band, first, (affine.e, affine.a), crs or own)


def _height_unit(name: str, systems: list[CRS], units: str | None) -> float:
    """Metres per unit, negative for depths: by the band's unit, or else the vertical axis's."""
    axes = [axis for system in systems for axis in system.axis_info]
    vertical = next((axis for axis in axes if axis.direction in ("up", "down")), None)
    sign = -1 if vertical and vertical.direction == "down" else 1
    if units and units.lower() != "unknown":
        return sign * metres_per(units, name)
    if vertical:
        return sign * vertical.unit_conversion_factor
    if axes and "foot" in axes[0].unit_name.lower():
        warnings.warn(
            f"{name} has its positions in feet, and does not say what its heights are in. They "
            'were read in metres. Pass units="ft" or units="m".',
            stacklevel=5,
        )
    return 1.0
