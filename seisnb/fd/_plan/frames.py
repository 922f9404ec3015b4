"""Frames of a region: when and where they are taken, and how their parts are put together.

A frame is linear in the fields, so each chunk and each leg of a run gives a part, and they add up.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import xarray as xr

from seisnb._core.ranges import IN_METRES, Range
from seisnb.earth.internal import check_duration, default_sampling_rate, time_axis
from seisnb.fd._plan.discretisation import Setting
from seisnb.fd._plan.positions import ROUNDING, check_within
from seisnb.fd._scheme.grid import Points, Window
from seisnb.fd._scheme.layout import LANES, TAP_LEVELS, Field, X, Y, Z
from seisnb.fd._scheme.quantities import INTEGRATED, UNITS, Term, components
from seisnb.fd.regions import Region, increasing, positions

TIME_POINTS = 4  # steps that a frame is interpolated from


class Variable(NamedTuple):
    terms: list[Term]
    integrated: bool
    units: str


class FramePart(NamedTuple):
    region: int
    frames: range
    points: tuple[slice, slice]  # along x and y
    values: np.ndarray  # (variable, frame, x, y, z)


class FrameSink(Protocol):
    def write(self, frame: int, values: np.ndarray) -> None:
        """Take the next frame, as (variable, x, y, z)."""


@dataclass(frozen=True)
class Frames:
    setting: Setting
    axes: dict[str, np.ndarray]  # x, y, and z or depth; in 2-D, y has one point
    dropped: tuple[str, ...]
    times: np.ndarray
    variables: dict[str, Variable]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(nodes.size for nodes in self.axes.values())

    @property
    def nbytes(self) -> float:
        return 4.0 * len(self.variables) * self.times.size * np.prod(self.shape, dtype=float)

    @property
    def fields(self) -> list[tuple[Field, bool]]:
        """Each field that is needed, and whether as its time integral."""
        pairs = [(t.field, v.integrated) for v in self.variables.values() for t in v.terms]
        return list(dict.fromkeys(pairs))

    def locate(self, x: slice = slice(None), y: slice = slice(None)) -> Points:
        along, across, vertical = self.axes.values()
        along, across = along[x, None, None], across[None, y, None]
        if self.setting.grid.height is None:  # every column is alike
            along, across = along[:1], across[:, :1]
        return self.setting.grid.locate(along, across, vertical[None, None], "depth" in self.axes)

    @cached_property
    def box(self) -> tuple[Window, range]:
        """The columns and the blocks that interpolation reads."""
        grid, level = self.setting.grid, self.locate().index[Z]
        indices = [grid.index(X, self.axes["x"]), grid.index(Y, self.axes["y"]), level.clip(3)]
        reach = TAP_LEVELS // 2
        x, y, z = (
            range(max(int(index.min()) - reach, 0), min(int(index.max()) + reach + 2, size))
            for index, size in zip(indices, grid.shape, strict=True)
        )
        return (x, y), range(z.start // LANES, -(-z.stop // LANES))

    @cached_property
    def first_steps(self) -> np.ndarray:
        """Each frame needs at most TIME_POINTS + 1 steps, from this one on."""
        return np.floor(self.setting.step_at(self.times) - 1.5).astype(np.int64) - 1

    def during(self, steps: range) -> range:
        ends = np.searchsorted(self.first_steps, [steps.start - TIME_POINTS, steps.stop])
        return range(*ends)

    def bytes_in(self, steps: int) -> float:
        """The most that frames, or copies of the box, can hold in a leg of this many steps."""
        ends = np.searchsorted(self.first_steps, self.first_steps + steps + TIME_POINTS)
        (x, y), blocks = self.box
        frames = (ends - np.arange(ends.size)).max()
        box = 4.0 * len(self.fields) * len(x) * len(y) * len(blocks) * LANES
        return frames * max(box, self.nbytes / self.times.size)

    @property
    def needs(self) -> np.ndarray:
        x, y = self.box[0]
        return np.array([[x[0], x[-1], y[0], y[-1], self.first_steps[-1] + TIME_POINTS + 1]])

    @property
    def dims(self) -> tuple[str, ...]:
        return ("time", *(name for name in self.axes if name not in self.dropped))

    @property
    def labelled_shape(self) -> tuple[int, ...]:
        return (self.times.size, *(self.axes[name].size for name in self.dims[1:]))

    def label(self, values: Mapping[str, Any]) -> xr.Dataset:
        coords: dict[str, Any] = {"time": ("time", self.times, {"units": "s"})}
        for name, nodes in self.axes.items():
            if name not in self.dropped:
                coords[name] = (name, nodes, {"units": "km"})
            elif name != "y" or self.setting.layout.dimensions == 3:
                coords[name] = ((), nodes[0], {"units": "km"})
        variables = self.variables.items()
        return xr.Dataset(
            {name: (self.dims, values[name], {"units": kind.units}) for name, kind in variables},
            coords,
        )


def plan_frames(setting: Setting, region: Region, duration: float) -> Frames:
    check_duration(duration)
    grid, extent, planar = setting.grid, setting.extent, setting.layout.dimensions == 2
    if planar and region.y is not None:
        raise ValueError("The medium is 2-D, so the region can have no y.")
    vertical = "z" if region.depth is None else "depth"
    if region.spacing is not None:
        widest = max(high - low for low, high in extent.values())
        Range(0, widest, "km", (IN_METRES,)).check("The region's spacing", region.spacing)
    axes = {}
    for axis, name in enumerate(("x", "y", vertical)):
        axes[name] = positions(region, name, extent.get(axis, (0, 0)), grid.spacing)
        if axis in setting.layout.horizontal:
            check_within(setting, "A point of the region", axis, axes[name])
    dropped = [
        n for n in axes if getattr(region, n) is not None and not np.ndim(getattr(region, n))
    ]
    if region.times is None:
        rate = region.sampling_rate
        times = time_axis(
            duration, default_sampling_rate(setting.max_frequency) if rate is None else rate
        )
    else:
        times = increasing("times", region.times)
    if times[0] < 0 or times[-1] > duration * (1 + 1e-6):
        raise ValueError(
            f"The region's times run from {times[0]:g} to {times[-1]:g} s. Keep them between 0 and "
            f"the duration, {duration:g} s."
        )
    variables = {
        f"{quantity}_{name}".rstrip("_"): Variable(terms, quantity in INTEGRATED, UNITS[quantity])
        for quantity in region.quantities
        for name, terms in components(quantity, setting.layout).items()
    }
    frames = Frames(setting, axes, (*dropped, *["y"] * planar), times, variables)
    check_within(setting, "A point of the region", Z, frames.locate().z)
    return frames


class FrameAssembler:
    """Adds up parts, and hands each frame to its sink once no later step can change it."""

    def __init__(self, regions: list[Frames], sinks: list[FrameSink], scale: float) -> None:
        self.regions, self.sinks = regions, sinks
        self.pending: list[dict[int, np.ndarray]] = [{} for _ in regions]
        self.scales = [
            np.where(frames.locate().index[Z] < -ROUNDING, np.nan, scale) for frames in regions
        ]

    def add(self, parts: list[FramePart], steps_done: int) -> None:
        for part in parts:
            frames, pending = self.regions[part.region], self.pending[part.region]
            for n, frame in enumerate(part.frames):
                if frame not in pending:
                    pending[frame] = np.zeros((len(frames.variables), *frames.shape), np.float32)
                pending[frame][:, part.points[X], part.points[Y]] += part.values[:, n]
        for region, pending in enumerate(self.pending):
            ends = self.regions[region].first_steps + TIME_POINTS
            for frame in sorted(frame for frame in pending if ends[frame] < steps_done):
                values = pending.pop(frame)
                values *= self.scales[region]
                self.sinks[region].write(frame, values)
