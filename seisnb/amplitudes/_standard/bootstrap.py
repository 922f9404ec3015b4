"""Bootstraps of a standard model."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from seisnb._core.machine.blas import serial_blas
from seisnb.amplitudes._standard.problem import Problem
from seisnb.amplitudes.path import axis, ln_spreading, path_effect
from seisnb.amplitudes.ranges import with_inverse_q
from seisnb.inverse.internal import Resampler

_BLOCK = 4_000_000  # values held at once
_Draw = Callable[[int], np.ndarray]  # the errors of so many samples


def bootstrap(
    fit: xr.Dataset, *, samples: int = 5000, by: str = "residual", seed: int = 0
) -> xr.Dataset:
    """A standard model's terms over ``sample``, from inversions of its predictions plus new errors.

    ``by="residual"`` draws each error from all the residuals, as the study does. That takes a
    record's frequencies as independent. ``by="record"`` keeps each record's residuals together,
    and flips their sign at random. Either way the residuals are first enlarged by what the fit
    took out of them. s(f) stays as fitted.

    Each sample's curves come too: ``spreading`` (ln G) and ``path_effect`` at two frequencies.
    """
    if by not in ("residual", "record"):
        raise ValueError(f'by must be "residual" or "record"; got {by!r}.')
    resampler = Resampler(samples, seed)
    with serial_blas():
        problem = Problem.of(fit)
        if fit.attrs["freedom"] < 1:
            raise ValueError("The model has as many terms as data, so no residuals to draw from.")
        draw = (_single_residuals if by == "residual" else _whole_records)(problem, fit, resampler)
        step = max(1, _BLOCK // len(problem.table))
        changes = resampler.map_blocks(lambda block: problem.response(draw(len(block)).T), step)
    best = [np.atleast_1d(fit[name].values) for name in (*problem.groups, *problem.terms, "q")]
    result = problem.parameters(np.concatenate(best)[:, None] + np.hstack(changes))
    table = problem.table
    distance = np.geomspace(table["distance"].min(), table["distance"].max(), 60)
    frequency = np.unique(table["frequency"].quantile([0.25, 0.9], interpolation="nearest"))
    result["path_effect"] = path_effect(result, distance, frequency)
    result["spreading"] = ln_spreading(result, axis("distance", distance, "km"))
    result["spreading"].attrs = {"units": "ln"}
    return resampler.dataset(with_inverse_q(result)).assign_attrs(by=by)


def _single_residuals(problem: Problem, fit: xr.Dataset, resampler: Resampler) -> _Draw:
    residual = fit["residual"].values
    pool = (residual - residual.mean()) * np.sqrt(residual.size / fit.attrs["freedom"])
    return lambda count: pool[resampler.indices(pool.size, count)]


def _whole_records(problem: Problem, fit: xr.Dataset, resampler: Resampler) -> _Draw:
    _, record = np.unique(
        problem.event * len(problem.stations) + problem.station, return_inverse=True
    )
    restored, random = _restored(problem, fit["residual"].values, record), resampler.random
    return lambda count: random.choice([-1.0, 1.0], (count, record.max() + 1))[:, record] * restored


def _restored(problem: Problem, residual: np.ndarray, record: np.ndarray) -> np.ndarray:
    """Each record's residuals over the root of their covariance (Bell and McCaffrey's CR2)."""
    covariance = problem.solver.covariance_times(np.eye(len(problem.names)))
    values = problem.design.data.reshape(record.size, -1)
    columns = problem.design.indices.reshape(values.shape)
    sums, carried = problem.sums.T, problem.design @ problem.sum_response
    order, counts = np.argsort(record, kind="stable"), np.bincount(record)
    result = np.empty_like(residual)
    for size in np.unique(counts):
        members = order[(counts == size)[record[order]]].reshape(-1, size)
        for rows in np.array_split(members, members.size * size // _BLOCK + 1):
            own, terms, lifted = values[rows], columns[rows[:, 0]], carried[rows]
            fitted = own @ covariance[terms[:, :, None], terms[:, None]] @ own.swapaxes(1, 2)
            bound = (lifted @ (sums.T @ sums) / 2 - sums[rows]) @ lifted.swapaxes(1, 2)
            left, vectors = np.linalg.eigh(np.eye(size) - fitted + bound + bound.swapaxes(1, 2))
            along = np.einsum("gij,gi->gj", vectors, residual[rows])
            along /= np.sqrt(np.where(left > 1e-6, left, np.inf))
            result[rows] = np.einsum("gij,gj->gi", vectors, along)
    return result
