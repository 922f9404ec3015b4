"""Pn and Sn from a point source in the basic model, by reflectivity."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb import layered
from seisnb.earth.internal import EARTH_RADIUS
from seisnb.spreading.amplitudes import measure_spreading
from seisnb.spreading.experiment import check_distances, record_span, standard_source
from seisnb.spreading.models import MOHO, basic_model, flat_lid, phase_named

_SAMPLES_PER_PERIOD = 4  # keeps the octave about the dominant frequency, and little more
_LEAST_RATE = 10.0  # Hz, to place the windows' edges
_FASTER, _SLOWER = 0.975, 1.04  # the slowness window, around the rays that turn in the lid


def simulate_basic_model(
    distances: ArrayLike,
    *,
    frequency: float = 1.0,
    gradient: float = 0.0,
    phase: str = "Pn",
    progress: bool = True,
) -> xr.DataArray:
    """Velocity around Pn (Z) or Sn (T) at ``distances`` (km) in `basic_model`, in reduced time.

    ``frequency`` (Hz) is the records' dominant one. The source, 15 km down, is an explosion for Pn
    and a strike-slip fault for Sn. Only waves with about the phase's slowness are summed.
    """
    distances, source = check_distances(distances), standard_source(phase, frequency)
    speed, growth = flat_lid(phase_named(phase), gradient)
    growth = max(growth, 1 / EARTH_RADIUS)
    turning_speed = speed * np.hypot(1, growth * distances[-1] / 2)
    # The wave varies with depth on Airy's scale at its turning point, and faster above that.
    airy = np.cbrt((speed / (2 * np.pi * frequency)) ** 2 / (2 * growth))
    vertical_wavelength = 1 / (frequency * np.sqrt(speed**-2 - turning_speed**-2))
    # A lid that slows with depth sheds waves, which would turn back too soon below a shallow one.
    margin = 5 * max(airy, np.sqrt(distances[-1]) if gradient < 0 else 0)
    model = basic_model(
        gradient=gradient,
        bottom=MOHO + (turning_speed / speed - 1) / growth + margin,
        thickness=min(airy / 6, vertical_wavelength / 8),
    )
    # At long periods the taper would cut through Pg, and smear it into the nearest windows.
    slowest = phase_named(phase).crust if frequency <= 1 and phase == "Pn" else speed
    start, end = record_span(distances, phase, gradient)
    waves = layered.simulate(
        model,
        source,
        {"x": distances, "y": 0, "depth": 0},
        end - start,
        start=start,
        sampling_rate=max(_SAMPLES_PER_PERIOD * frequency, _LEAST_RATE),
        flatten=True,
        slowness=(_FASTER / turning_speed, _SLOWER / slowest),
        progress=progress,
    )
    kept, name = ("Z", "Z") if phase == "Pn" else ("E", "T")
    waves = waves.sel(component=[kept]).assign_coords(component=[name])
    return waves.assign_attrs(phase=phase, dominant_frequency=float(frequency), source="point")


def compute_spreading(
    distances: ArrayLike,
    frequencies: ArrayLike,
    *,
    gradient: float = 0.0,
    phase: str = "Pn",
    progress: bool = True,
) -> xr.DataArray:
    """`measure_spreading` of `simulate_basic_model`, run once for each of ``frequencies`` (Hz)."""
    if not np.size(frequencies):
        raise ValueError("Give at least one frequency, in Hz.")
    runs = (
        simulate_basic_model(
            distances, frequency=f, gradient=gradient, phase=phase, progress=progress
        )
        for f in np.atleast_1d(np.array(frequencies, float))
    )
    return xr.concat([measure_spreading(run, gradient=gradient) for run in runs], "frequency")
