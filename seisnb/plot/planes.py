"""Planes through media and wavefields as pictures, for figures and for the viewer."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import to_rgb

from seisnb.plot.style import COLOURS

P_COLOUR, S_COLOUR = COLOURS[1], COLOURS[0]
P_AND_S = "P and S"
SPACE = ("x", "y", "z", "depth")
_MOST_PIXELS = (600, 1400)  # rows, columns
_GREYS = (0.98, 0.78)  # of the slowest and the fastest rock


def check_wavefield(field: Any) -> list[str]:
    """The ways in which a wavefield can be shown, best first."""
    if not isinstance(field, xr.Dataset) or "time" not in field.coords or not field.data_vars:
        raise TypeError(
            f"Got a {type(field).__name__}, not a wavefield. Pass the Dataset that "
            "simulate_wavefield returns, or one entry of its dictionary."
        )
    names = sorted(map(str, field.data_vars))
    return [P_AND_S, *names] if "divergence" in field and shown_names(field, P_AND_S)[1:] else names


def shown_names(field: xr.Dataset, show: str) -> list[str]:
    if show != P_AND_S:
        return [show]
    return ["divergence", *sorted(str(name) for name in field if str(name).startswith("curl_"))]


def nearest(data: xr.Dataset, dim: str, value: float) -> int:
    """The index of the node nearest to a value, which must be within the data's range."""
    if dim not in data.dims:
        raise ValueError(f"There is no axis {dim}, only {', '.join(map(str, data.dims))}.")
    nodes = data[dim].values
    slack = np.ptp(nodes) / max(nodes.size - 1, 1) / 2 + 1e-9
    if not nodes.min() - slack <= value <= nodes.max() + slack:
        raise ValueError(f"{dim} = {value:g} is outside {nodes.min():g} to {nodes.max():g}.")
    return int(np.abs(nodes - value).argmin())


def cut_plane(data: xr.Dataset, at: Mapping[str, float | None]) -> xr.Dataset:
    """The plane at the given position, or else a volume's middle section, over (row, column)."""
    plane = data.isel({dim: nearest(data, dim, v) for dim, v in at.items() if v is not None})
    if len([dim for dim in SPACE if dim in plane.dims]) == 3:
        plane = plane.isel(y=plane.sizes["y"] // 2)
    plane = plane.squeeze()
    if len(plane.dims) != 2 or not set(plane.dims) <= set(SPACE):
        raise ValueError(
            f"A picture needs a plane, but this is over {', '.join(map(str, plane.dims))}. "
            "Record a plane or a box, and pick one value of any other axis with .sel."
        )
    first, second = (dim for dim in SPACE if dim in plane.dims)
    rows, columns = (first, second) if second == "y" else (second, first)  # maps have north up
    for dim in (rows, columns):
        nodes, steps = plane[dim].values, plane[dim].diff(dim).values
        if not np.allclose(steps, abs(steps[0]), rtol=1e-2):
            even = np.linspace(nodes.min(), nodes.max(), 4 * nodes.size)
            plane = plane.sel({dim: even}, method="nearest").assign_coords({dim: even})
    return plane.transpose(rows, columns)


def plane_dims(plane: xr.Dataset) -> tuple[str, str]:
    rows, columns = max(plane.data_vars.values(), key=lambda variable: variable.ndim).dims
    return str(rows), str(columns)


def edges(plane: xr.Dataset, dim: str) -> tuple[float, float]:
    nodes = plane[dim].values
    half = (nodes[1] - nodes[0]) / 2
    return float(nodes[0] - half), float(nodes[-1] + half)


def _pixel_starts(plane: xr.Dataset) -> dict[str, np.ndarray]:
    """The first node in each pixel, where a plane has more nodes than a screen has pixels."""
    return {
        dim: np.linspace(0, plane.sizes[dim], min(plane.sizes[dim], most), False).astype(int)
        for dim, most in zip(plane_dims(plane), _MOST_PIXELS, strict=True)
    }


def backdrop(plane: xr.Dataset, medium: xr.Dataset | None) -> np.ndarray:
    """The grey of each pixel: darker where the medium's vp is higher."""
    if medium is None:
        return np.full((1, 1), _GREYS[0], np.float32)
    places = plane.coords.to_dataset().isel(_pixel_starts(plane))
    sideways = {dim: places[dim].variable for dim in "xy" if dim in places and dim in medium.dims}
    columns = medium[["vp", *({"surface"} & set(medium))]].sel(sideways, method="nearest")
    if "depth" in places:
        z = places["depth"].variable + columns.get("surface", medium.z[0]).variable.compute()
        columns = columns.sel(z=slice(None, float(z.max() + medium.z[1] - medium.z[0]))).compute()
        vp = columns["vp"].sel(z=z, method="nearest")
    else:
        vp = columns["vp"].sel(z=places["z"].variable, method="nearest")
    speed = vp.transpose(*plane_dims(plane)).values
    return np.interp(speed, [speed.min(), speed.max() * 1.0001], _GREYS).astype(np.float32)


def wave_strengths(plane: xr.Dataset, show: str) -> np.ndarray:
    """What is drawn in each colour: the sizes of divergence and curl, or a variable's two signs."""
    first, *curls = (plane[name].values.astype(float) for name in shown_names(plane, show))
    both = [abs(first), np.sqrt(sum(curl**2 for curl in curls))] if curls else [first, -first]
    strengths = np.maximum(both, 0)
    for axis, starts in enumerate(_pixel_starts(plane).values(), 1):
        if starts.size < strengths.shape[axis]:
            strengths = np.fmax.reduceat(strengths, starts, axis)
    return strengths


def full_scale(*strengths: np.ndarray) -> float:
    """A strength that only a few pixels exceed, so that a source does not hide the waves."""
    values = np.concatenate([np.fmax(*pair).ravel() for pair in strengths])
    values = values[values > 1e-3 * np.fmax.reduce(values)]
    return float(np.percentile(values[:: values.size // 50_000 + 1], 98)) if values.size else 0.0


def paint(strengths: np.ndarray, grey: np.ndarray, scale: float) -> np.ndarray:
    """RGBA bytes: two inks over the grey, and clear in the air."""
    ink = np.sqrt(np.fmin(strengths / (scale or 1), 1).astype(np.float32))
    pixels = np.empty((*ink.shape[1:], 4), np.uint8)
    for channel, (p, s) in enumerate(zip(to_rgb(P_COLOUR), to_rgb(S_COLOUR), strict=True)):
        pixels[..., channel] = 255 * grey * (1 - ink[0] * (1 - p)) * (1 - ink[1] * (1 - s))
    pixels[..., 3] = np.where(np.isnan(strengths[0]), 0, 255)
    return pixels


def legend_labels(field: xr.Dataset, show: str) -> tuple[str, str, str]:
    """The meanings of the two colours, and their unit."""
    unit = field[shown_names(field, show)[0]].attrs.get("units", "")
    if show == P_AND_S:
        return "P (divergence)", "S (curl)", unit
    return f"{show} > 0", f"{show} < 0", unit


def plane_title(plane: xr.Dataset) -> str:
    fixed = [dim for dim in SPACE if dim in plane.coords and dim not in plane.dims]
    return ", ".join(f"{dim} = {float(plane[dim]):g} km" for dim in fixed)
