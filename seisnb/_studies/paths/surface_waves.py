"""Stand-in records: the fundamental modes of layered models, and noise."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft
from scipy.interpolate import CubicSpline

from seisnb._core.ranges import DISTANCE, FRACTION
from seisnb._core.waveforms import make_waveforms
from seisnb.dispersion.internal import WAVES, layer_table, mode_velocity
from seisnb.earth import LayeredModel
from seisnb.earth.internal import NOT_NEGATIVE, warn_outside

_PERIODS = np.geomspace(2, 200, 90)
_LEAD = 300  # s before the origin
_SLOWEST = 1.2  # km/s
_ELLIPTICITY = 0.75


def synthetic_surface_waves(
    model: LayeredModel | Mapping[float, LayeredModel],
    distances: ArrayLike,
    *,
    noise: float = 0.0,
    seed: int = 0,
) -> xr.DataArray:
    """Z, R and T records at 1 Hz of the fundamental Rayleigh and Love modes at ``distances`` (km).

    ``model`` may map the distance at which each block of the path starts, from 0, to its model.
    Only the phases are physical: the spectrum is a smooth hump about 12 s, in arbitrary units.
    ``noise`` is the rms of added white noise, as a fraction of each record's peak.
    """
    blocks = dict(sorted(model.items())) if isinstance(model, Mapping) else {0.0: model}
    distances = np.atleast_1d(np.array(distances, float))
    if next(iter(blocks), None) != 0:
        raise ValueError(f"The first block must start at 0 km; they start at {list(blocks)}.")
    DISTANCE.check("distances", distances)
    DISTANCE.check("The start of each block", list(blocks))
    NOT_NEGATIVE.check("noise", noise)
    warn_outside(FRACTION, "noise", noise)
    if not (distances.size and ((distances > 0) & (distances < 20040)).all()):
        raise ValueError(f"distances must be positive, in km, not {distances.tolist()}.")
    lengths = np.diff(np.minimum([*blocks, np.inf], distances[:, None]), axis=1)
    count = 2 * _LEAD + int(distances.max() / _SLOWEST)
    frequency = fft.rfftfreq(2 * count)[1:]
    log_period = np.log(np.clip(1 / frequency, _PERIODS[0], _PERIODS[-1]))
    hump = np.exp(-0.5 * (np.log(12 * frequency) / 0.8) ** 2 - (frequency / 0.3) ** 6)
    spectra = {}
    for wave in WAVES:
        speeds = np.array(
            [mode_velocity(layer_table(m), _PERIODS, wave, group=False) for m in blocks.values()]
        )
        if np.isnan(speeds).any():
            raise ValueError(f"A model guides no {wave.title()} wave. Make its half-space fastest.")
        delay = lengths @ CubicSpline(np.log(_PERIODS), 1 / speeds, axis=1)(log_period) + _LEAD
        spectra[wave] = np.pad(hump * np.exp(-2j * np.pi * frequency * delay), ((0, 0), (1, 0)))
    parts = [spectra["rayleigh"], 1j * _ELLIPTICITY * spectra["rayleigh"], spectra["love"]]
    values = fft.irfft(np.stack(parts, axis=1))[..., :count]
    values /= np.abs(values).max(axis=(1, 2), keepdims=True)
    values += noise * np.random.default_rng(seed).standard_normal(values.shape)
    names = {"event": ["stand-in"] * distances.size, "station": [f"S{d:g}" for d in distances]}
    return make_waveforms(
        values, np.arange(count) - _LEAD, "ZRT", names | {"distance": distances}, "counts"
    )
