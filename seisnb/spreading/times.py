"""When Pn and Sn arrive, and from what distance they lead the crustal waves."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core import ranges
from seisnb._core.geodesy import EARTH_RADIUS
from seisnb.earth import LayeredModel, flattened_depth
from seisnb.spreading.layers import DEFAULT_DEPTH, Layers, read_layers


def predict_travel_time(
    distance: ArrayLike | xr.DataArray,
    *,
    phase: str = "Pn",
    gradient: float = 0.0,
    depth: Any = DEFAULT_DEPTH,
    model: LayeredModel | None = None,
    moho: float | None = None,
) -> Any:
    """When (s) Pn or Sn arrives at ``distance`` (km) on a sphere, from a source in the crust.

    ``depth`` (km) is the source's; one in the mantle is taken to lie at the Moho. ``model``,
    ``moho`` and ``gradient`` are as in `compute_spreading`.
    """
    ranges.DISTANCE.check("distance", distance, allow_nan=True)
    ranges.SOURCE_DEPTH.check("depth", depth, allow_nan=True)
    return travel_time(read_layers(model, moho, phase, gradient), distance, depth)


def travel_time(layers: Layers, distance: Any, depth: Any) -> Any:
    first: Any = np.inf
    for time in mantle_times(layers, distance, depth).values():
        first = np.minimum(first, time)
    return first


def mantle_times(layers: Layers, distance: Any, depth: Any) -> dict[int, Any]:
    """The time of the wave that turns in each mantle layer, if it is faster than all above."""
    top = layers.model.top
    middle, thickness = (top[:-1] + top[1:]) / 2, np.diff(flattened_depth(top))
    crossing = layers.speeds[:-1] * layers.gain(middle) / (1 - middle / EARTH_RADIUS)
    legs = 2 * thickness - _above_source(layers, np.asarray(depth, float))
    times = {}
    for layer in range(layers.lid, top.size):
        speed, growth = layers.flattened(layer)
        if speed <= crossing[:layer].max():
            continue
        angle = np.arcsin(crossing[:layer] / speed)
        offset, delay = (
            _like(depth, legs[..., :layer] @ each)
            for each in (np.tan(angle), 1 / (crossing[:layer] * np.cos(angle)))
        )
        path = np.subtract(distance, offset)
        if growth > 0:  # the ray is an arc, which then follows the layer's base if it reaches it
            most = speed_ratio(layers, layer, growth)
            arc = np.minimum(path, 2 / growth * np.sqrt(most**2 - 1))
            path = 2 / growth * np.arcsinh(growth * arc / 2) + (path - arc) / most
        times[layer] = path / speed + delay
    return times


def speed_ratio(layers: Layers, layer: int, growth: float) -> float:
    """A flattened layer's speed at its base, over that at its top."""
    return 1 + growth * np.diff(flattened_depth(layers.model.top), append=np.inf)[layer]


def intercept(layers: Layers, depth: float, layer: int) -> float:
    """The delay (s) of the wave along the top of a layer, if the Earth were flat."""
    above = _above_source(layers, np.array(depth))
    legs = np.where(np.arange(above.size) < layer, 2 * np.diff(layers.model.top) - above, above)
    vertical = layers.speeds[:-1] ** -2.0 - layers.speeds[layer] ** -2.0
    return float(legs @ np.sqrt(np.maximum(vertical, 0)))


def crossover_distance(layers: Layers, depth: float) -> float:
    """The distance (km) beyond which the phase comes before every wave of the crust."""
    speeds, delay = layers.speeds, intercept(layers, depth, layers.lid)
    return max(
        (delay - intercept(layers, depth, layer)) / (1 / speeds[layer] - 1 / layers.lid_speed)
        for layer in range(layers.lid)
        if speeds[layer] == speeds[: layer + 1].max()
    )


def _above_source(layers: Layers, depth: np.ndarray) -> np.ndarray:
    """The km of each layer (the last axis) that a ray crosses only on its way up."""
    top = layers.model.top
    return np.clip(np.minimum(depth, layers.moho)[..., None] - top[:-1], 0, np.diff(top))


def _like(depth: Any, values: np.ndarray) -> Any:
    """Values for each depth, with any labels that the depths have."""
    return 0 * depth + values if hasattr(depth, "ndim") else values
