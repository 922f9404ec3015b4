"""The compiled loop: several time steps over a tile of columns while they are in cache."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types

from seisnb._core.machine import jit
from seisnb.fd._kernel.simd import (
    FLUSH_DENORMALS,
    Code,
    Value,
    add_scaled,
    float_control,
    intrinsic,
    set_float_control,
)
from seisnb.fd._kernel.update import ColumnUpdate
from seisnb.fd._scheme import closure
from seisnb.fd._scheme import layout as rows
from seisnb.fd._scheme.layout import GHOSTS, LANES, TAP_LEVELS, Arrays, Layout

SKEW = 4  # columns by which each time step trails the one before it

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}  # no reference counting
_inline = numba.njit(inline="always", **_OPTIONS)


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


class Tile(NamedTuple):
    """Columns that take a half step together. They change the speed, and never the result."""

    length: int  # along x
    width: int  # along y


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


@_inline
def _column(arrays: Arrays, slot: int, index: int) -> tuple[np.ndarray, int]:
    """The state from the start of a slot's column on, and the stride of its blocks."""
    first, stride = arrays.places[2 * slot], arrays.places[2 * slot + 1]
    return arrays.state[first + index * arrays.blocks * stride :], stride


@_inline
def _inject(arrays: Arrays, taps: TapTable, index: int, half: int, step: int) -> None:
    for tap in range(taps.start[2 * index + half], taps.start[2 * index + half + 1]):
        column, stride = _column(arrays, taps.slot[tap], index)
        sample = taps.samples[step, taps.channel[tap]]
        for n in range(TAP_LEVELS):
            level = taps.level[tap] + n
            column[level // LANES * stride + level % LANES] += taps.weights[tap, n] * sample


@_inline
def _record(arrays: Arrays, taps: TapTable, index: int, half: int, step: int) -> None:
    for tap in range(taps.start[2 * index + half], taps.start[2 * index + half + 1]):
        column, stride = _column(arrays, taps.slot[tap], index)
        total = 0.0
        for n in range(TAP_LEVELS):
            level = taps.level[tap] + n
            total += taps.weights[tap, n] * column[level // LANES * stride + level % LANES]
        taps.samples[step, taps.channel[tap]] += total


@_inline
def _copy(arrays: Arrays, copies: Copies, row: int, x: int, y: int) -> None:
    for job in range(copies.start[row], copies.start[row + 1]):
        box, weight = copies.boxes[job], copies.weights[job]
        if not (box[0] <= x < box[1] and box[2] <= y < box[3]):
            continue
        blocks = box[5] - box[4]
        offset = ((x - box[0]) * (box[3] - box[2]) + y - box[2]) * blocks * LANES
        if box[7] < 0:
            origin, stride = _column(arrays, box[6], x * arrays.ny + y)
            origin = origin[box[4] * stride :]
        else:
            origin, stride = copies.buffer[box[7] + offset :], LANES
        for block in range(blocks):
            add_scaled(
                copies.buffer, box[8] + offset + block * LANES, origin, block * stride, weight
            )


@numba.njit(**_OPTIONS)
def _exchange(arrays: Arrays, leg: Leg, step: int, half: int, x: int, y: int) -> None:
    _inject(arrays, leg.sources, x * arrays.ny + y, half, step)
    _record(arrays, leg.receivers, x * arrays.ny + y, half, step)
    _copy(arrays, leg.copies, 2 * step + half, x, y)


@_inline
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
    """Numba's cache would not notice an edit to the other files that the kernel is built from."""
    files = sorted(Path(__file__).parent.rglob("*.py"))
    files += [Path(str(module.__file__)) for module in (closure, rows, jit)]
    text = b"".join(file.read_bytes() for file in files)
    return int(hashlib.sha256(text).hexdigest()[:12], 16)


@cache
def compiled_sweep(layout: Layout) -> Callable[..., int]:
    """The tile kernel for a layout. One compilation serves every grid shape."""
    number, fingerprint = layout.number, _source_fingerprint()
    y_ghosts, y_skew = (GHOSTS, SKEW) if layout.dimensions == 3 else (0, 0)

    def sweep(
        arrays: Arrays, leg: Leg, tile: Tile, step0: int, depth: int, fronts: tuple[int, ...]
    ) -> int:
        """Take ``depth`` steps. The first half step covers ``fronts`` (x0, x1, y0, y1), and each
        later one trails it."""
        control = float_control()
        # Denormal numbers run ahead of every wavefront and are very slow on some CPUs.
        set_float_control(control | FLUSH_DENORMALS)
        ny = arrays.ny
        nx = leg.first.size // ny
        for strip in range(fronts[2], fronts[3], tile.width):
            for front in range(fronts[0], fronts[1], tile.length):
                for lag in range(2 * depth):
                    step, half = step0 + lag // 2, lag % 2
                    x0, y0 = front - lag * (SKEW // 2), strip - lag * (y_skew // 2)
                    x1 = min(x0 + min(tile.length, fronts[1] - front), nx - GHOSTS)
                    y1 = min(y0 + min(tile.width, fronts[3] - strip), ny - y_ghosts)
                    for x in range(max(x0, GHOSTS), x1):
                        for y in range(max(y0, y_ghosts), y1):
                            index = x * ny + y
                            if not leg.first[index] <= step < leg.last[index]:
                                continue
                            if half == 0:
                                _update_column(number, 0, arrays, x, y)
                            else:
                                _update_column(number, 1, arrays, x, y)
                            if _has_exchange(leg, 2 * index + half, 2 * step + half):
                                _exchange(arrays, leg, step, half, x, y)
        set_float_control(control)
        return fingerprint  # as a closure variable, it is part of the cache's key

    sweep.__qualname__ = sweep.__name__ = f"sweep_{number}"
    return jit.kernel(sweep, _nrt=False)
