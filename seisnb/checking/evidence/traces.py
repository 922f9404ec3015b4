"""One record's samples, and the levels, times and spectra that are measured on them."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import fft, ndimage, signal

from seisnb.signal.internal import butterworth

Band = tuple[float, float]
MICROSEISM_BANDS = ((0.125, 0.25), (0.25, 0.5))
SIGNAL_BANDS = ((0.5, 1.0), (1.0, 2.0), (2.0, 4.0), (4.0, 8.0))
BANDS = (*MICROSEISM_BANDS, *SIGNAL_BANDS)
LONG_PERIODS = (0.03, 0.1)
COHERENT_BAND = (0.055, 0.5)


@dataclass
class Trace:
    """``samples`` is (component, time), with Z first. ``highest`` is the usable limit in Hz."""

    samples: np.ndarray
    first: float
    rate: float
    highest: float

    def __post_init__(self) -> None:
        self._filtered: dict[Band, np.ndarray] = {}

    def span(self, start: float, end: float) -> slice:
        low, high = (max(0, round((time - self.first) * self.rate)) for time in (start, end))
        return slice(low, high)

    @cached_property
    def missing(self) -> np.ndarray:
        return np.isnan(self.samples)

    @cached_property
    def bridged(self) -> np.ndarray:
        """With straight lines across gaps, starting from zero, so that filters meet no step."""
        result, at = np.zeros(self.samples.shape), np.arange(self.samples.shape[1])
        for row, known, out in zip(self.samples, ~self.missing, result, strict=True):
            if known.any():
                out[:] = row if known.all() else np.interp(at, at[known], row[known])
                out -= out[0]
        return result

    def band(self, band: Band) -> np.ndarray:
        """Filtered causally, so that no signal leaks into the noise. NaN if out of reach."""
        if band not in self._filtered:
            result = np.full(self.samples.shape, np.nan)
            if band[1] <= self.highest:
                result = signal.sosfilt(_sections(band, self.rate), self.bridged)
                result[self.missing] = np.nan
            self._filtered[band] = result
        return self._filtered[band]

    def smooth_power(self, band: Band, rows: slice, seconds: float) -> np.ndarray:
        """Mean square of the chosen components over ``seconds``; NaN where all are missing."""
        power = np.nansum(self.band(band)[rows] ** 2, axis=0)
        power = ndimage.uniform_filter1d(power, max(1, round(seconds * self.rate)))
        return np.where(np.isnan(self.band(band)[rows]).all(axis=0), np.nan, power.clip(0))


@cache
def _sections(band: Band, rate: float) -> np.ndarray:
    return butterworth(rate, *band, order=3)


def mean_square(samples: np.ndarray, fewest: float) -> np.ndarray:
    """Of each row; NaN if it has under ``fewest`` samples, or only zeros."""
    count, total = np.isfinite(samples).sum(axis=-1), np.nansum(samples**2, axis=-1)
    return np.where((count >= max(fewest, 1)) & (total > 0), total / np.maximum(count, 1), np.nan)


def band_levels(trace: Trace, onset: float, duration: float) -> tuple[np.ndarray, np.ndarray]:
    """log10 of the rms over (band, component): of the noise, and of what the event adds to it."""
    noise, event = np.full((2, len(BANDS), len(trace.samples)), np.nan)
    before, during = trace.span(onset - 120, onset - 2), trace.span(onset, onset + duration)
    for row, band in enumerate(BANDS):
        quiet = mean_square(trace.band(band)[:, before], max(2 / band[0], 4) * trace.rate)
        # A clipped or cut record lacks its loudest part, or its quietest.
        loud = mean_square(trace.band(band)[:, during], 0.98 * duration * trace.rate)
        floor = np.nan_to_num(quiet)
        noise[row], event[row] = quiet, np.where(loud > 3 * floor, loud - floor, np.nan)
    return np.log10(noise) / 2, np.log10(event) / 2


def prominence(trace: Trace, start: float, end: float) -> float:
    """The greatest rms between two times over the record's background, in the best band."""
    best = np.nan
    for band in (LONG_PERIODS, *BANDS):
        seconds = max(10 / (band[1] - band[0]), 3)
        power = trace.smooth_power(band, slice(None), seconds)
        inside, known = power[trace.span(start, end)], power[power > 0]
        if known.size > 4 * seconds * trace.rate and np.isfinite(inside).any():
            best = np.fmax(best, np.sqrt(np.nanmax(inside) / np.quantile(known, 0.25)))
    return float(best)


def s_onset(trace: Trace, onset: float, longest: float) -> float:
    """Where the power steps up most, between the P ``onset`` and the peak of the horizontals."""
    band = (1.0, min(8.0, trace.highest))
    if band[1] < 2:
        return np.nan
    rows = slice(None) if trace.missing[1:].all() else slice(1, None)
    after = trace.span(onset + 0.2, onset + longest)
    smooth = trace.smooth_power(band, rows, 1.0)[after]
    if not np.isfinite(smooth).any() or (peak := int(np.nanargmax(smooth))) < 0.5 * trace.rate:
        return np.nan
    power = np.nansum(trace.band(band)[rows, after] ** 2, axis=0)
    total = np.cumsum(power[: peak + round(0.5 * trace.rate) + 2] + 1e-9 * smooth[peak])
    count = np.arange(1, total.size)
    early, late = total[:-1] / count, (total[-1] - total[:-1]) / count[::-1]
    misfit = np.where(late > 2 * early, count * np.log(early) + count[::-1] * np.log(late), np.inf)
    misfit[: peak // 5] = np.inf
    if not np.isfinite(misfit).any():
        return np.nan
    return trace.first + (after.start + int(misfit.argmin()) + 1) / trace.rate


def first_motion(trace: Trace, onset: float) -> float:
    """1 if the vertical's first clear swing is up, -1 if down, and NaN if none is clear."""
    band = (0.7, min(12.0, trace.highest))
    if band[1] < 2:
        return np.nan
    vertical = trace.band(band)[0]
    noise = np.sqrt(mean_square(vertical[trace.span(onset - 3, onset - 0.2)], trace.rate))
    swings = np.nan_to_num(vertical[trace.span(onset - 0.1, onset + 0.2 + 2 / band[1])])
    clear = np.flatnonzero(np.abs(swings) > max(4 * noise, 0.03 * np.abs(swings).max(initial=0)))
    return float(np.sign(swings[clear[0]])) if clear.size else np.nan


def coherent_frequencies(seconds: float) -> np.ndarray:
    low, high = np.ceil(np.array(COHERENT_BAND) * seconds)
    return np.arange(low, high) / seconds


def whitened_spectra(trace: Trace, start: float, seconds: float) -> np.ndarray:
    """(component, frequency) of the microseisms, with loud stretches turned down.

    The horizontals share one scale, which keeps their direction. What is missing is zero.
    """
    bins = np.round(coherent_frequencies(seconds) * seconds).astype(int)
    result = np.zeros((len(trace.samples), bins.size), np.complex64)
    size, span = round(seconds * trace.rate), trace.span(start, start + seconds)
    power = trace.smooth_power((0.1, 0.6), slice(None), 10)[span]
    if not bins.size or np.sum(power > 0) < 30 * trace.rate:
        return result
    weight = np.nan_to_num(1 / (1 + power / (4 * np.quantile(power[power > 0], 0.3))))
    weight *= signal.windows.tukey(weight.size, 0.05)
    spectra = fft.rfft(np.nan_to_num(trace.band((0.04, 0.6))[:, span]) * weight, size)[:, bins]
    for rows in (slice(0, 1), slice(1, None)):
        level = ndimage.uniform_filter1d((np.abs(spectra[rows]) ** 2).sum(axis=0), 5)
        np.divide(spectra[rows], np.sqrt(level.clip(0)), out=result[rows], where=level > 0)
    return result


def outline(trace: Trace, points: int) -> np.ndarray:
    """The log10 envelope over the whole trace, at few ``points``, for a picture."""
    band = (min(1.0, trace.highest / 4), min(8.0, trace.highest))
    power = trace.smooth_power(band, slice(None), trace.samples.shape[1] / trace.rate / points)
    chosen = power[np.linspace(0, power.size - 1, points).astype(int)]
    return np.log10(np.where(chosen > 0, chosen, np.nan)) / 2
