"""Avants's basic Earth model for Pn: a uniform crust on a mantle with a linear gradient."""

import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core import ranges
from seisnb._core.geodesy import EARTH_RADIUS
from seisnb.earth import LayeredModel, flatten_earth
from seisnb.spreading import simulate_head_wave
from seisnb.spreading.internal import DEFAULT_MODEL, read_layers

MOHO = float(DEFAULT_MODEL.top[1])  # km
MARGIN = 10.0  # km of medium behind the source and past the last receiver
_LAYER = ranges.Range(0, 400, "km", (ranges.IN_METRES,))


def basic_model(
    *, gradient: float = 0.0, bottom: float = 200.0, thickness: float = 1.0
) -> LayeredModel:
    """The spherical model: 40 km of crust on a mantle whose vp starts at 8.1 km/s.

    vp grows by ``gradient`` (1/s) down to ``bottom`` (km), in layers of at most ``thickness`` km,
    and vs in proportion.
    """
    if not (MOHO < bottom < EARTH_RADIUS and thickness > 0):
        raise ValueError(
            f"bottom must lie below the Moho at {MOHO:g} km, and thickness must be positive; "
            f"they are {bottom} and {thickness}."
        )
    _LAYER.check("thickness", thickness)
    return read_layers(DEFAULT_MODEL, MOHO, "Pn", gradient).down_to(bottom, thickness)


def basic_section(
    *, gradient: float = 0.0, length: float = 1500.0, bottom: float = 180.0, spacing: float = 0.4
) -> xr.Dataset:
    """`basic_model`, flattened, as a 2-D medium for distances from 0 to ``length`` km.

    Its Moho lies at ``sn.earth.flattened_depth(40)``.
    """
    ranges.DISTANCE.check("length", length)
    _LAYER._replace(high=MOHO).check("spacing", spacing)
    model = basic_model(gradient=gradient, bottom=bottom, thickness=spacing / 4)
    flat = flatten_earth(model, bottom=bottom + spacing, thickness=spacing / 4)
    section = flat.to_grid(x=(-MARGIN, length + MARGIN), z=(0, bottom), spacing=spacing)
    return section.assign_attrs(flattening_radius=EARTH_RADIUS)


def simulate_basic_model(
    distances: ArrayLike,
    *,
    frequency: float = 1.0,
    gradient: float = 0.0,
    phase: str = "Pn",
    progress: bool = True,
) -> xr.DataArray:
    """`simulate_head_wave` in `basic_model`, from a source 15 km down."""
    return simulate_head_wave(
        distances, frequency=frequency, gradient=gradient, phase=phase, progress=progress
    )
