"""What the slowness explorer's panels show."""

import numpy as np
import xarray as xr

from seisnb.plot.internal import cell_edges, energy_inks, planes
from seisnb_widgets._base.canvas import Axes, Image, Layer, Line, Marker
from seisnb_widgets.wavefield.panels import Scene

_PAPER = np.array([[0.98]], np.float32)
_TURN = np.linspace(0, 2 * np.pi, 61)


def plane_scene(density: xr.DataArray, vp: float, vs: float, limit: float, gain: float) -> Scene:
    image = _image(density, gain)
    layers: list[Layer] = [image]
    for speed, color in ((vp, "orange"), (vs, "blue")):
        if speed > 0:
            layers.append(Line(np.cos(_TURN) / speed, np.sin(_TURN) / speed, color=color))
    axes = Axes(
        xlim=image.xlim,
        ylim=image.ylim[::-1],
        xlabel="Horizontal slowness (s/km)",
        ylabel="Downward slowness (s/km)",
        title="Energy density in the array",
    )
    return axes, [*layers, *_limits(limit)]


def depth_scene(
    flux: xr.DataArray, rock: dict[str, np.ndarray], limit: float, gain: float
) -> Scene:
    image = _image(flux, gain)
    layers: list[Layer] = [image]
    for name, color in (("vp", "orange"), ("vs", "blue")):
        speed = np.where(rock[name] > 0, rock[name], np.nan)
        layers.append(Line(1 / speed, flux["z"].values, color=color))
    axes = Axes(
        xlim=image.xlim,
        ylim=image.ylim[::-1],
        xlabel="Horizontal slowness (s/km)",
        ylabel="z (km)",
        title=f"Flux through x = {float(flux['x']):.3g} km",
    )
    return axes, [*layers, *_limits(limit)]


def _image(values: xr.DataArray, gain: float) -> Image:
    inks, rows, columns = energy_inks(values)
    pixels = planes.paint(inks, _PAPER, float(np.nan_to_num(inks).max()) / gain**2)
    across, down = cell_edges(values, columns), cell_edges(values, rows)
    return Image(pixels, xlim=(across[0], across[-1]), ylim=(down[0], down[-1]))


def _limits(limit: float) -> list[Layer]:
    return [
        Marker(limit, label="mantle S", color="muted", dashed=True),
        Marker(-limit, color="muted", dashed=True),
    ]
