"""Stack each array's aligned records, and measure a/b with its errors."""

import zlib
from typing import Any

import numpy as np
import xarray as xr

from seisnb._core.doubts import first_doubt
from seisnb._core.records import over_extra_dims, require_records, sample_interval, with_all_dims
from seisnb._core.statuses import OK
from seisnb.data.internal import existing_edits, windows_of
from seisnb.inverse.internal import Resampler
from seisnb.teleseismic._arrays.alignment import EditsLike, is_noise
from seisnb.teleseismic._arrays.swings import climb_swings, find_swings

_SHORTEST_NOISE = 2.0  # s
_LATE_B = 0.3  # s by which b may follow the window of the alignment
_NUMBERS = ("ratio", "bootstrap_error", "noise_error", "a_time", "b_time", "snr")
_DIMS = {"waveform": ("stack", "time"), "resampled_ratio": ("stack", "sample")}
_UNITS = {"a_time": "s", "b_time": "s", "low": "Hz", "high": "Hz"}


@over_extra_dims
def stack_arrays(
    aligned: xr.DataArray, *, samples: int = 400, seed: int = 0, edits: EditsLike | None = None
) -> xr.Dataset:
    """The stack of each event at each array, from `align_arrays`, and its a/b ``ratio``.

    a is the first upswing and b the downswing after it; ``edits`` may hold other choices.
    ``waveform`` is the mean of the ``count`` records whose status is "ok", scaled so that a is 1.

    ``resampled_ratio`` is a/b over ``samples`` redraws of the records, which needs two, and
    ``bootstrap_error`` is its scatter. ``noise_error`` is what the stack's own noise before P would
    do to a/b, which includes noise that the records share. ``error`` is the larger. ``snr`` is a
    over that noise.
    """
    if not {"array", "status", "low"} <= set(getattr(aligned, "coords", ())):
        raise ValueError("These records are not aligned. Pass the result of align_arrays.")
    aligned, resampler = with_all_dims(aligned), Resampler(samples, seed)
    require_records(aligned)
    event, array = aligned["event"].values, aligned["array"].values
    pairs = list(dict.fromkeys(zip(event.tolist(), array.tolist(), strict=True)))
    events, arrays = (np.array(names, str) for names in zip(*pairs, strict=True))
    chosen = np.full((len(pairs), 2), np.nan)
    if edits is not None:
        keys = {"event": ("record", events), "station": ("record", arrays)}
        named = xr.DataArray(chosen[:, 0], keys, "record")
        chosen = windows_of(existing_edits(edits), named, "swings")
    values, time = aligned.values[:, 0].astype(float), aligned["time"].values
    interval, usable = sample_interval(aligned), aligned["status"].values == OK
    usable &= first_doubt(aligned, ()) == ""  # marked poor since it was aligned
    rows = []
    for pair, swings in zip(pairs, chosen, strict=True):
        own = (event == pair[0]) & (array == pair[1])
        # A stack's error must not depend on which other stacks were asked for.
        traces, stream = values[own & usable], resampler.stream(zlib.crc32(repr(pair).encode()))
        row = _measure(traces, time, interval, aligned.attrs["match"], swings, stream)
        rows.append(row | {n: aligned[n].values[own][0] for n in ("low", "high")})
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    columns["error"] = np.fmax(columns["bootstrap_error"], columns["noise_error"])
    variables: dict[str, Any] = {
        name: (_DIMS.get(name, "stack"), column, {"units": _UNITS.get(name, "1")})
        for name, column in columns.items()
    }
    coords = {"event": ("stack", events), "array": ("stack", arrays), "time": aligned["time"]}
    attrs = {"record_units": aligned["scale"].attrs.get("units", "")}
    return resampler.dataset(xr.Dataset(variables, coords, attrs))


def _measure(
    traces: np.ndarray,
    time: np.ndarray,
    interval: float,
    match: tuple[float, float],
    chosen: np.ndarray,
    resampler: Resampler,
) -> dict[str, Any]:
    result: dict[str, Any] = dict.fromkeys(_NUMBERS, np.nan)
    result |= {"count": len(traces), "resampled_ratio": np.full(resampler.samples, np.nan)}
    if not (count := len(traces)):
        return result | {"waveform": np.full(time.size, np.nan), "status": "no records"}
    present, filled = np.isfinite(traces), np.nan_to_num(traces)
    counts = present.sum(axis=0)
    stack = filled.sum(axis=0) / np.where(counts, counts, np.nan)
    if np.isnan(chosen).any():
        span = np.array([match[0], match[1] + _LATE_B])
        first, last = np.round((span - time[0]) / interval).astype(int)
        found = find_swings(stack[None, first : last + 1])[0] + (first, 0, first, 0)
    else:
        found = climb_swings(stack[None], *np.round((chosen - time[0]) / interval).astype(int))[0]
    at_a, a, at_b, b = found
    if not (a > 0 and b > 0 and at_a < at_b):
        return result | {"waveform": stack / np.nanmax(np.abs(stack)), "status": "no swings"}
    result |= {"waveform": stack / a, "status": OK, "ratio": a / b}
    result |= {"a_time": time[0] + at_a * interval, "b_time": time[0] + at_b * interval}
    if count > 1:
        again = climb_swings(resampler.weights(count) @ filled / count, round(at_a), round(at_b))
        # The ratio's first-order change, which stays finite where a redraw's b is near zero.
        change = (again[:, 1] / a - again[:, 3] / b) * np.sqrt(count / (count - 1))
        result["resampled_ratio"] = a / b * (1 + change)
        result["bootstrap_error"] = a / b * np.nanstd(change)
    noise, lag = stack[is_noise(time, match)], max(round(at_b - at_a), 1)
    change = noise[:-lag] / a + noise[lag:] / b
    if np.isfinite(change).sum() * interval >= _SHORTEST_NOISE:
        result["noise_error"] = a / b * np.sqrt(np.nanmean(change**2))
        result["snr"] = a / max(np.sqrt(np.nanmean(noise**2)), np.finfo(np.float32).tiny)
    return result
