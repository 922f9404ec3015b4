"""Short filtered stretches of records around P, and the lags that make them most alike."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from seisnb._core.records import Columns, first_sample_time, map_records, sample_interval
from seisnb.signal import bandpass
from seisnb.teleseismic._arrays.swings import find_swings

FILTER_ORDER = 2  # a steeper high-pass leaves little of a
SLACK = 2.0  # s kept beyond the window, for shifts

_SHORTEST_NOISE = 1.0  # s
_PASSES = 4
_SETTLED = 0.1  # samples
_FINE_SHIFT = 0.1  # s
_ODD_WEIGHT = 0.1  # of a record that is unlike the rest; it may yet turn out to be in the majority


@dataclass(frozen=True)
class Excerpts:
    """Rows of samples, and the time after origin of each row's ``first``."""

    values: np.ndarray
    first: np.ndarray
    interval: float

    @classmethod
    def read(
        cls, waves: xr.DataArray, bands: np.ndarray, onset: np.ndarray, window: tuple[float, float]
    ) -> "Excerpts":
        """``bands`` is (record, 2), with NaN for an open side."""
        interval, start = sample_interval(waves), first_sample_time(waves)
        count = round((window[1] - window[0] + 2 * SLACK) / interval) + 2
        first = np.floor((onset + window[0] - SLACK - start) / interval)
        values, known = np.empty((len(onset), count)), np.nan_to_num(bands)
        for low, high in np.unique(known, axis=0):
            rows = np.flatnonzero((known == (low, high)).all(axis=1))
            own = waves.isel(record=rows)
            if low or high:
                band = low or None, high or None
                own = bandpass(own, band, order=FILTER_ORDER, zero_phase=False)
            cut = map_records(partial(_cut, count), own, {"first": first[rows]}, "Aligning")
            values[rows] = cut["values"]
        return cls(values, start + first * interval, interval)

    def of(self, rows: np.ndarray) -> "Excerpts":
        return Excerpts(self.values[rows], self.first[rows], self.interval)

    def at(self, onset: np.ndarray, time: np.ndarray) -> np.ndarray:
        """Each row at ``time`` after its ``onset``, by cubic spline."""
        out = np.full((len(onset), time.size), np.nan)
        filled, nodes = np.nan_to_num(self.values), np.arange(self.values.shape[1])
        for n in np.flatnonzero(np.isfinite(onset)):
            index = (onset[n] + time - self.first[n]) / self.interval
            present = np.isfinite(np.interp(index, nodes, self.values[n], np.nan, np.nan))
            out[n, present] = ndimage.map_coordinates(filled[n], [index[present]])
        return out

    def snr(self, onset: np.ndarray, signal: np.ndarray, noise: np.ndarray) -> np.ndarray:
        """The rms at the times ``signal`` over that at ``noise``; NaN if too little is there."""
        both = self.at(onset, np.r_[signal, noise])
        before = both[:, signal.size :]
        count = np.isfinite(before).sum(axis=1)
        count = np.where(count * self.interval >= _SHORTEST_NOISE, count, np.nan)
        with np.errstate(divide="ignore", invalid="ignore"):
            power = np.nansum(before**2, axis=1) / count
            return rms(both[:, : signal.size]) / np.sqrt(power)


def _cut(count: int, samples: np.ndarray, columns: Columns) -> Columns:
    index = np.nan_to_num(columns["first"], nan=-count).astype(int)[:, None] + np.arange(count)
    kept = index.clip(0, samples.shape[-1] - 1)
    return {"values": np.where(kept == index, np.take_along_axis(samples[:, 0], kept, 1), np.nan)}


def rms(rows: np.ndarray) -> np.ndarray:
    """Along the last axis; NaN for a row that is dead or has a gap."""
    size = np.sqrt((rows**2).mean(axis=-1))
    return np.where(size > 0, size, np.nan)


def unit(rows: np.ndarray) -> np.ndarray:
    return rows / (rms(rows) * np.sqrt(rows.shape[-1]))[..., None]


def align_rows(
    cuts: Excerpts,
    onset: np.ndarray,
    time: np.ndarray,
    max_shift: float,
    clear: np.ndarray,
    least: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The P times of one array's records, and for each the unit stack of the others over ``time``.

    Only the ``clear`` records make the stack. One correlating under ``least`` counts little.
    """
    onset, weight = _match(cuts, onset, time, max_shift, clear.astype(float), least)
    # A long window finds the right cycle, but its echoes would sharpen b at the cost of a.
    stack = weight @ np.nan_to_num(unit(cuts.at(onset, time)))
    if np.isfinite(b := find_swings(stack[None])[0, 2]):
        early = time[: round(b) + 1]
        onset, _ = _match(cuts, onset, early, min(max_shift, _FINE_SHIFT), weight, -1)
    weighted = weight[:, None] * np.nan_to_num(unit(cuts.at(onset, time)))
    return onset, unit((1 - np.eye(len(onset))) @ weighted)


def _match(
    cuts: Excerpts,
    onset: np.ndarray,
    time: np.ndarray,
    max_shift: float,
    trust: np.ndarray,
    least: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Times moved so that the rows agree, by a median of zero; and their weights in the stack."""
    reach = round(max_shift / cuts.interval)
    wide = cuts.at(onset, time[0] + cuts.interval * np.arange(-reach, time.size + reach))
    trials = np.nan_to_num(unit(sliding_window_view(wide, time.size, axis=1)))
    current, lags = trials[:, reach].copy(), np.zeros(len(onset))
    trust = trust * current.any(axis=1)
    weight = trust.copy()
    for _ in range(_PASSES):
        before = np.r_[lags, weight]
        for n in range(len(onset)):  # in turn: two rows that moved at once would only change places
            weight[n] = 0
            rest = weight @ current
            likeness, weight[n] = trials[n] @ rest, trust[n]
            if not likeness[best := int(likeness.argmax())] > 0:
                continue
            current[n], lags[n] = trials[n, best], best - reach
            weight[n] *= 1 if likeness[best] >= least * np.sqrt(rest @ rest) else _ODD_WEIGHT
            if 0 < best < 2 * reach:
                left, middle, right = likeness[best - 1 : best + 2]
                lags[n] += (part := 0.5 * (right - left) / (2 * middle - left - right))
                current[n] += 0.5 * part * (trials[n, best + 1] - trials[n, best - 1])
        if np.abs(np.r_[lags, weight] - before).max() < _SETTLED:
            break
    lags -= np.median(lags[trust > 0]) if trust.any() else 0
    return onset + cuts.interval * lags, weight
