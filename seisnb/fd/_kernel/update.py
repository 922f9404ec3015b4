"""Half a time step for one column, in 2-D or 3-D.

This is ordinary Python that runs once, while a kernel compiles: its loops over components unroll,
and only the terms that the layout needs are written. Derivatives are in units of 9/8 per cell,
because that factor and dt/dx are folded into the materials.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import product
from types import SimpleNamespace
from typing import Any

import numpy as np

from seisnb.fd._kernel.simd import Code, Pointer, Value, Variable
from seisnb.fd._scheme import closure
from seisnb.fd._scheme import layout as rows
from seisnb.fd._scheme.layout import LANES, Field, Layout, X, Y, Z, is_staggered, stress_field

Pair = tuple[int, int]  # (a, b): the derivative along b that velocity a takes part in
_OUTER = closure.FAR / closure.NEAR


def _difference(values: list[Value]) -> Value:
    return (values[2] - values[1]) + _OUTER * (values[3] - values[0])


def _midpoint(values: list[Value]) -> Value:
    return 9 / 16 * (values[1] + values[2]) - 1 / 16 * (values[0] + values[3])


class _Cell:
    """One block of one column, indexed by slot."""

    def __init__(self, column: "ColumnUpdate", position: Value) -> None:
        self.column, self.position = column, position

    @cached_property
    def twin(self) -> Value:
        return self.column.arrays.twins.entry(self.position)

    def _address(self, slot: int) -> Pointer:
        place, given = self.column.layout.places[slot], self.column.arrays
        group = given.state + given.plane * place.planes_before
        shared = place.group >= rows.CHANGING_GROUPS
        return (
            group
            + (self.twin if shared else self.position) * (place.group_size * LANES)
            + place.member * LANES
        )

    def __getitem__(self, slot: int) -> Value:
        return self._address(slot)[0]

    def __setitem__(self, slot: int, value: Value) -> None:
        self._address(slot)[0] = value


class _Levels:
    """A quantity down the column, of which three blocks are at hand at a time."""

    def __init__(self, column: "ColumnUpdate", read: Callable[[Value], Value], start: Any) -> None:
        code = column.code
        self.column, self.read = column, read
        start = code.integer(start)
        inside = start >= 1
        above = code.either(inside, read(code.either(inside, start - 1, start)), code.vector(0))
        self._carried = Variable(code, above), Variable(code, read(start))

    def move_to(self, block: Value, may_be_last: bool) -> None:
        code = self.column.code
        self.above, self.here = (variable.get() for variable in self._carried)
        self.below = self.read(block + 1)
        if may_be_last:
            self.below = code.either(
                block + 1 < self.column.arrays.blocks, self.below, code.vector(0)
            )
        self._carried[0].set(self.here)
        self._carried[1].set(self.below)

    def shifted(self, levels: int) -> Value:
        if levels < 0:
            return self.above.then(self.here, LANES + levels)
        return self.here.then(self.below, levels) if levels else self.here

    def centred_difference(self) -> Value:
        weights = enumerate(np.array(closure.CENTRED) / closure.NEAR, start=1)
        return _total([w * (self.shifted(n) - self.shifted(-n)) for n, w in weights])

    def correction(self, change: np.ndarray) -> Value:
        """What the surface closure adds to the interior stencil in the first block."""
        used = np.flatnonzero(np.abs(change).max(axis=0) > 1e-12)
        return _total([change[:, k] / closure.NEAR * self.here.spread(int(k)) for k in used])


def _total(terms: list[Value]) -> Value:
    return sum(terms[1:], terms[0])


class ColumnUpdate:
    """Writes the update of the velocities, or of the stresses, in the column at (x, y)."""

    def __init__(
        self, code: Code, layout: Layout, of_stress: bool, arrays: dict, x: Value, y: Value
    ) -> None:
        self.code, self.layout, self.of_stress = code, layout, of_stress
        self.arrays = given = SimpleNamespace(**arrays)
        self.pairs = list(product(layout.axes, layout.axes))
        self.column_steps = {X: given.ny, Y: code.integer(1)}
        self.index = x * given.ny + y
        self.in_layer = {X: given.in_x_layer.entry(x), Y: given.in_y_layer.entry(y)}
        self.edges = {X: given.x_edges + x * rows.EDGE_ROWS, Y: given.y_edges + y * rows.EDGE_ROWS}
        self.relaxation = given.relaxation + ((x & 1) * 2 + (y & 1)) * (layout.mechanisms * LANES)

    def write(self) -> None:
        flat = self.arrays.mapped_blocks if self.layout.mapped else self.code.integer(0)
        if self.layout.mapped:
            self._write_span(self.code.integer(0), flat, mapped=True)
        self._write_span(flat, self.arrays.blocks, mapped=False)

    def _write_span(self, start: Value, stop: Value, mapped: bool) -> None:
        """Blocks at an edge, then those between the edges, which need no tests, then the rest."""
        given, either = self.arrays, self.code.either

        def clipped(block: Value, least: Value) -> Value:
            return either(block < least, least, either(block < stop, block, stop))

        low = clipped(given.top_blocks + given.free_surface, start)
        high = either(
            self.in_layer[X] + self.in_layer[Y] >= 1, low, clipped(given.bottom_block, low)
        )
        with self.code.loop(0, self.code.integer(2)) as turn:
            first = turn < 1
            self._write_blocks(either(first, start, high), either(first, low, stop), mapped, True)
            with self.code.when(first):
                self._write_blocks(low, high, mapped, False)

    def _differentiated(self, pair: Pair) -> Field:
        return pair[:1] if self.of_stress else stress_field(*pair)

    def _offsets(self, pair: Pair) -> range:
        return range(-2, 2) if is_staggered(self._differentiated(pair), pair[1]) else range(-1, 3)

    def _cell(self, block: Value, axis: int = X, offset: int = 0) -> _Cell:
        index = self.index + self.column_steps[axis] * offset
        return _Cell(self, index * self.arrays.blocks + block)

    def _neighbours(self, pair: Pair, block: Value) -> list[Value]:
        slot = self.layout.slots[self._differentiated(pair)]
        return [self._cell(block, pair[1], offset)[slot] for offset in self._offsets(pair)]

    def _terrain(self, row: int, axis: int = X, offset: int = 0) -> Value:
        index = self.index + self.column_steps[axis] * offset
        return self.arrays.terrain.entry(index * rows.TERRAIN_ROWS + row)

    def _level(self, block: Value, row: int) -> Value:
        return self.arrays.levels[block * rows.LEVEL_ROWS + row]

    def _write_blocks(self, start: Value, stop: Value, mapped: bool, at_edge: bool) -> None:
        vertical = {
            a: self._levels_of(self._differentiated((a, Z)), start) for a in self.layout.axes
        }
        sloping = self._sloping_levels(start) if mapped else {}
        with self.code.loop(start, stop) as block:
            for levels in (*vertical.values(), *sloping.values()):
                levels.move_to(block, at_edge)
            slopes = {}
            for a, b in self.pairs:
                if b == Z:
                    slope = _difference([vertical[a].shifted(n) for n in self._offsets((a, b))])
                else:
                    slope = self._horizontal_difference((a, b), block, mapped)
                slopes[a, b] = Variable(self.code, slope)
            cross = {p: Variable(self.code, s.centred_difference()) for p, s in sloping.items()}
            keep = self.code.vector(1)
            if at_edge:
                with self.code.when(block < self.arrays.free_surface):
                    self._close_surface(slopes, vertical, cross, sloping)
                keep = self._absorb(slopes, block)
            values = {pair: slope.get() for pair, slope in slopes.items()}
            for (a, b), term in cross.items():
                follow = self._level(block, rows.FOLLOW[a == Z]) if self.of_stress else None
                values[a, b] -= term.get() if follow is None else follow * term.get()
            advance = self._advance_stress if self.of_stress else self._advance_velocity
            advance(self._cell(block), values, keep)

    def _levels_of(self, field: Field, start: Any) -> _Levels:
        return _Levels(self, lambda block: self._cell(block)[self.layout.slots[field]], start)

    def _horizontal_difference(self, pair: Pair, block: Value, mapped: bool) -> Value:
        values = self._neighbours(pair, block)
        if not mapped:
            return _difference(values)
        # The stretch of the levels weights the stress, which keeps the two halves adjoint.
        rate = self._level(block, rows.FOLLOW_RATE[pair[0] == Z])
        row = rows.height_row(stress_field(*pair))
        if self.of_stress:
            return (1.0 + rate * self._terrain(row)) * _difference(values)
        heights = [self._terrain(row, pair[1], offset) for offset in self._offsets(pair)]
        return _difference([(1.0 + rate * h) * v for h, v in zip(heights, values, strict=True)])

    def _sloping_levels(self, start: Any) -> dict[Pair, _Levels]:
        """The quantities whose d/dz turns a derivative along the grid into a horizontal one."""

        def of_velocity(pair: Pair) -> Callable[[Value], Value]:
            tilts = [self._terrain(rows.slope_row(*pair), pair[1], n) for n in self._offsets(pair)]
            return lambda block: _midpoint(
                [t * v for t, v in zip(tilts, self._neighbours(pair, block), strict=True)]
            )

        def of_stress(a: int) -> Callable[[Value], Value]:
            tilts = {b: self._terrain(rows.slope_row(a, b)) for b in self.layout.horizontal}
            return lambda block: (
                self._level(block, rows.FOLLOW[a == Z])
                * _total(
                    [tilt * _midpoint(self._neighbours((a, b), block)) for b, tilt in tilts.items()]
                )
            )

        if self.of_stress:
            return {p: _Levels(self, of_velocity(p), start) for p in self.pairs if p[1] != Z}
        return {(a, X): _Levels(self, of_stress(a), start) for a in self.layout.axes}

    def _close_surface(self, slopes: dict, vertical: dict, cross: dict, sloping: dict) -> None:
        for a, levels in vertical.items():
            halves = is_staggered(self._differentiated((a, Z)), Z)
            change = closure.staggered(halves, not self.of_stress) - closure.staggered_interior(
                halves
            )
            slopes[a, Z].set(slopes[a, Z].get() + levels.correction(change))
        for pair, levels in sloping.items():
            change = closure.centred(pair[0] == Z, not self.of_stress) - closure.centred_interior()
            cross[pair].set(cross[pair].get() + levels.correction(change))

    def _absorb(self, slopes: dict[Pair, Variable], block: Value) -> Value:
        """Stretch the derivatives inside absorbing layers; return the share of a field to keep."""
        code, given, count = self.code, self.arrays, self.layout.dimensions
        keep = Variable(code, 1.0)

        def stretch(axis: int, memory: Pointer, table: Callable[[int], Value]) -> None:
            for n, a in enumerate(self.layout.axes):
                half = not is_staggered(self._differentiated((a, axis)), axis)
                slope = slopes[a, axis].get()
                updated = table(rows.DECAY[half]) * memory[n] + table(rows.GAIN[half]) * slope
                memory[n] = updated
                slopes[a, axis].set(slope + updated)
            keep.set(keep.get() * table(rows.KEEP))

        memory = given.convolution + given.convolution_start.entry(self.index)
        for axis in self.layout.horizontal:
            with code.when(self.in_layer[axis] >= 1):
                position = given.blocks * int(self.of_stress) + block
                stretch(axis, memory + position * (count * LANES), self.edges[axis].entry)
            memory = memory + self.in_layer[axis] * given.blocks * (2 * count * LANES)
        below, inner = block >= given.bottom_block, given.bottom_block - given.top_blocks
        with code.when(code.builder.or_(block < given.top_blocks, below)):
            position = code.either(below, block - inner, block)
            position += (given.blocks - inner) * int(self.of_stress)
            stretch(Z, memory + position * (count * LANES), lambda row: self._level(block, row))
        return keep.get()

    def _advance_velocity(self, cell: _Cell, slopes: dict[Pair, Value], keep: Value) -> None:
        slots, axes = self.layout.slots, self.layout.axes
        for a in axes:
            force = _total([slopes[a, b] for b in axes])
            cell[slots[a,]] = keep * cell[slots[a,]] + cell[slots["buoyancy", a]] * force

    def _advance_stress(self, cell: _Cell, slopes: dict[Pair, Value], keep: Value) -> None:
        slots, axes = self.layout.slots, self.layout.axes
        dilation = _total([slopes[a, a] for a in axes])
        lame, rigidity = cell[slots["lambda"]], cell[slots["2mu"]]
        shear = {(a, a): rigidity * slopes[a, a] for a in axes}
        for a, b in self.layout.shears:
            shear[a, b] = cell[slots["mu", (a, b)]] * (slopes[a, b] + slopes[b, a])
        change = {
            f: value + lame * dilation if f[0] == f[1] else value for f, value in shear.items()
        }
        for mechanism in range(self.layout.mechanisms):
            p_loss, s_loss = (cell[slots[name, mechanism]] for name in ("p loss", "s loss"))
            bulk = ((lame + rigidity) * p_loss - rigidity * s_loss) * dilation
            rate = self.relaxation[mechanism]
            for field, value in shear.items():
                target = s_loss * value + bulk if field[0] == field[1] else s_loss * value
                old = cell[slots["memory", field, mechanism]]
                step = rate * (target - old)
                cell[slots["memory", field, mechanism]] = keep * old + step
                change[field] -= old + 0.5 * step
        for field, value in change.items():
            cell[slots[field]] = keep * cell[slots[field]] + value
