"""The direction from which one record's P and Rayleigh waves seem to come."""

import numpy as np
from scipy import signal

from seisnb.checking.evidence.traces import LONG_PERIODS, Band, Trace, mean_square

# Each band with the seconds of P that it uses. Long periods are the least scattered.
_P_WINDOWS = (((0.05, 0.2), 8.0), ((0.2, 0.8), 2.5), ((0.5, 2.0), 0.9), ((1.0, 4.0), 0.45))
_SURFACE_WAVES = (150.0, 4.0, 2.5)  # km from which Love has passed; km/s
_LEAST_ERROR, _USELESS = np.radians([6.0, 30.0])


def back_azimuth(trace: Trace, onset: float, until_s: float, distance: float) -> complex:
    """Its angle is the apparent back azimuth, and its size 1 over that angle's variance."""
    if len(trace.samples) < 3:
        return 0j
    found = []
    for band, seconds in _P_WINDOWS if np.isfinite(onset) else ():
        if seconds <= 0.9 * until_s:
            motion = trace.band(band)[:, trace.span(onset, onset + seconds)]
            # P moves the ground up and away from the source.
            found.append(_towards(-motion[0], motion[1:], _noise(trace, band, onset)))
    nearest, fastest, slowest = _SURFACE_WAVES
    if distance >= nearest:
        motion = trace.band(LONG_PERIODS)[
            :, trace.span(distance / fastest, distance / slowest + 40)
        ]
        if motion.shape[1] > 30 * trace.rate:
            # Rayleigh motion is retrograde: towards the source a quarter period after "up".
            noise = _noise(trace, LONG_PERIODS, onset if np.isfinite(onset) else distance / 13)
            found.append(_towards(signal.hilbert(motion[0]).imag, motion[1:], noise))
    total = sum(found, 0j)
    # The windows overlap, so together they know little more than the best of them.
    return total / max(sum(map(abs, found)), 1e-9) * max(map(abs, found), default=0)


def _noise(trace: Trace, band: Band, onset: float) -> np.ndarray:
    before = trace.span(onset - 1 - max(5, 4 / band[0]), onset - 0.3)
    return mean_square(trace.band(band)[:, before], max(1.5, 0.4 / band[0]) * trace.rate)


def _towards(guide: np.ndarray, horizontals: np.ndarray, noise: np.ndarray) -> complex:
    """The direction of the horizontal motion that keeps step with ``guide``, with its weight."""
    if guide.size < 4 or not np.isfinite(guide.sum() + horizontals.sum() + noise.sum()):
        return 0j
    motion, power = horizontals[0] + 1j * horizontals[1], np.mean(guide**2)
    if not power > 6 * noise[0]:
        return 0j
    along = np.mean(guide * motion) / np.sqrt(power)
    if along == 0:
        return 0j
    stray = np.mean(np.abs(motion) ** 2) - abs(along) ** 2
    variance = _LEAST_ERROR**2 + (noise[1:].mean() + 0.2 * stray) / abs(along) ** 2
    return along / abs(along) / variance if variance < _USELESS**2 else 0j
