"""The coda map explorer's map, colour scale and kernel."""

from dataclasses import replace

import numpy as np
import xarray as xr

from seisnb.coda.internal import Geometry, near_longitude
from seisnb.plot.internal import cell_box, colour_scale, outline, value_label
from seisnb_widgets._base.canvas import Axes, Canvas, Image, Layer, Line, Points

_PANEL_SHAPE = 1.45  # width over height, in a notebook of the usual width


def draw_map(canvas: Canvas, maps: xr.Dataset, variable: str, geometry: Geometry) -> None:
    values = maps[variable]
    limits, colours = colour_scale(values.values)
    title = f"{value_label(values)}, by {maps.attrs['method']}"
    if "source" in maps.attrs:
        title += ", at any receiver of this event"
    axes = _frame(values, title)
    events, stations = (
        _points(np.unique(ends[geometry.known], axis=0), axes)
        for ends in (geometry.sources, geometry.receivers)
    )
    layers = [
        _image(values, limits=limits, colormap=colours),
        *_ground(axes),
        Points(*events, color="muted", size=2),
        Points(*stations, symbol="ring", size=5),
    ]
    canvas.draw("map", axes, layers)
    scale = Axes(xlim=limits, ylim=(0, 1), xlabel=value_label(values), yticks=[], lock_y=True)
    ramp = Image(np.linspace(0, 1, 128)[None], xlim=limits, ylim=(0, 1), colormap=colours)
    canvas.draw("scale", replace(scale, subject=f"{limits}"), [ramp])


def draw_kernel(canvas: Canvas, kernel: xr.DataArray, kind: str, record: Geometry) -> None:
    axes = replace(canvas.scenes["map"][0], title=f"The record's {kind}; dot: event, ring: station")
    event, station = _points(record.sources, axes), _points(record.receivers, axes)
    ends: list[Layer] = [
        Line(*np.hstack([event, station]), color="red", width=2),
        Points(*event, color="red", size=9),
        Points(*station, color="red", size=9, symbol="ring"),
    ]
    limits = (0, 1.5 * float(kernel.max()) or 1)
    image = _image(kernel.where(kernel > 0), limits=limits, colormap="Blues")
    canvas.draw("kernel", axes, [image, *_ground(axes), *ends])
    canvas.overlay("map", ends)


def _frame(values: xr.DataArray, title: str) -> Axes:
    """Limits padded so that a kilometre is about as long both ways."""
    west, south, east, north = cell_box(values)
    x, y = (west + east) / 2, (south + north) / 2
    shape = _PANEL_SHAPE / np.cos(np.radians(y))
    half = max(north - south, (east - west) / shape) / 2
    return Axes(
        xlim=(x - half * shape, x + half * shape),
        ylim=(y - half, y + half),
        title=title,
        xlabel="Longitude (°E)",
        ylabel="Latitude (°N)",
    )


def _image(values: xr.DataArray, *, limits: tuple[float, float], colormap: str) -> Image:
    west, south, east, north = cell_box(values)
    return Image(
        values.values, xlim=(west, east), ylim=(south, north), limits=limits, colormap=colormap
    )


def _ground(axes: Axes) -> list[Layer]:
    box = axes.xlim[0], axes.ylim[0], axes.xlim[1], axes.ylim[1]
    return [
        Line(*outline(box, "countries").astype(np.float32), color="muted", width=0.6),
        Line(*outline(box, "gshhs").astype(np.float32), width=0.7),
    ]


def _points(places: np.ndarray, axes: Axes) -> np.ndarray:
    return np.array([near_longitude(places[:, 1], sum(axes.xlim) / 2), places[:, 0]])
