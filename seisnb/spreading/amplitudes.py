"""Pn and Sn amplitudes in three windows, and the spreading that simulated ones imply."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft

from seisnb._core.doubts import UNSURE_ORIENTATION, UNSURE_POSITION, first_doubt
from seisnb._core.labels import matching_rows, per_record
from seisnb._core.ranges import DISTANCE, SOURCE_DEPTH, check_below_nyquist
from seisnb._core.records import require_records, sample_interval
from seisnb._core.statuses import CALIBRATION, IN_COUNTS, PREDICTED_TIME
from seisnb.earth import LayeredModel
from seisnb.layered.internal import unflattening
from seisnb.spreading.experiment import source_spectrum, stiffness
from seisnb.spreading.layers import Layers, layers_of
from seisnb.spreading.times import travel_time
from seisnb.spreading.windows import ONSET_LENGTH, WINDOWS, window_edges

_HALF_BAND = np.sqrt(2)
_TAPER = 0.2  # s, inside each end
_ONSET_SHARE, _SEARCH_LEAD = 0.05, 4.0  # of the fixed window's peak; s before that window
_DERIVATIVES = {"m": -1, "m/s**2": 1}  # of the velocity that is simulated
_GAP, _ALIASED = "the window is not wholly recorded", "the band passes the Nyquist frequency"


def measure_head_wave(
    waves: xr.DataArray,
    frequencies: ArrayLike,
    *,
    phase: str = "Pn",
    gradient: float = 0.0,
    onset: ArrayLike | None = None,
    model: LayeredModel | None = None,
    moho: float | None = None,
) -> xr.Dataset:
    """Amplitudes of Pn or Sn in the ``fixed``, ``velocity`` and ``onset`` windows.

    ``amplitude`` is the rms of the window's Fourier spectrum over an octave about each of
    ``frequencies`` (Hz). ``status`` is "ok" or says why not, and ``reason`` is the same with ""
    for "ok". ``rms`` is that of the window's samples, and ``start`` and ``end`` are in s after
    origin.

    The windows follow the phase's time in ``model``, and the short one starts at the first motion.
    ``model``, ``moho`` and ``gradient`` are as in `compute_spreading`, but simulated records bring
    their own model. For noisy records, give each one's pick as ``onset`` (s after origin), and all
    three windows follow that. A DataArray of picks is matched to the records by label.

    A record whose calibration, position or orientation is in doubt is NaN, as is one without an
    ``onset`` whose time after origin is. Amplitudes in counts are kept, with that ``status``.
    """
    layers = layers_of(waves, model, moho, phase, gradient)
    return _measure(waves, frequencies, layers, onset, np.ones_like)


def measure_spreading(
    waves: xr.DataArray,
    frequencies: ArrayLike | None = None,
    *,
    gradient: float = 0.0,
    model: LayeredModel | None = None,
    moho: float | None = None,
) -> xr.DataArray:
    """Spreading (1/km) over window, frequency and distance; in an unbounded solid it would be 1/r.

    ``waves`` come from `simulate_section` or `simulate_head_wave`, or an ensemble of them, and
    bring their own ``model`` and ``moho``. The source's spectrum is divided out. A line source's
    records become a point source's in a sphere: they are multiplied by ``sqrt(f / (v x))``, and
    by ``sqrt(D / sin D)`` at an angle D. Where it is NaN, `measure_head_wave` says why.
    """
    if not {"phase", "dominant_frequency", "source"} <= set(waves.attrs):
        raise ValueError(
            "measure_spreading needs the known source of simulate_section or simulate_head_wave. "
            "For other records, use measure_head_wave."
        )
    require_records(waves)
    if "record" not in waves.dims:
        waves = waves.expand_dims("record")
        waves = waves.assign_coords(distance=waves["distance"].variable.set_dims("record"))
    layers = layers_of(waves, model, moho, waves.attrs["phase"], gradient)
    dominant, is_line = waves.attrs["dominant_frequency"], waves.attrs["source"] == "line"
    derivatives = _DERIVATIVES.get(waves.attrs.get("units", ""), 0)

    def divisor(f: np.ndarray) -> np.ndarray:
        spectrum = source_spectrum(dominant, f) * (2 * np.pi * f) ** derivatives
        return spectrum / (np.sqrt(f) if is_line else 1)

    bands = dominant if frequencies is None else frequencies
    trace = waves.isel(component=0, drop=True, missing_dims="ignore")
    spreading = _measure(trace, bands, layers, None, divisor)["amplitude"].compute()
    x = waves["distance"].variable
    factor = x.copy(data=unflattening(x.values)) / (1e3 * np.sqrt(layers.lid_speed * x))
    spreading = spreading * stiffness(layers, _depths(trace, layers)) * (factor if is_line else 1)
    spreading = spreading.swap_dims(record="distance").reset_coords(drop=True)
    spreading = spreading.transpose(..., "window", "frequency", "distance").rename("spreading")
    attrs = {"units": "1/km", "phase": layers.phase, "moho": layers.moho}
    return spreading.drop_attrs(deep=False).assign_attrs(attrs)


def _depths(waves: xr.DataArray, layers: Layers) -> xr.DataArray:
    return waves.coords.get("event_depth", xr.DataArray(np.nan)).fillna(layers.default_depth)


def _measure(
    waves: xr.DataArray,
    frequencies: ArrayLike,
    layers: Layers,
    onset: ArrayLike | None,
    divisor: Callable[[np.ndarray], np.ndarray],
) -> xr.Dataset:
    bands = np.atleast_1d(np.array(frequencies, float))
    if bands.ndim != 1 or not bands.size or not (np.isfinite(bands) & (bands > 0)).all():
        raise ValueError(f"frequencies must be positive, in Hz, not {frequencies!r}.")
    if "time" not in waves.dims or "distance" not in waves.coords:
        raise ValueError("The waveforms need a time dimension, and each record's distance in km.")
    check_below_nyquist(bands, sample_interval(waves))
    distance, time = waves["distance"], waves["time"].values
    DISTANCE.check("distance", distance, allow_nan=True)
    if onset is None:
        SOURCE_DEPTH.check("depth", depth := _depths(waves, layers))
        arrival = travel_time(layers, distance, depth)
    else:
        arrival = _onsets(waves, onset)
    relative = xr.Variable((*distance.dims, "kind", "edge"), window_edges(layers, distance))

    def block(traces: np.ndarray, spans: np.ndarray, at: Any, shift: Any) -> tuple[Any, ...]:
        shape = traces.shape[:-1]
        at, shift = np.broadcast_to(at, shape), np.broadcast_to(shift, shape)
        edges = np.empty((*shape, len(WINDOWS), 2))
        edges[..., :2, :] = at[..., None, None] + spans
        amplitude, rms = np.empty((*shape, len(WINDOWS), bands.size)), np.empty(edges.shape[:-1])
        for n in np.ndindex(shape):
            trace, own = traces[n], edges[n]
            first = at[n] if onset is not None else _first_motion(trace, time + shift[n], own[0])
            own[2] = first - _TAPER + np.array([0, ONSET_LENGTH])
            for w, (a, b) in enumerate(own - shift[n]):
                amplitude[n][w], rms[n][w] = _window(trace, time, a, b, bands, divisor)
        return amplitude, rms, edges[..., 0], edges[..., 1]

    amplitude, rms, start, end = xr.apply_ufunc(
        block,
        waves,
        relative,
        arrival,
        waves["time_offset"],
        input_core_dims=[["time"], ["kind", "edge"], [], []],
        output_core_dims=[["window", "frequency"], ["window"], ["window"], ["window"]],
        keep_attrs=True,
        dask="parallelized",
        output_dtypes=[float] * 4,
        dask_gufunc_kwargs={
            "output_sizes": {"window": len(WINDOWS), "frequency": bands.size},
            "allow_rechunk": True,
        },
    )
    rate = np.fmin(waves.coords.get("sampling_rate", np.inf), 1 / (time[1] - time[0]))
    aliased = xr.DataArray(bands, dims="frequency") * _HALF_BAND > rate / 2
    units = waves.attrs.get("units", "1")
    needs = (*CALIBRATION, UNSURE_POSITION, UNSURE_ORIENTATION)
    texts = first_doubt(waves, (*PREDICTED_TIME, *needs) if onset is None else needs).astype(str)
    doubt = xr.DataArray(texts, dims="record") if "record" in waves.dims else xr.DataArray(texts[0])
    amplitude, rms = amplitude.where(doubt == ""), rms.where(doubt == "")
    variables = {
        "amplitude": (amplitude.where(~aliased), f"{units} s"),
        "rms": (rms, units),
        "start": (start, "s"),
        "end": (end, "s"),
    }
    result = xr.Dataset(
        {name: v.drop_attrs(deep=False).assign_attrs(units=u) for name, (v, u) in variables.items()}
    )
    reason = xr.where(
        aliased, _ALIASED, xr.where(rms.isnull(), _GAP, IN_COUNTS * (units == "counts"))
    )
    reason = reason.where(doubt == "", doubt)
    result["reason"] = reason = reason.transpose(*amplitude.dims)
    result["status"] = xr.where(reason == "", "ok", reason)
    coords = {"window": list(WINDOWS), "frequency": ("frequency", bands, {"units": "Hz"})}
    attrs = {"phase": layers.phase, "gradient": layers.gradient, "moho": layers.moho}
    return result.assign_coords(coords).assign_attrs(attrs)


def _onsets(waves: xr.DataArray, onset: Any) -> xr.DataArray:
    distance = waves["distance"]
    if isinstance(onset, xr.DataArray) and onset.sizes.get("phase") == 1:
        onset = onset.squeeze("phase")
    if isinstance(onset, xr.DataArray) and onset.ndim > 1 and set(onset.dims) <= set(waves.dims):
        members = {dim: waves[dim].values for dim in onset.indexes if dim != "record"}
        rows = matching_rows(waves, onset, "onset")
        return xr.DataArray(onset.sel(members).isel(record=rows).variable)
    if distance.ndim > 1:
        return distance.copy(data=np.broadcast_to(np.array(onset, float), distance.shape))
    if isinstance(onset, list | tuple) and len(onset) != distance.size:
        raise ValueError(f"onset has {len(onset)} times for {distance.size} records.")
    return distance.copy(data=per_record(waves, onset, "onset").reshape(distance.shape))


def _first_motion(trace: np.ndarray, time: np.ndarray, fixed: np.ndarray) -> float:
    searched = (time >= fixed[0] - _SEARCH_LEAD) & (time <= fixed[1]) & np.isfinite(trace)
    if not searched.any():
        return np.nan
    size = np.abs(trace[searched])
    return float(time[searched][np.argmax(size >= _ONSET_SHARE * size.max())])


def _window(
    trace: np.ndarray,
    time: np.ndarray,
    start: float,
    end: float,
    bands: np.ndarray,
    divisor: Callable[[np.ndarray], np.ndarray],
) -> tuple[np.ndarray, float]:
    """The band amplitudes and rms of one window."""
    inside = slice(*time.searchsorted([start, end]))
    samples, interval = trace[inside].astype(float), time[1] - time[0]
    recorded = time[0] - interval < start and end < time[-1] + interval
    if not (recorded and samples.size > 1 and np.isfinite(samples).all()):
        return np.full(bands.size, np.nan), np.nan
    depth = np.minimum(time[inside] - start, end - time[inside]) / _TAPER
    tapered = samples * np.sin(np.pi / 2 * np.minimum(depth, 1)) ** 2
    length = fft.next_fast_len(int(max(2 * samples.size, 64 / bands.min() / interval)), real=True)
    spectrum, f = np.abs(fft.rfft(tapered, length)) * interval, fft.rfftfreq(length, interval)
    amplitudes = np.full(bands.size, np.nan)
    for n, centre in enumerate(bands):
        if (band := (f >= centre / _HALF_BAND) & (f <= centre * _HALF_BAND)).any():
            amplitudes[n] = np.sqrt(np.mean((spectrum[band] / divisor(f[band])) ** 2))
    return amplitudes, float(np.sqrt(np.mean(samples**2)))
