"""Pn and Sn from a point source in a layered sphere, by reflectivity."""

from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb import layered
from seisnb._core.geodesy import EARTH_RADIUS
from seisnb.earth import LayeredModel
from seisnb.spreading import experiment
from seisnb.spreading.amplitudes import measure_spreading
from seisnb.spreading.layers import Layers, read_layers
from seisnb.spreading.times import mantle_times, speed_ratio
from seisnb.spreading.windows import FIXED_LENGTH

_SAMPLES_PER_PERIOD = 4  # keeps the octave about the dominant frequency, and little more
_LEAST_RATE = 10.0  # Hz, to place the windows' edges
_FASTER, _SLOWER = 0.975, 1.04  # the slowness window, around the rays that turn in the mantle
_SEDIMENT = 0.8  # of the crust's mean speed; slower layers do not carry Pg


def compute_spreading(
    distances: ArrayLike,
    frequencies: ArrayLike,
    *,
    gradient: float = 0.0,
    phase: str = "Pn",
    model: LayeredModel | None = None,
    moho: float | None = None,
    depth: float | None = None,
    progress: bool = True,
) -> xr.DataArray:
    """The spreading of Pn or Sn in a layered sphere, by reflectivity with a run for each band.

    Parameters
    ----------
    distances
        In km, increasing from where the phase overtakes the crust's waves.
    frequencies
        The centres (Hz) of octave bands.
    gradient
        Added to the model's mantle: vp grows by this (km/s per km) below the Moho, and vs in
        proportion.
    phase
        ``"Pn"``, from an explosion and on Z, or ``"Sn"``, from a strike-slip fault and on T.
    model
        A crust and mantle of any number of layers, not flattened. Its Q and any sea are left out.
        By default, `basic_model`.
    moho
        The depth (km) of the interface that is the Moho. By default, the top of the first layer
        whose vp is 7.6 km/s or more.
    depth
        The source's (km), on the scale of the model's ``top``. By default it lies 15 km into the
        crust, or three quarters of the way through one thinner than 20 km.

    Returns
    -------
    xarray.DataArray
        `measure_spreading` of `simulate_head_wave`: G (1/km) over window, frequency and distance.
    """
    if not np.size(frequencies):
        raise ValueError("Give at least one frequency, in Hz.")
    simulate = partial(simulate_head_wave, model=model, moho=moho, depth=depth, progress=progress)
    runs = (
        simulate(distances, frequency=f, gradient=gradient, phase=phase)
        for f in np.atleast_1d(np.array(frequencies, float))
    )
    return xr.concat([measure_spreading(run, gradient=gradient) for run in runs], "frequency")


def simulate_head_wave(
    distances: ArrayLike,
    *,
    frequency: float = 1.0,
    gradient: float = 0.0,
    phase: str = "Pn",
    model: LayeredModel | None = None,
    moho: float | None = None,
    depth: float | None = None,
    progress: bool = True,
) -> xr.DataArray:
    """Velocity (m/s) around Pn (Z) or Sn (T) at ``distances`` (km), in reduced time.

    ``frequency`` (Hz) is the records' dominant one, and the other arguments are as in
    `compute_spreading`. Only waves with about the phase's slowness are summed. The records carry
    their model, for `measure_spreading` and `measure_head_wave`.
    """
    layers = read_layers(model, moho, phase, gradient)
    depth = experiment.source_depth(layers, depth)
    distances = experiment.check_distances(distances, layers, depth)
    source = experiment.standard_source(layers, frequency, depth)
    sampled, fastest = _as_far_as_rays_go(layers, distances[-1], depth, frequency)
    # At long periods the taper would cut through Pg, and smear it into the nearest windows.
    with_pg = frequency <= 1 and phase == "Pn"
    slowest = _slowest_pg(layers) if with_pg else layers.flattened(layers.lid)[0]
    start, end = experiment.record_span(distances, layers, depth)
    waves = layered.simulate(
        sampled,
        source,
        {"x": distances, "y": 0, "depth": 0},
        end - start,
        start=start,
        sampling_rate=max(_SAMPLES_PER_PERIOD * frequency, _LEAST_RATE),
        flatten=True,
        slowness=(_FASTER / fastest, _SLOWER / slowest),
        progress=progress,
    )
    kept, name = ("Z", "Z") if phase == "Pn" else ("E", "T")
    depths = waves["event_depth"].variable.copy(data=np.full(distances.size, depth))
    waves = waves.sel(component=[kept]).assign_coords(component=[name], event_depth=depths)
    return waves.assign_attrs(experiment.source_attrs(layers, frequency, "point"))


def _as_far_as_rays_go(
    layers: Layers, farthest: float, depth: float, frequency: float
) -> tuple[LayeredModel, float]:
    """The model down to the rays that reach the windows, and the speed at which those turn."""
    times = mantle_times(layers, farthest, depth)
    deepest = max(n for n, time in times.items() if time < min(times.values()) + FIXED_LENGTH)
    speed, growth = layers.flattened(deepest)
    growth = max(growth, 1 / EARTH_RADIUS)
    ratio = min(np.hypot(1, growth * farthest / 2), speed_ratio(layers, deepest, growth))
    # The wave varies with depth on Airy's scale at its turning point, and faster above that.
    airy = np.cbrt((speed / (2 * np.pi * frequency)) ** 2 / (2 * growth))
    lid_speed = layers.flattened(layers.lid)[0]
    vertical_wavelength = 1 / (frequency * np.sqrt(lid_speed**-2 - (ratio * speed) ** -2))
    # A lid that slows with depth sheds waves, which would turn back too soon below a shallow one.
    margin = 5 * max(airy, np.sqrt(farthest) if layers.gradient < 0 else 0)
    bottom = layers.model.top[deepest] + (ratio - 1) / growth + margin
    return layers.down_to(bottom, min(airy / 6, vertical_wavelength / 8)), ratio * speed


def _slowest_pg(layers: Layers) -> float:
    crust, thickness = layers.speeds[: layers.lid], np.diff(layers.model.top)[: layers.lid]
    return float(crust[crust >= _SEDIMENT * np.average(crust, weights=thickness)].min())
