"""One trace's dispersion curve: filter, follow the ridge, and judge each period."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seisnb._core.machine.blas import serial_blas
from seisnb.dispersion._measuring.bank import Bank, filter_periods, spectrum_of
from seisnb.dispersion._measuring.guides import Guides
from seisnb.dispersion._measuring.matching import matched
from seisnb.dispersion._measuring.noise import noise_level, noise_limit
from seisnb.dispersion._measuring.ridge import track_ridge

STATUS = "<U19"
_FASTEST_P = 8.5  # km/s; noise is measured before it, and after the slowest surface wave
_FASTEST_S = 5.0
_FADE = (0.78, 1.04)  # times the earliest arrival that could be a surface wave
_WIDEST_HOLE = 0.2  # in ln(period), that interpolation may bridge
_FARTHEST_PULL = 0.45  # in ln(period), of a peak from its filter's centre
_BIAS = 0.03  # of a peak's width: what smoothing and other arrivals cost a noiseless pick


@dataclass(frozen=True)
class Settings:
    periods: np.ndarray
    velocities: tuple[float, float]
    alpha: float | None
    clean: bool
    min_snr: float
    min_wavelengths: float

    def sharpness(self, distance: float) -> float:
        """Longer paths part the modes further, and so can afford narrower filters."""
        return self.alpha or float(np.clip(distance / 20, 15, 100))


class Curve(NamedTuple):
    velocity: np.ndarray  # the ridge's, whatever the status
    error: np.ndarray
    snr: np.ndarray
    status: np.ndarray
    bank: Bank | None = None


def unmeasured(settings: Settings, reason: str) -> Curve:
    velocity, error, snr = np.full((3, settings.periods.size), np.nan)
    return Curve(velocity, error, snr, np.full(settings.periods.size, reason, STATUS))


@serial_blas()
@np.errstate(divide="ignore", invalid="ignore")
def measure_trace(
    trace: np.ndarray,
    start: float,
    interval: float,
    rate: float,
    distance: float,
    settings: Settings,
    guides: Guides,
    noiseless: bool = False,
) -> Curve:
    """``start`` is the first sample's time after origin, and ``rate`` the native sampling rate."""
    if not 0 < distance < np.inf:
        return unmeasured(settings, "too short" if distance == 0 else "no distance")
    periods = settings.periods
    shortest = 2.5 * max(interval, np.nan_to_num(1 / rate))
    centres = filter_periods(periods)
    centres = centres[centres >= shortest]
    if centres.size < 3:
        return unmeasured(settings, "above Nyquist")
    first, last = distance / settings.velocities[1], distance / settings.velocities[0]
    reach = last + 10 * centres[-1]
    begin, end = np.clip((np.array([-reach, last + reach]) - start) / interval, 0, None).astype(int)
    trace = trace[begin:end]
    present = trace[np.isfinite(trace)]
    if present.size < 2 or np.ptp(present) == 0:
        return unmeasured(settings, "no data")

    start += begin * interval
    spectrum = spectrum_of(trace, start, interval, centres)
    alpha = settings.sharpness(distance)
    waves = min(distance / _FASTEST_P, first), last
    noise = noise_level(trace, start, interval, waves, centres, alpha)
    unknown = np.isnan(noise)
    if unknown.any() and not noiseless:
        noise[unknown] = noise_limit(Bank(spectrum, centres, alpha))[unknown]
    # Long-period filters would blur the P waves into the surface wave of a short path.
    fade = np.multiply(_FADE, min(first, distance / _FASTEST_S))
    spectrum = spectrum.faded_in(fade[0], fade[1], centres[-1])
    bank = Bank(spectrum, centres, alpha)
    points = [(period, distance / velocity) for period, velocity in guides.points]
    ridge = _ridge_table(bank, noise, first, last, points)
    if settings.clean and ridge.shape[1] > 1:
        bank = Bank(matched(spectrum, ridge[0], ridge[1]), centres, alpha)
        again = _ridge_table(bank, noise, first, last, points)
        # The filter itself draws a ridge beyond the curve that it was given.
        ridge = again[:, (again[0] >= ridge[0, 0]) & (again[0] <= ridge[0, -1])]
    time, error, snr, blur = _at_periods(ridge, periods)

    late = np.where(np.isnan(time), last, time)
    reasons = {
        "cut": guides.is_cut(periods),
        "above Nyquist": periods < shortest,
        "too short": late < settings.min_wavelengths * periods,
        "no ridge": np.isnan(time),
        "gap": ~spectrum.clear_of_gaps(time, 2 * blur),
        "noise unknown": (snr < settings.min_snr) & (np.interp(periods, centres, unknown) > 0),
        "noisy": snr < settings.min_snr,
    }
    status = np.select(list(reasons.values()), list(reasons), "ok").astype(STATUS)
    velocity = distance / time
    return Curve(velocity, velocity * error / time, snr, status, bank)


def _ridge_table(
    bank: Bank, noise: np.ndarray, first: float, last: float, points: list[tuple[float, float]]
) -> np.ndarray:
    """Rows of period (increasing), arrival time, its error, signal-to-noise ratio and blur."""
    filters, peaks = track_ridge(bank, first, last, points)
    period = bank.instantaneous_period(filters, peaks.time)
    snr, blur = peaks.amplitude / noise[filters], bank.resolution[filters]
    # Noise moves a peak by its own slope over the peak's curvature.
    jitter = np.nan_to_num(peaks.width**2 / (2 * blur * snr))
    table = np.array([period, peaks.time, np.hypot(jitter, _BIAS * peaks.width), snr, blur])
    table = table[:, np.abs(np.log(period / bank.centres[filters])) < _FARTHEST_PULL]
    return table[:, np.argsort(table[0])]


def _at_periods(ridge: np.ndarray, periods: np.ndarray) -> np.ndarray:
    if ridge.shape[1] < 2:
        return np.full((4, periods.size), np.nan)
    known, wanted = np.log(ridge[0]), np.log(periods)
    values = np.array([np.interp(wanted, known, row, np.nan, np.nan) for row in ridge[1:]])
    hole = np.diff(known)[np.clip(np.searchsorted(known, wanted) - 1, 0, known.size - 2)]
    return np.where(hole < _WIDEST_HOLE, values, np.nan)
