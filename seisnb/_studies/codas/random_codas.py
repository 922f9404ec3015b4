"""Random codas with a known decay: stand-ins for testing a measurement."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft

from seisnb._core.ranges import DISTANCE, SAMPLING_RATE
from seisnb._core.waveforms import make_waveforms
from seisnb.coda.internal import DECAY_RATE, EFFECTIVE_INVERSE_Q, LAPSE, SPREADING

_ONSET_VELOCITY = 3.5  # km/s
_LEAD = 30.0  # s of noise before the origin
_SLICES = 64


def synthetic_coda(
    distance: ArrayLike,
    *,
    gamma: ArrayLike,
    qe: ArrayLike,
    beta: float = 0.0,
    noise: float = 0.0,
    duration: float = 220.0,
    sampling_rate: float = 20.0,
    seed: int = 0,
) -> xr.DataArray:
    """Vertical records of white noise that decays as t^-beta exp(-(gamma + pi qe f) t).

    There is one record for each ``distance`` (km); ``gamma`` (1/s) and ``qe`` are numbers or one
    per record. A coda starts at 3.5 km/s with an rms of 1, and ``noise`` is the rms of the steady
    white noise added to it. Records run from 30 s before the origin to ``duration`` s after.
    """
    distances, gammas, qes = np.broadcast_arrays(np.atleast_1d(distance), gamma, qe)
    if not np.all(distances > 0):
        raise ValueError(f"Every distance must be positive; the least is {distances.min()} km.")
    DISTANCE.check("distance", distances)
    DECAY_RATE.check("gamma", gammas)
    EFFECTIVE_INVERSE_Q.check("qe", qes)
    SPREADING.check("beta", beta)
    LAPSE.check("duration", duration)
    SAMPLING_RATE.check("sampling_rate", sampling_rate)
    time = np.arange(-round(_LEAD * sampling_rate), round(duration * sampling_rate)) / sampling_rate
    centres, slices = spectral_slices(time.size, sampling_rate, _SLICES)
    values = np.empty((distances.size, 1, time.size), np.float32)
    for index, onset in enumerate(distances / _ONSET_VELOCITY):
        white, background = np.random.default_rng([seed, index]).normal(size=(2, time.size))
        elapsed = np.clip(time - onset, 0, None)
        decay = np.exp(-(gammas[index] + np.pi * qes[index] * centres) * elapsed)
        coda = (fft.irfft(fft.rfft(white) * slices, time.size) * decay).sum(axis=0)
        values[index] = coda * (time >= onset) * (1 + elapsed / onset) ** -beta + noise * background
    records: dict[str, ArrayLike] = {
        "event": [f"stand-in {index}" for index in range(distances.size)],
        "station": ["XX.SYN"] * distances.size,
        "distance": distances.astype(float),
    }
    return make_waveforms(values, time, ["Z"], records, "1").assign_attrs(evidence="stand-in")


def spectral_slices(samples: int, rate: float, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """The centres and weights of overlapping slices that sum to one, each to decay on its own."""
    frequency = fft.rfftfreq(samples, 1 / rate)
    centres = np.linspace(0, frequency[-1], steps + 1)[:, None]
    return centres, np.clip(1 - np.abs(frequency - centres) / centres[1], 0, None)
