"""Amplitudes within phase windows, their signal-to-noise ratios, and P/S ratios."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import signal

from seisnb._core.ranges import SNR, check_below_nyquist
from seisnb._core.records import Columns, map_records, over_extra_dims
from seisnb._core.statuses import OK
from seisnb.signal.cuts import CutRules, Cuts, unless_uncalibrated
from seisnb.signal.envelopes import Selection
from seisnb.signal.filterbank import Bands
from seisnb.signal.filters import bandpass, butterworth
from seisnb.signal.phases import phase_windows
from seisnb.signal.tapers import tapered

_DIMS = ("record", "component", "phase", "frequency")


@over_extra_dims
def measure_amplitudes(
    waves: xr.DataArray,
    windows: xr.Dataset | None = None,
    *,
    frequencies: ArrayLike | None = None,
    octaves: float = 1.0,
    component: str | Sequence[str] | None = None,
) -> xr.Dataset:
    """``rms`` and ``peak`` in each of the `phase_windows`, in the waveforms' units.

    With ``frequencies`` (Hz), they are measured in zero-phase Butterworth bands ``octaves`` wide;
    otherwise about each window's mean. ``snr`` is the rms over that of the noise window, which is
    tapered and filtered apart from the rest of the record. ``component`` is as in `band_envelopes`.
    What cannot be measured is NaN, and ``status`` says why. Records in counts, or whose calibration
    is in doubt, keep their values, but are not "ok". The dimensions are record, component, phase
    and, with bands, frequency.
    """
    return _amplitudes(waves, windows, frequencies, octaves, component, absolute=True)


def _amplitudes(
    waves: xr.DataArray,
    windows: xr.Dataset | None,
    frequencies: ArrayLike | None,
    octaves: float,
    component: str | Sequence[str] | None,
    *,
    absolute: bool,
) -> xr.Dataset:
    bands = Bands.checked(1.0 if frequencies is None else frequencies, octaves, 1.0)
    selection = Selection.of(waves, component)
    cuts = Cuts(selection.waves, windows, selection.doubts())
    if frequencies is not None:
        check_below_nyquist(bands.centres, cuts.rules.interval)
    measure = partial(
        _measure, cuts.rules, selection.groups, None if frequencies is None else bands
    )
    found = map_records(measure, selection.waves, cuts.columns, "Amplitudes")
    status = unless_uncalibrated(found["status"], selection.waves) if absolute else found["status"]
    units = {"units": waves.attrs.get("units", "")}
    noise = np.nan if cuts.rules.noise is None else found["rms"][:, :, [cuts.rules.noise]]
    with np.errstate(divide="ignore", invalid="ignore"):
        snr = found["rms"] / noise
    result = xr.Dataset(
        {
            "rms": (_DIMS, found["rms"], units),
            "peak": (_DIMS, found["peak"], units),
            "snr": (_DIMS, snr, {"units": "1"}),
            "status": (_DIMS, status),
            **cuts.variables(),
        },
        coords=selection.coords(bands) | {"phase": cuts.phases},
    ).squeeze(selection.dropped)
    if frequencies is None:
        return result.squeeze("frequency", drop=True)
    return result.assign_attrs(octaves=octaves)


def _measure(
    rules: CutRules,
    groups: list[list[int]],
    bands: Bands | None,
    samples: np.ndarray,
    columns: Columns,
) -> Columns:
    corners = list(zip(bands.low, bands.high, strict=True)) if bands else [(0.0, 0.0)]
    shape = (len(samples), len(groups), columns["samples"].shape[1], len(corners))
    rms, peak = np.full(shape, np.nan), np.full(shape, np.nan)
    status = np.full(shape, "above Nyquist", dtype=object)
    spans = list(rules.spans(samples, columns, groups))
    time = np.arange(samples.shape[-1]) * rules.interval
    block = xr.DataArray(samples, dims=("record", "component", "time"), coords={"time": time})
    for band, (low, high) in enumerate(corners):
        reachable = high < columns["nyquist"]
        if not reachable.any():
            continue
        filtered = bandpass(block, (low, high)).values if bands else samples
        sections = butterworth(1 / rules.interval, low, high) if bands else None
        for (record, group, phase), span, reason in spans:
            at = record, group, phase, band
            if not reachable[record]:
                continue
            too_short = (
                reason == OK and bands and (span.stop - span.start) * rules.interval * low < 1
            )
            status[at] = "window too short" if too_short else reason
            if status[at] != OK:
                continue
            if sections is not None and phase == rules.noise:
                rms[at], peak[at] = _band_noise(samples[record, groups[group], span], sections)
            else:
                cut = filtered[record, groups[group], span].astype(float)
                power = np.sum((cut if bands else cut - cut.mean(axis=1, keepdims=True)) ** 2, 0)
                rms[at], peak[at] = np.sqrt(power.mean()), np.sqrt(power.max())
    return {"rms": rms, "peak": peak, "status": status}


def _band_noise(rows: np.ndarray, sections: np.ndarray) -> tuple[float, float]:
    """The rms and peak that a zero-phase filter leaves of noise (component, time).

    Filtering the whole record would spread P backwards into the noise, so the window is filtered
    alone. Its taper keeps the microseisms from leaking into the band through the cut ends.
    """
    count = rows.shape[1]
    taper = signal.windows.hann(count + 2)[1:-1]
    # Twice forwards has the gain of forwards and backwards. The zeros let it ring out.
    passed = signal.sosfilt(
        np.vstack([sections] * 2), np.pad(tapered(rows, taper), [(0, 0), (0, 8 * count)])
    )
    power = np.sum(passed**2, axis=0)
    return float(np.sqrt(power.sum() / (taper @ taper))), float(np.sqrt(power.max()))


@over_extra_dims
def measure_ps_ratio(
    waves: xr.DataArray,
    windows: xr.Dataset | None = None,
    *,
    frequencies: ArrayLike,
    p: str = "Pg",
    s: str = "Lg",
    octaves: float = 1.0,
    component: str | Sequence[str] | None = None,
    min_snr: float = 2.0,
) -> xr.Dataset:
    """The ``ratio`` of rms amplitudes in the ``p`` and ``s`` windows, in each band.

    The noise's power is subtracted from both. The ratio is NaN, with a ``status``, unless both
    phases stand ``min_snr`` above the noise. With ``min_snr=0`` the noise is ignored, which suits
    simulations. No correction is made for distance, and none is needed for the instrument.
    """
    SNR.check("min_snr", min_snr)
    needed = list(dict.fromkeys([p, s, "noise"] if min_snr else [p, s]))
    windows = phase_windows(waves, needed) if windows is None else windows
    if missing := set(needed) - set(np.atleast_1d(windows["phase"].values)):
        raise ValueError(f"The windows lack {sorted(missing)}. Make them with phases={needed}.")
    windows = windows.sel(phase=needed)
    measured = _amplitudes(waves, windows, frequencies, octaves, component, absolute=False)
    one, other, noise = (measured.sel(phase=name, drop=True) for name in (p, s, needed[-1]))
    status = one["status"].where(one["status"] != OK, other["status"])
    floor: xr.DataArray | float = 0.0
    if min_snr:
        floor = noise["rms"] ** 2
        weakest = np.minimum(one["snr"], other["snr"])
        status = status.where((status != OK) | (noise["status"] == OK), "no noise window")
        status = status.where((status != OK) | ((weakest >= min_snr) & (weakest > 1)), "low snr")
    power = ((one["rms"] ** 2 - floor) / (other["rms"] ** 2 - floor)).where(status == OK)
    ratio = (power**0.5).drop_attrs(deep=False).assign_attrs(units="1")
    return xr.Dataset(
        {"ratio": ratio, "p_snr": one["snr"], "s_snr": other["snr"], "status": status},
        attrs={"p": p, "s": s, "octaves": octaves, "min_snr": min_snr},
    )
