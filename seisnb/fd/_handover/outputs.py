"""What a run records: the traces of a set of receivers, and the frames of a region."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seisnb._core.waveforms import make_waveforms
from seisnb.fd._handover.setting import Setting
from seisnb.fd._scheme.grid import Points, Window
from seisnb.fd._scheme.layout import LANES, TAP_LEVELS, Field, X, Y, Z
from seisnb.fd._scheme.quantities import UNITS, Term
from seisnb.fd._scheme.taps import Taps

TIME_POINTS = 4  # steps that a frame is interpolated from


class Variable(NamedTuple):
    terms: list[Term]
    integrated: bool
    units: str


@dataclass(frozen=True)
class Frames:
    """When and where a region is recorded."""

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
    def values_shape(self) -> tuple[int, ...]:
        """Of the values that `label` takes: the variables, then `dims`."""
        return len(self.variables), self.times.size, *(self.axes[n].size for n in self.dims[1:])

    def label(self, values: Any) -> xr.Dataset:
        coords: dict[str, Any] = {"time": ("time", self.times, {"units": "s"})}
        for name, nodes in self.axes.items():
            if name not in self.dropped:
                coords[name] = (name, nodes, {"units": "km"})
            elif name != "y" or self.setting.layout.dimensions == 3:
                coords[name] = ((), nodes[0], {"units": "km"})
        variables = enumerate(self.variables.items())
        return xr.Dataset(
            {name: (self.dims, values[n], {"units": kind.units}) for n, (name, kind) in variables},
            coords,
        )


@dataclass(frozen=True)
class Traces:
    """What a set of receivers records. Channels run over (receiver, component)."""

    setting: Setting
    quantity: str
    taps: Taps
    components: list[str]
    records: dict[str, np.ndarray]
    time: np.ndarray
    durations: np.ndarray
    steps: np.ndarray  # that each receiver needs
    fading: int

    @property
    def values_shape(self) -> tuple[int, int, int]:
        return self.durations.size, len(self.components), self.time.size

    @property
    def channels(self) -> int:
        return self.durations.size * len(self.components)

    @property
    def needs(self) -> np.ndarray:
        """Rows of x0, x1, y0, y1 (columns) and the steps for which they must be right."""
        x, y = (self.setting.grid.index(a, self.records[name]) for a, name in enumerate("xy"))
        return np.column_stack([x, x, y, y, self.steps])

    def label(self, values: Any) -> xr.DataArray:
        waves = make_waveforms(
            values, self.time, self.components, self.records, UNITS[self.quantity]
        )
        return waves.assign_attrs(quantity=self.quantity)
