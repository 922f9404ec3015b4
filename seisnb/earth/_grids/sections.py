"""Media whose layers change along x, and their extension into 3-D."""

from collections.abc import Mapping
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from seisnb.earth._grids.averaging import Arrays, average_layers
from seisnb.earth._grids.columns import (
    axes_of,
    choose_chunks,
    chunks_of,
    map_blocks,
    property_names,
)
from seisnb.earth._grids.medium import grid_axis, grid_spacing, make_medium
from seisnb.earth._models.layered import LayeredModel
from seisnb.earth.ranges import POSITION


def grid_section(
    axes: Arrays,
    top: np.ndarray,
    properties: Arrays,
    attrs: Mapping[str, Any],
    chunks: Mapping[str, int] | None,
    surface: np.ndarray | None = None,
) -> xr.Dataset:
    """A 2-D medium from layers of shape (x, layer)."""
    inputs = {"top": top, **properties} | ({} if surface is None else {"surface": surface})
    names = list(properties)

    def block(nodes: Arrays, given: Arrays) -> Arrays:
        layers = {name: given[name] for name in names}
        return average_layers(given["top"], layers, nodes["z"], given.get("surface"))

    arrays = map_blocks(block, axes, inputs, names, choose_chunks(axes, len(names), chunks))
    medium = make_medium(arrays, axes, attrs)
    return medium if surface is None else medium.assign(surface=("x", surface, {"units": "km"}))


def blend_models(
    models: Mapping[float, LayeredModel],
    *,
    x: tuple[float, float],
    z: tuple[float, float],
    spacing: float,
    interfaces: str = "slope",
    chunks: Mapping[str, int] | None = None,
) -> xr.Dataset:
    """A 2-D medium that passes linearly from each model to the next.

    ``models`` maps a position along x (km) to the model there, and the outer two continue to the
    edges. List a model twice to hold it over a block. With ``interfaces="slope"`` the models have
    the same number of layers, and each interface slopes from its depth in one to that in the next.
    With "fade" they may differ, and every interface stays level and fades out.
    """
    if interfaces not in ("slope", "fade"):
        raise ValueError(f'interfaces={interfaces!r} is not known. Use "slope" or "fade".')
    if not (
        isinstance(models, Mapping)
        and models
        and all(isinstance(model, LayeredModel) for model in models.values())
    ):
        raise TypeError("models must map positions in km to layered models: {0: one, 200: other}.")
    places = sorted(models)
    POSITION.check("Each model's position", places)
    ordered, attrs = _with_common_q([models[place] for place in places])
    if interfaces == "fade":
        ordered = _with_common_tops(ordered)
    elif len(set(counts := [model.top.size for model in ordered])) > 1:
        raise ValueError(
            f"The models have {counts} layers, so their interfaces cannot be joined. "
            'Give each the same number, or pass interfaces="fade".'
        )
    if np.ptp([model.vs > 0 for model in ordered] + np.zeros(1), axis=0).any():
        raise ValueError(
            "A layer is fluid in one model and solid in another. Give every model the same fluid "
            "layers, or add the water afterwards with add_basin."
        )
    axes = {"x": grid_axis("x", x, spacing), "z": grid_axis("z", z, spacing)}
    weights = np.stack([np.interp(axes["x"], places, row) for row in np.eye(len(places))], axis=1)
    properties = {}
    with np.errstate(divide="ignore"):
        for name in ordered[0].properties:
            values = np.array([model.properties[name] for model in ordered])
            if name in ("qp", "qs"):  # losses blend, and a fluid's qs means nothing
                properties[name] = 1 / (weights @ (1 / np.where(values > 0, values, np.inf)))
            else:
                properties[name] = weights @ values
    top = weights @ np.array([model.top for model in ordered])
    return grid_section(axes, top, properties, attrs, chunks)


def _with_common_q(models: list[LayeredModel]) -> tuple[list[LayeredModel], dict[str, float]]:
    laws = [model.q_law for model in models if model.qp is not None]
    if not laws:
        return models, {}
    if any(law != laws[0] for law in laws):
        raise ValueError(f"A medium has one law for Q, but the models have {laws}.")
    return [m.replace(qp=np.inf, qs=np.inf) if m.qp is None else m for m in models], laws[0]


def _with_common_tops(models: list[LayeredModel]) -> list[LayeredModel]:
    top = np.unique(np.concatenate([model.top for model in models]))
    recut = []
    for model in models:
        layer = np.maximum(model.top.searchsorted(top, side="right") - 1, 0)
        recut.append(model.replace(top=top, **{n: v[layer] for n, v in model.properties.items()}))
    return recut


def extend_to_3d(
    medium: xr.Dataset, *, y: tuple[float, float], chunks: Mapping[str, int] | None = None
) -> xr.Dataset:
    """Repeat a 2-D medium, and its surface, over ``y`` = (start, end) in km.

    The result is lazy if the medium is, if ``chunks`` is given, or if it would fill over a quarter
    of the free memory.
    """
    section = axes_of(medium)
    if "y" in section:
        raise ValueError("The medium is 3-D already. Take one section with .sel(y=..., drop=True).")
    axes = {"x": section["x"], "y": grid_axis("y", y, grid_spacing(medium)), "z": section["z"]}
    if chunks is None and (own := chunks_of(medium, ["x"])):
        sizes = choose_chunks(axes, 0, {"x": own[0], "y": "auto"})
    else:
        sizes = choose_chunks(axes, len(property_names(medium)), chunks)
    shape = tuple(nodes.size for nodes in axes.values())
    properties = {}
    for name in property_names(medium):
        plane = medium[name].variable.set_dims({dim: medium.sizes[dim] for dim in section})
        if sizes is None:
            properties[name] = np.broadcast_to(plane.values[:, None], shape).astype(np.float32)
        else:
            lazy = plane.chunk({"x": sizes[0], "z": sizes[2]}).data.astype(np.float32)
            properties[name] = da.broadcast_to(lazy[:, None], shape, chunks=sizes)
    volume = make_medium(properties, axes, medium.attrs)
    if "surface" in medium:
        surface = np.repeat(medium["surface"].values[:, None], shape[1], axis=1)
        volume["surface"] = (("x", "y"), surface, {"units": "km"})
    return volume
