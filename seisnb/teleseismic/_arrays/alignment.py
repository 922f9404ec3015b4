"""Filter an array's records, and align them on P by correlation."""

import os
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.doubts import SENSITIVITY_ONLY, UNSURE_ORIENTATION, UNSURE_RESPONSE, first_doubt
from seisnb._core.ranges import FRACTION
from seisnb._core.records import over_extra_dims, record_coords, require_records, sample_interval
from seisnb._core.statuses import OK
from seisnb._core.waveforms import make_waveforms
from seisnb.data import Edits
from seisnb.data.internal import (
    existing_edits,
    flags_of,
    record_keys,
    windows_of,
    without_poor_mark,
)
from seisnb.earth.internal import NOT_NEGATIVE
from seisnb.signal import bandpass, pick_first_arrivals, travel_times
from seisnb.signal.internal import Band, Selection, earliest
from seisnb.teleseismic._arrays.excerpts import SLACK, Excerpts, align_rows, rms, unit
from seisnb.teleseismic._greens.primitive import AROUND_P

Bands = Band | Mapping[str, Band]
EditsLike = Edits | str | os.PathLike[str]

FEWEST_TO_COMPARE = 3  # of two records that differ, neither is the odd one

# a/b depends on the sign and on the shape of the spectrum. Alignment takes out clocks and gains.
_SHAPE_DOUBTS = (UNSURE_ORIENTATION, UNSURE_RESPONSE, SENSITIVITY_ONLY)
_NOISE_LENGTH = 2.0  # s that are read for the noise, however late the window starts
_NOISE_GAP = 0.5  # s between the noise and the window of P
_GROUP_VELOCITIES = (13.5, 8.5)  # km/s along the surface, of P at 95 and at 30 degrees
_TRIGGERS = (12.0, 6.0, 3.0)  # minutes of noise can reach a low one, so the high is tried first
_ONSET_WINDOW = (0.0, 1.5)  # s after a trigger
_RIPPLE = 0.05  # of the peak there
_PICKING_DELAY = 0.2  # s by which the band's filter hides an onset
_PICKING_BAND = (1.2, 4.0)  # Hz, above the microseisms


@over_extra_dims
def align_arrays(
    waves: xr.DataArray,
    picks: pd.DataFrame | None = None,
    *,
    arrays: Mapping[str, str] | None = None,
    band: Bands = (0.5, 5.0),
    window: tuple[float, float] = (-6.0, 6.0),
    match: tuple[float, float] = (-0.4, 1.0),
    max_shift: float = 0.3,
    min_snr: float = 2.0,
    min_correlation: float = 0.6,
    edits: EditsLike | None = None,
) -> xr.DataArray:
    """Vertical records filtered, normalised, and cut to a ``window`` (s) in which P is at time 0.

    ``picks`` gives a rough P for each record; by default it is picked automatically. ``arrays``
    maps stations to the names of their arrays. Without it, the coordinate ``array`` does, or else
    each event's records are one array. ``band`` holds the corners (Hz) of a causal filter, or is
    a dictionary of them by array.

    Each record moves by up to ``max_shift`` s, to correlate best over ``match`` with the stack of
    the others, and then a little more to fit the first two swings. It is divided by its rms
    over ``match``, the coordinate ``scale``. ``time_offset`` is its P
    time. ``snr`` is that rms over the rms before P. ``status`` is "ok", or says why the record is
    left out of stacks. ``edits`` may fix a record's P time, turn it over, or overrule both limits
    and any doubt about the record's sign or response. Any further dimension is mapped over.
    """
    if not window[0] <= match[0] < 0 < match[1] <= window[1]:
        raise ValueError(f"match {match} must hold time 0, and lie within window {window}, in s.")
    if not 0 <= max_shift <= SLACK / 2:
        raise ValueError(f"max_shift must be from 0 to {SLACK / 2:g} s, not {max_shift}.")
    AROUND_P.check("window", window)
    NOT_NEGATIVE.check("min_snr", min_snr)
    FRACTION._replace(low=-np.inf).check("min_correlation", min_correlation)
    whole = Selection.of(waves, "Z" if "component" in waves.coords else None).waves
    require_records(whole)
    interval, names = sample_interval(whole), array_names(whole, arrays)
    corners = np.array([band_of(band, name) for name in names], float)
    time, inside = _samples(window, interval), _samples(match, interval)
    doubt = first_doubt(whole, _SHAPE_DOUBTS).astype(str)
    span = min(window[0], match[0] - _NOISE_GAP - _NOISE_LENGTH), window[1]
    rough = _find_onsets(without_poor_mark(whole)) if picks is None else picked_p(whole, picks)
    saved, verdict, sign = _read_edits(whole, edits)

    # Edits come last, so that changing one record never moves another.
    cuts = Excerpts.read(whole, corners, rough, span)
    keys = record_keys(whole)[["event"]].assign(array=names)
    groups = list(keys.groupby(["event", "array"]).indices.values())
    read, onset = _samples(span, interval), rough.copy()
    before = read[is_noise(read, match)]
    needs_noise = (keys["event"] != "simulated").to_numpy() & (min_snr > 0)
    snr = cuts.snr(rough, inside, before)
    clear = ~(snr < min_snr) & ~(np.isnan(snr) & needs_noise) & np.isfinite(rough) & (doubt == "")
    reference, compared = np.empty((len(names), inside.size)), np.zeros(len(names), bool)
    for rows in groups:
        onset[rows], reference[rows] = align_rows(
            cuts.of(rows), rough[rows], inside, max_shift, clear[rows], min_correlation
        )
        compared[rows] = clear[rows].sum() >= FEWEST_TO_COMPARE
    if (fixed := np.isfinite(saved)).any():
        onset[fixed] = saved[fixed]
        cuts = Excerpts.read(whole, corners, onset, span)

    matched = sign[:, None] * cuts.at(onset, inside)
    correlation, scale = (unit(matched) * reference).sum(axis=1), rms(matched)
    snr = cuts.snr(onset, inside, before)
    values = cuts.at(onset, time) * (sign / scale)[:, None]
    reasons = {
        "rejected": verdict == "rejected",
        **{name: (doubt == name) & (verdict != "accepted") for name in sorted(set(doubt) - {""})},
        "no pick": np.isnan(onset),
        "missing samples": np.isnan(scale),
        "noise unknown": np.isnan(snr) & needs_noise & (verdict != "accepted"),
        "below the noise": (snr < min_snr) & (verdict != "accepted"),
        "unlike the others": (correlation < min_correlation) & compared & (verdict != "accepted"),
    }
    whole = without_poor_mark(whole, verdict == "accepted")
    columns = {name: column.values for name, column in record_coords(whole).items()}
    columns |= {"event": keys["event"].to_numpy(str), "array": names, "time_offset": onset}
    columns |= {"low": corners[:, 0], "high": corners[:, 1], "scale": sign * scale, "snr": snr}
    status = np.select([*reasons.values()], [*reasons], OK)
    columns |= {"correlation": correlation, "status": status}
    aligned = make_waveforms(values[:, None], time, ["Z"], columns, "1")
    aligned["scale"].attrs["units"] = waves.attrs.get("units", "")
    return aligned.assign_attrs(match=list(match))


def is_noise(time: np.ndarray, match: tuple[float, float]) -> np.ndarray:
    return time < match[0] - _NOISE_GAP


def array_names(waves: xr.DataArray, arrays: Mapping[str, str] | None) -> np.ndarray:
    stations = record_keys(waves)["station"]
    if arrays is None:
        names = waves["array"].values if "array" in waves.coords else "all"
        return np.broadcast_to(names, len(stations)).astype(str)
    if missing := sorted(set(stations) - set(arrays.keys())):
        raise ValueError(
            f"arrays gives no array for {', '.join(missing[:5])}. Name one for every station, "
            "or leave those records out."
        )
    return np.array([arrays[station] for station in stations], str)


def band_of(band: Bands, array: str) -> Band:
    if isinstance(band, Mapping):
        if array not in band:
            raise ValueError(f"band has no corners for {array}, only for {', '.join(band)}.")
        band = band[array]
    if np.asarray(band).shape != (2,) or not 0 <= (band[0] or 0) < (band[1] or np.inf):
        raise ValueError(f"A band is (low, high) in Hz, with None for an open side; got {band}.")
    return band[0] or None, band[1] or None


def _samples(span: tuple[float, float], interval: float) -> np.ndarray:
    return interval * np.arange(round(span[0] / interval), round(span[1] / interval) + 1)


def picked_p(waves: xr.DataArray, picks: pd.DataFrame) -> np.ndarray:
    return earliest(travel_times(waves, picks), ("P", "p"))


def _find_onsets(waves: xr.DataArray) -> np.ndarray:
    interval = sample_interval(waves)
    band = _PICKING_BAND[0], min(_PICKING_BAND[1], 0.4 / interval)
    sharp = bandpass(waves.assign_coords(component=["Z"]), band, zero_phase=False)
    onset = np.full(waves.sizes["record"], np.nan)
    for trigger in _TRIGGERS:
        if (rows := np.flatnonzero(np.isnan(onset))).size:
            rest = sharp.isel(record=rows)
            found = pick_first_arrivals(
                rest, band=(None, None), velocities=_GROUP_VELOCITIES, min_snr=trigger
            )
            onset[rows] = picked_p(rest, found)
    # Far above the noise, the trigger fires on the ripple that digital filters put ahead of P.
    after = _samples(_ONSET_WINDOW, interval)
    cuts = Excerpts.read(sharp, np.zeros((onset.size, 2)), onset, _ONSET_WINDOW)
    size = np.nan_to_num(np.abs(cuts.at(onset, after)))
    rise = after[(size >= _RIPPLE * size.max(axis=1, keepdims=True)).argmax(axis=1)]
    return onset + rise - _PICKING_DELAY


def _read_edits(waves: xr.DataArray, edits: EditsLike | None) -> tuple[np.ndarray, ...]:
    """Each record's saved P time, verdict and sign."""
    count = waves.sizes["record"]
    if edits is None:
        return np.full(count, np.nan), np.full(count, ""), np.ones(count)
    edits = existing_edits(edits)
    verdict = flags_of(edits, waves, "stack")
    poor = (flags_of(edits, waves, "quality") == "poor") & (verdict == "")
    sign = np.where(flags_of(edits, waves, "polarity") == "reversed", -1.0, 1.0)
    return windows_of(edits, waves, "stack")[:, 0], np.where(poor, "rejected", verdict), sign
