"""How far to trust a map: what it resolves, and what it predicts."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from seisnb.coda._maps.geometry import Records, Values
from seisnb.coda._maps.grid import in_degrees
from seisnb.coda._maps.interpolation import INTERPOLATIONS
from seisnb.coda._maps.mapper import METHODS, Mapper, average_over, in_km
from seisnb.coda.ranges import SMOOTHING
from seisnb.coda.regression import fit_line


def checkerboard_test(
    decay: Records,
    variable: str = "gamma",
    *,
    cells: int = 13,
    noise: float = 0.0,
    method: str = "rim",
    spacing_degrees: float | None = None,
    smoothing_length: float | None = None,
    iterations: int = 50,
    velocity: float = 3.5,
    seed: int = 0,
    spacing: float = 0.2,
    smoothing: float | None = None,
) -> xr.Dataset:
    """Map a checkerboard of ±1, ``cells`` wide, as the records that have ``variable`` would see it.

    ``noise`` is the rms added to each record, in units of the checkers' amplitude. The other
    options are `map_decay`'s. Returns ``checkers``, ``recovered`` and ``coverage``. The kernel that
    makes the data also inverts them, so this is the best that the geometry allows.
    """
    if not (isinstance(cells, Integral) and cells > 0 and 0 <= noise < np.inf):
        raise ValueError(
            f"cells must be a whole number, and noise 0 or more; got {cells}, {noise}."
        )
    spacing, smoothing = in_degrees(spacing, spacing_degrees), in_km(smoothing, smoothing_length)
    geometry = Values(decay, variable, single=True).geometry
    mapper = Mapper(geometry, method, spacing, smoothing, iterations, velocity)
    grid = mapper.grid
    checkers = 1 - 2 * ((np.round(grid.places / spacing) // cells).sum(axis=1) % 2)
    data = mapper.matrix @ checkers + np.random.default_rng(seed).normal(0, noise, len(geometry))
    coverage = mapper.coverage()
    maps = {
        "checkers": np.where(coverage > 0, checkers, np.nan),
        "recovered": mapper.map(data[:, None]),
        "coverage": coverage,
    }
    attrs = mapper.attrs | {"cells": cells, "noise": noise, "seed": seed}
    return xr.Dataset({name: grid.label(values) for name, values in maps.items()}, attrs=attrs)


def cross_validate_maps(
    decay: Records,
    variable: str = "gamma",
    *,
    methods: str | Sequence[str] = METHODS,
    smoothing_length: ArrayLike | None = None,
    hold_out: str = "record",
    folds: int = 5,
    spacing_degrees: float | None = None,
    iterations: int = 50,
    velocity: float = 3.5,
    seed: int = 0,
    spacing: float = 0.2,
    smoothing: ArrayLike | None = None,
) -> pd.DataFrame:
    """Rank methods, at each ``smoothing_length`` (km), by how well they predict hidden records.

    ``hold_out`` is ``"record"``, or ``"event"`` or ``"station"`` to hide all of one's records
    together. The other options are `map_decay`'s. Two rows need no map: ``"mean"``, one value for
    the region, and ``"lapse time"``, a line against the reciprocal of the window's middle.

    Returns, best first: ``method``, ``smoothing``, ``rms``, ``skill`` (the share of the mean's
    squared error that is removed), ``skill_error`` (one standard deviation), and the share of the
    records ``predicted``. Where a method has no prediction, it is given the mean.
    """
    spacing, smoothing = in_degrees(spacing, spacing_degrees), in_km(smoothing, smoothing_length)
    values = Values(decay, variable, single=True)
    geometry, data = values.geometry, values.columns[:, 0]
    group = geometry.groups(hold_out)
    if not (isinstance(folds, Integral) and 2 <= folds <= group.max() + 1):
        raise ValueError(
            f"folds must be from 2 to the number of {hold_out}s, {group.max() + 1}; got {folds}."
        )
    fold = (np.random.default_rng(seed).permutation(group.max() + 1) % folds)[group]
    training = np.where(fold[:, None] == np.arange(folds), np.nan, data[:, None])
    mean = np.nanmean(training, axis=0)[fold]
    reciprocal = 1 / geometry.window.mean(axis=1)
    line = fit_line(reciprocal, training.T)
    rows = [
        ("mean", np.nan, mean),
        ("lapse time", np.nan, line.intercept[fold] + line.slope[fold] * reciprocal),
    ]
    for method in [methods] if isinstance(methods, str) else methods:
        mapper = Mapper(geometry, method, spacing, None, iterations, velocity)
        for width in _widths(method, smoothing):
            mapper.smoothing = width  # and not a new mapper, so that the kernels are built once
            rows.append((method, mapper.width, _held_out(mapper, training, fold)))

    # Records of one event or station share errors, so the skill's error counts those instead.
    cluster = geometry.groups("station" if hold_out == "station" else "event")
    table = pd.DataFrame(
        {"method": method, "smoothing": width, **_score(data, predicted, mean, cluster)}
        for method, width, predicted in rows
    )
    return table.sort_values("rms", kind="stable", ignore_index=True)


def _widths(method: str, smoothing: ArrayLike | None) -> list[float | None]:
    if smoothing is None or method == "delaunay":
        return [None]
    SMOOTHING.check("The smoothing", smoothing)
    return [width for width in np.ravel(smoothing).tolist() if width or method != "cone"]


def _held_out(mapper: Mapper, training: np.ndarray, fold: np.ndarray) -> np.ndarray:
    if mapper.method not in INTERPOLATIONS:
        return average_over(mapper.matrix, mapper.map(training))[np.arange(fold.size), fold]
    predicted = np.empty(fold.size)
    for number in range(training.shape[1]):
        hidden = fold == number
        predicted[hidden] = mapper.predict(training[:, [number]], mapper.geometry[hidden])[:, 0]
    return predicted


def _score(
    data: np.ndarray, predicted: np.ndarray, mean: np.ndarray, cluster: np.ndarray
) -> dict[str, float]:
    own, base = (
        np.bincount(cluster, (data - guess) ** 2)
        for guess in (np.where(np.isnan(predicted), mean, predicted), mean)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        jackknife = (own.sum() - own) / (base.sum() - base)
        return {
            "rms": np.sqrt(own.sum() / data.size),
            "skill": 1 - own.sum() / base.sum(),
            "skill_error": np.sqrt((own.size - 1) * jackknife.var()),
            "predicted": np.isfinite(predicted).mean(),
        }
