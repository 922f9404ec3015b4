"""Energy density and flux of P and S waves, by slowness, time and frequency."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb.earth import LayeredModel
from seisnb.slowness import cells
from seisnb.slowness.embedded import (
    SPACE,
    Slowness,
    StackedAxis,
    energy_axes,
    even_step,
    rock_at,
    stacked_points,
)
from seisnb.slowness.power import Analysis
from seisnb.slowness.stacks import whole_along

_KILO = 1e3  # from km/s and g/cm³ to SI
_RINGING_PERIODS = 4  # of a band's lower edge


def decompose(
    wavefield: xr.Dataset,
    medium: xr.Dataset | LayeredModel,
    *,
    bands: ArrayLike,
    over: str | Sequence[str] = "x",
    slowness: Slowness | None = None,
    times: ArrayLike | None = None,
) -> xr.Dataset:
    """Share out the energy at an embedded array among waves, slownesses, times and bands.

    Parameters
    ----------
    wavefield
        The array: the ``divergence`` and curl from `seisnb.fd.simulate_wavefield`. All of each
        stacked axis is used, under a Hann window, so select the part that you want. If it is
        chunked, the result is lazy.
    medium
        The rock around the array.
    bands
        The edges of adjoining bands (Hz). ``[1, 2, 4]`` makes two.
    over
        The axes to stack: ``"x"`` for horizontal slowness at each depth, ``("x", "z")`` for the
        slowness plane, and in 3-D ``("x", "y")`` or all three.
    slowness
        Even steps (s/km) for every stacked axis, or a dictionary of them by axis. By default they
        reach 1.3 times the greatest S slowness at the array, in both directions.
    times
        The edges of adjoining windows (s), at the array's centre. By default, the whole record.

    Returns
    -------
    xarray.Dataset
        ``energy_density`` (J/m³), and ``flux_x`` (W/m²) and its like for each stacked axis, over
        ``wave``: P and S, or P, SV and SH. Each value is the mean over its time window of the part
        in its band and cell of slowness, so bands and slownesses add up. If velocity and stress
        were recorded, ``poynting_x`` is the flux of all waves together, which holds for Rg too.
    """
    if not isinstance(wavefield, xr.Dataset):
        raise TypeError("wavefield must be a Dataset: one region from simulate_wavefield.")
    points = stacked_points(wavefield, over)
    solid = "curl_z" in wavefield or "y" in wavefield.coords
    names = ["divergence", *(f"curl_{axis}" for axis in (SPACE if solid else "y"))]
    if missing := [name for name in names if name not in wavefield]:
        raise ValueError(
            f"The wavefield lacks {', '.join(missing)}, so P cannot be told from S. Record it with "
            'Region(quantities=("divergence", "curl"), ...).'
        )
    if solid and not {"x", "y"} <= set(points):
        raise ValueError('In 3-D, SV and SH need the azimuth of travel: pass over=("x", "y").')
    rock, edges = rock_at(wavefield, medium), cells.band_edges(bands)
    vs = rock["vs"].values
    slowest = float(np.where(vs > 0, vs, rock["vp"].values).min())
    _check_bands(edges, np.asarray(wavefield["time"], float))
    axes = energy_axes(points, slowness, edges[-1], slowest)
    wavefield, analysis = _plan(wavefield, axes, edges, times)

    speeds = [rock["vp"], *[rock["vs"]] * (len(names) - 1)]
    # The integral over time of a wave's divergence or curl is its particle velocity over its speed.
    scaled = [
        wavefield[name].variable * (np.sqrt(_KILO**3 * rock["density"]) * speed).astype(np.float32)
        for name, speed in zip(names, speeds, strict=True)
    ]
    waves = ["P", "SV", "SH"] if solid else ["P", "S"]
    squares = [_window_mean(speed**2, axes) for speed in speeds[: len(waves)]]
    density = _apply(analysis.waves, analysis, scaled, len(waves), squares[1] ** 0.5)
    variables = {"energy_density": (density, "J/m**3")}
    for axis in axes:
        # A plane wave carries its energy at its own speed c, which is c² p along an axis.
        speed = xr.Variable.concat(squares, "wave") * xr.Variable(axis.dim, _KILO * axis.slowness)
        variables[f"flux_{axis.name}"] = (density * speed.astype(np.float32), "W/m**2")
        if (flux := _poynting(wavefield, analysis, axis.name, solid)) is not None:
            variables[f"poynting_{axis.name}"] = (flux, "W/m**2")
    return xr.Dataset(
        {name: (v.dims, v.data, {"units": units}) for name, (v, units) in variables.items()},
        {"wave": waves} | _coords(wavefield, analysis),
        {f"aperture_{axis.name}": float(np.ptp(axis.points)) for axis in axes},
    )


def _check_bands(bands: np.ndarray, time: np.ndarray) -> None:
    interval = even_step("time", time)
    if bands[-1] > 0.5 / interval * (1 + 1e-6):
        raise ValueError(
            f"bands reach {bands[-1]:g} Hz, and frames {interval:g} s apart hold only "
            f"{0.5 / interval:g} Hz. Lower the bands, or raise the region's sampling_rate."
        )
    if bands[1] * np.ptp(time) < 1:
        raise ValueError(
            f"The first band ends at {bands[1]:g} Hz, and the record lasts {np.ptp(time):g} s, "
            "less than a period. Raise the bands, or simulate for longer."
        )


def _plan(
    wavefield: xr.Dataset, axes: list[StackedAxis], bands: np.ndarray, times: ArrayLike | None
) -> tuple[xr.Dataset, Analysis]:
    """The part of the record that can reach the time windows, and what to do with it."""
    time = np.asarray(wavefield["time"], float)
    interval = time[1] - time[0]
    edges = time[[0, -1]] if times is None else cells.increasing("times", times, "[4, 5, 6] in s")
    if edges[0] < time[0] - interval or edges[-1] > time[-1] + interval:
        raise ValueError(
            f"times run from {edges[0]:g} to {edges[-1]:g} s. Keep them within the record, "
            f"{time[0]:g} to {time[-1]:g} s."
        )
    ringing = min(_RINGING_PERIODS / bands[bands > 0][0], np.ptp(time))
    margin = sum(np.abs(axis.delays).max() for axis in axes) + max(ringing, 2 * interval)
    part = slice(*np.searchsorted(time, [edges[0] - margin, edges[-1] + margin]))
    return wavefield.isel(time=part), Analysis(axes, time[part], edges, bands, margin)


def _apply(
    function: Callable[..., np.ndarray],
    analysis: Analysis,
    variables: list[xr.Variable],
    waves: int,
    *others: xr.Variable,
) -> xr.Variable:
    """Map a measurement over the chunks of the axes that are not stacked."""
    core = ["variable", "time", *(axis.name for axis in analysis.axes)]
    dims = ["wave", *(axis.dim for axis in analysis.axes), "window", "frequency"]
    result = xr.apply_ufunc(
        function,
        whole_along(xr.Variable.concat(variables, "variable"), core),
        *others,
        input_core_dims=[core, *[[]] * len(others)],
        output_core_dims=[dims],
        dask="parallelized",
        dask_gufunc_kwargs={"output_sizes": dict(zip(dims, (waves, *analysis.shape), strict=True))},
        output_dtypes=[np.float32],
    ).transpose("wave", ...)
    return xr.Variable(["time" if dim == "window" else dim for dim in result.dims], result.data)


def _poynting(field: xr.Dataset, analysis: Analysis, axis: str, solid: bool) -> xr.Variable | None:
    components = SPACE if solid else ("x", "z")
    names = [f"velocity_{component}" for component in components]
    names += [f"stress_{''.join(sorted(axis + component))}" for component in components]
    if not set(names) <= set(field):
        return None
    return -_apply(analysis.products, analysis, [field[n].variable for n in names], 1).isel(wave=0)


def _window_mean(values: xr.Variable, axes: list[StackedAxis]) -> xr.Variable:
    for axis in axes:
        if axis.name in values.dims:
            power = xr.Variable(axis.name, axis.weights**2 / (axis.weights**2).sum())
            values = (values * power).sum(axis.name)
    return values


def _coords(field: xr.Dataset, analysis: Analysis) -> dict[str, Any]:
    edges = analysis.time_edges
    coords = cells.cell_coords("time", (edges[:-1] + edges[1:]) / 2, edges, "s")
    coords |= cells.band_coords(analysis.band_edges)
    stacked = {"time", *(axis.name for axis in analysis.axes)}
    coords |= {str(n): c.variable for n, c in field.coords.items() if not stacked & set(c.dims)}
    for axis in analysis.axes:
        edges = cells.edges_between(axis.slowness, overhang=True)
        coords |= cells.cell_coords(axis.dim, axis.slowness, edges, "s/km")
        coords[axis.name] = ((), axis.centre, {"units": "km"})
    for name in SPACE:
        if name not in stacked and field.sizes.get(name, 0) > 1:
            at = np.asarray(field[name], float)
            coords |= cells.cell_coords(name, at, cells.edges_between(at, overhang=False), "km")
    return coords
