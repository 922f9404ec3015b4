"""Take a chunk's share of each frame: copy boxes of the fields, then interpolate to the points."""

from math import prod
from typing import NamedTuple

import numpy as np

from seisnb.fd._handover.outputs import TIME_POINTS, Frames
from seisnb.fd._handover.setting import Setting
from seisnb.fd._handover.state import FramePart
from seisnb.fd._kernel.loops import interpolate_frames
from seisnb.fd._kernel.sweep import Copies
from seisnb.fd._scheme.grid import Window, overlap
from seisnb.fd._scheme.layout import LANES, TAP_LEVELS, Field, X, Y, Z
from seisnb.fd._scheme.taps import Sampler

_LEVEL_DIVISIONS = 1024  # rounding levels to these lets points share their weights


class _Reading(NamedTuple):
    variable: int
    field: int
    stencils: list[tuple[np.ndarray, np.ndarray]]
    factor: np.ndarray


class _Share:
    """The part of one region's box that a chunk owns."""

    def __init__(self, number: int, frames: Frames, columns: Window, window: Window) -> None:
        self.number, self.frames, setting = number, frames, frames.setting
        blocks, grid = frames.box[1], setting.grid
        self.shape = (len(columns[X]), len(columns[Y]), len(blocks) * LANES)
        self.size = int(np.prod(self.shape))
        self.bounds = [
            end - window[a].start for a in (X, Y) for end in (columns[a].start, columns[a].stop)
        ]
        self.bounds += [blocks.start, blocks.stop]
        self.integrals = {field: np.zeros(self.size, np.float32) for field, i in frames.fields if i}

        indices, reach = (
            [grid.index(a, frames.axes[n]) for a, n in enumerate("xy")],
            TAP_LEVELS / 2 + 1,
        )
        x, y = (
            slice(*np.searchsorted(indices[a], [columns[a].start - reach, columns[a].stop + reach]))
            for a in (X, Y)
        )
        self.points = (x, y)
        self.out_shape = (x.stop - x.start, y.stop - y.start, frames.shape[Z])
        self.readings: list[_Reading] = []
        if not all(self.out_shape):
            return
        points = frames.locate(x, y)
        rounded = np.round(points.index[Z].clip(0) * _LEVEL_DIVISIONS) / _LEVEL_DIVISIONS
        levels, which = np.unique(rounded, return_inverse=True)
        self.which = np.broadcast_to(which.reshape(rounded.shape), self.out_shape)
        sampler = Sampler(grid, setting.layout)
        along = [indices[X][x], indices[Y][y], levels]
        origins = [columns[X].start, columns[Y].start, blocks.start * LANES]
        for position, variable in enumerate(frames.variables.values()):
            for term in variable.terms:
                field = frames.fields.index((term.field, variable.integrated))
                for slope_axis, factor in sampler.chain_rule(points, term):
                    stencils = []
                    for axis in (X, Y, Z):
                        first, weights = sampler.weights(
                            term.field, axis, along[axis], axis == slope_axis
                        )
                        stencils.append((first - origins[axis], weights.astype(np.float32)))
                    factor = np.broadcast_to(np.asarray(factor, np.float32), self.out_shape)
                    self.readings.append(_Reading(position, field, stencils, factor))

    def jobs(self, steps: range, offset: int) -> tuple[list[tuple], int]:
        """Rows of (half step, weight, slot, from, to), and where this share's buffer ends."""
        setting, self.taken = self.frames.setting, self.frames.during(steps)
        jobs, self.integral_offsets = [], {}
        for field in self.integrals:
            slot, self.integral_offsets[field] = setting.layout.slots[field], offset
            jobs += [(2 * n, setting.time_step, slot, -1, offset) for n in range(len(steps))]
            offset += self.size
        self.offset = offset
        for field, integrated in self.frames.fields:
            half, slot = len(field) - 1, setting.layout.slots[field]
            origin = self.integral_offsets[field] if integrated else -1
            for frame in self.taken:
                for step, weight in _time_weights(
                    setting, self.frames.times[frame], field, integrated
                ):
                    if step in steps:
                        jobs.append((2 * (step - steps.start) + half, weight, slot, origin, offset))
                offset += self.size
        return jobs, offset

    def part(self, buffer: np.ndarray) -> FramePart:
        shape = (len(self.frames.fields), len(self.taken), *self.shape)
        boxes = buffer[self.offset :][: np.prod(shape)].reshape(shape)
        values = np.zeros(
            (len(self.frames.variables), len(self.taken), *self.out_shape), np.float32
        )
        for variable, field, stencils, factor in self.readings:
            interpolate_frames(boxes[field], *stencils, self.which, factor, values[variable])
        return FramePart(self.number, self.taken, self.points, values)


def _time_weights(
    setting: Setting, time: float, field: Field, integrated: bool
) -> list[tuple[int, float]]:
    """Cubic interpolation. Step n leaves velocity at n + 1, and the rest at n + 3/2."""
    position = setting.step_at(time) - (1.5 if integrated or len(field) == 2 else 1.0)
    nodes = [int(position // 1) - 1 + n for n in range(TIME_POINTS)]
    return [(n, prod((position - m) / (n - m) for m in nodes if m != n)) for n in nodes]


class FrameSampler:
    def __init__(self, regions: list[Frames], own: Window, window: Window) -> None:
        owned = [overlap(frames.box[0], own) for frames in regions]
        self.shares = [
            _Share(number, regions[number], columns, window)
            for number, columns in enumerate(owned)
            if all(columns)
        ]
        self.in_a_box = np.zeros((len(window[X]), len(window[Y])), bool)
        for share in self.shares:
            self.in_a_box[slice(*share.bounds[:2]), slice(*share.bounds[2:4])] = True

    def begin(self, steps: range) -> Copies:
        rows, size = [], 0
        for share in self.shares:
            jobs, size = share.jobs(steps, size)
            rows += [(half_step, weight, *share.bounds, *rest) for half_step, weight, *rest in jobs]
        # A stable sort keeps each integral's update ahead of the copies taken from it.
        table = np.array(sorted(rows, key=lambda row: row[0]), float).reshape(-1, 11)
        self.buffer = np.zeros(size, np.float32)
        for share in self.shares:
            for field, offset in share.integral_offsets.items():
                self.buffer[offset : offset + share.size] = share.integrals[field]
                share.integrals[field] = self.buffer[offset : offset + share.size]
        start = np.searchsorted(table[:, 0], np.arange(2 * len(steps) + 1)).astype(np.int64)
        boxes, weights = table[:, 2:].astype(np.int64, order="C"), table[:, 1].astype(np.float32)
        return Copies(start, boxes, weights, self.buffer, self.in_a_box.ravel())

    def finish(self) -> list[FramePart]:
        parts = [share.part(self.buffer) for share in self.shares if share.taken]
        del self.buffer
        return parts
