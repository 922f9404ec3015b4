"""The site explorer's panels."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import xarray as xr
from contourpy import contour_generator

from seisnb.teleseismic.internal import find_swings, marginals
from seisnb_widgets._base.canvas import Axes, Image, Layer, Line, Points

Scene = tuple[Axes, list[Layer]]

MAPS = ("Probability", "Misfit", "Correlation")
_WORST_MISFIT = 4.0
_CONTOUR_STEP = 100  # m
_VIEW = (-1.0, 2.0)  # s


def plan(
    found: xr.Dataset,
    shown: str,
    site: Mapping[str, float],
    relief: xr.DataArray | None,
    title: str,
) -> Scene:
    """Probability summed over depth, or misfit or correlation at the site's depth."""
    (summed, enclosed, _), where = marginals(found), "on the level"
    if "depth" in found.dims:
        found, where = found.sel(depth=site["depth"]), f"at {1e3 * site['depth']:.0f} m"
    if shown == "Probability":
        values, limits, colormap = summed, (0.0, float(summed.max())), "Oranges"
        meaning = f"Probability, up to {limits[1]:.2%} a cell"
    elif shown == "Misfit":
        values, limits, colormap = found["misfit"], (0, _WORST_MISFIT), "Oranges_r"
        meaning = f"Misfit {where}, from 0 (dark) to {_WORST_MISFIT:g}"
    else:
        values = found["correlation"].sel(
            corner_frequency=site["corner_frequency"], method="nearest"
        )
        limits, colormap = (float(values.fillna(1).min()), 1), "Oranges"
        meaning = f"Correlation {where}, from {limits[0]:.2f} to 1 (dark)"
    x, y = summed["x"].values, summed["y"].values
    edges = {"xlim": _edges(y), "ylim": _edges(x)}
    image = values.transpose("x", "y").values
    layers: list[Layer] = [Image(image, limits=limits, colormap=colormap, **edges)]
    if relief is not None:
        ground = relief.interp(x=x, y=y).transpose("x", "y").values
        levels = _CONTOUR_STEP * np.unique(np.round(ground[np.isfinite(ground)] / _CONTOUR_STEP))
        layers.append(Line(*_contours(x, y, ground, levels), color="muted", opacity=0.7))
    outline = _contours(x, y, enclosed, np.array([0.9]))
    layers.append(Line(*outline, color="blue", width=2, legend="90% region"))
    heading = f"{title}. {meaning}" if title else meaning
    frame = Axes(
        xlim=_edges(y), ylim=_edges(x), xlabel="East (km)", ylabel="North (km)", title=heading
    )
    return frame, layers


def depths(found: xr.Dataset) -> Scene:
    probability = marginals(found)[2]
    curve = probability["depth"].values, probability.values
    frame = Axes(
        xlim=_edges(curve[0]),
        ylim=(0, 1.1 * curve[1].max()),
        xlabel="Depth below the ground (km)",
        ylabel="Probability",
    )
    return frame, [Line(*curve, color="orange", width=2), Points(*curve, color="orange", size=4)]


def comparison(stacks: xr.Dataset, predicted: xr.DataArray) -> dict[str, Scene]:
    """Observed and predicted stacks, which meet at a; and their ratios."""
    time, names = predicted["time"].values, stacks["array"].values.tolist()
    at_a, a, _, b = find_swings(predicted.values).T
    shifts = stacks["a_time"].values - np.interp(at_a, np.arange(time.size), time)
    height = 0.45 * stacks["ratio"].values.min()
    layers: list[Layer] = []
    for n, (observed, row) in enumerate(
        zip(stacks["waveform"].values, predicted.values, strict=True)
    ):
        first, second = ("", "") if n else ("observed", "predicted")
        layers.append(Line(stacks["time"].values, height * observed - n, width=1.5, legend=first))
        layers.append(Line(time + shifts[n], height * row / a[n] - n, color="red", legend=second))
    rows = np.arange(len(names))
    frame = Axes(
        xlim=_VIEW,
        ylim=(0.4 - len(names), 1),
        xlabel="Time after P (s)",
        yticks=list(zip((-rows).tolist(), names, strict=True)),
        lock_y=True,
    )
    ratio, error = stacks["ratio"].values, stacks["error"].fillna(0).values
    low, high = np.nanmin([ratio - error, a / b]), np.nanmax([ratio + error, a / b])
    points: list[Layer] = [
        *(Line([r - e, r + e], [-n, -n]) for n, r, e in zip(rows, ratio, error, strict=True)),
        Points(ratio, -rows),
        Points(a / b, -rows, color="red", symbol="ring", size=9),
    ]
    margin = 0.1 * (high - low)
    scale = replace(frame, xlim=(low - margin, high + margin), xlabel="a/b")
    return {"stacks": (frame, layers), "ratios": (scale, points)}


def _edges(nodes: np.ndarray) -> tuple[float, float]:
    half = np.ptp(nodes) / max(nodes.size - 1, 1) / 2
    return nodes[0] - half, nodes[-1] + half


def _contours(x: np.ndarray, y: np.ndarray, values: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """East and north along the contours, with NaN between them."""
    tracer = contour_generator(y, x, values, line_type="ChunkCombinedNan")
    lines = [tracer.lines(level)[0][0] for level in levels]
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap, *(part for line in lines if line is not None for part in (line, gap))]).T
