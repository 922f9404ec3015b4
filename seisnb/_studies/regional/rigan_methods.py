"""Tests of the methods that Safarshahi (2021, section 2.4 and chapter 5) applies at Rigan."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from seisnb._core.records import sample_interval
from seisnb._studies.regional.rigan_amplitudes import (
    STUDY_CONSTRAINTS,
    printed_terms,
    synthetic_amplitudes,
)
from seisnb.amplitudes import (
    StochasticModel,
    bootstrap,
    fit_q,
    fit_standard_model,
    residual_checks,
    residual_table,
    simulate_accelerograms,
)
from seisnb.inverse import intervals

# Half of the 90% range in Tables 5.1 and 5.3, in the order of `printed_terms`.
HALF_RANGES = {
    "T": (0.08, 0.14, 0.004, 0.002, 0.12, 0.31, 0.13, 1.1e-4),
    "3C": (0.06, 0.12, 0.003, 0.002, 0.10, 0.25, 0.11, 1.0e-4),
}
_TERMS = ("ln_source", "source_kappa", "nu_near", "nu_far", "r", "inverse_q")
_OCTAVES = 0.1 * 2.0 ** np.arange(8)  # Hz
_DEPTH, _SAMPLING_RATE = 10.0, 40.0  # km and Hz


def q_laws(spectra: pd.DataFrame, spreading: Sequence[float]) -> pd.DataFrame:
    """`fit_q`'s ``q0`` and ``eta``, for each component and each exponent of ``spreading``."""
    laws = {
        (name, exponent): fit_q(rows, spreading=exponent)[["q0", "eta"]].to_pandas()
        for name, rows in spectra.groupby("component")
        for exponent in spreading
    }
    return pd.DataFrame(laws).T.rename_axis(["component", "ν"])


def point_source_ratios(
    model: StochasticModel, *, distance: float, subfaults: Sequence[float], samples: int
) -> pd.DataFrame:
    """The rms spectrum of ``samples`` finite faults over a point source's, at ``distance`` (km).

    There is a row for each octave from 0.1 to 12.8 Hz, and a column for each size of cell (km).
    """
    ratios = {}
    for subfault in subfaults:
        waves = simulate_accelerograms(
            model,
            {"x": 0, "y": distance},
            depth=_DEPTH,
            subfault=subfault,
            samples=samples,
            sampling_rate=_SAMPLING_RATE,
        )
        interval = sample_interval(waves)
        f = np.fft.rfftfreq(waves.sizes["time"], interval)
        finite = np.mean(np.abs(np.fft.rfft(waves.values[:, 0, 0]) * interval) ** 2, axis=0)
        point = model.spectrum(np.hypot(distance, _DEPTH), f).values[0] ** 2
        found, expected = (np.histogram(f, _OCTAVES, weights=power)[0] for power in (finite, point))
        ratios[subfault] = np.sqrt(found / expected)
    return pd.DataFrame(ratios, pd.IntervalIndex.from_breaks(_OCTAVES))


def receivers_of(waves: xr.DataArray) -> dict[str, np.ndarray]:
    """The stations of one event's records, in km north (``x``) and east (``y``) of it."""
    place = waves["distance"].values * np.exp(1j * np.radians(waves["azimuth"].values))
    return {"x": place.real, "y": place.imag}


def far_trends(multistep: xr.Dataset, beyond: float = 100.0) -> np.ndarray:
    """The trends with distance ``beyond`` so many km, in standard errors (Figure 5.20).

    The first is of the residuals before site terms are removed, and the second of the site terms.
    """
    far = residual_table(multistep).query("distance > @beyond")
    left = far["residual"] + far["station"].map(multistep["ln_site"].to_series())
    line = stats.linregress(far["distance"], left)
    sites = residual_checks(multistep, ranges=[beyond]).loc["site", f"over {beyond:g} km"]
    return np.abs([line.slope / line.stderr, sites["slope"] / sites["error"]])


def largest_correlation(modes: xr.Dataset, samples: xr.Dataset) -> float:
    """The largest correlation between two of the optimal parameters, in other ``samples``."""
    terms = samples[list(modes["parameter"].values)].to_array().values
    scores = np.linalg.solve(modes["direction"].values.T, terms)
    return float(np.abs(np.corrcoef(scores) - np.eye(len(scores))).max())


def recovery_errors(component: str, stand_ins: int) -> np.ndarray:
    """How far each term's mean over ``stand_ins`` lies from print, in printed half-ranges."""
    found = []
    for seed in range(stand_ins):
        table = synthetic_amplitudes(component=component, seed=seed).table
        fit = fit_standard_model(table, constraints=STUDY_CONSTRAINTS)
        found.append(np.hstack([fit[name] for name in _TERMS]))
    printed = list(printed_terms(component).values())
    return np.abs(np.mean(found, axis=0) - printed) / np.array(HALF_RANGES[component])


def beside_truth(fit: xr.Dataset, truth: xr.Dataset) -> pd.DataFrame:
    """The path terms that made a stand-in, those that were found, and their standard errors."""
    rows = {name: [truth[name], fit[name], fit[f"{name}_error"]] for name in _TERMS[2:]}
    table = pd.DataFrame(rows, index=["true", "found", "standard error"], dtype=float)
    return table.rename_axis(f"A stand-in of {fit.sizes['observation']:,} amplitudes")


def without_faulty_records(
    spectra: pd.DataFrame, factor: float, **options: Any
) -> tuple[pd.DataFrame, list[tuple[str, str]]]:
    """The amplitudes, less the records that lie ``factor`` times off a first standard model.

    Those records' (event, station) come second. ``options`` are `fit_standard_model`'s.
    """
    spectra = spectra.dropna(subset="amplitude")
    first = residual_table(fit_standard_model(spectra, **options))
    offset = first.groupby(["event", "station"])["residual"].transform("mean")
    faulty = np.abs(offset.to_numpy()) > np.log(factor)
    return spectra[~faulty], list(first[faulty].groupby(["event", "station"]).groups)


def both_bootstraps(fit: xr.Dataset, parameters: Sequence[str], *, samples: int) -> pd.DataFrame:
    """The 90% `intervals` of ``parameters``, when single residuals or whole records are drawn."""
    drawn = {by: bootstrap(fit, samples=samples, by=by) for by in ("residual", "record")}
    return pd.concat({by: intervals(each, parameters) for by, each in drawn.items()})
