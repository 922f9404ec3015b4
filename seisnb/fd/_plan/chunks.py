"""Cut the grid where the medium's chunks meet, and give each piece its halo."""

from itertools import pairwise, product

import numpy as np

from seisnb.fd._handover.plan import REACH, Chunk
from seisnb.fd._handover.request import Medium
from seisnb.fd._scheme.grid import Grid, Window, overlap
from seisnb.fd._scheme.layout import GHOSTS, X, Y

_WASTE = 0.08  # the share of a chunk's work that its halo may repeat
_FEWEST_STEPS, _MOST_STEPS = 3, 48


def cut(grid: Grid, medium: Medium) -> tuple[list[Chunk], int | None]:
    """The chunks, and the steps that their halos last (None if there is only one chunk)."""
    vp = medium.properties["vp"]
    sizes = vp.chunks if medium.chunked else [[size] for size in vp.shape]
    runs = []
    for axis in (X, Y):
        cuts = (grid.inner[axis].start + np.cumsum(sizes[axis][:-1], dtype=int)).tolist()
        runs.append([range(*ends) for ends in pairwise([0, *cuts, grid.shape[axis]])])
    owns: list[Window] = list(product(runs[X], runs[Y]))
    if len(owns) == 1:
        return [Chunk(owns[0], owns[0], {})], None
    # Each cut costs REACH columns, on average, for every step between exchanges.
    waste_per_step = sum(REACH * (len(runs[axis]) - 1) / grid.shape[axis] for axis in (X, Y))
    steps = int(np.clip(_WASTE / waste_per_step, _FEWEST_STEPS, _MOST_STEPS))
    halo = REACH * steps + GHOSTS

    def widened(own: range, axis: int) -> range:
        # An even start keeps the pattern of coarse-grained attenuation in place.
        return range(max(own.start - halo, 0) // 2 * 2, min(own.stop + halo, grid.shape[axis]))

    windows = [(widened(own[X], X), widened(own[Y], Y)) for own in owns]
    chunks = []
    for index, own in enumerate(owns):
        shared = {other: overlap(own, window) for other, window in enumerate(windows)}
        exports = {other: part for other, part in shared.items() if other != index and all(part)}
        chunks.append(Chunk(own, windows[index], exports))
    return chunks, steps
