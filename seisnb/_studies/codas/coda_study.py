"""Stand-ins, scores and figures for the coda chapters of Safarshahi (2021): 05 and 06."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from seisnb import coda, plot
from seisnb._studies.codas.random_codas import synthetic_coda
from seisnb.earth import to_geographic
from seisnb.inverse import solve_sirt
from seisnb.plot.internal import Figure
from seisnb.signal import band_envelopes


def footprint_qc_maps(gamma: float, q: float, *, seed: int = 0) -> xr.DataArray:
    """Qc at 1 to 14 Hz within 300 km of a station at (0, 0), for ``gamma`` (1/s) and a true ``q``.

    Chi also falls by 3e-5 /s for each km from the station, has one anomaly, and scatters by 2%.
    """
    axis = np.arange(-300.0, 301, 20)
    grid = xr.Dataset(coords={"x": axis, "y": axis, "frequency": [1.0, 2, 3, 5, 8, 10, 12, 14]})
    distance = (grid.x**2 + grid.y**2) ** 0.5
    anomaly = 0.002 * np.exp(-((grid.x - 100) ** 2 + (grid.y + 130) ** 2) / 70**2)
    chi = gamma + anomaly + np.pi * grid.frequency / q - 3e-5 * distance.where(distance <= 300)
    chi = chi * np.random.default_rng(seed).normal(1, 0.02, chi.shape)
    return coda.q_from_chi(chi, grid.frequency)


def one_station(
    station: tuple[float, float], events: int, *, gamma: float, qe: float, beta: float
) -> xr.DataArray:
    """`synthetic_coda` of events 30 to 300 km from a ``station`` (latitude, longitude)."""
    rng = np.random.default_rng(0)
    distance, angle = rng.uniform(30, 300, events), rng.uniform(0, 2 * np.pi, events)
    north, east = to_geographic(distance * np.cos(angle), distance * np.sin(angle), origin=station)
    return synthetic_coda(distance, gamma=gamma, qe=qe, beta=beta, noise=1e-5).assign_coords(
        event_latitude=("record", north),
        event_longitude=("record", east),
        station_latitude=("record", np.full(events, station[0])),
        station_longitude=("record", np.full(events, station[1])),
    )


def with_hiss(waves: xr.DataArray, size: float) -> xr.DataArray:
    """The waveforms plus ``size`` times the gradient of white noise, which is strongest high up."""
    white = np.random.default_rng(1).standard_normal(waves.shape, np.float32)
    return waves + size * np.gradient(white, axis=-1)


def unweighted_start_error(decay: xr.Dataset, cells: xr.DataArray) -> float:
    """The worst error in ``cells`` when SIRT maps a field of 1 from the study's start."""
    matrix, ones = coda.scattering_kernels(decay).matrix, np.ones(decay.sizes["record"])
    summed = matrix.sum(axis=0)
    model = solve_sirt(matrix, ones, start=summed * ones.sum() / (summed @ summed))
    return float(abs(model - 1)[cells.values.ravel()].max())


def peak_misses(image: xr.DataArray, planted: pd.DataFrame) -> np.ndarray:
    """Cells from each ``planted`` place to the nearest of as many strongest peaks, 1° apart."""
    cell, misses = float(image["latitude"][1] - image["latitude"][0]), []
    for _ in range(len(planted)):
        peak = image[image.argmax(...)]
        north, east = peak["latitude"].item(), peak["longitude"].item()
        misses.append(np.hypot(planted["latitude"] - north, planted["longitude"] - east) / cell)
        image = image.where((image["latitude"] - north) ** 2 + (image["longitude"] - east) ** 2 > 1)
    return np.min(misses, axis=0)


def best_map(ranking: pd.DataFrame) -> tuple[float, str]:
    """The best map's skill in `cross_validate_maps`: in standard errors, and in words."""
    top = ranking[~ranking["method"].isin(["mean", "lapse time"])].iloc[0]
    rival = ranking.set_index("method")["skill"]["lapse time"]
    words = (
        f"The map removes {top['skill']:z.0%} of the error variance, and lapse time {rival:z.0%}."
    )
    return top["skill"] / top["skill_error"], words


def decay_trends(decay: xr.Dataset) -> Figure:
    """Gamma against lapse time, and qe against gamma, as in Figure 7.3."""
    figure, (left, right) = plot.subplots(1, 2, size=(9, 3.6))
    gamma, gamma_error = decay["gamma"], decay["gamma_error"]
    left.errorbar(decay["lapse_time"], gamma, gamma_error, fmt="o", linewidth=0.8)
    left.set(xlabel="Lapse time (s)", ylabel="γ (1/s)", title="As in Figure 7.3a")
    right.errorbar(gamma, decay["qe"], decay["qe_error"], gamma_error, fmt="o", linewidth=0.8)
    right.axhline(0, color="gray", linestyle=":")
    right.set(xlabel="γ (1/s)", ylabel="$q_e$", title="As in Figure 7.3b")
    return figure


def envelope_comparison(record: xr.DataArray, modelled: xr.DataArray) -> Figure:
    """One record's vertical envelopes, under its `model_envelopes` scaled to them."""
    recorded = band_envelopes(record, modelled["frequency"].values, component="Z")
    figure, axes = plot.subplots(1, len(modelled), size=(9, 3.2), sharey=True, squeeze=False)
    for ax, model, envelope in zip(axes[0], modelled, recorded, strict=True):
        level = np.exp(np.log(np.interp(model["time"], envelope["time"], envelope) / model).mean())
        ax.semilogy(envelope["time"], envelope, linewidth=0.8, label="Record")
        ax.semilogy(model["time"], level * model, linewidth=2, label="Maps, scaled to it")
        ax.set(xlim=(80, 200), xlabel="Time after origin (s)", title=f"{model['frequency']:g} Hz")
    axes[0, 0].set_ylabel("Envelope (relative)")
    axes[0, 0].legend(loc="lower center")
    return figure


def noise_trends(decays: Mapping[str, xr.Dataset], true_qe: float) -> Figure:
    """Qe against gamma, before and after `remove_noise_trend`: a panel for each title."""
    figure, axes = plot.subplots(1, len(decays), size=(10, 3.8), sharey=True, squeeze=False)
    for ax, (title, decay) in zip(axes[0], decays.items(), strict=True):
        for name, qe in [("Measured", decay["qe"]), ("Detrended", coda.remove_noise_trend(decay))]:
            label = f"{name}: mean {qe.mean():.1e}"
            ax.plot(decay["gamma"], 1e3 * qe, ".", markersize=2, label=label)
        ax.axhline(1e3 * true_qe, color="gray", linestyle=":", label=f"True: {true_qe:.1e}")
        ax.set(xlabel="γ (1/s)", title=title, ylim=(-3, 2.5))
        ax.legend(loc="lower left", markerscale=4)
    axes[0, 0].set_ylabel("1000 qₑ")
    return figure


def maps_and_appraisal(maps: xr.Dataset, board: xr.Dataset, decay: xr.Dataset) -> Figure:
    """Resampled maps of gamma and qe, with their errors, coverage and `checkerboard_test`."""
    panels = {
        "γ": maps["gamma"],
        "qₑ": maps["qe"],
        "Coverage": maps["coverage"],
        "γ, bootstrap error": maps["gamma_error"],
        "qₑ, bootstrap error": maps["qe_error"],
        f"{board.attrs['cells']}-cell checkers, recovered": board["recovered"],
    }
    return plot.coda_maps(panels, records=decay)


def rankings(tables: Sequence[pd.DataFrame], titles: Sequence[str]) -> Figure:
    """Results of `cross_validate_maps` side by side."""
    figure, axes = plot.subplots(1, len(tables), size=(12, 2.8), squeeze=False)
    for ax, title, table in zip(axes[0], titles, tables, strict=True):
        plot.map_ranking(table, ax=ax)
        ax.set(title=title, xlabel="Error variance removed (%)")
    return figure
