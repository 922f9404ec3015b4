"""The extents of a miniSEED 2 file, from its record headers.

ObsPy takes a millisecond a file for this, most of it overhead. It still decodes the samples, and
still scans any file that is unusual.
"""

from functools import lru_cache

import numpy as np

from seisnb.data.archive.extents import LONGEST_GAP, Extent, channel_name
from seisnb.runtime.jit import kernel

_MAX_EXTENTS = 64


def scan(content: bytes) -> tuple[list[Extent], int] | None:
    """The extents, and the bytes left over after the last whole record; None if unusual."""
    found, rates = np.empty((_MAX_EXTENTS, 3), np.int64), np.empty(_MAX_EXTENTS)
    count, left = _scan(np.frombuffer(content, np.uint8), found, rates, LONGEST_GAP)
    if count <= 0:
        return None
    rows = zip(found[:count].tolist(), rates[:count].tolist(), strict=True)
    return [Extent(_name(content[at + 8 : at + 20]), a, b, rate) for (at, a, b), rate in rows], left


@lru_cache(maxsize=4096)
def _name(codes: bytes) -> str:
    text = codes.decode("ascii", "ignore")
    return channel_name(text[10:12], text[:5], text[5:7], text[7:10])


@kernel
def _unsigned(data: np.ndarray, at: int) -> int:
    return np.int64(data[at]) * 256 + np.int64(data[at + 1])  # type: ignore[return-value]


@kernel
def _signed(data: np.ndarray, at: int) -> int:
    return (_unsigned(data, at) + 32768) % 65536 - 32768


@kernel
def _record(data: np.ndarray, at: int) -> tuple[int, int, float]:
    """A record's length in bytes, start and rate. The length is 0 if it is not understood."""
    year, day = _unsigned(data, at + 20), _unsigned(data, at + 22)
    if data[at + 6] not in (68, 77, 81, 82) or not (1900 <= year <= 2100 and 1 <= day <= 366):
        return 0, 0, 0.0
    before = year - 1
    days = 365 * before + before // 4 - before // 100 + before // 400 - 719162 + day - 1
    seconds = ((days * 24 + int(data[at + 24])) * 60 + int(data[at + 25])) * 60 + int(data[at + 26])
    ticks = _unsigned(data, at + 28)
    if not data[at + 36] & 2:  # the clock correction has yet to be applied
        ticks += _signed(data, at + 40) * 65536 + _unsigned(data, at + 42)
    start = seconds * 1_000_000_000 + ticks * 100_000
    factor, multiplier = _signed(data, at + 32), _signed(data, at + 34)
    rate = float(factor) if factor >= 0 else -1 / factor
    rate = rate * max(multiplier, 1) if multiplier >= 0 else rate / -multiplier
    length, previous, offset = 0, 47, _unsigned(data, at + 46)
    while offset > previous and at + offset + 8 <= data.size:
        here = at + offset
        kind = _unsigned(data, here)
        if kind == 1000 and 7 <= data[here + 6] <= 20:
            length = 1 << int(data[here + 6])
        elif kind == 1001:
            start += ((int(data[here + 5]) + 128) % 256 - 128) * 1000
        elif kind == 100:  # a positive big-endian float
            bits = _unsigned(data, here + 4) * 65536 + _unsigned(data, here + 6)
            rate = (1 + (bits & 0x7FFFFF) / 0x800000) * 2.0 ** ((bits >> 23) - 127)
        previous, offset = offset, _unsigned(data, here + 2)
    return length, start, rate


@kernel
def _scan(data: np.ndarray, found: np.ndarray, rates: np.ndarray, gap: int) -> tuple[int, int]:
    """Fill rows of (first record's offset, start, end). Returns their count and bytes left."""
    at = count = 0
    while at + 64 <= data.size:
        length, start, rate = _record(data, at)
        if length == 0:
            return 0, 0
        if at + length > data.size:
            break
        samples = _unsigned(data, at + 30)
        if samples:
            if not 1e-6 < rate < 1e7:
                return 0, 0
            end = start + round((samples - 1) / rate * 1e9)
            row = count - 1
            while row >= 0:
                same = abs(rates[row] / rate - 1) < 1e-4
                for k in range(8, 20):
                    same &= data[at + k] == data[found[row, 0] + k]
                if same and start < found[row, 2] + gap and end > found[row, 1] - gap:
                    break
                row -= 1
            if row >= 0:
                found[row, 1], found[row, 2] = min(found[row, 1], start), max(found[row, 2], end)
            elif count == rates.size:
                return 0, 0
            else:
                found[count, 0], found[count, 1], found[count, 2] = at, start, end
                rates[count] = rate
                count += 1
        at += length
    return count, data.size - at
