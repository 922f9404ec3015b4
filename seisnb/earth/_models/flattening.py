"""Earth flattening: the flat model whose travel times are those of a spherical one."""

import warnings
from typing import Any, overload

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from seisnb._core.geodesy import EARTH_RADIUS
from seisnb._core.ranges import IN_METRES, Range
from seisnb.earth._grids.averaging import Arrays, cell_bounds, from_additive, to_additive
from seisnb.earth._grids.columns import axes_of, change_columns, materials
from seisnb.earth._grids.medium import grid_axis, grid_spacing
from seisnb.earth._models.layered import LayeredModel
from seisnb.earth.ranges import DEPTH


def flattened_depth(z: ArrayLike | xr.DataArray) -> Any:
    """Where a depth (km) in the sphere lies after `flatten_earth`: ``a ln(a / (a - z))``."""
    if not getattr(z, "chunks", None):
        DEPTH.check("z", z, allow_nan=True)
    return -EARTH_RADIUS * np.log1p(np.divide(z, -EARTH_RADIUS))


@overload
def flatten_earth(model: xr.Dataset, *, density_exponent: float = ...) -> xr.Dataset: ...
@overload
def flatten_earth(
    model: LayeredModel, *, bottom: float, thickness: float = ..., density_exponent: float = ...
) -> LayeredModel: ...
def flatten_earth(
    model: xr.Dataset | LayeredModel,
    *,
    bottom: float | None = None,
    thickness: float = 2.0,
    density_exponent: float = 1.0,
) -> xr.Dataset | LayeredModel:
    """Flatten a medium or layered model whose z is depth in a sphere of radius a = 6371 km.

    At radius r, depth becomes ``a ln(a/r)``, speeds are multiplied by ``a/r``, and density by
    ``(r/a) ** density_exponent``. The default keeps every impedance, and 5 is exact for SH waves.
    A medium keeps its spacing and gains nodes at its bottom. A layered model is cut into layers of
    at most ``thickness`` km down to ``bottom`` (km in the sphere), with a half-space below.
    """
    Range(-10, 10).check("density_exponent", density_exponent)
    if not isinstance(model, LayeredModel):
        if bottom is not None:
            raise ValueError("bottom is for layered models. A medium is flattened to its own.")
        return _flatten_medium(model, density_exponent)
    if bottom is None or not model.top[-1] < bottom < EARTH_RADIUS:
        raise ValueError(
            f"Give bottom: a depth in km, between the last interface ({model.top[-1]:g}) and "
            f"{EARTH_RADIUS:g}, below which no wanted ray turns. It is {bottom}."
        )
    if not thickness > 0:
        raise ValueError(f"thickness must be a positive length in km, not {thickness}.")
    if np.isfinite(thickness):
        Range(0, 400, "km", (IN_METRES,)).check("thickness", thickness)
    edges = np.append(model.top, bottom)
    counts = np.ceil(np.diff(edges) / thickness - 1e-9).astype(int)
    cuts = [np.linspace(edges[i], edges[i + 1], n, endpoint=False) for i, n in enumerate(counts)]
    top = flattened_depth(np.append(np.concatenate(cuts), bottom))
    layer = np.append(np.repeat(np.arange(counts.size), counts), counts.size - 1)
    middle = (top + np.append(top[1:], top[-1])) / 2
    layers = {name: values[layer] for name, values in model.properties.items()}
    with warnings.catch_warnings():  # slicing a crustal half-space is no slip of units
        warnings.filterwarnings("ignore", ".*far below any crust")
        return model.replace(top=top, **_scaled(layers, middle, density_exponent))


def _scaled(properties: Arrays, flat_z: np.ndarray, density_exponent: float) -> Arrays:
    gain = np.exp(flat_z / EARTH_RADIUS)
    factors = {"vp": gain, "vs": gain, "density": gain**-density_exponent}
    return properties | {name: properties[name] * factor for name, factor in factors.items()}


def _flatten_medium(medium: xr.Dataset, density_exponent: float) -> xr.Dataset:
    z, spacing = axes_of(medium)["z"], grid_spacing(medium)
    if "flattening_radius" in medium.attrs:
        raise ValueError("This medium is flattened already. Start from the spherical one.")
    if z[-1] + spacing >= EARTH_RADIUS:
        raise ValueError(f"The medium reaches {z[-1]:g} km, past the Earth's centre. z is in km.")
    flat_z = grid_axis("z", (z[0], flattened_depth(z[-1])), spacing)
    shares = _overlaps(flattened_depth(z[:-1] + spacing / 2), *cell_bounds(flat_z))

    def block(_: Arrays, given: Arrays) -> Arrays:
        resampled = {
            name: (shares @ values.reshape(-1, z.size).T).T.reshape(*values.shape[:-1], -1)
            for name, values in to_additive(materials(given)).items()
        }
        # Fluid cells were rounded outwards once already, when the medium was made.
        return _scaled(from_additive(resampled, fluid_above=0.5), flat_z, density_exponent)

    flat = change_columns(medium, block, z=flat_z).assign_attrs(flattening_radius=EARTH_RADIUS)
    if "surface" in flat:
        flat["surface"] = flat["surface"].copy(data=flattened_depth(flat["surface"].data))
    return flat


def _overlaps(edges: np.ndarray, upper: np.ndarray, lower: np.ndarray) -> csr_array:
    """The share of each new cell (rows) in each old one. No new cell spans more than three."""
    old = edges.searchsorted(upper)[:, None] + np.arange(3)
    bounds = np.concatenate([[-np.inf], edges, [np.inf] * 3])
    inside = np.minimum(bounds[old + 1], lower[:, None]) - np.maximum(bounds[old], upper[:, None])
    row, slot = np.nonzero(inside > 0)
    shares = inside[row, slot] / (lower - upper)[row]
    return csr_array((shares, (row, old[row, slot])), shape=(upper.size, edges.size + 1))
