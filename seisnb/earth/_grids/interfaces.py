"""Interfaces that are not flat: moved, rough, or the floor of a basin."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.ranges import IN_METRES, Range
from seisnb.earth._grids.averaging import Arrays, average_layers, mix, share_above
from seisnb.earth._grids.columns import axes_of, change_columns, materials, on_grid
from seisnb.earth._grids.medium import grid_spacing
from seisnb.earth._grids.patches import Span, make_patch
from seisnb.earth._grids.random_fields import random_field, warn_if_uniform
from seisnb.earth._models.layered import LayeredModel
from seisnb.earth.ranges import check_near


def move_interface(
    medium: xr.Dataset, z: ArrayLike | xr.DataArray, *, to: ArrayLike | xr.DataArray
) -> xr.Dataset:
    """Move the interface that lies at ``z`` (km). Either depth may vary over x and y.

    The material just above it and that just below it continue up to the new depth, across any
    other interface on the way. The cell that holds the interface is averaged.
    """
    nodes, spacing = axes_of(medium)["z"], grid_spacing(medium)
    old, new = _sideways("z", z, medium), _sideways("to", to, medium)
    check_near("to", new, nodes)
    # The last cell wholly above the interface, and the first wholly below it.
    above = np.floor((old - nodes[0]) / spacing - 0.5 + 1e-6).astype(int)
    below = np.ceil((old - nodes[0]) / spacing + 0.5 - 1e-6).astype(int)
    if above.min() < 0 or below.max() >= nodes.size:
        raise ValueError(
            f"The interface at z = {old.min():g} to {old.max():g} km needs a whole cell of the "
            f"medium on each side, but the medium spans {nodes[0]:g} to {nodes[-1]:g} km."
        )

    def block(_: Arrays, given: Arrays) -> Arrays:
        levels = np.arange(nodes.size)
        sources = (
            np.minimum(levels, given["above"][..., None]),
            np.maximum(levels, given["below"][..., None]),
        )
        upper, lower = (
            {name: np.take_along_axis(v, source, -1) for name, v in materials(given).items()}
            for source in sources
        )
        return mix(upper, lower, share_above(given["new"], nodes))

    return change_columns(medium, block, above=above, below=below, new=new)


def roughen_interface(
    medium: xr.Dataset,
    z: ArrayLike | xr.DataArray,
    *,
    rms: float,
    correlation_length: float,
    seed: int,
    kind: str = "exponential",
    hurst: float | None = None,
) -> xr.Dataset:
    """Move the interface at ``z`` (km) up and down by a `random_field` of ``rms`` km."""
    plan = xr.Dataset(coords=axes_of(medium)).drop_vars("z")
    height = float(np.ptp(axes_of(medium)["z"]))
    Range(0, height, "km", (IN_METRES,)).check("In this medium, rms", rms)
    shift = random_field(
        plan, rms=rms, correlation_length=correlation_length, seed=seed, kind=kind, hurst=hurst
    )
    warn_if_uniform(axes_of(medium), correlation_length, None)
    return move_interface(medium, z, to=_sideways("z", z, medium) + shift.values)


def add_basin(
    medium: xr.Dataset,
    fill: LayeredModel,
    *,
    depth: ArrayLike | xr.DataArray,
    x: Span = None,
    y: Span = None,
    taper: float = 0.0,
) -> xr.Dataset:
    """Replace the top ``depth`` km of the medium with the layers of ``fill``.

    ``depth`` may vary over x and y. ``x`` and ``y`` are the basin's edges, (start, end) in km, and
    its floor rises to them over ``taper`` km. The floor and the fill's layers are measured from
    the local surface. If only the medium or only the fill has Q, the other has no loss.
    """
    plan = axes_of(medium)
    nodes = plan.pop("z")
    floor = _sideways("depth", depth, medium)
    if floor.min() < 0:
        raise ValueError(f"depth is in km below the surface, so it cannot be {floor.min():g}.")
    check_near("depth", floor, nodes - nodes[0])
    floor = floor * make_patch(medium, taper, x=x, y=y).weight(plan)
    if fill.qp is None and "qp" in medium:
        fill = fill.replace(qp=np.inf, qs=np.inf)
    elif fill.qp is not None:
        medium = _with_q_law(medium, fill.q_law)

    def block(_: Arrays, given: Arrays) -> Arrays:
        surface = given.get("surface", np.array(nodes[0]))
        sediment = average_layers(surface[..., None] + fill.top, fill.properties, nodes, surface)
        share = share_above(surface + given["floor"], nodes, surface)
        return mix(sediment, materials(given), share)

    return change_columns(medium, block, floor=floor)


def _with_q_law(medium: xr.Dataset, law: dict[str, float]) -> xr.Dataset:
    if "qp" not in medium:
        lossless = xr.full_like(medium["vp"], np.inf)
        return medium.assign(qp=lossless, qs=lossless).assign_attrs(law)
    for name, value in law.items():
        if medium.attrs.get(name, value) != value:
            raise ValueError(
                f"The fill's {name} is {value:g}, and the medium's is {medium.attrs[name]:g}. "
                f"A medium has one: use fill.replace({name}={medium.attrs[name]:g})."
            )
    return medium


def _sideways(name: str, values: Any, medium: xr.Dataset) -> np.ndarray:
    depths = np.asarray(on_grid(name, values, medium, list(axes_of(medium))[:-1]), float)
    if not np.isfinite(depths).all():
        raise ValueError(f"{name} is NaN or infinite at {(~np.isfinite(depths)).sum()} nodes.")
    return depths
