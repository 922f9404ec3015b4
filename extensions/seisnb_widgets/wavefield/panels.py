"""What the wavefield viewer's panels show."""

import numpy as np
import xarray as xr

from seisnb.plot.internal import planes
from seisnb_widgets._base.canvas import Axes, Image, Layer, Line
from seisnb_widgets._base.canvas.layers import SERIES

Scene = tuple[Axes, list[Layer]]


def plane_scene(plane: xr.Dataset, pixels: np.ndarray, show: str, legend: bool) -> Scene:
    rows, columns = planes.plane_dims(plane)
    across, down = planes.edges(plane, columns), planes.edges(plane, rows)
    axes = Axes(
        xlim=across,
        ylim=down if rows == "x" else down[::-1],
        xlabel=f"{columns} (km)",
        ylabel=f"{rows} (km)",
        title=planes.plane_title(plane),
    )
    layers: list[Layer] = [Image(pixels, xlim=across, ylim=down)]
    if legend:
        labels = zip(("orange", "blue"), planes.legend_labels(plane, show), strict=False)
        layers += [Line([], [], color=color, legend=label) for color, label in labels]
    return axes, layers


def history_names(field: xr.Dataset, show: str) -> list[str]:
    """The variable on show or, for P and S, the ground's motion if it was recorded."""
    for prefix in ("velocity_", "displacement_") if show == planes.P_AND_S else ():
        if names := sorted(str(name) for name in field if str(name).startswith(prefix)):
            return names
    return planes.shown_names(field, show)


def history_scene(
    time: np.ndarray, history: xr.Dataset | None, colors: tuple[str, ...] = SERIES[2:]
) -> Scene:
    span = float(time[0]), float(time[-1])
    if history is None:
        title = "Click the wavefield for a seismogram"
        return Axes(xlim=span, ylim=(-1, 1), xlabel="Time (s)", title=title, yticks=[]), []
    title, values = planes.plane_title(history), history.to_dataarray().values
    needed = 2 * history.attrs.get("max_frequency", 0)
    if np.isnan(values).all():
        title += ": above the surface"
    elif time.size > 1 and np.diff(time).max() * needed > 1:
        title += f": aliased, since these waves need {needed:.2g} frames a second"
    peak = float(np.abs(np.nan_to_num(values)).max())
    power = int(np.floor(np.log10(peak))) if peak else 0
    unit = next(iter(history.values())).attrs.get("units", "")
    top = 1.1 * peak / 10.0**power or 1
    axes = Axes(
        xlim=span,
        ylim=(-top, top),
        xlabel="Time (s)",
        ylabel=f"1e{power} {unit}",
        title=title,
        lock_y=True,
    )
    rows = zip(history, values.astype(float) / 10.0**power, colors, strict=False)
    return axes, [Line(time, row, color=color, legend=str(name)) for name, row, color in rows]
