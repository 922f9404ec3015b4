"""The compiled loop: several time steps over a tile of columns while they are in cache."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

from seisnb.fd.layout import GHOSTS, Arrays, Layout
from seisnb.fd.simd import FLUSH_DENORMALS, LANES, Code, Value, float_control, set_float_control
from seisnb.fd.update import ColumnUpdate
from seisnb.runtime.jit import kernel

SKEW = 4  # columns by which each time step trails the one before it
TAP_LEVELS = 8

_inner = numba.njit(error_model="numpy", _nrt=False)


class TapTable(NamedTuple):
    """Short vertical runs of weights that tie a field to a channel, sorted by half and column."""

    start: np.ndarray  # (2 * column + half + 1,)
    slot: np.ndarray
    level: np.ndarray
    channel: np.ndarray
    weights: np.ndarray  # (tap, TAP_LEVELS)
    samples: np.ndarray  # (step of the leg, channel)


class Copies(NamedTuple):
    """Boxes of the state, or of ``buffer``, to add into ``buffer`` after given half steps."""

    start: np.ndarray  # (2 * step of the leg + half + 1,)
    boxes: np.ndarray  # x0, x1, y0, y1, block0, block1, slot, from (-1: the state), to
    weights: np.ndarray
    buffer: np.ndarray
    in_a_box: np.ndarray  # (column,)


class Leg(NamedTuple):
    """A run of time steps. A column takes part from its ``first`` step until its ``last``."""

    first: np.ndarray
    last: np.ndarray
    sources: TapTable
    receivers: TapTable
    copies: Copies


@intrinsic(prefer_literal=True)
def _update_column(_typing: Any, number: Any, half: Any, arrays: Any, x: Any, y: Any) -> Any:
    if not (isinstance(number, types.IntegerLiteral) and isinstance(half, types.IntegerLiteral)):
        return None

    def write(context: Any, builder: Any, _signature: Any, given: Any) -> Any:
        code, layout = Code(context, builder), Layout.from_number(number.literal_value)
        position = Value(code, given[3]), Value(code, given[4])
        members = code.members(arrays, given[2])
        ColumnUpdate(code, layout, half.literal_value == 1, members, *position).write()
        return context.get_dummy_value()

    return types.void(number, half, arrays, types.int64, types.int64), write


@_inner
def _inject(column: np.ndarray, block_size: int, taps: TapTable, row: int, step: int) -> None:
    for tap in range(taps.start[row], taps.start[row + 1]):
        sample = taps.samples[step, taps.channel[tap]]
        for n in range(TAP_LEVELS):
            level = taps.level[tap] + n
            index = level // LANES * block_size + taps.slot[tap] * LANES + level % LANES
            column[index] += taps.weights[tap, n] * sample


@_inner
def _record(column: np.ndarray, block_size: int, taps: TapTable, row: int, step: int) -> None:
    for tap in range(taps.start[row], taps.start[row + 1]):
        total = 0.0
        for n in range(TAP_LEVELS):
            level = taps.level[tap] + n
            index = level // LANES * block_size + taps.slot[tap] * LANES + level % LANES
            total += taps.weights[tap, n] * column[index]
        taps.samples[step, taps.channel[tap]] += total


@_inner
def _copy(column: np.ndarray, block_size: int, copies: Copies, row: int, x: int, y: int) -> None:
    for job in range(copies.start[row], copies.start[row + 1]):
        box, weight = copies.boxes[job], copies.weights[job]
        if not (box[0] <= x < box[1] and box[2] <= y < box[3]):
            continue
        offset = ((x - box[0]) * (box[3] - box[2]) + y - box[2]) * (box[5] - box[4]) * LANES
        for block in range(box[4], box[5]):
            target = copies.buffer[box[8] + offset :]
            if box[7] < 0:
                origin = column[block * block_size + box[6] * LANES :]
            else:
                origin = copies.buffer[box[7] + offset :]
            for lane in range(LANES):
                target[lane] += weight * origin[lane]
            offset += LANES


@_inner
def _exchange(
    arrays: Arrays, leg: Leg, block_size: int, step: int, half: int, x: int, y: int
) -> None:
    index = x * arrays.ny + y
    column = arrays.state[index * arrays.blocks * block_size :]
    _inject(column, block_size, leg.sources, 2 * index + half, step)
    _record(column, block_size, leg.receivers, 2 * index + half, step)
    _copy(column, block_size, leg.copies, 2 * step + half, x, y)


@numba.njit(error_model="numpy", _nrt=False, inline="always")
def _has_exchange(leg: Leg, column_row: int, step_row: int) -> bool:
    return (
        leg.sources.start[column_row] < leg.sources.start[column_row + 1]
        or leg.receivers.start[column_row] < leg.receivers.start[column_row + 1]
        or (
            leg.copies.in_a_box[column_row // 2]
            and leg.copies.start[step_row] < leg.copies.start[step_row + 1]
        )
    )


def _source_fingerprint() -> int:
    """Numba's cache would not notice an edit to the modules that write the update."""
    folder = Path(__file__).parent
    names = ("closure", "layout", "simd", "update")
    text = b"".join((folder / f"{name}.py").read_bytes() for name in names)
    return int(hashlib.sha256(text).hexdigest()[:12], 16)


@cache
def compiled_sweep(layout: Layout) -> Callable[..., int]:
    """The tile kernel for a layout. One compilation serves every grid shape."""
    number, block_size, fingerprint = (
        layout.number,
        len(layout.slots) * LANES,
        _source_fingerprint(),
    )
    y_ghosts, y_skew = (GHOSTS, SKEW) if layout.dimensions == 3 else (0, 0)

    def sweep(
        arrays: Arrays, leg: Leg, step0: int, depth: int, front0: int, front1: int, width: int
    ) -> int:
        """Take ``depth`` steps at fronts [front0, front1), in strips ``width`` columns wide."""
        control = float_control()
        # Denormal numbers run ahead of every wavefront and are very slow on some CPUs.
        set_float_control(control | FLUSH_DENORMALS)
        ny = arrays.ny
        nx = leg.first.size // ny
        for strip in range(y_ghosts, ny + y_skew * depth, width):
            for front in range(front0, front1):
                for lag in range(2 * depth):
                    step, half = step0 + lag // 2, lag % 2
                    x, y0 = front - lag * (SKEW // 2), strip - lag * (y_skew // 2)
                    if not GHOSTS <= x < nx - GHOSTS:
                        continue
                    for y in range(max(y0, y_ghosts), min(y0 + width, ny - y_ghosts)):
                        index = x * ny + y
                        if not leg.first[index] <= step < leg.last[index]:
                            continue
                        if half == 0:
                            _update_column(number, 0, arrays, x, y)
                        else:
                            _update_column(number, 1, arrays, x, y)
                        if _has_exchange(leg, 2 * index + half, 2 * step + half):
                            _exchange(arrays, leg, block_size, step, half, x, y)
        set_float_control(control)
        return fingerprint  # as a closure variable, it is part of the cache's key

    sweep.__qualname__ = sweep.__name__ = f"sweep_{number}"
    return kernel(sweep, _nrt=False)
