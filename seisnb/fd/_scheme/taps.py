"""Points between nodes, as weighted runs of levels in the columns around them."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from seisnb.fd._scheme import closure, near_surface
from seisnb.fd._scheme.grid import Grid, Points, Window
from seisnb.fd._scheme.interpolation import stencil
from seisnb.fd._scheme.layout import TAP_LEVELS, Field, Layout, X, Y, Z, is_staggered
from seisnb.fd._scheme.quantities import Term


@dataclass(frozen=True)
class Taps:
    x: np.ndarray
    y: np.ndarray
    half: np.ndarray  # 0 for a velocity, 1 for a stress
    slot: np.ndarray
    level: np.ndarray
    channel: np.ndarray
    weights: np.ndarray  # (tap, TAP_LEVELS)

    @classmethod
    def joined(cls, parts: list["Taps"]) -> "Taps":
        none = np.zeros(0, np.int64)
        parts = [cls(none, none, none, none, none, none, np.zeros((0, TAP_LEVELS))), *parts]
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def select(self, chosen: np.ndarray) -> "Taps":
        return Taps(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def within(self, window: Window) -> "Taps":
        in_x = (self.x >= window[X].start) & (self.x < window[X].stop)
        return self.select(in_x & (self.y >= window[Y].start) & (self.y < window[Y].stop))


@dataclass(frozen=True)
class Sampler:
    """Makes the taps that read fields at points, or spread point sources over them."""

    grid: Grid
    layout: Layout

    def weights(
        self, field: Field, axis: int, index: np.ndarray, slope: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        if axis not in self.layout.axes:
            return np.zeros(index.shape, np.int64), np.ones((*index.shape, 1))
        half, smooth = is_staggered(field, axis), self.layout.mechanisms == 1
        first, weights = stencil(index - half / 2, slope=slope, smooth=smooth)
        if axis == Z and self.grid.free_surface and (near := index < near_surface.REACH).any():
            fitted = near_surface.surface_weights(len(field) == 2, half, smooth)
            first[near], weights[near] = 0, fitted(index[near], int(slope))
        return first, weights

    def chain_rule(self, points: Points, term: Term) -> list[tuple[int | None, Any]]:
        """A term as derivatives along the grid's own lines (None: the value), with factors."""
        if term.along is None:
            return [(None, term.factor)]
        factor = term.factor / self.grid.spacing
        parts = [(Z, factor * points.level_gradient[term.along]), (term.along, factor)]
        return [(axis, f) for axis, f in parts[: 1 if term.along == Z else 2] if np.any(f)]

    def reading(self, points: Points, term: Term, channel: np.ndarray) -> list[Taps]:
        parts = self.chain_rule(points, term)
        return [self._taps(points, term.field, axis, factor, channel) for axis, factor in parts]

    def spreading(
        self, points: Points, field: Field, amount: np.ndarray, channel: np.ndarray
    ) -> Taps:
        taps = self._taps(points, field, None, amount, channel)
        if self.grid.free_surface:
            widths = closure.level_widths(is_staggered(field, Z), self.grid.shape[Z])
            taps.weights[:] /= widths[taps.level[:, None] + np.arange(TAP_LEVELS)]
        return taps

    def _taps(
        self,
        points: Points,
        field: Field,
        slope_axis: int | None,
        factor: np.ndarray | float,
        channel: np.ndarray,
    ) -> Taps:
        (x, wx), (y, wy), (level, wz) = (
            self.weights(field, axis, points.index[axis], axis == slope_axis) for axis in (X, Y, Z)
        )
        across = np.reshape(factor, (-1, 1, 1)) * wx[:, :, None] * wy[:, None, :]
        point, i, j = np.nonzero(across)
        return Taps(
            x[point] + i,
            y[point] + j,
            np.full(point.size, len(field) - 1),
            np.full(point.size, self.layout.slots[field]),
            level[point],
            channel[point],
            across[point, i, j, None] * wz[point],
        )
