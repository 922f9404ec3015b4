"""Build one chunk's state from a plan."""

from dataclasses import replace

import numpy as np

from seisnb.fd._build.arrays import group_views, make_arrays
from seisnb.fd._build.materials import Patch
from seisnb.fd._build.skipping import active_steps, spared_steps
from seisnb.fd._handover.plan import Chunk, Plan
from seisnb.fd._handover.state import State
from seisnb.fd._kernel.sweep import TapTable
from seisnb.fd._scheme.grid import Window
from seisnb.fd._scheme.layout import CHANGING_GROUPS, LANES, TAP_LEVELS, X, Y
from seisnb.fd._scheme.taps import Taps


def build_state(plan: Plan, chunk: Chunk, patch: Patch, threads: int) -> State:
    setting, window = plan.setting, chunk.window
    arrays = make_arrays(setting, window, patch, threads)
    groups = group_views(arrays, setting.layout)
    # The buoyancies follow the changing groups, in the order of the velocities.
    sources = _source_table(plan.forcing.taps.within(window), window, groups[CHANGING_GROUPS])
    offsets = np.cumsum([0, *(traces.channels for traces in plan.traces)])
    shifted = [
        replace(traces.taps, channel=traces.taps.channel + offset)
        for traces, offset in zip(plan.traces, offsets, strict=False)
    ]
    taps = Taps.joined(shifted).within(chunk.own)
    channels, local = np.unique(taps.channel, return_inverse=True)
    receivers = _table(replace(taps, channel=local.astype(np.int64)), window)
    first = np.zeros(groups[0].shape[:2], np.int64)
    last = first + plan.steps
    if plan.needs is not None:
        first, last = active_steps(setting, plan.forcing.taps, plan.needs, window)
    return State(
        chunk, arrays, groups, sources, receivers, channels, first, last, spared_steps(chunk)
    )


def _source_table(taps: Taps, window: Window, buoyancies: np.ndarray) -> TapTable:
    is_force = (taps.half == 0)[:, None]
    level = taps.level[:, None] + np.arange(TAP_LEVELS)
    x, y = (taps.x - window[X].start)[:, None], (taps.y - window[Y].start)[:, None]
    place = x, y, level // LANES, np.where(is_force, taps.slot[:, None], 0), level % LANES
    buoyancy = np.where(is_force, buoyancies[place], 1)
    return _table(replace(taps, weights=taps.weights * buoyancy), window)


def _table(taps: Taps, window: Window) -> TapTable:
    """Taps that lie in the window, ready for the kernel but for their samples."""
    column = (taps.x - window[X].start) * len(window[Y]) + taps.y - window[Y].start
    row = 2 * column + taps.half
    taps = taps.select(np.argsort(row, kind="stable"))
    counts = np.bincount(row, minlength=2 * len(window[X]) * len(window[Y]))
    start = np.r_[0, np.cumsum(counts)].astype(np.int64)
    weights = taps.weights.astype(np.float32)
    return TapTable(start, taps.slot, taps.level, taps.channel, weights, np.zeros((0, 0)))
