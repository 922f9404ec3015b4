"""Cells of latitude and longitude, and a filter over them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter1d

from seisnb._core.geodesy import KM_PER_DEGREE
from seisnb._core.keywords import renamed
from seisnb._core.ranges import WAVE_SPEED
from seisnb.coda._maps.geometry import Geometry, near_longitude

MAP_DIMS = ("latitude", "longitude")
_MOST_CELLS = 2_000_000
_HIGHEST_LATITUDE = 88.0


def in_degrees(spacing: float, spacing_degrees: float | None) -> float:
    return renamed("spacing", spacing, "spacing_degrees", spacing_degrees, default=0.2)


@dataclass(frozen=True)
class Grid:
    """Cell centres, at whole multiples of ``spacing`` degrees, so that all maps line up."""

    latitude: np.ndarray
    longitude: np.ndarray
    spacing: float

    @classmethod
    def around(cls, geometry: Geometry, spacing: float, velocity: float) -> "Grid":
        """The grid that holds every scattering ellipse."""
        if not 0 < spacing <= 10:
            hint = f" If that is km, pass {spacing / KM_PER_DEGREE:.2g}." if spacing > 10 else ""
            raise ValueError(f"The spacing is above 0 and at most 10°; got {spacing}.{hint}")
        WAVE_SPEED.check("velocity", velocity)
        geometry = geometry[geometry.known]
        boxes = ellipse_boxes(geometry, spacing, velocity, geometry.centre[1])
        (south, west), (north, east) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
        if max(north, -south) * spacing > _HIGHEST_LATITUDE or (east - west) * spacing >= 360:
            raise ValueError(
                "The scattering ellipses reach a pole or circle the Earth. Map one region at a "
                "time, and check that the windows are in seconds after origin."
            )
        if (cells := (north - south + 1) * (east - west + 1)) > _MOST_CELLS:
            raise ValueError(
                f"A spacing of {spacing:g}° makes {cells:,} cells, and the limit is "
                f"{_MOST_CELLS:,}. Use {spacing * np.sqrt(2 * cells / _MOST_CELLS):.2g}° or more."
            )
        axes = (np.arange(south, north + 1), np.arange(west, east + 1))
        return cls(np.round(axes[0] * spacing, 9), np.round(axes[1] * spacing, 9), spacing)

    @property
    def shape(self) -> tuple[int, int]:
        return self.latitude.size, self.longitude.size

    @property
    def places(self) -> np.ndarray:
        """(cell, 2), with longitude changing fastest."""
        both = np.meshgrid(self.latitude, self.longitude, indexing="ij")
        return np.stack(both, axis=-1).reshape(-1, 2)

    @property
    def coords(self) -> dict[str, Any]:
        return {
            "latitude": xr.Variable("latitude", self.latitude, {"units": "degrees_north"}),
            "longitude": xr.Variable("longitude", self.longitude, {"units": "degrees_east"}),
        }

    def label(self, cells: np.ndarray, units: str = "1") -> xr.DataArray:
        values = cells.reshape(self.shape)
        return xr.DataArray(values, self.coords, MAP_DIMS, attrs={"units": units})

    def smoother(self, smoothing: float) -> Callable[[np.ndarray], np.ndarray] | None:
        """A filter that, applied twice, is a Gaussian with this standard deviation in km."""
        if not smoothing:
            return None
        cells = smoothing / np.sqrt(2) / (self.spacing * KM_PER_DEGREE)
        widths = cells, cells / np.cos(np.radians(self.latitude.mean()))
        north, east = (
            gaussian_filter1d(np.eye(count), min(width, 10 * count))
            for count, width in zip(self.shape, widths, strict=True)
        )

        def smooth(values: np.ndarray) -> np.ndarray:
            layers = np.ascontiguousarray(values.T).reshape(-1, *self.shape)
            return (north @ layers @ east).reshape(len(layers), -1).T

        return smooth


def ellipse_boxes(
    geometry: Geometry, spacing: float, velocity: float, meridian: float
) -> np.ndarray:
    """(record, 4): south, west, north and east of each ellipse, in spacings, with a margin."""
    middle = geometry.middles
    middle[:, 1] = near_longitude(middle[:, 1], meridian)
    radius = np.clip(velocity * geometry.window[:, 1] / 2 / KM_PER_DEGREE, 0, 90)
    sine = np.sin(np.radians(radius)) / np.cos(np.radians(middle[:, 0]))
    reach = np.column_stack([radius, np.degrees(np.arcsin(np.minimum(sine, 1)))]) + spacing
    corners = np.floor((middle - reach) / spacing), np.ceil((middle + reach) / spacing)
    return np.hstack(corners).astype(np.int64)
