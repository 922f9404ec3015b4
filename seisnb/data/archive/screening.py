"""Join one channel's runs of samples, and cut out those that are not ground motion."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from seisnb.data.archive.extents import SECOND, Run

# Called with an action, a cause, a time and a detail.
Notify = Callable[[str, str, int, str], None]

_SHORTEST = 16  # samples
_STEEP = 8  # digitiser steps
_LEAST_CLIP = 200  # digitiser steps from the middle to full scale
_NEIGHBOURS = 32


def clean_runs(runs: Sequence[Run], notify: Notify, screen: bool) -> list[Run]:
    """Runs of trustworthy float64 samples, in order of time."""
    cleaned = []
    for run in _join(runs, notify):
        for part in _finite_parts(run):
            if screen:
                _blank_flat(part, notify)
                _blank_clipped(part, notify)
        for part in _finite_parts(run):
            if part.samples.size >= _SHORTEST:
                cleaned.append(part)
            else:
                detail = f"A run of {part.samples.size} samples is too short to correct."
                notify("set aside", "fragment", part.start, detail)
    return cleaned


def _join(runs: Sequence[Run], notify: Notify) -> list[Run]:
    groups: list[list[tuple[int, Run]]] = []  # runs that touch, and the index at which each starts
    length = 0
    for run in sorted(runs, key=lambda run: (round(np.log(run.rate), 4), run.start)):
        first = groups[-1][0][1] if groups else run
        at = round((run.start - first.start) / SECOND * first.rate)
        if not groups or abs(run.rate / first.rate - 1) > 1e-6 or at > length:
            groups.append([])
            at = length = 0
        groups[-1].append((at, run))
        length = max(length, at + run.samples.size)
        if run.samples.dtype.kind == "f" and not (finite := np.isfinite(run.samples)).all():
            detail = f"{finite.size - finite.sum()} samples are masked or not numbers."
            notify("kept", "gap", run.time_of(finite.argmin()), detail)
    joined = sorted((_overlay(group, notify) for group in groups), key=lambda run: run.start)
    for before, after in pairwise(joined):
        end = before.time_of(before.samples.size)
        if after.start >= end:
            notify("kept", "gap", end, f"{(after.start - end) / SECOND:.6g} s are missing.")
        elif shared := round((end - after.start) / SECOND * after.rate):
            notify("set aside", "overlap", after.start, "Two sampling rates cover this time.")
            at = round((after.start - before.start) / SECOND * before.rate)
            stop = at + round(after.samples.size * before.rate / after.rate)
            before.samples[at:stop] = after.samples[:shared] = np.nan
    return joined


def _overlay(group: list[tuple[int, Run]], notify: Notify) -> Run:
    samples = np.empty(max(at + run.samples.size for at, run in group))
    filled = 0
    for at, run in group:
        shared = min(filled - at, run.samples.size)
        if shared > 0:
            old, seconds = samples[at : at + shared], f"{shared / run.rate:.6g} s"
            if np.array_equal(old, run.samples[:shared], equal_nan=True):
                notify("kept", "duplicate", run.start, f"{seconds} appear twice, and agree.")
            else:
                notify("set aside", "overlap", run.start, f"{seconds} appear twice, and differ.")
                differing = np.flatnonzero(old != run.samples[:shared])
                old[differing[0] : differing[-1] + 1] = np.nan
        samples[at + shared : at + run.samples.size] = run.samples[shared:]
        filled = max(filled, at + run.samples.size)
    return group[0][1]._replace(samples=samples)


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
