"""From waveforms to a table of S-wave spectral amplitudes."""

import os
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.doubts import LAPSE_TIME, first_doubt
from seisnb._core.ranges import SHORT_TIME, SNR
from seisnb._core.records import (
    first_sample_time,
    over_extra_dims,
    record_column,
    sample_interval,
    with_all_dims,
)
from seisnb._core.statuses import CALIBRATION, OK, PLACE, either, warn_left_out
from seisnb.amplitudes.source import corner_frequency
from seisnb.data import Edits
from seisnb.data.internal import existing_edits, record_keys
from seisnb.signal import measure_spectra, phase_windows, rotate_to_radial, travel_times
from seisnb.signal.internal import TAPER, Selection, component_choices, earliest, slant_distance

_DERIVATIVES = {"m": 2, "m/s": 1, "m/s**2": 0, "m/s^2": 0, "m/s²": 0}  # that make acceleration
_USABLE_SHARE = 0.4  # of the sampling rate; anti-alias filters act above it
_TAIL = 5.0  # s
_SHORTEST_WINDOW = 10.0  # s; a shorter one loses more of S the farther it is, and so steepens G


@over_extra_dims
def s_wave_spectra(
    waves: xr.DataArray,
    picks: pd.DataFrame | None = None,
    *,
    component: str | Sequence[str] = "H2C",
    frequencies: ArrayLike | None = None,
    duration: float | None = None,
    noise: str = "before",
    min_snr: float | None = 3.0,
    bandwidth: float = 20.0,
    stress_drop: float | None = None,
    edits: Edits | str | os.PathLike[str] | None = None,
    keep_all: bool = False,
) -> pd.DataFrame:
    """Fourier ``amplitude`` of acceleration (m/s) in the S window, a row for each frequency.

    ``component`` is one or more of Z, R, T, N, E, H2C and 3C. The window is the Sg window of
    `seisnb.signal.phase_windows`, which follows any ``picks``. It lasts at least 10 s, unless
    ``duration`` (s) sets its length.
    Rows under ``min_snr`` times the ``noise`` are left out. The noise is taken ``"before"`` P or,
    for triggered records, at the ``"end"``. ``frequencies`` default to ten a decade from 0.5 Hz,
    and ``bandwidth`` is as in `seisnb.signal.measure_spectra`.

    The other columns are ``event``, ``station``, ``component``, hypocentral ``distance`` (km),
    ``frequency``, ``noise``, ``snr``, ``status``, the window's ``start`` and ``end`` (s), and any
    further dimension of ``waves``. Given a ``stress_drop`` (MPa), ``corner_frequency`` is Brune's
    for each event's magnitude.

    The picks saved in ``edits`` amend ``picks``, and the records that it marks poor are left out.
    So are, with a warning, those whose calibration, place or orientation is in doubt, and those
    whose time after origin is, unless Sg is picked. Within 150 km, a pick of S is one of Sg.
    With ``keep_all``, no row is left out: it has a NaN amplitude, and a ``status`` that says why.
    """
    waves = with_all_dims(waves)
    if (units := waves.attrs.get("units")) not in _DERIVATIVES:
        raise ValueError(f"These waveforms are in {units}. Open them with responses, in m/s.")
    if noise not in ("before", "end") or not (duration is None or duration > 0):
        raise ValueError('noise is "before" or "end", and duration is positive seconds or None.')
    SHORT_TIME.check("duration", duration)
    if edits is not None:
        edits = existing_edits(edits)
        waves, picks = edits.mark_poor(waves), edits.picks(amending=picks)
    names = [component] if isinstance(component, str) else list(component)
    if {"R", "T"} & set(names) - set(component_choices(waves)):
        waves = rotate_to_radial(waves)
    if frequencies is None:
        highest = _USABLE_SHARE / sample_interval(waves)
        frequencies = (10 ** (np.arange(-3, 10 * np.log10(highest)) / 10)).round(2)
    windows = _windows(waves, picks, duration, noise)
    measured = measure_spectra(
        waves, windows, frequencies=frequencies, bandwidth=bandwidth, component=names
    )
    measured = measured.sel(phase="Sg").transpose("record", "component", "frequency")
    record, part, band = np.indices(measured["amplitude"].shape).reshape(3, -1)
    frequency = measured["frequency"].values[band]
    gain = (2 * np.pi * frequency) ** _DERIVATIVES[units]
    table = (
        record_keys(waves)[["event", "station"]]
        .iloc[record]
        .assign(
            component=np.array(names)[part],
            distance=slant_distance(waves)[record],
            frequency=frequency,
            amplitude=measured["amplitude"].values.ravel() * gain,
            noise=measured["noise"].values.ravel() * gain,
            snr=measured["snr"].values.ravel(),
            start=measured["start"].values[record],
            end=measured["end"].values[record],
        )
    )
    if stress_drop is not None:
        magnitude = record_column(waves, "magnitude", np.nan)
        if np.isnan(magnitude).any():
            raise ValueError("A corner frequency needs a magnitude, and some events have none.")
        table["corner_frequency"] = corner_frequency(magnitude, stress_drop)[record]
    unpicked = windows["basis"].sel(phase="Sg").values != "pick"
    doubts = either(
        Selection.of(waves, names).doubts((*CALIBRATION, *PLACE)),
        np.where(unpicked, first_doubt(waves, LAPSE_TIME), "")[:, None],
    )
    if not keep_all:
        warn_left_out(waves, doubts.max(axis=1))
    cut, absent = measured["status"].values[record, part], ~(table["amplitude"] > 0)
    aliased = frequency > _USABLE_SHARE * record_column(waves, "sampling_rate", np.inf)[record]
    table["status"] = np.select(
        [doubts[record, part] != "", absent & (cut != OK), absent | aliased],
        [doubts[record, part], cut, "frequency out of reach"],
        OK,
    )
    return gated(table.astype({"status": str}), min_snr, keep_all)


def gated(table: pd.DataFrame, min_snr: float | None, keep_all: bool = False) -> pd.DataFrame:
    SNR.check("min_snr", min_snr)
    table = table.reset_index(drop=True)
    if min_snr:
        unknown = (table["status"] == OK) & table["snr"].isna()
        if count := len(table[unknown].drop_duplicates(["event", "station"])):
            warnings.warn(
                f"{count} records have too little noise to gate some frequencies, which are left "
                'out. Use noise="end" for triggered records, or min_snr=None.',
                stacklevel=4,
            )
        table.loc[(table["status"] == OK) & (table["snr"] < min_snr), "status"] = "low snr"
        table.loc[unknown, "status"] = "no noise window"
    table["amplitude"] = table["amplitude"].where(usable := table["status"] == OK)
    return table if keep_all else table[usable].reset_index(drop=True)


def _windows(
    waves: xr.DataArray, picks: pd.DataFrame | None, duration: float | None, noise: str
) -> xr.Dataset:
    windows = phase_windows(waves, ["noise", "Sg"], picks=picks, min_duration=_SHORTEST_WINDOW)
    start, end = windows["start"].values, windows["end"].values
    if duration is not None:
        if picks is not None:
            # A pick marks the onset, so the taper of this longer window must end there.
            picked = earliest(travel_times(waves, picks), ("S", "Sg", "Lg"))
            follows = windows["basis"].values[:, 1] == "pick"
            start[follows, 1] = picked[follows] - TAPER * duration
        end[:, 1] = start[:, 1] + duration
    if noise == "end":
        missing = waves.notnull().any("component")[:, ::-1].argmax("time").values
        last = waves.sizes["time"] - 1 - missing
        end[:, 0] = first_sample_time(waves) + last * sample_interval(waves)
        start[:, 0] = np.fmax(end[:, 0] - _TAIL, end[:, 1])
    return windows
