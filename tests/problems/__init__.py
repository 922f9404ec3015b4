"""Wave problems with independent answers, shared by the tests and the accuracy benchmarks."""

import numpy as np


def misfit(computed, true, axis=None):
    """Relative L2 error, with no scaling and no shift."""
    computed, true = np.asarray(computed, float), np.asarray(true, float)
    return np.sqrt(((computed - true) ** 2).sum(axis) / (true**2).sum(axis))


def along_axes(waves):
    """Waveforms (record, component, time) along x, y and z down; in 2-D, R must point along x."""
    if "N" in waves.component:
        return waves.sel(component=["N", "E", "Z"]).values * np.array([1, 1, -1])[:, None]
    return waves.sel(component=["R", "Z"]).values * np.array([1, -1])[:, None]


def synthesize(response, wavelet, time, highest):
    """Displacement (..., time) from ``response(omega)``, for a convention of exp(+i omega t)."""
    interval, count = time[1] - time[0], 2 * len(time)
    padded = interval * np.arange(count)
    damping = 7 / padded[-1]
    spectrum = np.fft.rfft(wavelet(padded) * np.exp(-damping * padded))
    frequency = np.fft.rfftfreq(count, interval)
    omega = 2 * np.pi * frequency[frequency <= highest] - 1j * damping
    damped = np.fft.irfft(response(omega) * spectrum[: omega.size], count)
    return (damped * np.exp(damping * padded))[..., : len(time)]
