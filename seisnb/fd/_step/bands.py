"""Threads that follow one another across the grid, each a band of time steps behind the last."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

from seisnb.fd._kernel.sweep import SKEW, Tile
from seisnb.fd._scheme.grid import Window
from seisnb.fd._scheme.layout import X, Y

_CACHE_BYTES = 12e6  # what a thread's tile may keep in use, of a shared outer cache
_CALL_BYTES = 1e8  # the least work worth a call from Python: a few milliseconds
_DEEPEST = 24


@dataclass(frozen=True)
class Tiling:
    depth: int  # time steps in a band
    tile: Tile
    axis: int  # along which the threads follow one another
    segment: int  # fronts in a call
    threads: int


def choose_tiling(active: Window, column_bytes: int, threads: int) -> Tiling:
    """Deep bands spare memory traffic, until they outgrow the cache or crowd the threads."""
    nx, ny = len(active[X]), len(active[Y])
    axis = Y if 3 * ny > nx and ny > 1 else X
    fronts, across = (ny, nx) if axis == Y else (nx, ny)

    length = 4 if ny > 1 else 8

    def in_use(depth: int) -> int:
        return (length + SKEW * depth) * min(SKEW * (depth + 1), ny) * column_bytes

    depth = _DEEPEST
    while depth > 2 and (in_use(depth) > _CACHE_BYTES or 4 * SKEW * depth * threads > fronts):
        depth -= 1
    tile = Tile(length, max(SKEW * depth, 16))
    worthwhile = ceil(_CALL_BYTES / (depth * across * column_bytes))
    threads = max(min(threads, 2 * fronts // worthwhile, fronts // (2 * SKEW * depth)), 1)
    if axis == Y:
        return Tiling(depth, tile, Y, ceil(worthwhile / tile.width / threads) * tile.width, threads)
    segment = max(worthwhile, 6 * SKEW * depth)
    if threads == 1:
        return Tiling(depth, tile, X, 2 * segment, 1)
    longest = max((fronts - threads * SKEW * depth) // (threads + 1), 1)
    return Tiling(depth, tile, X, min(segment, longest), threads)


def run_bands(sweep: Callable[..., object], steps: int, active: Window, tiling: Tiling) -> None:
    """Take the steps in the active columns, through ``sweep(step0, depth, fronts)``."""
    lag, bands = SKEW * tiling.depth, range(0, steps, tiling.depth)
    columns, other = active if tiling.axis == X else active[::-1]
    end, across = columns.stop + lag, (other.start, other.stop + lag * (other != range(1)))
    reached = [columns.start] * len(bands)
    moved, halted = threading.Condition(), threading.Event()

    def run(band: int) -> None:
        # Calls end where those of the band ahead allow, so that no thread waits for two of them.
        offset = -band * lag % tiling.segment
        inner = range(columns.start + (offset or tiling.segment), end, tiling.segment)
        depth = min(tiling.depth, steps - bands[band])
        for front0, front1 in pairwise([columns.start, *inner, end]):
            with moved:
                while band and reached[band - 1] < min(front1 + lag, end) and not halted.is_set():
                    moved.wait()
            if halted.is_set():
                return
            fronts = (front0, front1, *across) if tiling.axis == X else (*across, front0, front1)
            sweep(bands[band], depth, fronts)
            with moved:
                reached[band] = front1
                moved.notify_all()

    def work(thread: int) -> None:
        try:
            for band in range(thread, len(bands), tiling.threads):
                run(band)
        except BaseException:
            with moved:
                halted.set()
                moved.notify_all()
            raise

    if tiling.threads == 1:
        return work(0)
    with ThreadPoolExecutor(tiling.threads - 1, "seisnb-fd") as pool:
        try:
            followers = [pool.submit(work, thread) for thread in range(1, tiling.threads)]
            work(0)
            for follower in followers:
                follower.result()
        finally:
            with moved:
                halted.set()
                moved.notify_all()
    return None
