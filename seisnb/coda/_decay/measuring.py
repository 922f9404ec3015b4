"""Coda decay read both ways: chi = gamma + pi qe f, and Qc = Q0 f^eta."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.doubts import LAPSE_TIME, UNSURE_DEPTH, UNSURE_POSITION
from seisnb._core.keywords import renamed
from seisnb._core.ranges import SNR, check_below_nyquist
from seisnb._core.records import (
    first_sample_time,
    map_records,
    over_extra_dims,
    record_column,
    sample_interval,
)
from seisnb.coda._decay.slopes import SlopeFitter
from seisnb.coda._decay.statuses import status_text
from seisnb.coda._decay.windows import Window, edited_windows
from seisnb.coda.ranges import SPREADING
from seisnb.coda.regression import fit_line, fitted_slope
from seisnb.data import Edits
from seisnb.data.internal import existing_edits, flags_of, without_poor_mark
from seisnb.signal.internal import Bands, Selection, earliest_arrival

_RATES = ("chi", "chi_error", "chi_corrected", "gamma", "gamma_error", "gamma_corrected")
_UNITS = dict.fromkeys(_RATES, "1/s") | {"centroid": "Hz"}
_UNITS |= dict.fromkeys(("window_start", "window_end", "lapse_time"), "s")


class NoNoiseWarning(UserWarning):
    """Some records were measured without a noise estimate."""


@over_extra_dims
def measure_decay(
    waves: xr.DataArray,
    frequencies: ArrayLike = (0.75, 1.5, 3.0, 6.0),
    *,
    component: str | Sequence[str] | None = None,
    window: str | Window = "lg",
    min_snr: float | None = 1.5,
    correct_noise: bool = True,
    spreading: float = 1.0,
    octaves: float = 1.0,
    smoothing_time: float | None = None,
    use_centroids: bool = False,
    edits: Edits | str | os.PathLike[str] | None = None,
    smoothing: float = 2.0,
) -> xr.Dataset:
    """Measure how fast each record's coda decays in each band, and fit both models to that.

    Parameters
    ----------
    waves
        Any further dimension, such as an ensemble's ``seed``, is kept in the result.
    frequencies, component, octaves, smoothing_time
        The envelopes, as in `seisnb.signal.band_envelopes`. Power is averaged over 2 s by default,
        and ``smoothing`` is the older name of ``smoothing_time``.
    window
        ``"lg"``, ``"twice-s"``, or ``(start, end)`` in seconds after origin, each a number or one
        per record. `lg_window` and `twice_s_window` make such pairs. Theirs, and DataArrays, are
        matched to the records by label; a plain list or array is taken in the order given.
    min_snr
        Drop a band whose amplitude in the window's last quarter is less than this many times
        the noise before P. None or 0 turns the gate off.
    correct_noise
        Fit the decay on top of the noise floor, which otherwise flattens it.
    spreading
        The exponent beta0 of the reference spreading t^-beta0. It affects ``qc``, ``q0``, ``eta``
        and the corrected values, but not ``chi``, ``gamma`` or ``qe``.
    use_centroids
        Fit against each band's measured mean frequency instead of its centre. Strong attenuation
        tilts the spectrum inside a wide band, which otherwise makes ``qe`` too small.
    edits
        A file of edits saved by the widgets. Its windows replace ``window``, and the records
        that it rejects are not measured.

    Returns
    -------
    Per band: ``chi`` = -d ln A / dt (1/s, positive for decay), ``chi_corrected``, ``qc``,
    ``amplitude`` at the window's start, ``noise``, ``snr`` and ``band_status``. Per record:
    ``gamma`` (1/s), ``qe``, ``gamma_corrected``, ``beta``, ``q0``, ``eta``, the window, its
    ``lapse_time`` and ``status``. A name ending in ``_error`` is one standard deviation. What
    could not be measured is NaN, and the status says why. A coda that is "growing", has a
    "negative q" or "no noise window" keeps its values, since averages need them. A record whose
    lapse time or position is among its ``doubts`` is not measured.
    """
    smoothing = renamed("smoothing", smoothing, "smoothing_time", smoothing_time, default=2.0)
    bands = Bands.checked(frequencies, octaves, smoothing)
    min_snr = min_snr or 0.0
    SNR.check("min_snr", min_snr)
    SPREADING.check("spreading", spreading)
    selection = Selection.of(waves, component)
    whole = selection.waves
    check_below_nyquist(bands.centres, sample_interval(whole))
    edits = None if edits is None else existing_edits(edits)
    times, rejected = edited_windows(whole, window, edits)
    if edits is not None:
        accepted = flags_of(edits, whole, "coda") == "accepted"
        selection = replace(selection, waves=without_poor_mark(whole, accepted))
    by_depth = [UNSURE_DEPTH] if isinstance(window, str) and window.lower() == "twice-s" else []
    doubts = selection.doubts([*LAPSE_TIME, UNSURE_POSITION, *by_depth])

    fitter = SlopeFitter(
        bands, sample_interval(whole), selection.groups, min_snr, correct_noise, use_centroids
    )
    first_time = first_sample_time(whole)
    columns = {
        "window": times - first_time[:, None],
        "noise_end": _noise_end(whole) - first_time,
        "rate": np.nan_to_num(record_column(whole, "sampling_rate", np.nan), nan=np.inf),
        "rejected": rejected[:, None] | (doubts != ""),
    }
    values = map_records(fitter, whole, columns, "Coda decay")
    if min_snr or correct_noise:
        _warn_of_missing_noise(values)
    frequency = values["centroid"] if use_centroids else np.array(bands.centres)
    if not use_centroids:
        del values["centroid"]
    values |= _both_readings(values, frequency, times, spreading)
    values |= status_text(values, doubts, bool(min_snr or correct_noise))

    units = _UNITS | dict.fromkeys(("amplitude", "noise"), waves.attrs.get("units", ""))
    dims = ("record", "component", "frequency")
    return xr.Dataset(
        {name: (dims[: a.ndim], a, {"units": units.get(name, "1")}) for name, a in values.items()},
        coords=selection.coords(bands),
        attrs={
            "window": window if isinstance(window, str) else "given",
            "min_snr": min_snr,
            "correct_noise": int(correct_noise),
            "spreading": spreading,
            "octaves": octaves,
            "smoothing": smoothing,
            "use_centroids": int(use_centroids),
        },
    ).squeeze(selection.dropped)


def preview_decay(record: xr.DataArray, **options: Any) -> xr.Dataset:
    """The fit of one record and component, for a person to judge: even if it is marked poor."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NoNoiseWarning)  # the status says so
        # Dropping dimensions afterwards is faster than having them restored for each drag.
        fit = measure_decay(without_poor_mark(record), **options).isel(record=0)
    return fit.isel(component=0, missing_dims="ignore")


def decay_table(decay: xr.Dataset) -> pd.DataFrame:
    """The per-record values of `measure_decay`: a row per record, component and seed."""
    labels = [name for name in ("event", "station", "distance") if name in decay.coords]
    scalars = decay.drop_dims("frequency")
    if not scalars.dims:
        scalars = scalars.expand_dims("record")
    names = ["status", *(name for name in scalars.data_vars if name != "status")]
    return scalars.to_dataframe()[labels + names]


def fitted_envelopes(decay: xr.Dataset, *, points: int = 50) -> xr.DataArray:
    """The curves that `measure_decay` fitted, noise floor included, across each window.

    The coordinate ``time`` is in seconds after origin.
    """
    # Bare variables, because comparing coordinates at each step would slow the fitter's drag.
    start, end, chi, amplitude, noise = (
        decay.variables[name]
        for name in ("window_start", "window_end", "chi", "amplitude", "noise")
    )
    elapsed = (end - start) * xr.Variable("point", np.linspace(0, 1, points))
    floor = noise.copy(data=np.nan_to_num(noise.values) * decay.attrs["correct_noise"])
    fitted = ((amplitude * np.exp(-chi * elapsed)) ** 2 + floor**2) ** 0.5
    coords = {**decay.coords.variables, "time": start + elapsed}
    return xr.DataArray(fitted, coords=coords, attrs=amplitude.attrs)


def _noise_end(waves: xr.DataArray) -> np.ndarray:
    """Seconds after origin. The earlier of two depths serves, so a wrong one does no harm."""
    shallow = earliest_arrival(waves.drop_vars("event_depth", errors="ignore"))
    return np.nan_to_num(np.fmin(shallow, earliest_arrival(waves)))


def _both_readings(
    values: dict[str, np.ndarray], frequency: np.ndarray, times: np.ndarray, spreading: float
) -> dict[str, np.ndarray]:
    chi, chi_error = values["chi"], values["chi_error"]
    start = np.where(times[:, 0] >= 0, times[:, 0], np.nan)
    lapse = 1 / fitted_slope(np.reciprocal, start, times[:, 1])  # by which t^-beta changes chi
    reference = (spreading / lapse if spreading else np.zeros_like(lapse))[:, None]
    linear = fit_line(np.pi * frequency, chi, chi_error)
    corrected = chi - reference[..., None]
    decaying = np.where(corrected > 0, corrected, np.nan)
    qc = np.pi * frequency / decaying
    power_law = fit_line(np.log(frequency), np.log(qc), chi_error / decaying)
    q0 = np.exp(power_law.intercept)
    return {
        "gamma": linear.intercept,
        "gamma_error": linear.intercept_error,
        "qe": linear.slope,
        "qe_error": linear.slope_error,
        "chi_corrected": corrected,
        "gamma_corrected": linear.intercept - reference,
        "beta": linear.intercept * lapse[:, None],
        "beta_error": linear.intercept_error * lapse[:, None],
        "qc": qc,
        "qc_error": qc * chi_error / decaying,
        "q0": q0,
        "q0_error": q0 * power_law.intercept_error,
        "eta": power_law.slope,
        "eta_error": power_law.slope_error,
        "window_start": times[:, 0],
        "window_end": times[:, 1],
        "lapse_time": lapse,
    }


def _warn_of_missing_noise(values: dict[str, np.ndarray]) -> None:
    unchecked = (np.isfinite(values["chi"]) & np.isnan(values["noise"])).any(axis=(1, 2))
    if unchecked.any():
        warnings.warn(
            f"{unchecked.sum()} of {unchecked.size} records have too little data before P to "
            "measure the noise in some bands. Those bands (snr is NaN) are neither gated nor "
            "corrected. Start the records earlier, or pass min_snr=None and correct_noise=False.",
            NoNoiseWarning,
            stacklevel=4,
        )
