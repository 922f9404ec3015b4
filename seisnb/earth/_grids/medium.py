"""What a medium is: a Dataset of elastic properties on an even grid over x, z or x, y, z."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from seisnb.earth.ranges import DEPTH, POSITION

UNITS = {"vp": "km/s", "vs": "km/s", "density": "g/cm3", "qp": "1", "qs": "1"}

# No rock or metal in the Earth comes near these, so larger values are in the wrong units.
_FASTEST, _DENSEST = 20.0, 25.0


def grid_axis(name: str, extent: tuple[float, float], spacing: float) -> np.ndarray:
    """Nodes ``spacing`` apart that start at the extent's start and reach its end."""
    if not (np.isfinite(spacing) and spacing > 0):
        raise ValueError(f"spacing must be a positive length in km, not {spacing}.")
    if np.shape(extent) != (2,) or not np.isfinite(extent).all() or extent[1] <= extent[0]:
        raise ValueError(f"{name} must be (start, end) in km with end > start, not {extent}.")
    (DEPTH if name == "z" else POSITION).check(name, extent)
    if spacing > 2 * (extent[1] - extent[0]):
        raise ValueError(
            f"A spacing of {spacing:g} km is wider than {name} = {extent[0]:g} to {extent[1]:g} "
            "km. Give both in km, not metres."
        )
    cells = int(np.ceil((extent[1] - extent[0]) / spacing - 1e-6))
    return np.round(extent[0] + spacing * np.arange(cells + 1), 12)


def make_medium(
    properties: Mapping[str, Any], axes: Mapping[str, np.ndarray], attrs: Mapping[str, Any]
) -> xr.Dataset:
    """Label arrays whose dimensions follow ``axes``."""
    return xr.Dataset(
        {name: (tuple(axes), data, {"units": UNITS[name]}) for name, data in properties.items()},
        coords={name: (name, nodes, {"units": "km"}) for name, nodes in axes.items()},
        attrs=dict(attrs),
    )


def grid_spacing(medium: xr.Dataset) -> float:
    """The one node spacing (km) of a medium, once its variables and axes are found in order."""
    if not isinstance(medium, xr.Dataset):
        raise TypeError(
            f"The medium is a {type(medium).__name__}, not a Dataset. "
            "Make one with LayeredModel.to_grid(x=..., z=..., spacing=...)."
        )
    missing = [name for name in ("vp", "vs", "density", "x", "z") if name not in medium.variables]
    if missing:
        raise ValueError(
            f"The medium has no {' or '.join(missing)}. It needs vp, vs (km/s) and density "
            "(g/cm3) over the coordinates x and z, or x, y and z (km)."
        )
    steps = {}
    for axis in grid_dims(medium):
        nodes = np.asarray(medium[axis].values, float)
        if nodes.size < 2:
            raise ValueError(f"The medium has {nodes.size} node along {axis}; it needs at least 2.")
        steps[axis] = (nodes[-1] - nodes[0]) / (nodes.size - 1)
        if steps[axis] <= 0 or not np.allclose(np.diff(nodes), steps[axis], rtol=1e-2, atol=0):
            raise ValueError(f"The medium's {axis} must increase in even steps. Resample it.")
    if not np.allclose(list(steps.values()), steps["x"], rtol=1e-5, atol=0):
        listed = ", ".join(f"{step:g} km along {axis}" for axis, step in steps.items())
        raise ValueError(f"The medium's spacing is {listed}. Use one spacing on every axis.")
    return float(steps["x"])


def grid_dims(medium: xr.Dataset) -> tuple[str, ...]:
    return ("x", "y", "z") if "y" in medium.dims else ("x", "z")


def impossible_values(properties: Mapping[str, Any]) -> list[tuple[Any, str]]:
    """For each rule that a material obeys, a mask of where it is broken, and the rule."""
    vp, vs, density = (properties[name] for name in ("vp", "vs", "density"))
    rules = [
        (~((vp > 0) & (vp < _FASTEST)), f"vp must lie between 0 and {_FASTEST:g} km/s (not m/s)"),
        (~(vs >= 0), "vs must be 0 (a fluid) or more"),
        (vs >= _FASTEST, f"vs must be under {_FASTEST:g} km/s (not m/s)"),
        (vs > vp, "vs exceeds vp, so the bulk modulus is negative. They may be swapped"),
        (vs > 0.866 * vp, "vs must be under 0.866 vp, or the bulk modulus is negative"),
        (
            ~((density > 0) & (density < _DENSEST)),
            f"density must lie between 0 and {_DENSEST:g} g/cm3 (not kg/m3)",
        ),
    ]
    for name, speed in (("qp", vp), ("qs", vs)):
        if name in properties:
            q, carried = properties[name], speed > 0
            rules += [
                (~(q > 0) & carried, f"{name} must be positive (inf for no loss)"),
                (
                    (q < 1) & carried,
                    f"{name} must be 1 or more. This looks like 1/Q: give Q itself",
                ),
            ]
    return rules


def describe_material(properties: Mapping[str, Any], index: Any) -> str:
    return ", ".join(f"{name} = {float(values[index]):g}" for name, values in properties.items())
