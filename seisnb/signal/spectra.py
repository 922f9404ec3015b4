"""Smoothed Fourier amplitude spectra of phase windows."""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft, sparse

from seisnb._core.ranges import check_below_nyquist
from seisnb._core.records import Columns, map_records, over_extra_dims
from seisnb._core.statuses import OK
from seisnb.signal.cuts import CutRules, Cuts, unless_uncalibrated
from seisnb.signal.envelopes import Selection
from seisnb.signal.filterbank import Bands
from seisnb.signal.tapers import tapered

_DIMS = ("record", "component", "phase", "frequency")


@over_extra_dims
def measure_spectra(
    waves: xr.DataArray,
    windows: xr.Dataset | None = None,
    *,
    frequencies: ArrayLike | None = None,
    bandwidth: float = 40.0,
    component: str | Sequence[str] | None = None,
) -> xr.Dataset:
    """Fourier ``amplitude`` (waveform units times s) over record, component, phase and frequency.

    Each of the `phase_windows` loses its linear trend, and is tapered over 5% at each end. Power
    is smoothed by Konno and Ohmachi's window; a smaller ``bandwidth`` smooths more. ``noise`` is
    the noise window's spectrum, scaled to each window's length, and ``snr`` their ratio.
    ``frequencies`` (Hz) default to 20 a decade from 0.1 Hz to 80% of the Nyquist frequency.
    ``component`` is as in `band_envelopes`. A frequency with less than a cycle in the window, or
    beyond the record's Nyquist frequency, is NaN; so is a whole window, if ``status`` gives a
    reason. Records in counts, or whose calibration is in doubt, keep their values but are not "ok".
    """
    selection = Selection.of(waves, component)
    cuts = Cuts(selection.waves, windows, selection.doubts())
    bands = checked_frequencies(frequencies, bandwidth, cuts.rules.interval, 20)
    measure = partial(_measure, cuts.rules, selection.groups, bands.centres, bandwidth)
    found = map_records(measure, selection.waves, cuts.columns, "Spectra")
    amplitude, duration = found["amplitude"], found["duration"][..., None]
    noise = np.full_like(amplitude, np.nan)
    if cuts.rules.noise is not None:
        noise = (amplitude / np.sqrt(duration))[:, :, [cuts.rules.noise]] * np.sqrt(duration)
    with np.errstate(divide="ignore", invalid="ignore"):
        snr = amplitude / noise
    given = waves.attrs.get("units", "")
    integrated = {"m/s": "m", **dict.fromkeys(["m/s**2", "m/s²", "m/s^2"], "m/s")}
    units = {"units": integrated.get(given, f"{given} s".strip())}
    return xr.Dataset(
        {
            "amplitude": (_DIMS, amplitude, units),
            "noise": (_DIMS, noise, units),
            "snr": (_DIMS, snr, {"units": "1"}),
            "status": (_DIMS[:-1], unless_uncalibrated(found["status"], selection.waves)),
            **cuts.variables(),
        },
        coords=selection.coords(bands) | {"phase": cuts.phases},
        attrs={"bandwidth": bandwidth},
    ).squeeze(selection.dropped)


def checked_frequencies(
    frequencies: ArrayLike | None, bandwidth: float, interval: float, per_decade: int
) -> Bands:
    if not 1 <= bandwidth < np.inf:
        raise ValueError(f"bandwidth must be at least 1, and is usually 40; got {bandwidth}.")
    if frequencies is None:
        highest = np.log10(0.4 / interval)
        lowest = min(-1, np.floor(highest) - 1)
        frequencies = 10 ** (np.arange(lowest * per_decade, highest * per_decade) / per_decade)
    bands = Bands.checked(frequencies, 1.0, 1.0)
    check_below_nyquist(bands.centres, interval)
    return bands


def _measure(
    rules: CutRules,
    groups: list[list[int]],
    frequencies: tuple[float, ...],
    bandwidth: float,
    samples: np.ndarray,
    columns: Columns,
) -> Columns:
    shape = (len(samples), len(groups), columns["samples"].shape[1])
    amplitude = np.full((*shape, len(frequencies)), np.nan)
    duration, status = np.full(shape, np.nan), np.empty(shape, dtype=object)
    for at, span, reason in rules.spans(samples, columns, groups):
        status[at] = reason
        if reason == OK:
            power = power_spectra(samples[at[0], groups[at[1]], span], rules.interval).sum(axis=0)
            duration[at] = (span.stop - span.start) * rules.interval
            smooth = smoother(power.size, rules.interval, frequencies, bandwidth) @ power
            usable = resolved(frequencies, duration[at], columns["nyquist"][at[0]])
            amplitude[at] = np.where(usable, np.sqrt(smooth), np.nan)
    return {"amplitude": amplitude, "duration": duration, "status": status}


def resolved(frequencies: tuple[float, ...], duration: float, nyquist: float) -> np.ndarray:
    centres = np.array(frequencies)
    return (centres * duration >= 1) & (centres < nyquist)


def power_spectra(rows: np.ndarray, interval: float) -> np.ndarray:
    """Squared Fourier amplitudes of detrended, tapered rows, padded to suit `smoother`."""
    padded = 1 << (4 * rows.shape[-1] - 1).bit_length()
    spectra = fft.rfft(tapered(rows), padded) * interval
    return spectra.real**2 + spectra.imag**2


@lru_cache(maxsize=32)
def smoother(
    size: int, interval: float, frequencies: tuple[float, ...], bandwidth: float
) -> sparse.csr_array:
    """The matrix that takes a spectrum of ``size`` bins to Konno-Ohmachi means.

    Only the window's main lobe is kept: its side lobes would carry the peak of a steep spectrum
    into the frequencies where kappa is measured.
    """
    step, edge = 0.5 / interval / (size - 1), 10 ** (np.pi / bandwidth)
    weights, bins = [], []
    for centre in np.array(frequencies) / step:
        near = np.arange(int(centre / edge) + 1, min(int(np.ceil(centre * edge)), size))
        if near.size:
            weight = np.sinc(bandwidth / np.pi * np.log10(near / centre)) ** 4
        else:
            near, weight = np.array([min(round(centre), size - 1)]), np.ones(1)
        bins.append(near)
        weights.append(weight / weight.sum())
    starts = np.cumsum([0, *map(len, bins)])
    shape = (len(frequencies), size)
    return sparse.csr_array((np.concatenate(weights), np.concatenate(bins), starts), shape=shape)
