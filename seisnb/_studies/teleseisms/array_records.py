"""Stand-in array records: one P wave, blurred by each element's site and by noise."""

import numpy as np
import xarray as xr
from scipy import fft

from seisnb._core.ranges import FRACTION
from seisnb._core.records import sample_interval
from seisnb._core.waveforms import make_waveforms
from seisnb.earth.internal import warn_outside

_BEFORE = 10.0  # s of noise ahead of the signal
_STATIC = 0.15  # s rms, of an element's delay
_GAIN = 0.2  # rms of the logarithm of its gain
_CODA = 1.0  # s in which its echoes fade by e
_NOISE_CORNERS = (0.7, 2.0)  # Hz; noise is loudest between these


def simulate_arrays(
    motion: xr.DataArray,
    *,
    elements: int = 12,
    snr: float = 20.0,
    scattering: float = 0.3,
    seed: int = 0,
) -> xr.DataArray:
    """Synthetic vertical records at the ``elements`` of each array.

    ``motion`` is the unfiltered ground motion over station (one for each array), time and perhaps
    site, as `SitePredictor.waveforms` gives. Each site is an event. An element has its own gain and
    delay, echoes whose spectrum is ``scattering`` times that of P, and its own noise, whose rms is
    the peak of P over ``snr``. Records have the coordinate ``array``.
    """
    if not {"station", "time"} <= set(motion.dims) <= {"station", "site", "time"}:
        raise ValueError(f"motion must be over station, time and perhaps site, not {motion.dims}.")
    if elements < 1 or not snr > 0 or not scattering >= 0:
        raise ValueError(
            "elements must be 1 or more, snr over 0 and scattering 0 or more; "
            f"got {elements}, {snr} and {scattering}."
        )
    warn_outside(FRACTION, "scattering", scattering)
    if "site" not in motion.dims:
        motion = motion.expand_dims("site" if "site" in motion.coords else {"site": ["simulated"]})
    motion, interval = motion.transpose("site", "station", "time"), sample_interval(motion)
    lead = round(_BEFORE / interval)
    count = lead + motion.sizes["time"]
    length = fft.next_fast_len(2 * count, real=True)
    f, lag = fft.rfftfreq(length, interval), interval * np.arange(count)
    envelope = np.exp(-lag / _CODA) * (lag > 0)
    envelope *= scattering / np.linalg.norm(envelope)
    low, high = (f / corner for corner in _NOISE_CORNERS)
    colour = low / np.sqrt((1 + low**2) * (1 + high**4))
    colour /= np.linalg.norm(fft.irfft(colour, length))
    shape = (motion.sizes["station"], elements)
    values = np.empty((motion.sizes["site"], *shape, count), np.float32)
    for n, clean in enumerate(motion.values.astype(float)):
        rng = np.random.default_rng([seed, n])
        delay = lead * interval + rng.normal(0, _STATIC, (*shape, 1))
        echoes = fft.rfft(envelope * rng.standard_normal((*shape, count)), length)
        wave = fft.rfft(clean, length)[:, None] * np.exp(-2j * np.pi * f * delay) * (1 + echoes)
        noise = fft.rfft(rng.standard_normal((*shape, length))) * colour
        level = np.abs(clean).max(axis=1)[:, None, None] / snr
        gain = rng.lognormal(0, _GAIN, (*shape, 1))
        values[n] = fft.irfft(gain * (wave + level * noise), length)[..., :count]
    site, array, element = (index.ravel() for index in np.indices(values.shape[:3]))
    arrays = motion["station"].values.astype(str)[array]
    records = {
        "event": motion["site"].values.astype(str)[site],
        "station": [f"SY.{name}{n + 1:02d}" for name, n in zip(arrays, element, strict=True)],
        "array": arrays,
    }
    time = np.round(motion["time"].values[0] + interval * (np.arange(count) - lead), 9)
    units = motion.attrs.get("units", "").replace("/(N m)", "")
    return make_waveforms(values.reshape(-1, 1, count), time, ["Z"], records, units)
