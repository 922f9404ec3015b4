"""The state of one chunk of the grid, with the halo around it, and how it advances."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from seisnb.fd._build.arrays import group_views, make_arrays
from seisnb.fd._build.materials import Patch
from seisnb.fd._build.skipping import active_steps
from seisnb.fd._handover.plan import Plan
from seisnb.fd._kernel.sweep import Leg, TapTable, compiled_sweep
from seisnb.fd._plan.frames import FramePart
from seisnb.fd._scheme.grid import Window
from seisnb.fd._scheme.layout import CHANGING_GROUPS, LANES, TAP_LEVELS, X, Y
from seisnb.fd._scheme.taps import Taps
from seisnb.fd._step.bands import choose_tiling, run_bands
from seisnb.fd._step.sampling import FrameRecorder

REACH = 3  # columns that a value can influence in one step
_RUNAWAY = 1e15  # sources are scaled so that the fields stay near 1

Halo = tuple[Window, np.ndarray]  # columns, and all that changes in them


class LostState(RuntimeError):
    """A block was asked for a step that it has not reached, because it was made anew."""


@dataclass(frozen=True)
class Chunk:
    own: Window
    window: Window  # with the halo
    exports: dict[int, Window]  # what each other chunk's halo takes from this one


@dataclass(frozen=True)
class Outcome:
    """This chunk's share of all that was recorded during a leg."""

    channels: np.ndarray
    samples: np.ndarray  # (step, channel)
    frames: list[FramePart]
    halos: dict[int, Halo]
    busy: bool


class Block:
    def __init__(self, plan: Plan, chunk: Chunk, patch: Patch, threads: int) -> None:
        self.plan, self.chunk, self.step = plan, chunk, 0
        setting, window = plan.setting, chunk.window
        self.arrays = make_arrays(setting, window, patch, threads)
        self.groups = group_views(self.arrays, setting.layout)
        self.sources = self._source_table(plan.forcing.taps.within(window))
        offsets = np.cumsum([0, *(traces.channels for traces in plan.traces)])
        taps = Taps.joined(
            [
                replace(traces.taps, channel=traces.taps.channel + offset)
                for traces, offset in zip(plan.traces, offsets, strict=False)
            ]
        ).within(chunk.own)
        self.channels, local = np.unique(taps.channel, return_inverse=True)
        self.receivers = replace(taps, channel=local.astype(np.int64)).table(window)
        self.recorder = FrameRecorder(plan.frames, chunk.own, window)
        self.first = np.zeros(self.groups[0].shape[:2], np.int64)
        self.last = self.first + plan.steps
        if plan.needs is not None:
            self.first, self.last = active_steps(setting, plan.forcing.taps, plan.needs, window)
        self.spared_steps = self._spared_steps()

    def _source_table(self, taps: Taps) -> TapTable:
        window, is_force = self.chunk.window, (taps.half == 0)[:, None]
        level = taps.level[:, None] + np.arange(TAP_LEVELS)
        x, y = (taps.x - window[X].start)[:, None], (taps.y - window[Y].start)[:, None]
        # The buoyancies follow the changing groups, in the order of the velocities.
        place = x, y, level // LANES, np.where(is_force, taps.slot[:, None], 0), level % LANES
        buoyancy = np.where(is_force, self.groups[CHANGING_GROUPS][place], 1)
        return replace(taps, weights=taps.weights * buoyancy).table(window)

    def _spared_steps(self) -> np.ndarray:
        """The steps at the end of a leg in which a halo column can no longer reach the chunk."""
        gaps = []
        for own, window in zip(self.chunk.own, self.chunk.window, strict=True):
            column = np.arange(window.start, window.stop)
            gaps.append(np.maximum(own.start - column, column - own.stop + 1))
        return np.maximum(np.maximum(gaps[X][:, None], gaps[Y]), 0) // REACH

    def advance(self, steps: range, halos: list[Halo], threads: int) -> Outcome:
        if steps.start != self.step:
            raise LostState(f"This block is at step {self.step}, not {steps.start}.")
        for halo in halos:
            self._take(*halo)
        self.step, count = steps.stop, len(steps)
        first = np.maximum(self.first - steps.start, 0)
        last = np.minimum(self.last - steps.start, count - self.spared_steps)
        samples = np.zeros((count, self.channels.size))
        leg = Leg(
            first.ravel(),
            last.ravel(),
            self.sources._replace(samples=self.plan.forcing.signals[steps.start : steps.stop]),
            self.receivers._replace(samples=samples),
            self.recorder.begin(steps),
        )
        x, y = (np.flatnonzero((first < last).any(axis=axis)).tolist() for axis in (Y, X))
        if x:
            active = range(x[0], x[-1] + 1), range(y[0], y[-1] + 1)
            tiling = choose_tiling(active, sum(g[0, 0].nbytes for g in self.groups), threads)
            sweep = partial(compiled_sweep(self.plan.setting.layout), self.arrays, leg, tiling.tile)
            run_bands(sweep, count, active, tiling)
            self._check_stable(samples, active[X])
        exports = self.chunk.exports if x else {}
        given = {other: self._give(columns) for other, columns in exports.items()}
        return Outcome(self.channels, samples, self.recorder.finish(), given, bool(x))

    def _check_stable(self, samples: np.ndarray, columns: range) -> None:
        some = self.groups[0][columns.start : columns.stop : 8, ::8, :, 0, 0]
        if not (np.abs(some).max() < _RUNAWAY and np.isfinite(samples).all()):
            setting = self.plan.setting
            raise FloatingPointError(
                f"The simulation blew up by {setting.start + self.step * setting.time_step:.3g} s. "
                "Cliffs, or a jump in density of a hundred times, can do this. Smooth them, or "
                f"pass a time_step below {setting.time_step:.3g} s."
            )

    def _parts(self, columns: Window) -> list[np.ndarray]:
        """Views of all that changes in some columns: the fields, and the layers' memory."""
        x, y = (
            range(part.start - whole.start, part.stop - whole.start)
            for part, whole in zip(columns, self.chunk.window, strict=True)
        )
        fields = [g[x.start : x.stop, y.start : y.stop] for g in self.groups[:CHANGING_GROUPS]]
        start, ny = self.arrays.convolution_start, self.arrays.ny
        spans = [(i * ny + y.start, i * ny + y.stop) for i in x]
        if len(y) == ny:
            spans = [(spans[0][0], spans[-1][1])]
        return fields + [self.arrays.convolution[start[a] : start[b]] for a, b in spans]

    def _give(self, columns: Window) -> Halo:
        return columns, np.concatenate(self._parts(columns), axis=None)

    def _take(self, columns: Window, values: np.ndarray) -> None:
        for part in self._parts(columns):
            part[...], values = values[: part.size].reshape(part.shape), values[part.size :]
