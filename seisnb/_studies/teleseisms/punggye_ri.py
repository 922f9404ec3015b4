"""Avants (chapter 3): what a/b at a few arrays can tell about a site, tried on stand-ins."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._studies.teleseisms.array_records import simulate_arrays
from seisnb.earth import GaussianStep, Wavelet
from seisnb.teleseismic import SitePredictor, align_arrays, sample_sites, search_sites, stack_arrays

Bands = Mapping[str, tuple[float, float]]


def gaussian_source(frequency: float) -> GaussianStep:
    """The study's source: a step whose rate is a Gaussian pulse of this ``frequency`` (Hz)."""
    return GaussianStep(width=1 / (2 * np.pi * frequency))


def hide_sites(
    maker: SitePredictor, band: Bands, count: int, searches: Mapping[str, xr.DataArray], seed: int
) -> xr.Dataset:
    """Hide ``count`` explosions anywhere in the ``maker``'s volume, with corners of 1 to 8 Hz.

    Each of the ``searches`` is the predicted ratios to search with. Over (search, trial),
    ``needed`` is the probability of the smallest region that holds the site, ``share`` is how much
    of the volume the 90% region fills, and ``miss`` is the error of the mean depth, in m.
    """
    rng, greens = np.random.default_rng(seed), maker.greens
    places = pd.DataFrame(
        {
            dim: rng.uniform(greens[dim].values[0], greens[dim].values[-1], count)
            for dim in ("x", "y", "depth")
        }
    )
    seen = _observe(maker, sample_sites(greens, places), 2 ** rng.uniform(0, 3, count), band, seed)
    rows = {}
    for n, place in places.iterrows():
        for name, ratios in searches.items():
            found = search_sites(seen.sel(stack=seen["event"] == str(n)), ratios)
            depth = float((found["probability"] * found["depth"]).sum())
            rows[name, n] = {
                "needed": float(found["enclosed"].sel(place.to_dict(), method="nearest")),
                "share": float((found["enclosed"] < 0.9).mean()),
                "miss": 1e3 * abs(depth - place["depth"]),
            }
    return pd.DataFrame(rows).T.rename_axis(["search", "trial"]).to_xarray()


def by_search(*ensembles: xr.Dataset) -> dict[str, pd.DataFrame]:
    """A table of the trials of each search, from ensembles of `hide_sites`."""
    return {
        name: trials.sel(search=name).to_dataframe()
        for trials in ensembles
        for name in trials["search"].values.tolist()
    }


def coverage(outcomes: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """For each table of `by_search`: its ``trials``, the share ``held`` by the 90% region, and
    the median ``share`` and ``miss`` (m)."""
    rows = [
        (len(each), (each["needed"] < 0.9).mean(), each["share"].median(), each["miss"].median())
        for each in outcomes.values()
    ]
    return pd.DataFrame(rows, list(outcomes), ["trials", "held", "share", "miss"])


def rank_sites(
    greens: xr.DataArray, wavelet: Wavelet, *, band: Bands, t_star: float, seed: int, every: int = 1
) -> xr.Dataset:
    """Make each site of ``greens`` the truth in turn, with a corner of 2 Hz, and rank them all.

    Only the arrays of ``band`` (Hz) record it. ``t_star`` is in s, and ``every`` thins the true
    sites. Over (ranking, site), ``right`` is 1 if the true site comes first, ``miss`` is the
    first's error in depth (m), ``rival`` is the best correlation of a wrong site, and ``arrays``
    is how many there are.
    """
    maker = SitePredictor(greens.sel(station=list(band)), wavelet, band=band, t_star=t_star)
    truths, depth = maker.greens[:, ::every], maker.greens["depth"].to_series()
    seen, rows = _observe(maker, truths, 2, band, seed), {}
    for name in truths["site"].values:
        found = search_sites(seen.sel(stack=seen["event"] == name), maker.ratios)
        r = found["correlation"].sel(corner_frequency=2).to_series()
        for ranking, merit in (("correlation", r), ("misfit", found["probability"].to_series())):
            rows[ranking, name] = {
                "arrays": len(band),
                "right": float(merit.idxmax() == name),
                "miss": 1e3 * abs(depth[merit.idxmax()] - depth[name]),
                "rival": float(r.drop(name).max()),
            }
    return pd.DataFrame(rows).T.rename_axis(["ranking", "site"]).to_xarray()


def split_variance(rough: xr.DataArray, flat: xr.DataArray, sites: pd.DataFrame) -> pd.DataFrame:
    """The rms change (%) of a/b among ``sites`` that is due to ``depth``, to ``topography`` and to
    ``both``, and "depth's share" of the variance.

    ``rough`` is a/b over station, x, y and depth, and ``flat`` is that under level ground. The row
    "a/b" is for the ratios, and "its pattern over arrays" for what is left without their mean.
    """
    here = sample_sites(rough, sites)
    control = flat.interp(depth=here["depth"])
    effects: dict[str, Any] = {"depth": np.log(control), "topography": np.log(here / control)}
    effects["both"] = effects["depth"] + effects["topography"]
    rows = {}
    for kind, dim in {"a/b": "site", "its pattern over arrays": "station"}.items():
        effects = {name: values - values.mean(dim) for name, values in effects.items()}
        rows[kind] = {name: 100 * float(values.std()) for name, values in effects.items()}
    parts = pd.DataFrame(rows).T
    parts["depth's share"] = parts["depth"] ** 2 / (parts["depth"] ** 2 + parts["topography"] ** 2)
    return parts


def topographic_scatter(rough: Any, flat: xr.DataArray) -> xr.DataArray:
    """The scatter (%) of a/b over the area at each depth, as the mean over the arrays."""
    return 100 * np.log(rough / flat).std(["x", "y"]).mean("station")


def table(stacks: xr.Dataset) -> pd.DataFrame:
    """The numbers of `stack_arrays` for one array, with a row for each event."""
    columns = ["count", "ratio", "bootstrap_error", "noise_error", "a_time", "b_time", "snr"]
    return stacks.swap_dims(stack="event")[columns].to_dataframe()[columns]


def _observe(
    maker: SitePredictor, greens: xr.DataArray, corners: Any, band: Bands, seed: int
) -> xr.Dataset:
    records = simulate_arrays(maker.waveforms(greens, corners, filtered=False), seed=seed)
    return stack_arrays(align_arrays(records, band=band))
