"""Threads that follow one another across the grid, each a band of time steps behind the last."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

from seisnb.fd.sweep import SKEW, Tile

_CACHE_BYTES = 24e6  # what a thread's tile may keep in use, of a shared outer cache
_CALL_BYTES = 1e8  # the least work worth a call from Python: a few milliseconds
_DEEPEST = {2: 24, 3: 6}
_TILE = Tile(length=8, width=20)


@dataclass(frozen=True)
class Tiling:
    depth: int  # time steps in a band
    tile: Tile
    segment: int  # fronts in a call
    threads: int


def choose_tiling(fronts: int, ny: int, column_bytes: int, threads: int) -> Tiling:
    """Deep bands spare memory traffic, until they outgrow the cache or crowd the threads."""

    def in_use(depth: int) -> int:
        width = min(_TILE.width + SKEW * depth, ny)
        return (_TILE.length + SKEW * depth) * width * column_bytes

    depth = _DEEPEST[3 if ny > 1 else 2]
    while depth > 2 and (in_use(depth) > _CACHE_BYTES or 4 * SKEW * depth * threads > fronts):
        depth -= 1
    worthwhile = ceil(_CALL_BYTES / (depth * ny * column_bytes))
    threads = max(min(threads, 2 * fronts // worthwhile, fronts // (2 * SKEW * depth)), 1)
    segment = max(worthwhile, 6 * SKEW * depth)
    if threads == 1:
        return Tiling(depth, _TILE, 2 * segment, 1)
    longest = max((fronts - threads * SKEW * depth) // (threads + 1), 1)
    return Tiling(depth, _TILE, min(segment, longest), threads)


def run_bands(
    sweep: Callable[[int, int, int, int], object], steps: int, columns: range, tiling: Tiling
) -> None:
    """Take the steps in these columns, through ``sweep(step0, depth, front0, front1)``."""
    lag, bands = SKEW * tiling.depth, range(0, steps, tiling.depth)
    end = columns.stop + lag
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
            sweep(bands[band], depth, front0, front1)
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
            others = [pool.submit(work, thread) for thread in range(1, tiling.threads)]
            work(0)
            for other in others:
                other.result()
        finally:
            with moved:
                halted.set()
                moved.notify_all()
    return None
