"""The decay rate of each band envelope in one block of records."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from seisnb._core.machine.jit import kernel
from seisnb._core.records import Columns
from seisnb.signal.internal import Bands, FilterBank, filter_bank, summed_power

_NOISE_DURATION = 20.0  # s
_NOISE_CYCLES = 10  # of the bandwidth, where that is longer
_MAX_ITERATIONS = 50
_MIN_STEPS = 4


class Status(IntEnum):
    """Why a band, or a record, has no measurement. A later reason outranks an earlier one."""

    OK = 0
    TOO_FEW_BANDS = 1
    NO_FIT = 2
    LOW_SNR = 3
    NO_SIGNAL = 4
    ABOVE_NYQUIST = 5
    NARROW_WINDOW = 6
    GAP = 7
    STARTS_LATE = 8
    TOO_SHORT = 9
    NO_DATA = 10
    NO_WINDOW = 11
    REJECTED = 12


STATUS_TEXT = np.array([status.name.lower().replace("_", " ") for status in Status])


@dataclass(frozen=True)
class SlopeFitter:
    """Measures blocks of samples. Times are on the waveforms' own axis, from its first sample."""

    bands: Bands
    interval: float
    groups: list[list[int]]
    min_snr: float
    correct_noise: bool
    centroids: bool

    def __call__(self, samples: np.ndarray, columns: Columns) -> Columns:
        """Arrays of (record, component, band)."""
        bank = filter_bank(self.bands, samples.shape[-1], self.interval)
        power = summed_power(bank, samples, self.groups, self.centroids)
        coverage, first_time = self._coverage(samples, columns["window"])
        shape = power.shape[:3]
        status = np.zeros(shape, np.int8)
        measurable = self.bands.measurable(np.minimum(columns["rate"], 1 / self.interval))
        _raise(status, ~measurable[:, None], Status.ABOVE_NYQUIST)
        np.maximum(status, coverage[..., None], out=status)
        _raise(status, columns["rejected"][..., None], Status.REJECTED)

        limits = self._step_limits(bank, columns, first_time, shape)
        narrow = limits[..., 1] - limits[..., 0] < max(
            _MIN_STEPS, 2 * self.bands.smoothing / bank.step
        )
        _raise(status, narrow, Status.NARROW_WINDOW)
        limits[status > 0] = 0
        quiet, first_step = self._power_before_p(bank, samples, columns["noise_end"])
        limits[..., 2:] = (limits[..., 2:] - first_step[:, None, None, None]).clip(0)
        fits = _fit_rows(
            power.reshape(-1, *power.shape[3:]),
            quiet.reshape(-1, quiet.shape[-1]),
            limits.reshape(-1, 4),
            self.correct_noise,
        ).reshape(*shape, 7)
        level, slope, variance, leverage, noise, tail, centroid = np.moveaxis(fits, -1, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            snr = np.sqrt(tail / noise)
        _raise(status, ~(tail > 0), Status.NO_SIGNAL)
        _raise(status, snr < self.min_snr, Status.LOW_SNR)
        error = self._slope_error(bank, variance, leverage, limits[..., 1] - limits[..., 0])
        _raise(status, ~np.isfinite(error), Status.NO_FIT)

        # ``level`` is at the window's middle step; report the amplitude at the window's start.
        middle = (limits[..., 0] + limits[..., 1] - 1) / 2
        at_start = level + slope * (columns["window"][:, :1, None] / bank.step - middle)
        good = np.where(status == Status.OK, 1, np.nan)
        return {
            "chi": -slope / (2 * bank.step) * good,
            "chi_error": error / (2 * bank.step) * good,
            "amplitude": np.exp(at_start * good / 2),
            "noise": np.sqrt(noise),
            "snr": snr,
            "centroid": centroid * good,
            "band_status": status,
        }

    def _power_before_p(
        self, bank: FilterBank, samples: np.ndarray, noise_end: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The power of the stretch that holds the noise, and the step at which each one starts.

        It is filtered apart, because the zero-phase bands spread a strong P far backwards.
        """
        longest = max(_NOISE_DURATION, _NOISE_CYCLES / self.bands.width.min())
        steps = min(int((longest + 2 * self.bands.reach.max()) / bank.step) + 1, bank.steps)
        first = np.clip(np.ceil(noise_end / bank.step) - steps, 0, bank.steps - steps).astype(int)
        count = min(steps * bank.hop, samples.shape[-1])
        stretch = np.full((*samples.shape[:2], count), np.nan, np.float32)
        ends = np.ceil(noise_end / self.interval).clip(0).astype(int)
        for target, rows, start, end in zip(stretch, samples, first * bank.hop, ends, strict=True):
            kept = rows[:, start : min(end, start + count)]
            target[:, : kept.shape[1]] = kept
        return summed_power(
            filter_bank(self.bands, count, self.interval), stretch, self.groups
        ), first

    def _coverage(self, samples: np.ndarray, window: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(record, component): whether the samples cover the window, and the first one's time."""
        finite = np.isfinite(samples)
        present = np.stack([finite[:, group].all(axis=1) for group in self.groups], axis=1)
        count = present.shape[-1]
        first, last = present.argmax(axis=-1), count - 1 - present[..., ::-1].argmax(axis=-1)
        # Every band uses the slowest band's margin, so that all describe the same records.
        needed = (window + self.bands.reach.max() * np.array([-1, 1])) / self.interval
        start, end = needed[:, :1], needed[:, 1:]
        index = np.arange(count)
        inside = (index >= start) & (index <= end)
        status = np.zeros(first.shape, np.int8)
        _raise(status, (inside[:, None] & ~present).any(axis=-1), Status.GAP)
        _raise(status, start < first, Status.STARTS_LATE)
        _raise(status, end > last, Status.TOO_SHORT)
        _raise(status, ~present.any(axis=-1), Status.NO_DATA)
        _raise(status, ~np.isfinite(start + end), Status.NO_WINDOW)
        return status, first * self.interval

    def _step_limits(
        self, bank: FilterBank, columns: Columns, first_time: np.ndarray, shape: tuple[int, ...]
    ) -> np.ndarray:
        """(record, component, band, 4): the half-open ranges of steps of coda and of noise."""
        noise_end = columns["noise_end"][:, None, None] - self.bands.reach
        settled = first_time[..., None] + 1 / self.bands.width
        noise_start = np.maximum(
            noise_end - np.maximum(_NOISE_DURATION, _NOISE_CYCLES / self.bands.width), settled
        )
        usable = noise_end - noise_start >= self.bands.smoothing / 2
        times = np.empty((*shape, 4))
        times[..., :2] = columns["window"][:, None, None]
        times[..., 2], times[..., 3] = noise_start, np.where(usable, noise_end, noise_start)
        steps = np.ceil(np.nan_to_num(times / bank.step) - 1e-6)
        return np.clip(steps, 0, bank.steps).astype(np.int64)

    def _slope_error(
        self, bank: FilterBank, variance: np.ndarray, leverage: np.ndarray, steps: np.ndarray
    ) -> np.ndarray:
        """Neighbouring steps are correlated, over the smoothing and the band's own memory."""
        memory = np.maximum(np.hypot(self.bands.smoothing, 1 / self.bands.width) / bank.step, 1)
        independent = steps / memory
        with np.errstate(divide="ignore", invalid="ignore"):
            unbiased = variance * independent / np.maximum(independent - 2, 0.5)
            return np.sqrt(unbiased * memory / leverage)


def _raise(status: np.ndarray, where: np.ndarray | np.bool_, reason: Status) -> None:
    np.maximum(status, np.int8(reason), out=status, where=where)


@kernel
def _fit_rows(
    power: np.ndarray, quiet: np.ndarray, limits: np.ndarray, correct_noise: bool
) -> np.ndarray:
    """Per row: the four results of `_fit_decay`, noise power, late coda power and centroid."""
    out = np.full((power.shape[0], 7), np.nan)
    for r in range(power.shape[0]):
        start, end, noise_start, noise_end = limits[r]
        if end == start:
            continue
        noise = out[r, 4] = _geometric_mean(quiet[r, noise_start:noise_end])
        coda = power[r, 0, start:end]
        out[r, 5] = _geometric_mean(coda[3 * coda.size // 4 :])
        floor = noise if correct_noise and noise > 0 else 0.0
        level, slope, out[r, 2], out[r, 3] = _fit_decay(coda, floor)
        out[r, 0], out[r, 1] = level, slope
        if power.shape[1] == 2:
            moment = total = 0.0
            for i in range(coda.size):
                signal = np.exp(level + slope * (i - (coda.size - 1) / 2))
                weight = (signal / (signal + floor)) ** 2 / (signal + floor)
                moment += weight * power[r, 1, start + i]
                total += weight * coda[i]
            out[r, 6] = moment / total
    return out


@kernel
def _geometric_mean(values: np.ndarray) -> float:
    total, count = 0.0, 0
    for value in values:
        if value >= 0:
            total += np.log(value)
            count += 1
    return np.exp(total / count) if count else np.nan


@kernel
def _fit_decay(power: np.ndarray, floor: float) -> tuple[float, float, float, float]:
    """Fit ln(power) by ln(exp(level + slope x) + floor), where x is steps from the middle.

    Also returns the mean squared residual, and the leverage that divides it in the slope's
    variance. Subtracting the floor instead would take logarithms of negative numbers. The floor
    is a geometric mean because the logarithm's bias then matches the coda's own.
    """
    data = np.log(power)
    x = np.arange(power.size) - (power.size - 1) / 2
    level, slope = data.mean(), (x * data).sum() / (x * x).sum()
    for _ in range(_MAX_ITERATIONS):
        s0 = s1 = s2 = g0 = g1 = misfit = 0.0
        for i in range(power.size):
            signal = np.exp(level + slope * x[i])
            share, residual = signal / (signal + floor), data[i] - np.log(signal + floor)
            s0 += share**2
            s1 += share**2 * x[i]
            s2 += (share * x[i]) ** 2
            g0 += share * residual
            g1 += share * residual * x[i]
            misfit += residual**2
        determinant = s0 * s2 - s1**2
        d_level, d_slope = (s2 * g0 - s1 * g1) / determinant, (s0 * g1 - s1 * g0) / determinant
        change = abs(d_level) + abs(d_slope) * x[-1]
        if change < 1e-5:
            return level + d_level, slope + d_slope, misfit / power.size, determinant / s0
        damping = min(1.0, 2 / change)
        level += damping * d_level
        slope += damping * d_slope
    return np.nan, np.nan, np.nan, np.nan
