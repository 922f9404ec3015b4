"""The basic Earth model of Pn studies: a uniform crust on a mantle with a linear gradient."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core import ranges
from seisnb.earth import LayeredModel, flatten_earth, flattened_depth
from seisnb.earth.internal import EARTH_RADIUS

MOHO = 40.0  # km
SOURCE_DEPTH = 15.0
CRUST_DENSITY, MANTLE_DENSITY = 2.7, 3.3
_STEEPEST_GRADIENT = 0.01
_LAYER = ranges.Range(0, 400, "km", (ranges.IN_METRES,))
_MARGIN = 10.0  # km of medium behind the source and past the last receiver


@dataclass(frozen=True)
class Phase:
    """Speeds in km/s."""

    crust: float
    mantle: float
    group_velocities: tuple[float, float]


PHASES = {"Pn": Phase(6.5, 8.1, (8.2, 7.6)), "Sn": Phase(3.75, 4.6, (4.7, 4.0))}


def phase_named(name: str) -> Phase:
    if name not in PHASES:
        raise ValueError(f"phase is {name!r}. Choose from {', '.join(PHASES)}.")
    return PHASES[name]


def relative_gradient(gradient: float) -> float:
    """The fraction by which both speeds grow per km, for a gradient of vp in 1/s."""
    if not abs(gradient) <= _STEEPEST_GRADIENT:
        raise ValueError(
            f"gradient is that of vp in km/s per km, such as 0.002, and at most "
            f"{_STEEPEST_GRADIENT:g} either way. It is {gradient}."
        )
    return gradient / PHASES["Pn"].mantle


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
    count = int(np.ceil((bottom - MOHO) / thickness)) if gradient else 0
    top = np.linspace(MOHO, bottom, count + 1)
    middle = (top + np.append(top[1:], top[-1])) / 2
    gain = 1 + relative_gradient(gradient) * (middle - MOHO)
    vp, vs = (np.append(phase.crust, phase.mantle * gain) for phase in PHASES.values())
    density = np.append(CRUST_DENSITY, np.full(top.size, MANTLE_DENSITY))
    return LayeredModel(np.append(0, top), vp, vs, density)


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
    section = flat.to_grid(x=(-_MARGIN, length + _MARGIN), z=(0, bottom), spacing=spacing)
    return section.assign_attrs(flattening_radius=EARTH_RADIUS)


def flat_lid(phase: Phase, gradient: float) -> tuple[float, float]:
    """The flattened mantle's speed at the Moho (km/s), and its relative gradient (1/km)."""
    shrinking = 1 - MOHO / EARTH_RADIUS
    return phase.mantle / shrinking, relative_gradient(gradient) * shrinking + 1 / EARTH_RADIUS


def predict_travel_time(
    distance: ArrayLike | xr.DataArray,
    *,
    phase: str = "Pn",
    gradient: float = 0.0,
    depth: Any = SOURCE_DEPTH,
) -> Any:
    """When (s) Pn or Sn arrives in `basic_model`, from a source ``depth`` km down in its crust."""
    ranges.DISTANCE.check("distance", distance, allow_nan=True)
    ranges.SOURCE_DEPTH.check("depth", depth, allow_nan=True)
    speeds = phase_named(phase)
    speed, growth = flat_lid(speeds, gradient)
    crust = speeds.crust / (1 - MOHO / 2 / EARTH_RADIUS)
    legs = 2 * flattened_depth(MOHO) - np.clip(depth, 0, MOHO)
    offset = legs * np.tan(np.arcsin(crust / speed))
    path = np.subtract(distance, offset)
    if growth > 0:  # the ray is an arc; otherwise it follows the Moho
        path = 2 / growth * np.arcsinh(growth * path / 2)
    return path / speed + np.hypot(legs, offset) / crust
