"""A layered model as Pn or Sn sees it: a crust to cross, and a mantle to run along."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from seisnb._core.geodesy import EARTH_RADIUS
from seisnb._core.moho import first_mantle_layer
from seisnb.earth import LayeredModel

# What a call without a model gets. Nothing else in the package knows these numbers.
DEFAULT_MODEL = LayeredModel(top=[0, 40], vp=[6.5, 8.1], vs=[3.75, 4.6], density=[2.7, 3.3])
DEFAULT_DEPTH = 15.0  # km
_DEEPEST_SHARE = 0.75  # of a thin crust, for the default source
_SPEEDS = {"Pn": "vp", "Sn": "vs"}
_STEEPEST_GRADIENT = 0.01
_COLUMNS = ("top", "vp", "vs", "density")


@dataclass(frozen=True)
class Layers:
    """A spherical, solid and elastic model, whose layer ``lid`` is the first of the mantle.

    ``gradient`` (1/s) is added to vp at the Moho, and to other mantle speeds in proportion.
    """

    model: LayeredModel
    lid: int
    phase: str
    gradient: float

    @property
    def speeds(self) -> np.ndarray:
        return self.model.properties[_SPEEDS[self.phase]]

    @property
    def moho(self) -> float:
        return float(self.model.top[self.lid])

    @property
    def lid_speed(self) -> float:
        return float(self.speeds[self.lid])

    @property
    def default_depth(self) -> float:
        surface = float(self.model.top[0])
        return surface + min(DEFAULT_DEPTH, _DEEPEST_SHARE * (self.moho - surface))

    @property
    def relative_gradient(self) -> float:
        return self.gradient / float(self.model.vp[self.lid])

    def gain(self, z: Any) -> Any:
        """The factor that the gradient puts on speeds at a depth."""
        return 1 + self.relative_gradient * np.maximum(z - self.moho, 0)

    def flattened(self, layer: int) -> tuple[float, float]:
        """A mantle layer's flattened speed at its top (km/s), and its relative gradient (1/km)."""
        top = self.model.top[layer]
        shrinking, gain = 1 - top / EARTH_RADIUS, self.gain(top)
        growth = self.relative_gradient / gain * shrinking + 1 / EARTH_RADIUS
        return self.speeds[layer] * gain / shrinking, growth

    def down_to(self, bottom: float, thickness: float) -> LayeredModel:
        """The model with a half-space from ``bottom``, and its gradient in steps (km)."""
        top = self.model.top[self.model.top < bottom]
        if self.gradient:
            count = int(np.ceil((bottom - self.moho) / thickness))
            top = np.union1d(top, np.linspace(self.moho, bottom, count + 1))
        layer = self.model.top.searchsorted(top, "right") - 1
        gain = self.gain((top + np.append(top[1:], top[-1])) / 2)
        vp, vs = self.model.vp[layer] * gain, self.model.vs[layer] * gain
        return LayeredModel(top, vp, vs, self.model.density[layer])

    def as_attrs(self) -> dict[str, Any]:
        """For simulated records to carry, as text that every store keeps."""
        columns = {name: getattr(self.model, name).tolist() for name in _COLUMNS}
        return {"layers": json.dumps(columns | {"moho": self.moho}), "layers_version": 1}


def read_layers(
    model: LayeredModel | None, moho: float | None, phase: str, gradient: float = 0.0
) -> Layers:
    """Check a call's arguments, and find the Moho."""
    if phase not in _SPEEDS:
        raise ValueError(f"phase is {phase!r}. Choose from {', '.join(_SPEEDS)}.")
    if not abs(gradient) <= _STEEPEST_GRADIENT:
        raise ValueError(
            f"gradient is that of vp in km/s per km, such as 0.002, and at most "
            f"{_STEEPEST_GRADIENT:g} either way. It is {gradient}."
        )
    model = DEFAULT_MODEL if model is None else model
    if not isinstance(model, LayeredModel):
        raise TypeError(
            f"model is a {type(model).__name__}, not a seisnb.earth.LayeredModel. "
            "seisnb.earth.read_layered_model reads one from a file."
        )
    solid = _solid_part(model)
    layers = Layers(solid, _lid(solid, moho), phase, gradient)
    if layers.lid == 0:
        raise ValueError(
            f"The model has no crust above its Moho at {layers.moho:g} km. Add one, or give the "
            "depth of a deeper interface as moho=."
        )
    if (fastest := layers.speeds[: layers.lid].max()) >= layers.lid_speed:
        raise ValueError(
            f"There is no {phase}: {_SPEEDS[phase]} is {layers.lid_speed:g} km/s below the Moho at "
            f"{layers.moho:g} km, and reaches {fastest:g} above. Check the model, or moho=."
        )
    return layers


def layers_of(
    waves: xr.DataArray, model: LayeredModel | None, moho: float | None, phase: str, gradient: float
) -> Layers:
    """As `read_layers`, but simulated records bring their own model."""
    if model is None and "layers_version" in waves.attrs:
        if "layers" not in waves.attrs:  # joining arrays drops the attributes that differ
            raise ValueError(
                "These records were simulated in different models. Select those of one and pass "
                "it as model=, or measure inside the ensemble's function."
            )
        stored = json.loads(waves.attrs["layers"])
        model = LayeredModel(*(stored[name] for name in _COLUMNS))
        moho = stored["moho"] if moho is None else moho
    return read_layers(model, moho, phase, gradient)


def _solid_part(model: LayeredModel) -> LayeredModel:
    """From the sea floor to the core, without Q."""
    first = int(np.argmax(model.vs > 0))
    end = first + int(np.argmax(np.append(model.vs[first:], 0) == 0))
    if end == first:
        raise ValueError("The model is fluid throughout. Give its crust and mantle a vs.")
    return LayeredModel(*(getattr(model, name)[first:end] for name in _COLUMNS))


def _lid(model: LayeredModel, moho: float | None) -> int:
    if moho is None:
        return first_mantle_layer(model.vp, "Add a mantle, or give the Moho's depth as moho=.")
    nearest = int(np.abs(model.top - moho).argmin())
    if not abs(model.top[nearest] - moho) < 0.01:
        raise ValueError(
            f"moho is {moho:g} km, where the model has no interface. Give the top of a layer; the "
            f"nearest is {model.top[nearest]:g} km."
        )
    return nearest
