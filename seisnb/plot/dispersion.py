"""Dispersion curves, their inversion, and the fit of simulated surface waves."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import ticker

from seisnb._core.labels import matching_rows
from seisnb.dispersion import predict_group_velocity
from seisnb.dispersion.internal import period_velocity_image
from seisnb.earth import LayeredModel
from seisnb.plot.style import COLOURS, FAINT, INK, axes_or_new, literal, styled, subplots

VELOCITY_LABEL = "Group velocity (km/s)"
_MOST_NAMES = 12
_MOST_SAMPLES = 100


def _period_axes(ax: Any) -> None:
    ax.set(xscale="log", xlabel="Period (s)", ylabel=VELOCITY_LABEL)
    ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 3, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")


def _names(curves: xr.Dataset) -> list[str]:
    """Events or stations, whichever tell the records apart."""
    held = [curves[name].values for name in ("event", "station") if name in curves.coords]
    parts = [names for names in held if len(set(names)) > 1] or held[-1:]
    return [literal(" ".join(str(p[n]) for p in parts)) for n in range(curves.sizes["record"])]


def staircase(top: np.ndarray, vs: np.ndarray, bottom: float) -> tuple[np.ndarray, np.ndarray]:
    """The speeds and depths of a line that traces the layers."""
    return np.repeat(vs, 2), np.repeat(np.r_[top, max(bottom, top[-1])], 2)[1:-1]


@styled
def dispersion_curves(
    curves: xr.Dataset,
    *,
    models: Mapping[str, LayeredModel] | None = None,
    title: str = "",
    ax: Any = None,
) -> Any:
    """Draw measured group velocities with their errors, over any named models' curves."""
    ax, curves = axes_or_new(ax, (6.5, 4.2)), curves.sortby("period")
    if "record" not in curves.dims:
        curves = xr.concat([curves], "record", data_vars="all", coords="all")
    period, named = curves["period"].values, curves.sizes["record"] <= _MOST_NAMES
    for number, name in enumerate(_names(curves)):
        own = curves.isel(record=number)
        style = {"label": name} if named else {"color": COLOURS[0], "alpha": 0.3}
        ax.errorbar(period, own["group_velocity"], own["error"], fmt="o-", ms=3, lw=0.8, **style)
    fine = np.geomspace(period[0], period[-1] * 1.0001, 60)
    for (name, model), dash in zip((models or {}).items(), cycle(["-", "--", ":", "-."])):
        predicted = predict_group_velocity(model, fine, wave=curves.attrs.get("wave", "rayleigh"))
        ax.plot(fine, predicted, dash, color=FAINT, linewidth=2.5, zorder=0, label=literal(name))
    _period_axes(ax)
    ax.set_title(literal(title))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize=8)
    return ax.figure


@styled
def dispersion_image(record: xr.DataArray, curve: xr.Dataset, *, ax: Any = None) -> Any:
    """Draw one record's filtered envelopes against period and velocity, under its ``curve``."""
    if record.sizes.get("record", 1) != 1 or curve.sizes.get("record", 1) != 1:
        raise ValueError(
            "An image shows one record. Select it, and its curve, with .isel(record=)."
        )
    if all("station" in each.coords for each in (record, curve)):
        matching_rows(record, curve, "curve")
    curve = curve.isel(record=0, missing_dims="ignore")
    image, ax = period_velocity_image(record, curve), axes_or_new(ax, (6.0, 4.2))
    ax.pcolormesh(image["period"], image["velocity"], image**2, cmap="Blues", vmin=0, vmax=1.5)
    ax.errorbar(curve["period"], curve["group_velocity"], curve["error"], fmt="o", color=COLOURS[1])
    ax.plot(curve["period"], curve["radial_velocity"], "+", color=INK)
    _period_axes(ax)
    ax.set_title(literal(curve["station"].item()) if "station" in curve.coords else "")
    return ax.figure


@styled
def dispersion_inversion(result: xr.Dataset, *, truth: LayeredModel | None = None) -> Any:
    """Draw an inversion's fit, its model among the bootstrap's, and its resolution."""
    if "block" in result.dims:
        raise ValueError("This is a section. Draw one block of it, with .isel(block=0).")
    figure, (fit, model, sharpness) = subplots(1, 3, size=(11, 3.9), width_ratios=[1.2, 1, 1])
    for number, colour in zip(range(result.sizes["curve"]), cycle(COLOURS)):
        own = result[["observed", "error", "predicted"]].isel(curve=number).dropna("period")
        style = {"color": colour, "label": own["wave"].item().title()}
        fit.errorbar(own["period"], own["observed"], own["error"], fmt="o", ms=3, lw=0.8, **style)
        fit.plot(own["period"], own["predicted"], color=colour, linewidth=1)
    _period_axes(fit)
    fit.set_title(f"Misfit {result['misfit'].item():.3f} km/s")
    fit.legend()

    bottom, title = 1.8 * result["moho"].item(), f"Moho {result['moho'].item():.1f} km"
    if "sample" in result.dims:
        title += " (90%: {:.1f}–{:.1f})".format(*result["moho_interval"].values)
        draws = (result[f"{name}_samples"].values[:_MOST_SAMPLES] for name in ("top", "vs"))
        for top, vs in zip(*draws, strict=True):
            model.plot(*staircase(top, vs, bottom), color=COLOURS[5], alpha=0.15, linewidth=0.8)
    best = staircase(result["top"].values, result["vs"].values, bottom)
    model.plot(*best, color=COLOURS[0], linewidth=2, label="Best")
    if truth is not None:
        model.plot(*staircase(truth.top, truth.vs, bottom), "--", color=INK, label="True")
    model.set(ylim=(bottom, 0), xlabel="Vs (km/s)", ylabel="Depth (km)", title=title)
    model.legend(loc="lower left")

    image = sharpness.imshow(result["resolution"], cmap="RdBu_r", vmin=-1, vmax=1)
    tops = result["top"].values[result["vs"].values > 0]
    names = [*(f"Vs {top:.0f} km" for top in tops), "Sediments", "Crust"]
    sharpness.set_xticks(range(len(names)), names, rotation=90, fontsize=8)
    sharpness.set_yticks(range(len(names)), names, fontsize=8)
    sharpness.set(xlabel="True", ylabel="Estimated", title="Resolution")
    figure.colorbar(image, shrink=0.8)
    return figure


@styled
def envelope_fit(comparison: xr.Dataset, *, title: str = "", ax: Any = None) -> Any:
    """Overlay the simulated record of `seisnb.dispersion.compare_envelopes` on the observed one."""
    ax = axes_or_new(ax, (8.0, 2.8))
    for origin, colour in (("observed", INK), ("simulated", COLOURS[1])):
        own = comparison.sel(origin=origin)
        ax.plot(own["time"], own["waveform"], color=colour, linewidth=0.6, alpha=0.6)
        ax.plot(own["time"], own["envelope"], color=colour, label=origin.title())
    scores = (
        f"r = {comparison['correlation'].item():.2f}, delay {comparison['delay'].item():+.1f} s"
    )
    band = "{:.0f}–{:.0f} s".format(*comparison.attrs["periods"])
    ax.set_title(", ".join(filter(None, [literal(title), band, scores])))
    ax.set(xlabel="Time after origin (s)", yticks=[])
    ax.margins(x=0)
    ax.legend(loc="lower right")
    return ax.figure
