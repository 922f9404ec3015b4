"""Cut out the samples that are not ground motion."""

from collections.abc import Sequence

import numpy as np

from seisnb._core.machine.jit import kernel
from seisnb.data.archive.channels.responses import Response
from seisnb.data.archive.extents import Run
from seisnb.data.archive.samples.joining import Notify, join

TAPERED = "tapered"
_SHORTEST = 16  # samples
_STEEP = 8  # digitiser steps
_LEAST_CLIP = 200  # digitiser steps from the middle to full scale
_NEIGHBOURS = 32
_LARGEST = (100.0, 20.0, 100.0)  # m, m/s and m/s²: more than any ground has moved
_MOST_VOLTS = 100.0


def clean_runs(runs: Sequence[Run], notify: Notify, screen: bool) -> list[Run]:
    """Runs of trustworthy float64 samples, in order of time."""
    cleaned = []
    for run in join(runs, notify):
        for part in _finite_parts(run):
            if screen:
                _blank_flat(part, notify)
                _blank_clipped(part, notify)
                _blank_filled(part, notify)
                _note_taper(part, notify)
        for part in _finite_parts(run):
            if part.samples.size >= _SHORTEST:
                cleaned.append(part)
            else:
                detail = f"A run of {part.samples.size} samples is too short to correct."
                notify("set aside", "fragment", part.start, detail)
    return cleaned


def _stretches(mask: np.ndarray) -> np.ndarray:
    """(stretch, 2): the half-open ranges over which ``mask`` is true."""
    padded = np.zeros(mask.size + 2, bool)
    padded[1:-1] = mask
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def _finite_parts(run: Run) -> list[Run]:
    finite = np.isfinite(run.samples)
    return [run] if finite.all() else [run.part(*ends) for ends in _stretches(finite).tolist()]


def _digitiser_step(samples: np.ndarray) -> float:
    steps = np.diff(np.unique(samples[np.isfinite(samples)]))
    return float(steps.min()) if steps.size else 0.0


def _blank_flat(run: Run, notify: Notify) -> None:
    """A dead channel, or a gap that was filled with a constant. Quiet ground is left alone."""
    samples = run.samples
    level = samples[1:] == samples[:-1]
    if level.all() and samples.size >= _SHORTEST:
        notify("set aside", "dead", run.start, f"Every sample is {samples[0]:g}.")
        samples[:] = np.nan
        return
    shortest = max(_NEIGHBOURS, run.rate)
    if np.count_nonzero(level) < shortest:
        return
    stretches = _stretches(level)
    stretches = stretches[stretches[:, 1] - stretches[:, 0] >= shortest]
    if not stretches.size:
        return
    step = max(_digitiser_step(samples), 1e-10 * np.ptp(samples))  # floats have no step
    for first, last in stretches.tolist():
        if first:
            before = samples[max(0, first - _NEIGHBOURS) : first] - samples[first]
            abrupt = min(before.std(), np.abs(before[-3:]).max()) > _STEEP / 2 * step
        else:  # a noise-free synthetic also starts flat, but leaves its level gradually
            after = samples[last + 1 : last + 1 + _NEIGHBOURS]
            abrupt = abs(after.mean() - samples[0]) > _STEEP * max(after.std(), step)
        if abrupt:
            detail = f"{(last + 1 - first) / run.rate:.6g} s are all {samples[first]:g}."
            notify("set aside", "dead", run.time_of(first), detail)
            samples[first : last + 1] = np.nan


def _blank_clipped(run: Run, notify: Notify) -> None:
    """Everything from the first sample at full scale to the last."""
    samples = run.samples
    top, bottom = np.fmax.reduce(samples), np.fmin.reduce(samples)
    hits = [np.flatnonzero(samples == limit) for limit in (top, bottom)]
    clipped = [at for at in hits if at.size >= 3 and _is_full_scale(samples, at, top - bottom)]
    if clipped:
        every = np.concatenate([at for at in hits if at.size > 1])
        first, last = int(every.min()), int(every.max())
        detail = f"{every.size} samples in {(last + 1 - first) / run.rate:.6g} s are at full scale."
        notify("set aside", "clipped", run.time_of(first), detail)
        samples[first : last + 1] = np.nan


def _is_full_scale(samples: np.ndarray, hits: np.ndarray, swing: float) -> bool:
    """Whether the samples at an extreme are a limit, and not a smooth or a repeating peak."""
    step, limit = _digitiser_step(samples), samples[hits[0]]
    if swing < 2 * _LEAST_CLIP * step or abs(limit - np.nanmedian(samples)) < 0.1 * swing:
        return False
    plateaus = hits[:-2][hits[2:] - hits[:-2] == 2]
    if np.any(np.abs(samples[plateaus[plateaus > 0] - 1] - limit) > _STEEP * step):
        return True
    near = np.count_nonzero(np.abs(samples - limit) < 0.01 * swing) - hits.size
    return bool(hits.size >= 5 and hits.size > near and np.unique(np.diff(hits)).size > 2)


def _note_taper(run: Run, notify: Notify) -> None:
    """Both ends fade to nothing, as after ObsPy's taper or its removal of a response."""
    tip = run.samples.size // 400
    if tip < 4:
        return
    for samples in (run.samples, run.samples[::-1]):
        end, inner = np.abs(samples[:tip]).max(), np.abs(samples[20 * tip : 22 * tip]).mean()
        if not 0 < end < 0.05 * inner:
            return
    detail = (
        "Both of its ends are faded, which makes noise there too low and a late coda too steep. "
        "Pass a window that leaves them out."
    )
    notify("kept", TAPERED, run.start, detail)


def _blank_filled(run: Run, notify: Notify) -> None:
    """A gap that was filled with a straight line, as ObsPy's merge does."""
    stretches = np.empty((run.samples.size // _SHORTEST + 1, 2), np.int64)
    for first, last in stretches[: _find_lines(run.samples, stretches)].tolist():
        detail = f"{(last - first) / run.rate:.6g} s lie on a straight line."
        notify("set aside", "filled gap", run.time_of(first), detail)
        run.samples[first + 1 : last] = np.nan


@kernel
def _rounding(a: float, b: float, c: float) -> float:
    """How far the second difference of three samples on a line may be from zero."""
    whole = a == np.floor(a) and b == np.floor(b) and c == np.floor(c)
    return max(2.0 * whole, 3e-7 * (abs(a) + abs(b) + abs(c)))


@kernel
def _is_straight(samples: np.ndarray, at: int, slack: float) -> bool:
    a, b, c = samples[at - 1], samples[at], samples[at + 1]
    # Where a line crosses zero, it still has the rounding of its ends.
    return abs(a - 2 * b + c) <= max(_rounding(a, b, c), slack, 3e-4 * abs(c - a))


@kernel
def _smooth_share(samples: np.ndarray) -> float:
    """How many of these samples lie between their neighbours, to within the digitiser's step."""
    step, count = np.inf, 1
    for one in samples:
        for other in samples:
            if one > other:
                step = min(step, one - other)
    for k in range(1, samples.size - 1):
        count += _is_straight(samples, k, 2.01 * step)
    return count / (samples.size - 1)


@kernel
def _find_lines(samples: np.ndarray, found: np.ndarray) -> int:
    """Fill rows with the two ends of each line that lies between rough samples; count them."""
    count, at, limit = 0, _NEIGHBOURS, samples.size - _NEIGHBOURS
    while at < limit:
        first = last = at
        while last < limit and _is_straight(samples, last, 0.0):
            last += 1
        while first > _NEIGHBOURS and last > at and _is_straight(samples, first - 1, 0.0):
            first -= 1
        at, first = last + _SHORTEST // 2, first - 1
        if last - first <= _SHORTEST or first < _NEIGHBOURS or last >= limit:
            continue
        slope, bend = (samples[last] - samples[first]) / (last - first), 0.0
        for k in range(first, last):
            bend = max(bend, abs(samples[k] - samples[first] - slope * (k - first)))
        if bend > _rounding(samples[first], samples[last], samples[last - 1]):
            continue
        before, after = samples[first - _NEIGHBOURS : first], samples[last + 1 :][:_NEIGHBOURS]
        share = max(_smooth_share(before), _smooth_share(after))
        # The chance that samples as rough as the neighbours would line up by themselves.
        if share < 0.6 and share ** (last - first - 1) < 1e-12:
            found[count, 0], found[count, 1] = first, last
            count += 1
    return count


def are_corrected(runs: Sequence[Run], response: Response) -> bool:
    """Whether one file's samples are too small to be the counts that the response gives."""
    if not runs or response.volts or response.flat_band(runs[0].rate)[1] < 1e4:
        return False
    swings = (np.fmax.reduce(run.samples) - float(np.fmin.reduce(run.samples)) for run in runs)
    return 0 < max(swings) < 0.5


def fits_response(run: Run, response: Response, notify: Notify) -> bool:
    """Whether the samples can be what the response gives."""
    samples, (native, level, _) = run.samples, response.flat_band(run.rate)
    swing = float(np.ptp(samples))
    if response.volts and (swing > _MOST_VOLTS or np.array_equal(samples, samples.round())):
        cause = "response ends in volts"
        detail = "Its samples are counts. Add the digitiser's gain to its response."
    elif level != 1 and swing / level > 2 * _LARGEST[native]:
        cause = "impossible size"
        units = ("m", "m/s", "m/s²")[native]
        detail = (
            f"Its response makes the ground swing by {swing / level:.2g} {units}. Check its gain, "
            "and whether that is per metre or per nanometre."
        )
    else:
        return True
    notify("set aside", cause, run.start, detail)
    return False
