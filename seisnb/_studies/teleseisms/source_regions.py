"""Avants (chapter 2): tests of teleseismic P from 3-D source regions against flat layers."""

import warnings
from typing import Any

import numpy as np
import xarray as xr

from seisnb.earth import GaussianStep, LayeredModel, Source, add_relief
from seisnb.plot import subplots
from seisnb.plot.internal import Figure, styled
from seisnb.teleseismic import collect_box, integrate_box, layered_greens

_STUDY_SPREAD = 3.24  # per cent either way, in Figure 2.4


def step(highest: float) -> GaussianStep:
    """A step in moment, whose rate is a pulse that has fallen to 5% at ``highest`` Hz."""
    return GaussianStep(width=0.39 / highest)


def misfit(found: Any, true: xr.DataArray) -> Any:
    """The rms difference over time, as a share of the rms of ``true``. Nothing is scaled."""
    found, true = found.astype(float), true.astype(float)
    return np.sqrt(((found - true) ** 2).sum("time") / (true**2).sum("time"))


def pulse_train(phases: xr.Dataset, wavelet: GaussianStep, time: xr.DataArray) -> xr.DataArray:
    """The primitive function (m²) at each ``time`` (s) of the result of `depth_phases`."""
    lag = (time - phases["delay"] - wavelet.delay) / wavelet.width
    pulses = phases["amplitude"] * np.exp(-(lag**2) / 2)
    return pulses.sum("phase") / wavelet.width / np.sqrt(2 * np.pi)


def open_and_closed(
    model: LayeredModel,
    rays: xr.Dataset,
    source: Source,
    *,
    width: float,
    depth: float,
    spacing: float,
    duration: float,
) -> dict[str, xr.DataArray]:
    """A source's primitive functions from a plane alone, "open", and from the "closed" box.

    The grid is ``width`` by ``width`` by ``depth`` km, at ``spacing`` km. ``duration`` is in s.
    """
    half = (-width / 2, width / 2)
    medium = model.to_grid(x=half, y=half, z=(0, depth), spacing=spacing)
    box = collect_box(medium, model, source, duration, progress=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Waves from the plane's edge")  # which are the subject
        alone = integrate_box(box, model, rays, sides=False)
    return {"open": alone, "closed": integrate_box(box, model, rays)}


def widened(medium: xr.Dataset, rock: LayeredModel, *, cells: int, depth: float) -> xr.Dataset:
    """A patch of ``rock`` with ``cells`` more of level ground around it, down to ``depth`` km."""
    spacing = float(medium["x"].diff("x").mean())
    margin = cells * spacing
    x, y = ((float(medium[dim][0]) - margin, float(medium[dim][-1]) + margin) for dim in "xy")
    larger = rock.to_grid(x=x, y=y, z=(0, depth), spacing=spacing)
    return add_relief(larger, np.pad(-1e3 * medium["surface"].values, cells))


def under_level_ground(
    medium: xr.Dataset, rock: LayeredModel, rays: xr.Dataset, source: Source, **window: Any
) -> xr.DataArray:
    """A source's primitive functions if all the ground were as high as the ground above it.

    ``rock`` is a half-space, and ``window`` holds the times that `layered_greens` takes.
    """
    level = rock.replace(top=[medium["surface"].interp(x=source.x, y=source.y).item()])
    place: Any = {"x": source.x, "y": source.y, "depth": source.depth}
    tensor = source.moment_tensor
    return layered_greens(level, rays, place, source.wavelet, **window, moment_tensor=tensor)[:, 0]


@styled
def plot_azimuths(around: xr.DataArray, spread: xr.DataArray) -> Figure:
    """Figure 2.4: primitive functions ``around`` a source, and their peaks' ``spread`` (%)."""
    figure, (left, right) = subplots(1, 2, size=(9.5, 3.4), width_ratios=[3, 2])
    left.plot(around["time"], around.T, linewidth=1)
    left.set(xlabel="Time (s)", ylabel="Primitive function (m²)", title="Twelve azimuths, overlaid")
    right.axhspan(-_STUDY_SPREAD, _STUDY_SPREAD, color="0.92", label="The study's range")
    right.plot(around["azimuth"], spread, "o", label="Closed box")
    right.set(xlabel="Azimuth (°)", ylabel="P amplitude, from the mean (%)", ylim=(-4, 5.5))
    right.legend(ncols=2, loc="upper center")
    return figure
