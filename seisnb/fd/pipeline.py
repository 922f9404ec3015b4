"""Threads that follow one another across the grid, each a band of time steps behind the last."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise

from seisnb.fd.sweep import SKEW

# The bytes that a tile may keep in use, and the least work worth a call from Python.
TILE_BYTES = {2: 900_000, 3: 6_000_000}
SEGMENT_BYTES = [80_000_000]
DEPTH_3D = [3]
_DEEPEST = 48


@dataclass(frozen=True)
class Tiling:
    depth: int  # time steps in a band
    width: int  # of a strip along y
    segment: int  # fronts in a call
    threads: int


def choose_tiling(fronts: int, ny: int, column_bytes: int, threads: int) -> Tiling:
    if ny == 1:
        depth = min(max(TILE_BYTES[2] // (SKEW * column_bytes) - 1, 4), _DEEPEST)
        depth, width = max(min(depth, fronts // (6 * SKEW * threads)), 2), _DEEPEST
    else:
        depth = DEPTH_3D[0]
        width = max(TILE_BYTES[3] // (SKEW * (depth + 1) * column_bytes) - SKEW * depth, 8)
    worthwhile = -(-SEGMENT_BYTES[0] // (depth * ny * column_bytes))
    threads = max(min(threads, 4 * fronts // worthwhile - 1, fronts // (2 * SKEW * depth)), 1)
    if threads == 1:
        return Tiling(depth, width, max(8 * worthwhile, 16 * SKEW * depth), 1)
    longest = max((fronts - threads * SKEW * depth) // (threads + 1), 1)
    return Tiling(depth, width, min(max(2 * worthwhile, 6 * SKEW * depth), longest), threads)


def run_bands(
    sweep: Callable[[int, int, int, int, int], object], steps: int, columns: range, tiling: Tiling
) -> None:
    """Take the steps in these columns, through ``sweep(step0, depth, front0, front1, width)``."""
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
            sweep(bands[band], depth, front0, front1, tiling.width)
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
