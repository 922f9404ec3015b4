"""Flat-layered Earth models."""

import warnings
from collections.abc import Mapping
from typing import Any

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from seisnb.earth._grids.averaging import average_layers
from seisnb.earth._grids.columns import choose_chunks
from seisnb.earth._grids.medium import describe_material, grid_axis, impossible_values, make_medium
from seisnb.earth.ranges import DEPTH

# Below this depth (km), no rock is as slow as this vp (km/s).
_DEEPEST_CRUST, _SLOWEST_MANTLE = 200.0, 7.0
_THICKEST_SLICE = 20.0  # km; thinner ones come from flattening a slow half-space


class LayeredModel:
    """Uniform layers over a half-space.

    ``top`` is the depth of each layer's top (km, increasing), and the last layer is the half-space.
    Speeds are in km/s and density in g/cm³; ``vs = 0`` is a fluid. A single number serves every
    layer. With ``qp`` and ``qs``, the speeds and Q hold at ``reference_frequency`` (Hz), and
    ``Q(f) = Q (f / reference_frequency) ** q_exponent``. Q is 1 or more: 1/Q is refused.
    """

    def __init__(
        self,
        top: ArrayLike,
        vp: ArrayLike,
        vs: ArrayLike,
        density: ArrayLike,
        *,
        qp: ArrayLike | None = None,
        qs: ArrayLike | None = None,
        reference_frequency: float = 1.0,
        q_exponent: float = 0.0,
    ) -> None:
        self.top = _per_layer("top", top, np.size(top))
        count = self.top.size
        if count == 0 or not np.isfinite(self.top).all() or (np.diff(self.top) <= 0).any():
            raise ValueError(f"top must list increasing depths in km, not {self.top.tolist()}.")
        DEPTH.check("top", self.top)
        if (qp is None) != (qs is None):
            raise ValueError("Give both qp and qs, or neither. inf means no loss.")
        check_q_law(reference_frequency, q_exponent)
        self.vp, self.vs = _per_layer("vp", vp, count), _per_layer("vs", vs, count)
        self.density = _per_layer("density", density, count)
        self.qp = None if qp is None else _per_layer("qp", qp, count)
        self.qs = None if qs is None else _per_layer("qs", qs, count)
        self.reference_frequency, self.q_exponent = float(reference_frequency), float(q_exponent)
        for broken, rule in impossible_values(self.properties):
            if broken.any():
                layer = int(np.argmax(broken))
                raise ValueError(
                    f"Layer {layer + 1}, from {self.top[layer]:g} km, has "
                    f"{describe_material(self.properties, layer)}: {rule}."
                )
        deep = (self.top > _DEEPEST_CRUST) & (np.diff(self.top, prepend=0) > _THICKEST_SLICE)
        if (slow := deep & (self.vp < _SLOWEST_MANTLE)).any():
            warnings.warn(
                f"A layer with vp = {self.vp[slow][0]:g} km/s starts {self.top[slow][0]:g} km "
                "deep, far below any crust. top is in km, not metres.",
                stacklevel=2,
            )

    @property
    def properties(self) -> dict[str, np.ndarray]:
        """vp, vs, density and any qp and qs by name, with one value per layer."""
        named = {name: getattr(self, name) for name in ("vp", "vs", "density", "qp", "qs")}
        return {name: values for name, values in named.items() if values is not None}

    @property
    def q_law(self) -> dict[str, float]:
        """``reference_frequency`` and ``q_exponent`` by name."""
        return {"reference_frequency": self.reference_frequency, "q_exponent": self.q_exponent}

    def replace(self, **changes: Any) -> "LayeredModel":
        """A copy with some arguments changed, such as ``model.replace(qp=400, qs=200)``."""
        return LayeredModel(**{"top": self.top, **self.properties, **self.q_law, **changes})

    def to_dataframe(self) -> pd.DataFrame:
        """One row per layer."""
        return pd.DataFrame({"top": self.top, **self.properties})

    def __repr__(self) -> str:
        return f"LayeredModel\n{self.to_dataframe().to_string(index=False)}"

    def to_grid(
        self,
        *,
        x: tuple[float, float],
        z: tuple[float, float],
        spacing: float,
        y: tuple[float, float] | None = None,
        chunks: Mapping[str, int] | None = None,
    ) -> xr.Dataset:
        """The model as a medium with nodes ``spacing`` km apart; ``y`` makes it 3-D.

        Each node holds the average over its own cell, so an interface between nodes keeps its
        depth. The first layer continues upward. The medium is lazy if ``chunks`` is given, such as
        ``{"x": 500}``, or if it would fill over a quarter of the free memory.
        """
        extents = {"x": x, "z": z} if y is None else {"x": x, "y": y, "z": z}
        axes = {name: grid_axis(name, extent, spacing) for name, extent in extents.items()}
        shape = tuple(nodes.size for nodes in axes.values())
        profiles = average_layers(self.top, self.properties, axes["z"])
        sizes = choose_chunks(axes, len(profiles), chunks)
        properties = {}
        for name, profile in profiles.items():
            if sizes:
                properties[name] = da.zeros(shape, chunks=sizes, dtype=np.float32) + profile
            else:
                properties[name] = np.broadcast_to(profile, shape).copy()
        return make_medium(properties, axes, self.q_law if self.qp is not None else {})


def check_q_law(reference_frequency: float, q_exponent: float) -> None:
    if not (np.isfinite(reference_frequency) and reference_frequency > 0):
        raise ValueError(f"reference_frequency must be positive, in Hz, not {reference_frequency}.")
    if not 0 <= q_exponent < 1:
        raise ValueError(f"q_exponent must be at least 0 and under 1, not {q_exponent}.")


def _per_layer(name: str, values: ArrayLike, count: int) -> np.ndarray:
    array = np.array(values, float)
    if array.ndim > 1 or (array.ndim == 1 and array.size != count):
        raise ValueError(f"{name} has {array.size} values for {count} layers. Give one per layer.")
    return np.broadcast_to(array, count)  # read-only, so that a checked model stays valid
