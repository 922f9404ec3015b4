"""Crusts, stand-in records and figures for the surface waves of Bradley & Jones (1999)."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from seisnb import earth, fd, plot
from seisnb._core.geodesy import destination
from seisnb._studies.paths.surface_waves import synthetic_surface_waves
from seisnb.earth import LayeredModel

Blocks = Mapping[float, LayeredModel]  # by the distance (km) from the station at which each starts

# The study gives no crusts; these are like those of CRUST1.0.
TIEN_SHAN = LayeredModel(
    top=[0, 23, 44, 53],
    vp=[6.1, 6.3, 7.0, 8.2],
    vs=[3.55, 3.65, 3.95, 4.55],
    density=[2.74, 2.78, 2.95, 3.35],
)
TIBET = TIEN_SHAN.replace(top=[0, 36, 54, 72], vp=[6.0, 6.3, 6.6, 8.2], vs=[3.5, 3.65, 3.82, 4.55])
TARIM = LayeredModel(
    top=[0, 5, 22, 37, 45],
    vp=[4.6, *TIEN_SHAN.vp],
    vs=[2.6, *TIEN_SHAN.vs],
    density=[2.45, *TIEN_SHAN.density],
)
# A start for the paths that cross the Sea of Japan, under an assumed 1.5 km of water.
SEA_FLOOR = LayeredModel(
    top=[0, 1.5, 3.5, 8, 14, 20, 60],
    vp=[1.5, 3.2, 5.8, 6.5, 7.0, 7.9, 7.9],
    vs=[0, 1.6, 3.3, 3.7, 3.9, 4.35, 4.3],
    density=[1.03, 2.2, 2.65, 2.85, 3.0, 3.3, 3.35],
)

STATIONS = {
    "AAK": (42.6375, 74.4942),
    "MAKZ": (46.808, 81.977),
    "LSA": (29.70, 91.15),
    "LZH": (36.0867, 103.8440),
}
PATHS: tuple[tuple[str, float, float, Blocks], ...] = (  # station, back azimuth, distance, crust
    ("AAK", 125, 577, {0: TARIM}),
    ("AAK", 128, 1300, {0: TARIM, 577: TIBET}),
    ("AAK", 90, 900, {0: TIEN_SHAN}),
    ("MAKZ", 135, 780, {0: TIEN_SHAN}),
    ("MAKZ", 178, 850, {0: TIEN_SHAN, 500: TARIM}),
    ("LSA", 305, 1100, {0: TIBET}),
    ("LSA", 350, 750, {0: TIBET}),
    ("LZH", 265, 1200, {0: TIEN_SHAN, 300: TIBET}),
)


def stand_in_records(*, noise: float) -> xr.DataArray:
    """The fundamental modes on each of `PATHS`, with ``noise`` as a fraction of their peak."""
    records = []
    for seed, (station, bearing, distance, crust) in enumerate(PATHS):
        latitude, longitude = destination(*STATIONS[station], bearing, distance)
        place = {
            "event": f"{distance} km stand-in",
            "station": station,
            "back_azimuth": bearing,
            "station_latitude": STATIONS[station][0],
            "station_longitude": STATIONS[station][1],
            "event_latitude": float(latitude),
            "event_longitude": float(longitude),
        }
        record = synthetic_surface_waves(crust, distance, noise=noise, seed=seed)
        records.append(record.assign_coords({k: ("record", [v]) for k, v in place.items()}))
    return xr.concat(records, "record", join="outer").assign_coords(record=range(len(PATHS)))


def explode(
    model: LayeredModel | Blocks, distances: Sequence[float], *, spacing: float, width: float = 1.5
) -> xr.DataArray:
    """2-D records, at ``distances`` (km), of an explosion 1 km under the ground or the sea floor.

    ``model`` is one crust, or several by distance, as `seisnb.earth.blend_models` takes them. The
    grid's ``spacing`` is in km, and the moment rises over about ``width`` seconds.
    """
    grid: dict[str, Any] = {"x": (-30, max(distances) + 30), "z": (0, 160), "spacing": spacing}
    if isinstance(model, LayeredModel):
        medium, ground = model.to_grid(**grid), model.top[1] if model.vs[0] == 0 else 0
    else:
        medium, ground = earth.blend_models(model, **grid), 0
    wavelet = earth.GaussianStep(width, delay=0)
    source = earth.Source(x=0, z=ground + 1, moment_tensor=1e12 * np.eye(3), wavelet=wavelet)
    receivers = {"x": distances, "z": ground}
    return fd.simulate(medium, source, receivers, np.array(distances) / 2.1 + 50)


def with_top_layer(model: LayeredModel, thickness: float) -> LayeredModel:
    """The same crust, with its top ``thickness`` km as a layer that can blend into a basin."""
    doubled = {name: np.r_[values[0], values] for name, values in model.properties.items()}
    return model.replace(top=[0, thickness, *model.top[1:]], **doubled)


def mean_vs(model: LayeredModel) -> float:
    """The Vs (km/s) of the layers above the half-space, averaged by thickness."""
    return float(np.average(model.vs[:-1], weights=np.diff(model.top)))


def station_figure(curves: xr.Dataset, models: Mapping[str, LayeredModel]) -> Any:
    """The study's Figure 3: each station's curves, over those of the named ``models``."""
    figure, axes = plot.subplots(2, 2, size=(10, 6.5), sharey=True)
    for station, ax in zip(STATIONS, axes.flat, strict=True):
        own = curves.isel(record=curves["station"] == station)
        plot.dispersion_curves(own, models=models, title=station, ax=ax)
    return figure


def section_figure(medium: xr.Dataset, moho: Mapping[float, float]) -> Any:
    """The medium's Vs, under the true ``moho``: its depths by distance, in km."""
    figure, x = plot.medium_section(medium, "vs"), medium["x"].values
    figure.axes[0].plot(x, np.interp(x, list(moho), list(moho.values())), "w--")
    figure.axes[0].set_title("The inverted section, and the true Moho")
    return figure


def aftan_figure(record: xr.DataArray, curve: xr.Dataset, aftan: np.ndarray) -> Any:
    """A record's picks, with AFTAN's velocities (km/s) at the same periods."""
    figure = plot.dispersion_image(record, curve)
    figure.axes[0].plot(curve["period"], aftan, "k", linewidth=1, zorder=3)
    figure.axes[0].set_title("Picks, and AFTAN in black")
    return figure


class PathFit(NamedTuple):
    """One record, its curve, the curve's inversion, and the fit of the simulated envelope."""

    record: xr.DataArray
    curve: xr.Dataset
    inversion: xr.Dataset
    envelopes: xr.Dataset


def fit_table(fits: Sequence[PathFit]) -> pd.DataFrame:
    """A row for each station. ``from`` and ``to`` bound the Moho's 90% interval, in km."""
    rows = {}
    for record, _, inversion, envelopes in fits:
        row = {"distance": record["distance"].item(), "picks": inversion.sizes["period"]}
        row |= {name: inversion[name].item() for name in ("misfit", "mean_vs", "moho")}
        row |= dict(zip(("from", "to"), inversion["moho_interval"].values, strict=True))
        scores = ("correlation", "variance_reduction", "delay")
        rows[record["station"].item()] = row | {name: envelopes[name].item() for name in scores}
    return pd.DataFrame.from_dict(rows, orient="index")


def fit_figure(fits: Sequence[PathFit]) -> Any:
    """A row for each path: its picks, its model, and its observed and simulated records."""
    size = (12, 15 / 7 * len(fits))
    figure, axes = plot.subplots(len(fits), 3, size=size, width_ratios=[1.3, 0.8, 2.2])
    for fit, (left, middle, right) in zip(fits, axes.reshape(-1, 3), strict=True):
        model = fit.inversion
        plot.dispersion_image(fit.record, fit.curve, ax=left)
        left.plot(model["period"], model["predicted"][0], color="black", linewidth=1)
        left.set(ylabel="U (km/s)", ylim=(2, 4.5))
        edges = [*model["top"].values, 200]
        middle.stairs(model["vs"].values, edges, orientation="horizontal", baseline=None)
        middle.axhspan(*model["moho_interval"].values, color="0.88")
        middle.set(xlim=(1.4, 5), ylim=(70, 0), xlabel="Vs (km/s)", ylabel="Depth (km)")
        plot.envelope_fit(fit.envelopes, title=f"{fit.record['distance'].item():.0f} km", ax=right)
    return figure
