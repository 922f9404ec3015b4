"""The dispersion picker's panels, and what dragging the model does."""

import numpy as np
import xarray as xr

from seisnb.earth import LayeredModel
from seisnb.plot.internal import VELOCITY_LABEL, staircase
from seisnb_widgets._base.canvas import Axes, Canvas, Handle, Image, Layer, Line, Points

_THINNEST = 0.2  # km
_VS_LIMITS = (0.5, 5.2)  # km/s


def draw_image(canvas: Canvas, image: xr.DataArray, label: str) -> None:
    xlim, ylim = (tuple(image[name].values[[0, -1]]) for name in ("period", "velocity"))
    frame = Axes(
        xlim=xlim,
        ylim=ylim,
        xlog=True,
        title=label,
        subject=label,
        xlabel="Period (s)",
        ylabel=VELOCITY_LABEL,
    )
    # One blue, fading to clear, keeps the picks readable in either theme.
    pixels = np.zeros((*image.shape, 4))
    pixels[..., :3], pixels[..., 3] = (0.15, 0.5, 0.85), 0.75 * np.nan_to_num(image.values) ** 2
    canvas.draw("image", frame, [Image(pixels, xlim=xlim, ylim=ylim)])


def draw_curves(canvas: Canvas, curve: xr.Dataset, predicted: xr.DataArray | None) -> None:
    period, radial = curve["period"].values, curve["radial_velocity"].values
    layers: list[Layer] = []
    if predicted is not None:
        layers.append(Line(predicted["period"], predicted, color="green", width=2, legend="Model"))
    if np.isfinite(radial).any():
        layers.append(Points(period, radial, symbol="ring", size=9, legend="Radial"))
    picks, error = curve["group_velocity"].values, curve["error"].values
    layers.append(Points(period, picks, error=error, color="orange", legend="Picks"))
    canvas.overlay("image", layers)


def frame_model(canvas: Canvas, model: LayeredModel) -> None:
    slowest = np.floor(model.vs.min() - 0.3).clip(0)
    frame = Axes(
        xlim=(slowest, _VS_LIMITS[1]),
        ylim=(_bottom(model), 0),
        title="Model",
        xlabel="Vs (km/s)",
        ylabel="Depth (km)",
    )
    canvas.draw("model", frame, [])


def _bottom(model: LayeredModel) -> float:
    return 20 * np.ceil((1.1 * model.top[-1] + 10) / 20)


def draw_model(canvas: Canvas, model: LayeredModel) -> None:
    bottom = max(canvas.scenes["model"][0].ylim)
    layers: list[Layer] = [Line(*staircase(model.top, model.vs, bottom), color="green", width=2)]
    middles = (model.top + np.r_[model.top[1:], bottom]) / 2
    for layer, (top, vs, middle) in enumerate(zip(model.top, model.vs, middles, strict=True)):
        if vs > 0:
            layers.append(Handle(vs, middle, name=f"vs {layer}", axis="x", color="green"))
        if layer:
            step = (model.vs[layer - 1] + vs) / 2
            layers.append(Handle(step, top, name=f"top {layer}", axis="y", color="purple"))
    canvas.overlay("model", layers)


def dragged(model: LayeredModel, handle: str, value: float) -> LayeredModel:
    """Vp follows Vs, and an interface stops short of its neighbours."""
    kind, layer = handle.split()[0], int(handle.split()[1])
    if kind == "vs":
        gain = np.ones(model.top.size)
        gain[layer] = np.clip(round(value, 2), *_VS_LIMITS) / model.vs[layer]
        return model.replace(vp=gain * model.vp, vs=gain * model.vs)
    top = np.r_[model.top, np.inf]
    room = min(_THINNEST, (top[layer + 1] - top[layer - 1]) / 2)
    top[layer] = np.clip(round(value, 1), top[layer - 1] + room, top[layer + 1] - room)
    return model.replace(top=top[:-1])


def summary(curve: xr.Dataset, predicted: xr.DataArray | None) -> str:
    """How many picks there are, the model's misfit to them, and why others were dropped."""
    reasons, counts = np.unique(curve["status"].values, return_counts=True)
    parts = [f"{int(curve['group_velocity'].count())} picks"]
    if predicted is not None and curve["group_velocity"].notnull().any():
        misfit = np.sqrt(np.nanmean((curve["group_velocity"].values - predicted.values) ** 2))
        parts.append(f"model misfit {misfit:.3f} km/s")
    parts += [f"{why}: {count}" for why, count in zip(reasons, counts, strict=True) if why != "ok"]
    return "   |   ".join(parts)
