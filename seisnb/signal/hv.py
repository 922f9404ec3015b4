"""Horizontal-to-vertical spectral ratios, of ambient noise or of one phase."""

from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import signal

from seisnb._core.doubts import UNSURE_GAIN
from seisnb._core.ranges import LONG_TIME
from seisnb._core.records import (
    Columns,
    map_records,
    over_extra_dims,
    record_coords,
    sample_interval,
)
from seisnb._core.statuses import OK, either
from seisnb.signal.cuts import Cuts, nyquist
from seisnb.signal.envelopes import Selection
from seisnb.signal.spectra import checked_frequencies, power_spectra, resolved, smoother

_PEAK_CYCLES = 10  # in a segment, for a peak to count (the SESAME guidelines' condition)
_SEGMENTS_AT_ONCE = 32


@over_extra_dims
def measure_hv(
    waves: xr.DataArray,
    windows: xr.Dataset | None = None,
    *,
    frequencies: ArrayLike | None = None,
    segment: float = 60.0,
    bandwidth: float = 40.0,
) -> xr.Dataset:
    """The H/V ``ratio`` over record and frequency, with ``peak_frequency`` and ``peak_ratio``.

    Whole records are cut into pieces ``segment`` seconds long, and pieces with missing samples
    or a dead component are left out. To measure one phase instead, pass its windows, such as
    ``phase_windows(waves, ["Lg"])``. H is the rms of the two horizontal amplitude spectra. H and
    V are smoothed as in `measure_spectra`. ``ratio`` is the geometric mean over the ``count``
    pieces, and ``spread`` the standard deviation of its natural logarithm. The peak is the
    highest local maximum with ten cycles in a piece. ``frequencies`` default to 100 a decade.
    """
    selection = Selection.of(waves, ["Z", "H2C"])
    whole, interval = selection.waves, sample_interval(selection.waves)
    bands = checked_frequencies(frequencies, bandwidth, interval, 100)
    if not 4 * interval <= segment < np.inf:
        raise ValueError(f"segment must be at least four samples long, in seconds; got {segment}.")
    LONG_TIME._replace(high=18_000).check("segment", segment)
    # One channel's gain may be wrong and the others' right.
    doubts = selection.doubts([UNSURE_GAIN])[:, :1]
    columns = {"nyquist": nyquist(whole), "doubt": doubts[..., None]}
    if windows is not None:
        cuts = Cuts(whole, windows, doubts)
        if len(cuts.phases) != 1:
            raise ValueError('H/V takes the windows of one phase: pass windows.sel(phase="Lg").')
        columns = cuts.columns
    measure = partial(_measure, interval, round(segment / interval), bands.centres, bandwidth)
    found = map_records(measure, whole, columns, "H/V")
    status = either(columns["doubt"][:, 0, 0], np.where(found["count"], OK, "no complete window"))
    curve, one = ("record", "frequency"), {"units": "1"}
    return xr.Dataset(
        {
            "ratio": (curve, found["ratio"], one),
            "spread": (curve, found["spread"], one),
            "peak_frequency": ("record", found["peak"][:, 0], {"units": "Hz"}),
            "peak_ratio": ("record", found["peak"][:, 1], one),
            "count": ("record", found["count"]),
            "status": ("record", status.astype(str)),
        },
        coords=record_coords(whole) | {"frequency": selection.coords(bands)["frequency"]},
        attrs={"bandwidth": bandwidth} | ({"segment": segment} if windows is None else {}),
    ).squeeze(selection.dropped)


def _measure(
    interval: float,
    length: int,
    frequencies: tuple[float, ...],
    bandwidth: float,
    samples: np.ndarray,
    columns: Columns,
) -> Columns:
    ratio, spread = np.full((2, len(samples), len(frequencies)), np.nan)
    peak, count = np.full((len(samples), 2), np.nan), np.zeros(len(samples), dtype=int)
    for record, rows in enumerate(samples):
        if columns["doubt"][record, 0, 0]:
            continue
        limits = columns["samples"][record, 0] if "samples" in columns else None
        pieces = _pieces(rows, length, limits)
        count[record] = len(pieces)
        if not len(pieces):
            continue
        batches = np.array_split(pieces, -(-len(pieces) // _SEGMENTS_AT_ONCE))
        logs = np.concatenate([_log_ratios(b, interval, frequencies, bandwidth) for b in batches])
        duration = pieces.shape[-1] * interval
        logs[:, ~resolved(frequencies, duration, columns["nyquist"][record])] = np.nan
        ratio[record] = np.exp(logs.mean(axis=0))
        if len(pieces) > 1:
            spread[record] = logs.std(axis=0, ddof=1)
        peak[record] = _peak(np.array(frequencies), ratio[record], _PEAK_CYCLES / duration)
    return {"ratio": ratio, "spread": spread, "peak": peak, "count": count}


def _pieces(rows: np.ndarray, length: int, limits: np.ndarray | None) -> np.ndarray:
    """(piece, component, time): the window, or every segment, that is complete and alive."""
    if limits is None:
        rows = rows[:, np.argmax(np.isfinite(rows).all(axis=0)) :]
        whole = rows.shape[1] // length
        pieces = rows[:, : whole * length].reshape(len(rows), whole, length).swapaxes(0, 1)
    elif 0 <= limits[0] < limits[1] - 3 and limits[1] <= rows.shape[1]:
        pieces = rows[None, :, int(limits[0]) : int(limits[1])]
    else:
        return np.empty(0)
    return pieces[(np.ptp(pieces, axis=-1) > 0).all(axis=1)]


def _log_ratios(
    pieces: np.ndarray, interval: float, frequencies: tuple[float, ...], bandwidth: float
) -> np.ndarray:
    power = power_spectra(pieces, interval)
    smooth = smoother(power.shape[-1], interval, frequencies, bandwidth)
    horizontal, vertical = np.sqrt(power[:, 1:].mean(axis=1)), np.sqrt(power[:, 0])
    return np.log((smooth @ horizontal.T) / (smooth @ vertical.T)).T


def _peak(frequencies: np.ndarray, ratio: np.ndarray, lowest: float) -> tuple[float, float]:
    order = np.argsort(frequencies)
    order = order[np.isfinite(ratio[order])]
    tops = order[signal.find_peaks(ratio[order])[0]]
    tops = tops[frequencies[tops] >= lowest]
    if not tops.size:
        return np.nan, np.nan
    best = tops[ratio[tops].argmax()]
    return frequencies[best], ratio[best]
