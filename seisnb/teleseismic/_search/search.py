"""Rank trial sites by how well they predict the a/b of one event at several arrays."""

import warnings
from typing import Any

import numpy as np
import xarray as xr
from scipy import special
from scipy.interpolate import make_interp_spline

from seisnb._core.ranges import FRACTION
from seisnb._core.statuses import OK
from seisnb.teleseismic._arrays.alignment import FEWEST_TO_COMPARE

_GRID = ("x", "y", "z", "depth")
_PLACES = (*_GRID, "site", "point")
_CORNER_STEP = 1.0  # errors by which a prediction may move; more would draw stripes on the map
_MOST_CORNERS = 100
_DEPTH_BIN = 0.05  # km
_NOISE_FREEDOM = 8  # degrees of freedom in a few seconds of noise
_POOR_FIT = 1e-4  # the chance of the best position's residuals
_QUANTITIES = {"m": "displacement", "m/s": "velocity", "m/s**2": "acceleration"}


def search_sites(
    stacks: xr.Dataset, predicted: xr.DataArray, *, model_error: float = 0.0
) -> xr.Dataset:
    """Compare one event's `stack_arrays` with the ``ratios`` of a `SitePredictor`.

    ``predicted`` may be a volume, a level or a list of sites. Before the data, every position is
    equally likely, and so is every octave of corner frequency. Any other dimension, such as one
    over t*, is summed over too. A cell of a grid stands for every point in it.
    ``model_error`` is the relative error of each array's prediction.

    Over the positions, the result has ``probability``; ``enclosed``, the probability of all
    likelier positions, so that ``enclosed < 0.9`` is the 90% region; the least ``misfit``, an rms
    in errors; and the ``best_corner_frequency`` that gives it. ``correlation`` is Pearson's,
    between observed and predicted ratios, at each of the predictor's corner frequencies.
    ``corner_probability`` is over the finer ``trial_corner``. ``status`` is "ok" or, with a
    warning, "poor fit": no position explains the ratios, so the probabilities mean little.
    """
    stacks, predicted = _paired(stacks, predicted)
    if not 0 <= model_error < np.inf:
        raise ValueError(f"model_error is a share of the ratio, such as 0.05; got {model_error}.")
    FRACTION.check("model_error", model_error)
    places = [dim for dim in predicted.dims if dim in _PLACES]
    predicted = predicted.transpose("corner_frequency", "station", ..., *places)
    template = predicted.isel({d: 0 for d in predicted.dims if d not in places}, drop=True)
    observed, measured = stacks["ratio"].values, (stacks["error"] / stacks["ratio"]).values
    sigma = np.hypot(np.nan_to_num(measured), model_error)
    if not (sigma > 0).all():
        names = ", ".join(stacks["array"].values[~(sigma > 0)])
        raise ValueError(f"The ratio at {names} has no error. Give a model_error, such as 0.05.")
    # Errors are estimates, so residuals follow Student's t. The model's share is taken as known.
    counts = stacks["count"].values
    freedom = np.where(counts > 1, counts - 1, _NOISE_FREEDOM)
    freedom = freedom * (sigma / np.fmax(measured, sigma / 10)) ** 4

    logs = np.log(predicted.values.reshape(*predicted.shape[:2], -1), dtype=np.float32)
    scores = (logs - _column(np.log(observed))) / _column(sigma)
    grid = [
        n - len(places) for n, dim in enumerate(places) if dim in _GRID and template.shape[n] > 1
    ]
    spreading = _allow_for_cells(scores, predicted.shape[1:], grid)
    corners, blend = _refined(predicted["corner_frequency"].values, scores)
    spread, power = _column(freedom), _column(freedom + 1) / 2
    cost, misfit = np.empty((2, corners.size, logs.shape[2]), np.float32)
    for n, weights in enumerate(blend):
        squares = np.add.reduce([weights[c] * scores[c] for c in np.flatnonzero(weights)]) ** 2
        cost[n], misfit[n] = (power * np.log1p(squares / spread)).sum(axis=0), squares.mean(axis=0)
    # Twice the least cost is about chi-squared, a little wider for Student's t.
    widening = np.mean(
        (freedom + 1) * (special.digamma((freedom + 1) / 2) - special.digamma(freedom / 2))
    )
    chance = special.chdtrc(observed.size, 2 * np.fmin.reduce(cost, axis=None) / widening)
    cost += spreading
    if np.isnan(cost).all():
        raise ValueError("No position has a predicted ratio at every array. Lengthen the greens.")
    weight = np.exp(np.nanmin(cost) - np.where(np.isnan(cost), np.inf, cost))
    by_corner = weight.sum(axis=1, dtype=float)
    probability = weight.reshape(-1, template.size).sum(axis=0, dtype=float) / by_corner.sum()
    misfit = np.where(np.isnan(misfit), np.inf, misfit).reshape(-1, template.size)
    best, least = misfit.argmin(axis=0), misfit.min(axis=0)

    def mapped(values: np.ndarray, units: str = "1") -> Any:
        known = np.where(np.isfinite(least), values, np.nan)
        return places, known.reshape(template.shape), {"units": units}

    variables = {
        "probability": mapped(probability),
        "enclosed": mapped(_enclosed(probability)),
        "misfit": mapped(np.sqrt(least)),
        "best_corner_frequency": mapped(corners[best // (len(misfit) // corners.size)], "Hz"),
        "correlation": _correlation(observed, predicted),
        "corner_probability": ("trial_corner", by_corner / by_corner.sum(), {"units": "1"}),
    }
    variables["status"] = ((), "poor fit" if chance < _POOR_FIT else OK)
    if chance < _POOR_FIT:
        warnings.warn(
            f"No position fits: the best misses by {np.sqrt(least.min()):.1f} errors. Check t* and "
            "the corner frequencies, search a larger region, or give a model_error.",
            stacklevel=2,
        )
    coords = {**template.coords, "trial_corner": ("trial_corner", corners, {"units": "Hz"})}
    attrs = {"arrays": stacks["array"].values.tolist(), "model_error": model_error}
    return xr.Dataset(variables, coords, attrs | {"event": str(stacks["event"].values[0])})


def _enclosed(probability: np.ndarray) -> np.ndarray:
    """For each cell, the probability of all likelier cells."""
    flat = np.nan_to_num(probability).ravel()
    order, enclosed = np.argsort(-flat), np.empty(flat.size)
    enclosed[order] = np.cumsum(flat[order]) - flat[order]
    return enclosed.reshape(probability.shape)


def marginals(found: xr.Dataset) -> tuple[xr.DataArray, np.ndarray, xr.DataArray]:
    """A search's probability over x and y, what each of those cells encloses, and that by depth."""
    plan = probability = found["probability"].transpose("x", "y", ...)
    if "depth" in probability.dims:
        plan = probability.sum("depth", min_count=1)
    return plan, _enclosed(plan.values), _by_depth(probability)


def _by_depth(probability: xr.DataArray) -> xr.DataArray:
    """The probability of each depth: of a volume's own, or in bins for a level."""
    if "depth" in probability.dims:
        return probability.sum([dim for dim in probability.dims if dim != "depth"])
    depth = probability["depth"].broadcast_like(probability).values.ravel()
    known = probability.notnull().values.ravel()
    bins = np.round(depth[known] / _DEPTH_BIN).astype(int)
    sums = np.bincount(bins - bins.min(), probability.values.ravel()[known])
    return xr.DataArray(sums, {"depth": _DEPTH_BIN * (bins.min() + np.arange(sums.size))}, "depth")


def measured_stacks(stacks: xr.Dataset) -> xr.Dataset:
    """The stacks of one event that have a ratio."""
    if not {"ratio", "error", "array"} <= set(getattr(stacks, "variables", ())):
        raise ValueError("stacks must be the result of stack_arrays.")
    if (dims := stacks["ratio"].dims) != ("stack",):
        raise ValueError(
            f"The ratios must have the one dimension stack, not {dims}. Select stacks with a list, "
            "as isel(stack=[0]), and one member of any other dimension."
        )
    if len(events := np.unique(stacks["event"])) > 1:
        raise ValueError(
            f"These stacks are of {len(events)} events. Search one at a time: "
            f"stacks.sel(stack=stacks.event == {str(events[0])!r})."
        )
    stacks = stacks.isel(stack=stacks["status"].values == OK)
    if not stacks.sizes["stack"]:
        raise ValueError("No stack has a ratio. Their status says why.")
    return stacks


def _paired(stacks: xr.Dataset, predicted: xr.DataArray) -> tuple[xr.Dataset, xr.DataArray]:
    stacks = measured_stacks(stacks)
    if not {"station", "corner_frequency", "low"} <= set(getattr(predicted, "coords", ())):
        raise ValueError("predicted must be the ratios of a SitePredictor, or a sample of them.")
    if "corner_frequency" not in predicted.dims:
        predicted = predicted.expand_dims("corner_frequency")
    names, known = stacks["array"].values, predicted["station"].values
    if missing := sorted(set(names) - set(known)):
        raise ValueError(
            f"Nothing is predicted for {', '.join(missing)}, only for {', '.join(known)}. Give "
            "the rays the arrays' names, or leave those stacks out."
        )
    predicted = predicted.sel(station=names)
    used, assumed = (np.c_[each["low"], each["high"]] for each in (stacks, predicted))
    if (differs := ~np.isclose(used, assumed, equal_nan=True).all(axis=1)).any():
        n = differs.argmax()
        raise ValueError(
            f"{names[n]} was filtered to {used[n].tolist()} Hz but predicted for "
            f"{assumed[n].tolist()} Hz. a/b depends on the band: give both the same."
        )
    recorded = _QUANTITIES.get(stacks.attrs.get("record_units", ""))
    if recorded and recorded != predicted.attrs.get("quantity", recorded):
        raise ValueError(
            f"The records are {recorded}, but the predictions {predicted.attrs['quantity']}. "
            "Give the predictor the records' quantity."
        )
    return stacks, predicted


def _allow_for_cells(scores: np.ndarray, shape: tuple[int, ...], axes: list[int]) -> np.ndarray:
    """Shrink the scores, in place, by what a source off its cell's centre would explain.

    An offset along an axis moves all arrays' ratios together, so it is an error of rank one.
    Returns the cost of the wider distribution.
    """
    middle = scores[len(scores) // 2].reshape(shape)
    moves = [np.gradient(middle, axis=axis).reshape(1, len(middle), -1) for axis in axes]
    moves = [np.nan_to_num(move, copy=False) / np.float32(np.sqrt(12)) for move in moves]
    cost = np.zeros(scores.shape[-1], np.float32)
    while moves:
        (move,) = moves.pop()
        widening = np.sqrt(1 + (move**2).sum(axis=0))
        shrink = move / (widening * (widening + 1))
        for part in (scores, *moves):
            for rows in part:
                rows -= shrink * (move * rows).sum(axis=0)
        cost += np.log(widening)
    return cost


def _column(values: np.ndarray) -> np.ndarray:
    return values.astype(np.float32)[:, None]


def _refined(corners: np.ndarray, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Corners evenly spaced in their logarithm, and the weights that interpolate to them."""
    if corners.size == 1:
        return corners, np.ones((1, 1), np.float32)
    given = np.log(corners)
    some = scores[..., :: scores.shape[-1] // 1000 + 1]
    slopes = np.linalg.norm(np.nan_to_num(np.diff(some, axis=0)), axis=1) / np.diff(given)[:, None]
    steps = np.quantile(slopes, 0.9, axis=1).max() * np.ptp(given) / _CORNER_STEP
    fine = np.linspace(given[0], given[-1], int(np.clip(steps + 2, given.size, _MOST_CORNERS)))
    return np.exp(fine), make_interp_spline(given, np.eye(given.size), k=1)(fine).astype(np.float32)


def _correlation(observed: np.ndarray, predicted: xr.DataArray) -> xr.DataArray:
    data = (observed - observed.mean()).astype(np.float32)
    model = np.moveaxis(predicted.values, predicted.get_axis_num("station"), 0)
    model = model - model.mean(axis=0)
    size = np.sqrt(np.einsum("i...,i...->...", model, model) * (data @ data))
    size[(size == 0) | (observed.size < FEWEST_TO_COMPARE)] = np.nan
    values = np.einsum("i...,i->...", model, data) / size
    return predicted.isel(station=0, drop=True).copy(data=values).drop_attrs(deep=False)
