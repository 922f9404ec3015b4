"""Response spectra."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import signal

from seisnb._core.doubts import first_doubt
from seisnb._core.keywords import renamed
from seisnb._core.ranges import FRACTION, SHORT_TIME
from seisnb._core.records import sample_interval
from seisnb._core.statuses import CALIBRATION, OK, warn_left_out
from seisnb.amplitudes.path import axis

_SAMPLES_PER_PERIOD, _MOST_UPSAMPLING = 20, 10


def response_spectra(
    waves: xr.DataArray,
    periods: ArrayLike | None = None,
    *,
    damping: float = 0.05,
    damping_ratio: float | None = None,
) -> xr.DataArray:
    """Pseudo-spectral acceleration (m/s²), with ``period`` (s) in place of time.

    The oscillator is solved exactly for motion that is straight between samples, after resampling
    to 20 samples a period, and rings on after the record ends.
    ``periods`` default to 40 from 0.03 to 5 s. ``damping_ratio`` (its older name is ``damping``) is
    a fraction of critical, 0.05 by default. A trace with a gap inside gives NaN, as does a record
    that is marked poor or whose calibration is in doubt; the coordinate ``status`` says which.
    """
    if (units := waves.attrs.get("units")) not in ("m/s**2", "m/s^2", "m/s²"):
        raise ValueError(f'These waveforms are in {units}. Open them with output="acceleration".')
    period = axis("period", np.geomspace(0.03, 5, 40) if periods is None else periods, "s")
    damping = renamed("damping", damping, "damping_ratio", damping_ratio, default=0.05)
    FRACTION.check("damping", damping)
    SHORT_TIME.check("periods", period)
    if not (0 <= damping < 1 and (period > 0).all()):
        raise ValueError("periods must be positive, and damping a fraction such as 0.05.")
    options = {"periods": period.values, "damping": damping, "interval": sample_interval(waves)}
    result = xr.apply_ufunc(
        _peaks,
        waves,
        kwargs=options,
        input_core_dims=[["time"]],
        output_core_dims=[["period"]],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {"period": period.size}, "allow_rechunk": True},
    )
    status = xr.where(result.variable.isel(period=0).isnull(), "gap", OK)
    if (doubts := first_doubt(waves, CALIBRATION)).any():
        warn_left_out(waves, doubts)
        dims = {"record"} & set(waves.dims)
        doubt = xr.Variable(dims, doubts.astype(str) if dims else doubts[0])
        result, status = result.where(doubt == ""), status.where(doubt == "", doubt)
    result.attrs = {"units": units, "damping": damping}
    return result.assign_coords(period=period.coords["period"].variable, status=status).rename(
        "psa"
    )


def _peaks(samples: np.ndarray, periods: np.ndarray, damping: float, interval: float) -> np.ndarray:
    rows = samples.reshape(-1, samples.shape[-1]).astype(float)
    present = np.isfinite(rows)
    whole = np.sum(np.diff(present.astype(np.int8), prepend=0) == 1, axis=1) == 1
    rows = np.pad(np.where(present, rows, 0), [(0, 0), (1, int(periods.max() / interval) + 1)])
    factors = (
        np.ceil(_SAMPLES_PER_PERIOD * interval / periods).clip(1, _MOST_UPSAMPLING).astype(int)
    )
    peaks = np.empty((len(rows), periods.size))
    for factor in np.unique(factors):
        fine = signal.resample_poly(rows, factor, 1, axis=1)
        for index in np.flatnonzero(factors == factor):
            turn = 2 * np.pi * interval / factor / periods[index]  # radians a sample
            b, a, _ = signal.cont2discrete(([1], [1, 2 * damping, 1]), turn, "foh")
            peaks[:, index] = np.abs(signal.lfilter(b[0], a, fine)).max(axis=1)
    return np.where(whole[:, None], peaks, np.nan).reshape(*samples.shape[:-1], periods.size)
