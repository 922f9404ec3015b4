"""A 3-D source region as a patch set into a layered Earth, and the box that separates the two."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from seisnb.earth import LayeredModel
from seisnb.earth.internal import average_layers, grid_spacing
from seisnb.teleseismic._greens.plane_wave import check_model

# In cells from the medium's sides and bottom.
WALL = 3  # the box
RIM = 5  # how far the medium is layered
CLEARANCE = 7  # how near a source may lie

_BLEND_SHARE = 0.1  # of the shorter side
_BLEND_PER_HEIGHT = 4.0  # keeps the slopes that blending adds under about 20 degrees
_BOTTOM_BLEND = 2  # cells
_SAME = 0.02  # share of a property, or of a cell's height


@dataclass(frozen=True)
class Box:
    """Open at the ground. Bounds are in km."""

    x: tuple[float, float]
    y: tuple[float, float]
    z: tuple[float, float]
    spacing: float

    def corners(self) -> tuple[np.ndarray, ...]:
        return tuple(axis.ravel() for axis in np.meshgrid(self.x, self.y, self.z))

    def widened(self) -> "Box":
        """A cell larger. Injection needs less room outside it than collection, and more inside."""
        x, y = ((low - self.spacing, high + self.spacing) for low, high in (self.x, self.y))
        return Box(x, y, (self.z[0], self.z[1] + self.spacing), self.spacing)

    def interior(self) -> dict[str, tuple[float, float]]:
        """Where sources may lie."""
        gap = (CLEARANCE - WALL) * self.spacing
        sides = {n: (low + gap, high - gap) for n, (low, high) in (("x", self.x), ("y", self.y))}
        return {**sides, "z": (-np.inf, self.z[1] - gap)}

    def check_inside(self, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> None:
        slack = 0.01 * self.spacing
        for (name, (low, high)), values in zip(self.interior().items(), (x, y, z), strict=True):
            if (outside := (values < low - slack) | (values > high + slack)).any():
                allowed = f"above {high:g}" if name == "z" else f"from {low:g} to {high:g}"
                raise ValueError(
                    f"A source at {name} = {values[outside].flat[0]:g} km is within {CLEARANCE} "
                    f"cells of the medium's edge. Keep it {allowed} km, or extend the medium."
                )


def embed(medium: xr.Dataset, model: LayeredModel, *, margin: float | None = None) -> xr.Dataset:
    """The medium, on the same grid, blended into ``model`` at its sides and bottom.

    The outer five cells take the model's properties, with the ground at ``model.top[0]``. The blend
    lies inside them, and is ``margin`` km wide: by default a tenth of the shorter side, or four
    times the height that the ground must lose, if that is more.
    """
    spacing = _check_grid(medium, model)
    top, z = float(model.top[0]), medium["z"]
    if top < float(z[0]) - _SAME * spacing:
        raise ValueError(
            f"The model's top, z = {top:g} km, is above the medium's, {float(z[0]):g} km. "
            "Start the model near the mean z of the ground along the medium's sides."
        )
    inset = {dim: _inset(medium[dim], spacing) for dim in "xy"}
    ground = medium.get("surface", z[0].drop_vars("z")) + 0 * inset["x"] * inset["y"]
    shorter = min(float(np.ptp(medium[dim].values)) for dim in "xy")
    if margin is None:
        height = float(abs(ground - top).where((inset["x"] <= 0) | (inset["y"] <= 0)).max())
        margin = max(_BLEND_SHARE * shorter, _BLEND_PER_HEIGHT * height)
    if not 0 < margin <= shorter / 2 - RIM * spacing:
        raise ValueError(
            f"A margin of {margin:.3g} km does not fit a medium {shorter:g} km wide. It must be "
            f"over 0 and up to {shorter / 2 - RIM * spacing:.3g} km; or widen the medium."
        )
    sideways = _rise(inset["x"] / margin) * _rise(inset["y"] / margin)
    kept = (sideways * _rise(((z[-1] - z) / spacing - RIM) / _BOTTOM_BLEND)).astype(np.float32)
    outer = _profiles(medium, model)
    # A blend of water and rock would be too slow for any grid.
    kept = kept.where((medium["vs"] > 0) == (outer["vs"] > 0), kept.round())
    blended = medium.copy()
    for name, profile in outer.items():
        given = medium[name]
        if name in ("qp", "qs"):
            loss = kept / given.where(given > 0, np.inf) + (1 - kept) / profile
            mixed = (1 / loss.where(loss > 0)).fillna(np.inf)
        else:
            mixed = kept * given + (1 - kept) * profile
        blended[name] = mixed.transpose("x", "y", "z").assign_attrs(given.attrs)
    if "surface" in medium or top > float(z[0]) + _SAME * spacing:
        surface = top + sideways * (ground - top)
        blended["surface"] = surface.transpose("x", "y").assign_attrs(units="km")
    return blended


def find_box(medium: xr.Dataset, model: LayeredModel) -> Box:
    """The box, once the medium around it is found to be the model."""
    spacing, top = _check_grid(medium, model), float(model.top[0])
    cure = "Blend the medium into the model with seisnb.teleseismic.embed(medium, model)."
    outer = _profiles(medium, model)
    ends = np.r_[:RIM, -RIM:0]
    rims = [medium.isel(x=ends), medium.isel(y=ends), medium.isel(z=slice(-RIM, None))]
    for side in rims[:2]:
        ground = np.asarray(side.get("surface", medium["z"][0]))
        if np.abs(ground - top).max() > _SAME * spacing:
            raise ValueError(
                f"Along the medium's sides the ground lies at z = {ground.min():g} to "
                f"{ground.max():g} km, but the model's top at {top:g} km. {cure}"
            )
    for rim in rims:
        buried = rim.sel(z=slice(top + spacing / 2, None))
        for name, profile in outer.items():
            given, wanted = xr.align(buried[name], profile)
            differs = ~np.isclose(*xr.broadcast(given, wanted), rtol=_SAME)
            if name == "qs":
                differs &= buried["vs"].broadcast_like(given).values > 0
            if differs.any():
                raise ValueError(
                    f"In its outer {RIM} cells the medium's {name} is not the model's. {cure}"
                )
    x, y, z = (medium[dim].values for dim in "xyz")
    return Box((x[WALL], x[-1 - WALL]), (y[WALL], y[-1 - WALL]), (top, z[-1 - WALL]), spacing)


def _check_grid(medium: xr.Dataset, model: LayeredModel) -> float:
    spacing = grid_spacing(medium)
    check_model(model, 0.0)
    if "y" not in medium.dims:
        raise ValueError("The medium is 2-D. Give it a y axis with seisnb.earth.extend_to_3d.")
    lowest = max(model.top[0], float(medium["surface"].max()) if "surface" in medium else -np.inf)
    cells = [(medium.sizes[dim] - 1) / 2 for dim in "xy"]
    if min(*cells, (float(medium["z"][-1]) - lowest) / spacing + 1e-6) < CLEARANCE:
        raise ValueError(
            f"The medium is too small. It must reach {CLEARANCE} cells beyond every source, and as "
            "far below the lowest ground."
        )
    if ("qp" in medium) != (model.qp is not None):
        raise ValueError("Only one of the medium and the model has Q. Give it to both, or neither.")
    law = {name: medium.attrs.get(name, value) for name, value in model.q_law.items()}
    if "qp" in medium and law != model.q_law:
        raise ValueError(f"The medium's Q follows {law}, but the model's {model.q_law}.")
    return spacing


def _profiles(medium: xr.Dataset, model: LayeredModel) -> dict[str, xr.DataArray]:
    z = medium["z"].values
    layers = average_layers(model.top, model.properties, z, max(model.top[0], z[0]))
    return {name: xr.DataArray(values, {"z": z}, "z") for name, values in layers.items()}


def _inset(nodes: xr.DataArray, spacing: float) -> xr.DataArray:
    """The distance (km) inwards from the rim."""
    ends = nodes.values[[0, -1]]
    return np.ptp(ends) / 2 - abs(nodes - ends.mean()) - RIM * spacing


def _rise(share: xr.DataArray) -> xr.DataArray:
    return (1 - np.cos(np.pi * share.clip(0, 1))) / 2
