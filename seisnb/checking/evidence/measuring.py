"""One pass over the samples, which keeps a few numbers of each record."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core import doubts
from seisnb._core.waveforms import make_waveforms
from seisnb.checking.evidence import directions, traces, travel
from seisnb.signal import pick_first_arrivals

Blocks = Iterable[tuple[Sequence[int], np.ndarray]]

OUTLINE_POINTS = 600
_COLUMNS = (
    *("event", "station", "distance", "azimuth", "back_azimuth", "sampling_rate", "event_depth"),
    *("event_latitude", "event_longitude", "station_latitude", "station_longitude"),
)
_MEASURED = ("onset", "snr", "s_onset", "first_motion", "prominence", "start", "end")
_LONGEST_STRETCH = 400_000  # samples of a component that are looked at
_LONGEST_COHERENT = 900.0  # s
_LARGEST_CLOCK_ERROR = 20.0  # s; a larger one is found only by a strong onset
_STRONG = 10.0


@dataclass
class Measurements:
    """``records`` has one row for each record, and so has the first axis of each array."""

    records: pd.DataFrame
    noise: np.ndarray  # log10 rms over (band, component)
    signal: np.ndarray
    spectra: np.ndarray  # (component, frequency)
    frequencies: np.ndarray
    outlines: np.ndarray  # from each record's ``start`` to its ``end``
    counts: bool


def measure(waves: xr.DataArray, blocks: Blocks) -> Measurements:
    """``blocks`` gives the rows of ``waves`` in turn, with their samples as Z or Z, N, E."""
    records = _described(waves)
    time, size = waves["time"].values, len(records)
    rate = (time.size - 1) / (time[-1] - time[0]) if time.size > 1 else 1.0
    start = max(time[0], min(-300.0, time[-1] - _LONGEST_COHERENT))
    seconds = float(np.clip(time[-1] - start, 1, _LONGEST_COHERENT))
    frequencies, components = traces.coherent_frequencies(seconds), waves.sizes["component"]
    noise, signal = np.full((2, size, len(traces.BANDS), components), np.nan)
    spectra = np.zeros((size, components, frequencies.size), np.complex64)
    outlines = np.full((size, OUTLINE_POINTS), np.nan, np.float32)
    values, arrows = np.full((size, len(_MEASURED)), np.nan), np.zeros(size, complex)
    for rows, block in blocks:
        for row, samples in zip(rows, block, strict=True):
            record = records.iloc[row]
            highest = 0.4 * np.fmin(rate, record["sampling_rate"])
            whole = traces.Trace(samples, time[0], rate, highest)
            if (trace := _held(whole, record["due"])) is None:
                continue
            values[row], arrows[row], noise[row], signal[row] = _one_record(trace, record)
            outlines[row] = traces.outline(trace, OUTLINE_POINTS)
            if record["simultaneous"] and trace.first < start + seconds:
                late = max(trace.first - start, 0)
                own = traces.whitened_spectra(trace, start + late, seconds)
                spectra[row] = own * np.exp(-2j * np.pi * frequencies * late)
    records[list(_MEASURED)], records["arrow"] = values, arrows
    counts = waves.attrs.get("units") == "counts"
    return Measurements(records, noise, signal, spectra, frequencies, outlines, counts)


def _described(waves: xr.DataArray) -> pd.DataFrame:
    records = pd.DataFrame({name: waves[name].values for name in _COLUMNS})
    timed = doubts.first_doubt(waves, (doubts.NO_ORIGIN, doubts.NO_START)) == ""
    place = records["distance"], records["event_depth"]
    return records.assign(
        due=np.where(timed, travel.first_p(*place), np.nan),
        until_s=travel.s_minus_p(*place),
        simultaneous=doubts.first_doubt(waves, (doubts.NO_START,)) == "",
    )


def _held(whole: traces.Trace, due: float) -> traces.Trace | None:
    """The stretch that has samples; of a very long one, the part around P."""
    known = np.isfinite(whole.samples).any(axis=0)
    first, stop = int(known.argmax()), known.size - int(known[::-1].argmax())
    if stop - first > _LONGEST_STRETCH:
        wanted = whole.span(np.nan_to_num(due), 0).start - _LONGEST_STRETCH // 4
        first = int(np.clip(wanted, first, stop - _LONGEST_STRETCH))
        stop = first + _LONGEST_STRETCH
    if known[first:stop].sum() < 32:
        return None
    start = whole.first + first / whole.rate
    return traces.Trace(whole.samples[:, first:stop], start, whole.rate, whole.highest)


def _one_record(
    trace: traces.Trace, record: pd.Series
) -> tuple[tuple[float, ...], complex, np.ndarray, np.ndarray]:
    end, due = trace.first + trace.samples.shape[1] / trace.rate, record["due"]
    far = not record["distance"] < travel.TELESEISMIC
    until_s = 20.0 if far else record["until_s"]
    duration = 2.5 * until_s + 10
    onset = snr = np.nan
    if np.isfinite(due):
        around = trace.span(due - _LARGEST_CLOCK_ERROR - 8, due + _LARGEST_CLOCK_ERROR + until_s)
        onset, snr = _onset(trace, around, record["distance"])
        slack = float(travel.slack(due))
        if snr < _STRONG and onset < due - slack:  # more often a burst of noise than P
            later = _onset(trace, trace.span(onset + 1, due + slack), record["distance"])
            onset, snr = later if abs(later[0] - due) < slack else (onset, snr)
    hidden = np.isfinite(due) and trace.missing[0, trace.span(due - 2, due + 5)].any()
    if not snr >= _STRONG and not hidden:
        # If P is due after the end, the distance may be wrong, and so cannot choose the band.
        anywhere, strength = _onset(trace, slice(0, None), 0 if due > end else record["distance"])
        if strength >= (np.fmax(_STRONG / 2, 3 * snr) if due < end else 0):
            onset, snr = anywhere, strength
    s_onset = motion = np.nan
    if np.isfinite(onset):
        motion = traces.first_motion(trace, onset)
        s_onset = np.nan if far else traces.s_onset(trace, onset, duration + 20)
    noise, signal = np.full((2, len(traces.BANDS), len(trace.samples)), np.nan)
    # Without an onset, or with one too late to be P, the noise ends when P is due.
    anchor = onset if np.isnan(due) or onset < due + 0.5 * until_s else due
    if np.isfinite(anchor):
        noise, signal = traces.band_levels(trace, anchor, duration)
    expected = (due - 2, max(due + duration, record["distance"] / 2.5))
    stands_out = traces.prominence(trace, *(expected if due < end else (trace.first, end)))
    arrow = directions.back_azimuth(
        trace, onset, until_s, record["distance"] if np.isfinite(due) else np.nan
    )
    return (onset, snr, s_onset, motion, stands_out, trace.first, end), arrow, noise, signal


def _onset(trace: traces.Trace, span: slice, distance: float) -> tuple[float, float]:
    """The first clear onset on the vertical within ``span``, and its signal-to-noise ratio."""
    low, high = (2.0, 15.0) if distance < 300 else (0.8, 5.0)
    high = min(high, trace.highest)
    vertical = trace.band((min(low, high / 3), high))[:1, span]
    if np.isfinite(vertical).sum() < 64 or not np.nanmax(np.abs(vertical)) > 0:
        return np.nan, np.nan
    time = trace.first + (span.start + np.arange(vertical.shape[1])) / trace.rate
    scaled = vertical[None] / np.nanmax(np.abs(vertical))
    alone = make_waveforms(scaled, time, ["Z"], {"event": [""], "station": [""]}, "counts")
    picks = pick_first_arrivals(alone, band=(None, None))
    return (picks["travel_time"].iloc[0], picks["snr"].iloc[0]) if len(picks) else (np.nan, np.nan)
