"""The material of a cell that holds several materials.

Density is averaged as it is and the moduli by their reciprocals, as a wave that crosses the layers
feels them. `to_additive` gives quantities that average linearly, and `from_additive` undoes it.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

Arrays = dict[str, np.ndarray]

_WAVES = (("vp", "qp"), ("vs", "qs"))
_NEGLIGIBLE = 1e-6  # share of a cell


def to_additive(properties: Mapping[str, Any]) -> Arrays:
    """Density, the fluid's share, and each wave's compliance and the lossy part of it."""
    density = np.asarray(properties["density"], float)
    additive = {"density": density, "fluid": np.equal(properties["vs"], 0).astype(float)}
    for speed, q in _WAVES:
        carried = properties[speed] > 0
        additive[speed] = 1 / (density * np.where(carried, properties[speed], np.inf) ** 2)
        if q in properties:
            additive[q] = additive[speed] / np.where(carried, properties[q], np.inf)
    return additive


def from_additive(additive: Mapping[str, np.ndarray], fluid_above: float = _NEGLIGIBLE) -> Arrays:
    """Properties as float32. A cell is fluid if its share of fluid exceeds ``fluid_above``."""
    fluid = additive["fluid"] > fluid_above
    stiffness = {"vp": 1.0, "vs": np.where(fluid, 0, 1 - additive["fluid"])}
    properties = {"density": additive["density"]}
    for speed, q in _WAVES:
        compliance = np.where(additive[speed] > 0, additive[speed], 1)
        properties[speed] = np.sqrt(stiffness[speed] / (compliance * additive["density"]))
        if q in additive:
            with np.errstate(divide="ignore"):
                properties[q] = compliance / additive[q]
    return {name: values.astype(np.float32) for name, values in properties.items()}


def mix(first: Mapping[str, Any], second: Mapping[str, Any], share: np.ndarray) -> Arrays:
    """Cells that hold ``share`` of the first material. Cells of one material keep it exactly."""
    mixed = (share > _NEGLIGIBLE) & (share < 1 - _NEGLIGIBLE)
    one, other = (
        to_additive({name: np.broadcast_to(part[name], share.shape)[mixed] for name in first})
        for part in (first, second)
    )
    weight = share[mixed]
    averaged = from_additive({key: weight * one[key] + (1 - weight) * other[key] for key in one})
    result = {}
    for name in first:
        result[name] = np.where(share > 0.5, first[name], second[name]).astype(np.float32)
        result[name][mixed] = averaged[name]
    return result


def cell_bounds(z: np.ndarray, surface: Any = None) -> tuple[np.ndarray, np.ndarray]:
    """The top and bottom of the part of each node's cell that lies below the surface.

    A cell in the air stands for the first half cell of ground, so the top material continues up.
    """
    half = (z[1] - z[0]) / 2
    ground = z[0] if surface is None else np.asarray(surface)[..., None]
    return np.maximum(z - half, ground), np.maximum(z, ground) + half


def share_above(depth: np.ndarray, z: np.ndarray, surface: Any = None) -> np.ndarray:
    """The share of each cell that lies above ``depth``, with shape (..., z)."""
    upper, lower = cell_bounds(z, surface)
    return np.clip((depth[..., None] - upper) / (lower - upper), 0, 1)


def average_layers(
    top: np.ndarray, properties: Mapping[str, np.ndarray], z: np.ndarray, surface: Any = None
) -> Arrays:
    """Average layers over the cell around each node of ``z``, as float32 of shape (..., z).

    ``top`` and the properties have shape (..., layer), so that they may vary sideways.
    """
    additive = to_additive(properties)
    sideways = np.broadcast_shapes(top.shape, *(v.shape for v in additive.values()))[:-1]
    shape = (*np.broadcast_shapes(sideways, np.shape(surface)), z.size)
    upper, lower = cell_bounds(z, surface)
    across = tuple(range(upper.ndim - 1))
    highest, lowest = upper.min(axis=across), lower.max(axis=across)
    sums = {name: np.zeros(shape) for name in additive}
    count = top.shape[-1]
    for layer in range(count):
        start = top[..., layer, None] if layer else np.array(-np.inf)
        end = top[..., layer + 1, None] if layer + 1 < count else np.array(np.inf)
        cells = (..., slice(lowest.searchsorted(start.min()), highest.searchsorted(end.max())))
        inside = np.minimum(lower[cells], end) - np.maximum(upper[cells], start)
        share = np.maximum(inside, 0) / (lower[cells] - upper[cells])
        for name, values in additive.items():
            sums[name][cells] += share * values[..., layer, None]
    averaged = from_additive(sums)
    return {name: averaged[name] for name in properties}
