"""Energy by slowness, and excitation spectra."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.patches import Circle, Patch

from seisnb.earth import LayeredModel
from seisnb.plot import planes
from seisnb.plot.style import COLOURS, INK, axes_or_new, literal, styled

_LABELS = {
    "slowness_x": "$p_x$ (s/km)",
    "slowness_y": "$p_y$ (s/km)",
    "slowness_z": "$p_z$ (s/km), down",
    "time": "Time (s)",
    "frequency": "Frequency (Hz)",
}
_DOWNWARD = ("z", "slowness_z")
_LEFT_TO_RIGHT = ("time", "frequency", "x", "slowness_y", "slowness_x", "slowness_z", "y", "z")


@styled
def slowness_image(
    values: xr.DataArray,
    *,
    model: LayeredModel | None = None,
    scale: float | None = None,
    legend: bool = True,
    ax: Any = None,
) -> Any:
    """Draw energy over two of slowness, depth, time and frequency; return the figure.

    ``values`` come from `seisnb.slowness`. With a ``wave`` dimension, P is orange and S blue.
    Colour grows as the square root of energy up to ``scale``, by default the greatest value.
    ``model`` adds the slownesses of P and S, and dashes at that of S in its last layer.
    """
    strengths, rows, columns = energy_inks(values)
    if scale is not None and not scale > 0:
        raise ValueError(f"scale must be a positive energy, not {scale}.")
    scale = scale or float(np.nan_to_num(strengths).max())
    ax = axes_or_new(ax, (5.5, 4.0))
    pixels = planes.paint(strengths, np.ones((1, 1), np.float32), scale)
    across, down = cell_edges(values, columns), cell_edges(values, rows)
    ax.pcolormesh(across, down, pixels, rasterized=True)
    if model is not None:
        _draw_guides(ax, values, model, rows, columns)
    ax.set(xlim=across[[0, -1]], ylim=down[[-1, 0] if rows in _DOWNWARD else [0, -1]])
    ax.set(xlabel=_LABELS.get(columns, f"{columns} (km)"), ylabel=_LABELS.get(rows, f"{rows} (km)"))
    if rows.startswith("slowness") and columns.startswith("slowness"):
        ax.set_aspect(1)
    if legend:
        inks = {"P": planes.P_COLOUR, "S": planes.S_COLOUR} if "wave" in values.dims else {}
        units = values.attrs.get("units", "").replace("**2", "²").replace("**3", "³")
        ax.legend(
            handles=[Patch(color=colour, label=name) for name, colour in inks.items()],
            title=f"Full colour:\n{scale:.2g} {'' if units == '1' else units}",
            title_fontsize="small",
            loc="upper left",
            bbox_to_anchor=(1, 1),
        )
    return ax.figure


def energy_inks(values: xr.DataArray) -> tuple[np.ndarray, str, str]:
    """The sizes of P and of S as (2, row, column), and the dimensions of the rows and columns."""
    if not isinstance(values, xr.DataArray):
        raise TypeError("Pass one variable, such as decompose(...).flux_x.")
    dims = [str(dim) for dim in values.dims if dim != "wave" and values.sizes[dim] > 1]
    if len(dims) != 2 or not set(dims) <= set(_LEFT_TO_RIGHT):
        raise ValueError(
            f"A picture needs two dimensions, and this has {', '.join(dims) or 'none'}. Select "
            'from the others, or use integrate(..., keep=("z", "slowness_x")).'
        )
    columns, rows = sorted(dims, key=_LEFT_TO_RIGHT.index)
    size = abs(values if "wave" in values.dims else values.drop_vars("wave", errors="ignore"))
    if "wave" in size.dims:
        is_p = size["wave"].values == "P"
    else:
        size, is_p = size.expand_dims("wave"), np.array([values.coords.get("wave") == "P"], bool)
    array = size.transpose("wave", rows, columns, ...).values.astype(float)
    array = array.reshape(array.shape[:3])
    return np.stack([array[is_p].sum(axis=0), array[~is_p].sum(axis=0)]), rows, columns


def cell_edges(values: xr.DataArray, dim: str) -> np.ndarray:
    if f"{dim}_start" in values.coords:
        return np.append(values[f"{dim}_start"].values, values[f"{dim}_end"].values[-1])
    points = values[dim].values
    return np.linspace(*planes.edges(values.coords.to_dataset(), dim), points.size + 1)


def _draw_guides(
    ax: Any, values: xr.DataArray, model: LayeredModel, rows: str, columns: str
) -> None:
    tops, limit = np.asarray(model.top), 1 / np.asarray(model.vs)[-1]
    down = cell_edges(values, rows)
    depth = np.linspace(down[0], down[-1], 400) if rows == "z" else None
    at = values.coords.get("z") if depth is None else depth
    plane = rows.startswith("slowness") and columns.startswith("slowness")
    if at is not None:
        layer = np.maximum(np.searchsorted(tops, at, "right") - 1, 0)
        for speeds, colour in ((model.vp, planes.P_COLOUR), (model.vs, planes.S_COLOUR)):
            slowness = 1 / np.asarray(speeds)[layer]
            if plane:
                ax.add_patch(Circle((0, 0), slowness, fill=False, color=colour, linewidth=0.6))
            elif depth is not None and columns == "slowness_x":
                ax.plot(slowness, depth, color=colour, linewidth=0.6)
    dashes = {"color": INK, "linestyle": "--", "linewidth": 0.8}
    if plane and rows == "slowness_x":
        ax.add_patch(Circle((0, 0), limit, fill=False, **dashes))
    elif "slowness_x" in (rows, columns):
        for side in (-limit, limit):
            (ax.axvline if columns == "slowness_x" else ax.axhline)(side, **dashes)


@styled
def excitation_spectra(amplitudes: xr.DataArray, *, legend: bool = True, ax: Any = None) -> Any:
    """Draw amplitude against frequency, a line for each value of another dimension.

    With a ``seed`` dimension, a line is the rms of the realisations, and its shade their range.
    Returns the figure.
    """
    others = [str(dim) for dim in amplitudes.dims if dim not in ("frequency", "seed")]
    if "frequency" not in amplitudes.dims or len(others) > 1:
        raise ValueError(
            "Spectra need frequency and at most one other dimension besides seed. These have "
            f"{', '.join(map(str, amplitudes.dims))}: select from the rest."
        )
    ax = axes_or_new(ax, (5.5, 4.0))
    runs = amplitudes if "seed" in amplitudes.dims else amplitudes.expand_dims("seed")
    lines = {label: runs.sel({d: label}) for d in others for label in runs[d].values} or {"": runs}
    frequency = runs["frequency"].values
    for number, (label, line) in enumerate(lines.items()):
        colour = COLOURS[number % len(COLOURS)]
        ax.plot(frequency, (line**2).mean("seed") ** 0.5, "o-", color=colour, label=literal(label))
        ax.fill_between(frequency, line.min("seed"), line.max("seed"), fc=colour, alpha=0.2)
    ax.set(xscale="log", xlabel="Frequency (Hz)", ylabel="$(E / E_0)^{1/2}$")
    ax.set_xticks(frequency, [f"{f:.2g}" for f in frequency])
    ax.set_xticks([], minor=True)
    if legend and others:
        units = runs[others[0]].attrs.get("units")
        ax.legend(title=literal(others[0]) + (f" ({units})" if units else ""))
    return ax.figure
