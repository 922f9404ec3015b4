"""The extents and samples of ordinary miniSEED 2 files. libmseed reads any that are unusual.

ObsPy takes a millisecond a file, most of it overhead, and only one thread may use it at a time.
"""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from seisnb.data.archive.extents import LONGEST_GAP, Extent, Run, channel_name
from seisnb.data.archive.files import miniseed_records
from seisnb.data.archive.samples.joining import STAMP, TEAR


def scan(content: bytes) -> tuple[list[Extent], int] | None:
    """The extents, and the bytes left over after the last whole record; None if unusual."""
    most = len(content) // 128 + 1
    found, rates = np.empty((most, 3), np.int64), np.empty(most)
    count, left = miniseed_records.scan(np.frombuffer(content, np.uint8), found, rates, LONGEST_GAP)
    if count <= 0:
        return None
    rows = zip(found[:count].tolist(), rates[:count].tolist(), strict=True)
    return [Extent(_name(content[at + 8 : at + 20]), a, b, rate) for (at, a, b), rate in rows], left


def read(content: bytes, span: tuple[int, int]) -> tuple[list[Run], list[tuple[str, int]]] | None:
    """The runs that meet ``span``, and each corrupt record's channel and time; None if unusual."""
    data = np.frombuffer(content, np.uint8)
    records, rates, usual = miniseed_records.select(data, *span)
    if not usual or not np.isin(records[:, 3], miniseed_records.ENCODINGS).all():
        return None
    ends = records[:, 4].cumsum()
    samples = np.empty(ends[-1] if ends.size else 0)
    sound, opens = miniseed_records.decode(data, records, rates, samples, TEAR, STAMP)
    runs, corrupt = [], []
    for first, stop in pairwise([*np.flatnonzero(opens).tolist(), len(records)]):
        at, _, start, _, count = records[first].tolist()
        name = _name(content[at + 8 : at + 20])
        if sound[first]:
            own = samples[ends[first] - count : ends[stop - 1]]
            runs.append(Run(name, start, float(rates[first]), own))
        else:
            corrupt.append((name, start))
    return runs, corrupt


@lru_cache(maxsize=4096)
def _name(codes: bytes) -> str:
    text = codes.decode("ascii", "ignore")
    return channel_name(text[10:12], text[:5], text[5:7], text[7:10])
