"""Join one channel's runs of samples, across files, duplicates and a drifting clock's tears."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from seisnb.data.archive.extents import SECOND, Run

# Called with an action, a cause, a time and a detail.
Notify = Callable[[str, str, int, str], None]

TEAR = 0.05  # of a sample; less is the rounding of time stamps
STAMP = 1e-4  # s, the resolution of miniSEED 2's time stamps

Group = list[tuple[int, Run]]  # runs that touch, and the index at which each starts


def join(runs: Sequence[Run], notify: Notify) -> list[Run]:
    """Runs of float64 samples in order of time, with NaN where two copies differ."""
    groups: list[Group] = []
    length, last_at, last = 0, 0, None
    for run in sorted(runs, key=lambda run: (round(np.log(run.rate), 4), run.start)):
        # Counted from the run before, so that tears of under half a sample open no gap.
        at = last_at + round((run.start - last.start) / SECOND * last.rate) if last else 0
        if not last or abs(run.rate / last.rate - 1) > 1e-4 or at > length:
            groups.append([])
            at = length = 0
        groups[-1].append((at, run))
        if at + run.samples.size > length:
            length, last_at, last = at + run.samples.size, at, run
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


def _overlay(group: Group, notify: Notify) -> Run:
    samples = np.empty(max(at + run.samples.size for at, run in group))
    filled, leading = 0, []
    for at, run in group:
        shared = min(filled - at, run.samples.size)
        if shared > 0:
            old, seconds = samples[at : at + shared], f"{shared / run.rate:.6g} s"
            if np.array_equal(old, run.samples[:shared], equal_nan=True):
                notify("kept", "duplicate", run.start, f"{seconds} appear twice, and agree.")
            else:
                detail = f"{seconds} appear twice, and differ. Open only one copy's folder."
                notify("set aside", "overlap", run.start, detail)
                differing = np.flatnonzero(old != run.samples[:shared])
                old[differing[0] : differing[-1] + 1] = np.nan
        if at + run.samples.size > filled:
            samples[filled : at + run.samples.size] = run.samples[shared:]
            leading.append((filled, run.part(shared, run.samples.size) if shared else run))
            filled = at + run.samples.size
    return group[0][1]._replace(samples=samples, drift=_drift(leading, notify))


def _drift(leading: Group, notify: Notify) -> np.ndarray | None:
    """How many intervals late each sample is by the runs' own stamps, if that is ever much."""
    first = leading[0][1]
    if len(leading) == 1:
        return None
    starts, ends = (
        np.array([(at + k(run), run.time_of(k(run)) - first.start) for at, run in leading])
        for k in (lambda run: 0, lambda run: run.samples.size - 1)
    )
    # Many tears are a clock that runs fast or slow between its stamps. A few are steps.
    knots = np.vstack([starts, ends[-1:] if len(leading) > 3 else ends])
    knots = knots[np.unique(knots[:, 0], return_index=True)[1]]
    late = knots[:, 1] / SECOND * first.rate - knots[:, 0]
    if np.abs(late).max() <= TEAR + STAMP * first.rate:
        return None
    detail = f"Its time stamps drift by {np.ptp(late) / first.rate:.3g} s, and were followed."
    notify("kept", "clock drift", first.start, detail)
    return np.interp(np.arange(knots[-1, 0] + 1), knots[:, 0], late)
