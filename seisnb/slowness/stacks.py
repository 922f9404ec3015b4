"""Slant stacks as seismograms."""

import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy import fft

from seisnb._core.doubts import first_doubt
from seisnb.slowness.aliasing import check_spacing
from seisnb.slowness.embedded import (
    Slowness,
    StackedAxis,
    even_step,
    slowness_along,
    stacked_points,
)
from seisnb.slowness.steering import padded_length, steer_grid
from seisnb.slowness.surface import BEAM_DOUBTS, left_out, plane_delays, station_offsets

_RINGING_SAMPLES = 8


def slant_stack(
    array: xr.DataArray, slowness: Slowness, *, over: str | Sequence[str] | None = None
) -> xr.DataArray:
    """Shift and average an array's traces: the seismogram at its centre, for each slowness.

    A plane wave comes out at its own amplitude, at the slowness that points the way it travels.
    The result is lazy if the array is, and NaN where a trace has a missing sample.

    Parameters
    ----------
    array
        One variable of a wavefield, whose stacked axes get a Hann window. Or the waveforms of one
        event, whose stations count equally; x is then north and y east. A record whose clock,
        position or orientation is in doubt is left out, with a warning.
    slowness
        Increasing values (s/km) for every stacked axis, or a dictionary of them by axis.
    over
        The axes to stack, which become ``slowness_x`` and so on. By default, x for a wavefield,
        and x and y for waveforms that have both.
    """
    if not isinstance(array, xr.DataArray):
        raise TypeError("slant_stack takes waveforms, or one variable such as field.velocity_z.")
    centre: dict[str, Any] = {}
    if "record" in array.dims:
        array = _without_doubts(array)
        offsets = station_offsets(array)
        names = list(offsets) if over is None else [over] if isinstance(over, str) else list(over)
        if not names or not set(names) <= set(offsets):
            raise ValueError(f"These records can be stacked over {' and '.join(offsets)}.")
        grids = {name: slowness_along(name, slowness, 1) for name in names}
        dims, delays = ["record"], [plane_delays(offsets, grids)]
        weights = [np.full(array.sizes["record"], 1 / array.sizes["record"])]
    else:
        points = stacked_points(array, over or "x")
        axes = [StackedAxis(n, at, slowness_along(n, slowness, 1)) for n, at in points.items()]
        dims, grids = list(points), {axis.name: axis.slowness for axis in axes}
        delays, weights = [axis.delays for axis in axes], [axis.weights for axis in axes]
        centre = {axis.name: ((), axis.centre, {"units": "km"}) for axis in axes}
        _check_aliasing(axes, array.attrs.get("max_frequency"))
    sizes = {f"slowness_{name}": grid.size for name, grid in grids.items()}
    interval = even_step("time", array["time"].values)
    stacks = xr.apply_ufunc(
        partial(_stack, interval, delays, weights, tuple(sizes.values())),
        whole_along(array, ["time", *dims]),
        input_core_dims=[["time", *dims]],
        output_core_dims=[[*sizes, "time"]],
        dask="parallelized",
        dask_gufunc_kwargs={"output_sizes": sizes},
        output_dtypes=[np.float32],
        keep_attrs=True,
    )
    coords = {f"slowness_{n}": (f"slowness_{n}", g, {"units": "s/km"}) for n, g in grids.items()}
    return stacks.assign_coords(coords | centre)


def _without_doubts(waves: xr.DataArray) -> xr.DataArray:
    doubts = first_doubt(waves, BEAM_DOUBTS)
    if not (unsure := doubts != "").any():
        return waves
    if unsure.all():
        raise ValueError(f"No record can be stacked: {left_out(waves, doubts, unsure)}.")
    warnings.warn(f"Left out {left_out(waves, doubts, unsure)}.", stacklevel=3)
    return waves.isel(record=~unsure)


def whole_along(array: Any, dims: Sequence[str]) -> Any:
    """A lazy array rechunked so that a task has all of these dimensions; any other as it is."""
    if array.chunks is None:
        return array
    return array.chunk({dim: -1 if dim in dims else "auto" for dim in array.dims})


def _check_aliasing(axes: Sequence[StackedAxis], frequency: float | None) -> None:
    for axis in axes if frequency else ():
        check_spacing(
            axis.name, axis.spacing, frequency or 0, axis.slowness, np.abs(axis.slowness).max()
        )


def _stack(
    interval: float,
    delays: Sequence[np.ndarray],
    weights: Sequence[np.ndarray],
    shape: tuple[int, ...],
    values: np.ndarray,
) -> np.ndarray:
    """From (..., time, points) to (..., slowness, time)."""
    traces = np.moveaxis(values.astype(np.float32, copy=False), -1 - len(delays), 0)
    margin = sum(np.abs(delay).max() for delay in delays) + _RINGING_SAMPLES * interval
    length = padded_length(len(traces), interval, margin)
    # `steer` reads each point's traces together, so they are made to lie together.
    last, second = range(-len(delays), 0), range(1, 1 + len(delays))
    spectra = np.moveaxis(fft.rfft(np.moveaxis(traces, last, second), length, axis=0), second, last)
    stacks = steer_grid(spectra, fft.rfftfreq(length, interval), delays, weights)
    # Transposed, the transform reads neighbouring traces together and writes each in one run.
    stacked = np.moveaxis(fft.irfft(stacks.T, length)[..., : len(traces)].T, 0, -1)
    return stacked.reshape(*values.shape[: -1 - len(delays)], *shape, len(traces))
