"""Teleseismic Green's functions, and the fields on the plane that they are integrated from."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from seisnb.earth import LayeredModel
from seisnb.plot.style import COLOURS, INK, literal, styled, subplots

_UNITS = {"m2": "m²", "m2/(N m)": "m²/(N m)"}
_DASHES = ("-", (0, (4, 2)), (0, (1, 1.2)), (0, (6, 1.5, 1, 1.5)))


@styled
def greens_comparison(
    traces: xr.DataArray | Mapping[str, xr.DataArray],
    *,
    columns: int = 3,
    title: str | None = None,
) -> Any:
    """Draw a panel for each station, with each named array (station, time) on one scale.

    The first array is drawn in black, as the reference. Returns the figure.
    """
    named = dict(traces) if isinstance(traces, Mapping) else {"": traces}
    if not named:
        raise ValueError("There is nothing to draw. Give one or more arrays, by name.")
    for name, each in named.items():
        others = [dim for dim in each.dims if dim not in ("station", "time")]
        if "station" not in each.dims or any(each.sizes[dim] > 1 for dim in others):
            raise ValueError(f"{name or 'The array'} is over {each.dims}, not station and time.")
        named[name] = each.squeeze(others)
    if len(units := {each.attrs.get("units", "") for each in named.values()}) > 1:
        raise ValueError(f"The arrays are in different units: {', '.join(sorted(units))}.")
    first, unit = next(iter(named.values())), units.pop()
    count = first.sizes["station"]
    columns = min(columns, count)
    rows = -(-count // columns)
    size = (max(2.9 * columns + 0.6, 6), 1.9 * rows + 1.2)
    figure, axes = subplots(rows, columns, size=size, sharex=True, sharey=True, squeeze=False)
    for ax, station in zip(axes.flat, first["station"].values, strict=False):
        for n, (name, each) in enumerate(named.items()):
            colour = (INK, COLOURS[1], COLOURS[0], *COLOURS[2:])[n % 8]
            style = {"color": colour, "linestyle": _DASHES[n % len(_DASHES)]}
            ax.plot(each["time"], each.sel(station=station), label=literal(name), **style)
        ray = first.sel(station=station)
        ax.set_title(f"{ray.degrees:.0f}°, azimuth {ray.azimuth:.0f}°", fontsize=9, loc="right")
    for ax in axes.flat[count:]:
        ax.set_visible(False)
    for ax in axes.flat[count - columns : count]:
        ax.set_xlabel("Time (s)")
        ax.tick_params(labelbottom=True)
    quantity = "Primitive function" if unit in _UNITS else str(first.name or "").capitalize()
    figure.supylabel(f"{quantity} ({_UNITS.get(unit, unit)})", fontsize=10)
    if len(named) > 1:
        handles = axes[0, 0].get_legend_handles_labels()
        figure.legend(*handles, loc="outside upper right", ncols=min(len(named), 4))
    if title:
        figure.suptitle(literal(title), x=0.01, ha="left", fontsize=11)
    return figure


@styled
def plane_fields(box: xr.Dataset, time: float) -> Any:
    """Map velocity and traction on the bottom of a `seisnb.teleseismic.collect_box` result, at
    the sample nearest to ``time`` (s); return the figure."""
    times = box["time"].values
    if not times[0] <= time <= times[-1]:
        raise ValueError(f"time is {time} s; the box runs from {times[0]:.3g} to {times[-1]:.3g}.")
    plane = box.isel(node=box["face"].values == 0).sel(time=time, method="nearest")
    depth = float(plane["z"][0])
    plane = plane.compute().set_index(node=["x", "y"]).unstack()
    figure, axes = subplots(2, 3, size=(9.5, 6), sharex=True, sharey=True)
    for row, (quantity, unit) in zip(axes, (("velocity", "m/s"), ("traction", "Pa")), strict=True):
        fields = [plane[f"{quantity}_{axis}"].transpose("x", "y") for axis in "xyz"]
        limit = max(float(abs(field).max()) for field in fields) or 1.0
        for ax, field, axis in zip(row, fields, "xyz", strict=True):
            colours = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit, "shading": "gouraud"}
            mesh = ax.pcolormesh(plane["y"], plane["x"], field, **colours)
            symbol = f"$v_{axis}$" if quantity == "velocity" else rf"$\sigma_{{{axis}z}}$"
            ax.set(title=symbol, aspect="equal")
        figure.colorbar(mesh, ax=row, label=f"{quantity.capitalize()} ({unit})", shrink=0.85)
        row[0].set_ylabel("North, x (km)")
    for ax in axes[-1]:
        ax.set_xlabel("East, y (km)")
    heading = f"The plane at z = {depth:g} km, at {float(plane['time']):.2f} s"
    figure.suptitle(heading, x=0.01, ha="left", fontsize=11)
    return figure


@styled
def plane_radiation(model: LayeredModel, rays: xr.Dataset | None = None) -> Any:
    """Draw how the six fields on a level plane in the model's half-space radiate P; return the
    figure. Each is a lower hemisphere in equal area, with any ``rays`` as dots."""
    vp, shear = model.vp[-1], 2 * (model.vs[-1] / model.vp[-1]) ** 2
    azimuth, takeoff = np.meshgrid(np.linspace(0, 2 * np.pi, 121), np.linspace(0, np.pi / 2, 46))
    ray = np.sin(takeoff) * np.cos(azimuth), np.sin(takeoff) * np.sin(azimuth), np.cos(takeoff)
    patterns = {
        r"$v_x$: couple $xz$": shear * ray[0] * ray[2],
        r"$v_y$: couple $yz$": shear * ray[1] * ray[2],
        r"$v_z$: dipole $zz$ and pressure": 1 - shear + shear * ray[2] ** 2,
        **{rf"$\sigma_{{{a}z}}$: force along $-{a}$": -g for a, g in zip("xyz", ray, strict=True)},
    }
    figure, axes = subplots(2, 3, size=(9, 6), subplot_kw={"projection": "polar"})
    for ax, (name, pattern) in zip(axes.flat, patterns.items(), strict=True):
        levels = np.linspace(-1.0001, 1.0001, 21)
        filled = ax.contourf(azimuth, np.sin(takeoff / 2), pattern, levels, cmap="RdBu_r")
        if rays is not None:
            radius = np.sin(np.arcsin(vp * rays["slowness"].values) / 2)
            dots = {"color": INK, "markeredgecolor": "white", "markeredgewidth": 0.5}
            ax.plot(np.radians(rays["azimuth"].values), radius, "o", **dots)
        ax.set(theta_zero_location="N", theta_direction=-1, yticks=[], ylim=(0, np.sqrt(0.5)))
        ax.set_xticks([0, np.pi / 2], ["N", "E"], fontsize=9)
        ax.tick_params(pad=-2)
        ax.grid(False)
        ax.set_title(name, fontsize=10, loc="center")
    figure.colorbar(filled, ax=axes, label="P amplitude", ticks=[-1, 0, 1], shrink=0.6)
    return figure
