"""The models, sources and arrays of Xie, Ge & Lay (2005), and of the experiments that extend it.

Lengths are in km. ``top`` is always the highest frequency (Hz) that a run must hold.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb import earth, fd
from seisnb.earth import EASTERN_KAZAKH, LayeredModel, Source
from seisnb.signal import bandpass
from seisnb.slowness import decompose, integrate
from seisnb.slowness.internal import lg_energy

Pair = tuple[float, float]

MOHO, MANTLE_VS = float(EASTERN_KAZAKH.top[-1]), float(EASTERN_KAZAKH.vs[-1])
MOMENT = 1e12  # N m per metre of line, or N m in 3-D
P_AND_S = ("divergence", "curl")
EVERYTHING = (*P_AND_S, "velocity", "stress")
SLOWNESS = np.arange(0, 0.42, 0.004)  # s/km
# The study does not give its uniform crust; these are the speeds of its Figure 1.
UNIFORM = LayeredModel(top=[0, MOHO], vp=[6, 8.33], vs=[3.5, MANTLE_VS], density=[2.7, 3.3])
_GROUP_VELOCITIES = {"Pg": (4.8, 6.3), "Lg": (3.0, 3.5), "Rg": (2.5, 3.0)}  # km/s, of Figure 5

shoot = partial(fd.simulate_wavefield, progress=False)


def explosion(depth: float, top: float) -> Source:
    """A step in moment."""
    wavelet = earth.GaussianStep(width=0.39 / top, delay=2.2 / top)
    return Source(x=0, depth=depth, moment_tensor=MOMENT * np.eye(3), wavelet=wavelet)


def pulse(depth: float, frequency: float) -> Source:
    """An explosion whose moment is a Ricker wavelet that peaks at ``frequency`` (Hz)."""
    wavelet = earth.Ricker(frequency, delay=0)
    return Source(x=0, z=depth, moment_tensor=MOMENT * np.eye(3), wavelet=wavelet)


def secondary_source(kind: str, top: float) -> Source:
    """A "Spall" 0.2 km down, or a vertical "CLVD" at 0.5 km, with half of `explosion`'s moment."""
    side = 1 - 2 * (EASTERN_KAZAKH.vs[0] / EASTERN_KAZAKH.vp[0]) ** 2  # λ / (λ + 2μ)
    depth, tensor, wavelet = {
        "Spall": (0.2, [side, side, 1], earth.Gaussian(width=0.2, delay=2.2 / top + 0.7)),
        "CLVD": (0.5, [-0.5, -0.5, 1], explosion(1, top).wavelet),
    }[kind]
    return Source(x=0, z=depth, moment_tensor=MOMENT / 2 * np.diag(tensor), wavelet=wavelet)


def crust(
    length: float,
    bottom: float,
    top: float,
    rms: float = 0,
    z: Pair = (0, 2.5),
    *,
    x: Pair = (5, 25),
    seed: int = 0,
    model: LayeredModel = EASTERN_KAZAKH,
    slowest: float = 2.4,
) -> xr.Dataset:
    """A section with 5 points in a wave of the ``slowest`` speed (km/s), and a random patch."""
    medium = model.to_grid(x=(-2, length + 1), z=(0, bottom), spacing=slowest / top / 5)
    return earth.add_heterogeneity(
        medium, rms=rms, correlation_length=0.5, seed=seed, x=x, z=z, taper=0.5
    )


def add_hills(medium: xr.Dataset, rms: float, seed: int) -> xr.Dataset:
    """Relief of ``rms`` metres out to 25 km, with a Gaussian correlation over 0.7 km."""
    ground = medium.isel(z=0)
    relief = earth.random_field(ground, rms=rms, correlation_length=0.7, kind="gaussian", seed=seed)
    return earth.add_relief(medium, relief * np.clip((25 - ground["x"]) / 3, 0, 1))


def wall(distance: float, top: float, end: float, quantities: Sequence[str] = P_AND_S) -> fd.Region:
    """An array 40 km long, from the surface to the Moho, that listens until ``end`` seconds."""
    x, z = (distance - 20, distance + 20), np.r_[0, 0.2, 0.5, 1, np.linspace(1.5, MOHO - 0.5, 46)]
    times = np.arange((distance - 22) / 8.3, end, 0.4 / top)
    return fd.Region(quantities=quantities, x=x, z=z, spacing=1.2 / top, times=times)


def shoot_at_depth(medium: xr.Dataset, depth: float, top: float) -> dict[str, xr.Dataset]:
    """Figures 12 and 13: a ``snapshot`` of an explosion at 8 s, and an ``array`` about 35 km."""
    array: dict[str, Any] = {"x": (20, 50), "z": np.arange(31), "spacing": 1 / top}
    regions = {
        "snapshot": fd.Region(quantities=P_AND_S, x=(0, 45), times=[8]),
        "array": fd.Region(quantities=P_AND_S, sampling_rate=2.5 * top, **array),
    }
    return shoot(medium, explosion(depth, top), regions, 19)


def long_range(
    patch: tuple[float, Pair],
    band: tuple[Sequence[float], float, float | None],
    seed: int = 0,
    *,
    near: float,
) -> xr.Dataset:
    """Figures 3 to 5, for a patch's (rms, depths) and a band's (edges, top, far distance).

    At a `wall` ``near`` km away, ``history`` is the Poynting flux by time and slowness,
    ``by_depth`` the same by time and depth, and ``energy`` that of each wave. With a far distance,
    ``surface`` has the vertical seismograms about it.
    """
    bands, top, far = band
    length = near + 20 if far is None else far + 10
    medium = crust(length, 55, top, *patch, seed=seed, slowest=2)
    regions: dict[str, Any] = {"array": wall(near, top, (near + 20) / 2.5, EVERYTHING)}
    if far is not None:
        regions["surface"] = {"x": far + np.arange(-10, 11, 2), "depth": 0}
    run = shoot(medium, pulse(0.5, top / 2.6), regions, length / 2.5)
    times = np.arange(near // 7.5, near / 2.4)
    array = decompose(run["array"], medium, bands=bands, slowness=SLOWNESS, times=times)
    result = {
        "history": integrate(array["poynting_x"], keep=("time", "slowness_x")),
        "by_depth": integrate(array["poynting_x"], keep=("time", "z")),
        "energy": integrate(array["flux_x"], keep=("z", "slowness_x", "frequency")),
    }
    if far is not None:
        records = bandpass(run["surface"], (bands[0], bands[-1]))
        result["surface"] = records.sel(component="Z", drop=True).rename(time="lapse")
    return xr.Dataset({name: value.drop_vars("x") for name, value in result.items()})


def phase_amplitudes(
    runs: xr.Dataset, near: float, *, min_slowness: float, rg_velocity: float
) -> xr.DataArray:
    """Pg, Lg and Rg in an ensemble of `long_range`, each over its rms in all patches and seeds.

    Along ``place``, the first is from the flux at the wall, and the second from the seismograms.
    The last two arguments are those of `seisnb.slowness.measure_lg`.
    """
    slow_pg, fast_pg = _GROUP_VELOCITIES["Pg"]
    flux = [
        integrate(runs["by_depth"], time=(near / fast_pg, near / slow_pg)),
        lg_energy(runs["energy"], min_slowness, rg_velocity)["energy"].sum("frequency"),
        integrate(runs["by_depth"], time=(near / _GROUP_VELOCITIES["Rg"][1], None), z=(None, 10)),
    ]
    speed, power = runs["distance"] / runs["lapse"], runs["surface"].astype(float) ** 2
    surface = [
        power.where((speed > slow) & (speed < fast)).mean(["record", "lapse"])
        for slow, fast in _GROUP_VELOCITIES.values()
    ]
    phases = pd.Index(list(_GROUP_VELOCITIES), name="phase")
    parts = [xr.concat([e.reset_coords(drop=True) for e in p], phases) for p in (flux, surface)]
    places = [f"Flux at {near} km", f"Surface at {float(runs['distance'].mean()):.0f} km"]
    both = xr.concat(parts, pd.Index(places, name="place"))
    return (both / both.mean(["patch", "seed"])) ** 0.5


def shoot_in_3d(rms: float, seed: int, top: float) -> tuple[xr.Dataset, xr.Dataset]:
    """An explosion 0.5 km down inside a random patch: the wavefield in a box, and the medium."""
    flat = EASTERN_KAZAKH.to_grid(x=(-7, 33), y=(-10, 10), z=(0, 15), spacing=0.42 / top)
    medium = earth.add_heterogeneity(
        flat, rms=rms, correlation_length=0.5, seed=seed, x=(-6, 14), y=(-9, 9), z=(0, 5), taper=0.5
    )
    box: dict[str, Any] = {"x": (14, 32), "y": (-9, 9), "z": np.arange(0.5, 15)}
    region = fd.Region(quantities=P_AND_S, sampling_rate=2.5 * top, spacing=1.1 / top, **box)
    return shoot(medium, explosion(0.5, top), region, 16), medium
