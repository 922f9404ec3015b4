"""Advance one chunk of the grid, with the halo around it, by a leg of time steps."""

from functools import partial

import numpy as np

from seisnb.fd._handover.plan import Plan
from seisnb.fd._handover.state import Halo, Outcome, State
from seisnb.fd._kernel.sweep import Leg, compiled_sweep
from seisnb.fd._scheme.grid import Window
from seisnb.fd._scheme.layout import CHANGING_GROUPS, X, Y
from seisnb.fd._step.bands import choose_tiling, run_bands
from seisnb.fd._step.sampling import FrameSampler

_RUNAWAY = 1e15  # sources are scaled so that the fields stay near 1


class LostState(RuntimeError):
    """A chunk was asked for a step that it has not reached, because it was made anew."""


class Stepper:
    def __init__(self, plan: Plan, state: State) -> None:
        self.plan, self.state, self.step = plan, state, 0
        self.sampler = FrameSampler(plan.frames, state.chunk.own, state.chunk.window)

    def advance(self, steps: range, halos: list[Halo], threads: int) -> Outcome:
        if steps.start != self.step:
            raise LostState(f"This chunk is at step {self.step}, not {steps.start}.")
        for halo in halos:
            self._take(*halo)
        self.step, state, count = steps.stop, self.state, len(steps)
        first = np.maximum(state.first - steps.start, 0)
        last = np.minimum(state.last - steps.start, count - state.spared)
        samples = np.zeros((count, state.channels.size))
        leg = Leg(
            first.ravel(),
            last.ravel(),
            state.sources._replace(samples=self.plan.forcing.signals[steps.start : steps.stop]),
            state.receivers._replace(samples=samples),
            self.sampler.begin(steps),
        )
        x, y = (np.flatnonzero((first < last).any(axis=axis)).tolist() for axis in (Y, X))
        if x:
            active = range(x[0], x[-1] + 1), range(y[0], y[-1] + 1)
            tiling = choose_tiling(active, sum(g[0, 0].nbytes for g in state.groups), threads)
            sweep = partial(
                compiled_sweep(self.plan.setting.layout), state.arrays, leg, tiling.tile
            )
            run_bands(sweep, count, active, tiling)
            self._check_stable(samples, active[X])
        exports = state.chunk.exports if x else {}
        given = {other: self._give(columns) for other, columns in exports.items()}
        return Outcome(state.channels, samples, self.sampler.finish(), given, bool(x))

    def _check_stable(self, samples: np.ndarray, columns: range) -> None:
        some = self.state.groups[0][columns.start : columns.stop : 8, ::8, :, 0, 0]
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
            for part, whole in zip(columns, self.state.chunk.window, strict=True)
        )
        fields = [
            g[x.start : x.stop, y.start : y.stop] for g in self.state.groups[:CHANGING_GROUPS]
        ]
        start, ny = self.state.arrays.convolution_start, self.state.arrays.ny
        spans = [(i * ny + y.start, i * ny + y.stop) for i in x]
        if len(y) == ny:
            spans = [(spans[0][0], spans[-1][1])]
        return fields + [self.state.arrays.convolution[start[a] : start[b]] for a, b in spans]

    def _give(self, columns: Window) -> Halo:
        return columns, np.concatenate(self._parts(columns), axis=None)

    def _take(self, columns: Window, values: np.ndarray) -> None:
        for part in self._parts(columns):
            part[...], values = values[: part.size].reshape(part.shape), values[part.size :]
