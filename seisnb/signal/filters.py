"""The one Butterworth filter: on waveforms with gaps, as sections, and as a response."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.polynomial.polynomial import polyvalfromroots
from scipy import signal

from seisnb._core.machine.jit import kernel
from seisnb._core.records import sample_interval

_SETTLING_CYCLES = 6


def bandpass(
    waves: xr.DataArray,
    band: tuple[float | None, float | None],
    *,
    order: int = 4,
    zero_phase: bool = True,
) -> xr.DataArray:
    """Filter waveforms to ``band``, the corners (low, high) in Hz. Lazy input stays lazy.

    A corner of None makes a low-pass or a high-pass. The zero-phase filter runs forwards and
    backwards, so it halves the amplitude at a corner and leaks ahead of an onset; pick on the
    causal one. Missing samples stay NaN. A record whose own Nyquist frequency is at or below
    the low corner becomes NaN.
    """
    if np.asarray(band).shape != (2,):
        raise ValueError(f"band is two corners in Hz, such as (1, 5) or (None, 5), not {band!r}.")
    low, high = band
    rate = 1 / sample_interval(waves)
    sections = butterworth(rate, low, high, order)
    slowest = min(low or np.inf, (high or np.inf) - (low or 0))
    pad = min(int(_SETTLING_CYCLES * rate / slowest) + 1, 2 * waves.sizes["time"])
    filtered = xr.apply_ufunc(
        _filter_rows,
        waves if waves.chunks is None else waves.chunk(time=-1),
        kwargs={"sections": sections, "pad": pad, "zero_phase": zero_phase, "add_mean": not low},
        input_core_dims=[["time"]],
        output_core_dims=[["time"]],
        dask="parallelized",
        output_dtypes=[np.float32],
        keep_attrs=True,
    ).transpose(*waves.dims)
    if low and "sampling_rate" in waves.coords:
        too_slow = waves["sampling_rate"] / 2 <= low
        if too_slow.any():
            return filtered.where(~too_slow)
    return filtered


def butterworth(rate: float, low: float | None, high: float | None, order: int = 4) -> np.ndarray:
    """Second-order sections of a digital Butterworth filter, for `scipy.signal.sosfilt`.

    ``rate`` and the corners are in Hz, and a corner of None leaves that side open.
    """
    corners = [corner for corner in (low, high) if corner is not None]
    limits = [0, *corners, rate / 2]
    if not corners or not np.all(np.diff(limits) > 0):
        periods = corners and 2 / rate < min(corners) and max(corners) >= rate / 2
        raise ValueError(
            f"Filter corners must satisfy 0 < low < high < {rate / 2:g} Hz (the Nyquist "
            f"frequency), and only one may be None; got low={low}, high={high}."
            + (" If they are periods in s, pass their reciprocals." if periods else "")
        )
    return _design(low, high, order, fs=rate, output="sos")


def butterworth_response(
    s: np.ndarray, low: float | None, high: float | None, order: int = 4
) -> np.ndarray:
    """The causal analogue filter at the Laplace variables ``s``, which are 2πi f when undamped.

    The corners are in Hz. None or 0 leaves a side open, and with both open all is passed::

        spectrum * butterworth_response(2j * np.pi * frequency, 0.5, 5.0, order=2)
    """
    if not (low or high):
        return np.ones(np.shape(s), complex)
    low, high = (2 * np.pi * corner if corner else None for corner in (low, high))
    zeros, poles, gain = _design(low, high, order, analog=True, output="zpk")
    return gain * polyvalfromroots(s, zeros) / polyvalfromroots(s, poles)


def zero_phase_gain(
    frequency: np.ndarray, rate: float, low: float, high: float, order: int = 4
) -> np.ndarray:
    """The gain at each ``frequency`` (Hz) of a `butterworth` band, run forwards and backwards.

    The closed form is five times as fast as a product over the poles.
    """
    # The bilinear transform's warping turns the analogue response into the digital one.
    warped, lower, upper = (np.tan(np.pi * f / rate) for f in (frequency, low, high))
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / (1 + ((warped**2 - lower * upper) / (warped * (upper - lower))) ** (2 * order))


def _design(low: float | None, high: float | None, order: int, **form: Any) -> Any:
    if low and high:
        return signal.butter(order, [low, high], "bandpass", **form)
    return signal.butter(order, low or high, "highpass" if low else "lowpass", **form)


def _filter_rows(
    samples: np.ndarray, sections: np.ndarray, pad: int, zero_phase: bool, add_mean: bool
) -> np.ndarray:
    count = samples.shape[-1]
    rows = np.array(samples, dtype=np.float32).reshape(-1, count)
    extended, means = bridge_gaps(rows, pad, pad, count + 2 * pad)
    for row, whole, mean in zip(rows, extended, means, strict=True):
        filtered = signal.sosfilt(sections, whole)
        if zero_phase:
            filtered = signal.sosfilt(sections, filtered[::-1])[::-1]
        kept = filtered[pad : pad + count] + (mean if add_mean else 0)
        row[:] = np.where(np.isfinite(row), kept, np.nan)
    return rows.reshape(samples.shape)


@kernel
def bridge_gaps(
    rows: np.ndarray, reach: int, lead: int, length: int
) -> tuple[np.ndarray, np.ndarray]:
    """Demeaned rows without NaN, placed ``lead`` samples into ``length``; and the means.

    Each run of samples is continued into its surroundings by its point reflection, faded over
    ``reach`` samples. A plain cut would make a step, which rings in every band.
    """
    count = rows.shape[1]
    out = np.zeros((rows.shape[0], length), np.float32)
    means = np.zeros(rows.shape[0])
    for r in range(rows.shape[0]):
        row, target = rows[r], out[r]
        total, present = 0.0, 0
        for value in row:
            if np.isfinite(value):
                total += value
                present += 1
        mean = means[r] = total / max(present, 1)
        i = 0
        while i < count:
            first = i
            while i < count and np.isfinite(row[i]):
                target[lead + i] = row[i] - mean
                i += 1
            if i == first:
                i += 1
                continue
            for edge, way in ((first, -1), (i - 1, 1)):
                span = min(reach, i - 1 - first)
                for k in range(1, span + 1):
                    j = edge + way * k
                    if not 0 <= lead + j < length or (0 <= j < count and np.isfinite(row[j])):
                        span = k - 1
                        break
                for k in range(1, span + 1):
                    fade = 0.5 + 0.5 * np.cos(np.pi * k / (span + 1))
                    mirrored = 2.0 * row[edge] - row[edge - way * k] - mean
                    target[lead + edge + way * k] += fade * mirrored
    return out, means
