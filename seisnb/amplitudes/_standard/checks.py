"""Tests of a model that its rms misfit cannot make."""

import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from seisnb._core.machine.progress import progress_bar
from seisnb._core.ranges import DISTANCE
from seisnb.amplitudes._standard.endpoints import source_and_site_spectra
from seisnb.amplitudes._standard.fitting import DroppedTermWarning, fit_standard_model
from seisnb.amplitudes.conventional import fit_multistep_model
from seisnb.amplitudes.path import ln_spreading
from seisnb.amplitudes.table import Table, checked_table, residual_table


def residual_checks(fit: xr.Dataset, *, ranges: Sequence[float] = (100.0,)) -> pd.DataFrame:
    """Trends that a sound model should not leave, with their ``slope``, ``error`` and ``count``.

    Residuals are regressed on frequency. Between the ``ranges`` (km), they are regressed on
    distance, and site terms on the distance to the nearest event. Slopes are in ln A per Hz or
    per 100 km.
    """
    DISTANCE.check("ranges", ranges)
    table = residual_table(fit)
    nearest = table.groupby("station")["distance"].min()
    sites = fit["ln_site"].to_series().loc[nearest.index]
    trends = {("residual", "frequency"): (table["frequency"], table["residual"])}
    edges = [0, *sorted(ranges), np.inf]
    for name, x, y in (
        ("residual", table["distance"], table["residual"]),
        ("site", nearest, sites),
    ):
        for low, high in pairwise(edges):
            inside = x.between(low, high, "right")
            label = f"{low:g}-{high:g} km" if high < np.inf else f"over {low:g} km"
            trends[name, label] = x[inside] / 100, y[inside]
    rows = {}
    for key, (x, y) in trends.items():
        if x.nunique() > 2:
            line = stats.linregress(x, y)
            rows[key] = line.slope, line.stderr, len(x)
    index = pd.MultiIndex.from_tuples(rows, names=["of", "against"])
    return pd.DataFrame(list(rows.values()), index, ["slope", "error", "count"])


def cross_validate(table: Table, *, folds: int = 12, **options: Any) -> pd.DataFrame:
    """Each event's rms misfit in ln A, under models fitted without it.

    The events are dealt into ``folds``. Each model, ``standard`` (with ``options``) and
    ``multistep``, predicts the path and the site spectra. The event's own spectrum is unknown, so
    its mean residual at each frequency is removed. The columns ``standard_path`` and
    ``multistep_path`` leave the site spectra out. Both models are scored on the same amplitudes.
    """
    table = checked_table(table)
    fold = pd.factorize(table["event"], sort=True)[0] % max(folds, 1)
    if not fold.any():
        raise ValueError("Holding events out needs two or more of them, and two or more folds.")
    parts = []
    with progress_bar(fold.max() + 1, "Holding out", "fold") as bar:
        for number in range(fold.max() + 1):
            known, held = table[fold != number], table[fold == number]
            with warnings.catch_warnings(action="ignore", category=DroppedTermWarning):
                standard = fit_standard_model(known, **options)
            sites = source_and_site_spectra(standard)["site"].sel(kappa_in="site", shape_in="site")
            multistep = fit_multistep_model(known, velocity=standard.attrs["velocity"])
            left = _left(held, "standard", standard, sites)
            left |= _left(held, "multistep", multistep, multistep["site_spectrum"])
            parts.append(pd.DataFrame(left, held.index))
            bar.update()
    left_over = pd.concat(parts).dropna()
    cells = left_over.groupby([table["event"], table["frequency"]])
    count = cells["standard"].transform("size")
    squares = ((left_over - cells.transform("mean")) ** 2).mul(count / (count - 1), axis=0)
    by_event = squares[count > 1].groupby(table["event"])
    return np.sqrt(by_event.mean()).assign(count=by_event.size())


def _left(held: pd.DataFrame, name: str, fit: xr.Dataset, sites: xr.DataArray) -> dict[str, Any]:
    q = held["frequency"].map(fit["q"].to_series()) if fit["q"].ndim else float(fit["q"])
    loss = np.pi * held["frequency"] * held["distance"] / fit.attrs["velocity"] * q
    path = (
        held["ln_amplitude"]
        - ln_spreading(fit, xr.DataArray(held["distance"].values)).values
        + loss
    )
    site = sites.to_series().reindex(pd.MultiIndex.from_frame(held[["station", "frequency"]]))
    return {name: path - site.to_numpy(), f"{name}_path": path}
