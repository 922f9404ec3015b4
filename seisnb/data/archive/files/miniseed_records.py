"""Kernels that walk and decode big-endian miniSEED 2 records."""

import numpy as np

from seisnb._core.machine.jit import kernel

_INT16, _INT32, _FLOAT32, _FLOAT64, _STEIM1, _STEIM2 = 1, 3, 4, 5, 10, 11
ENCODINGS = (_INT16, _INT32, _FLOAT32, _FLOAT64, _STEIM1, _STEIM2)


@kernel
def _unsigned(data: np.ndarray, at: int) -> int:
    return np.int64(data[at]) * 256 + np.int64(data[at + 1])  # type: ignore[return-value]


@kernel
def _signed(data: np.ndarray, at: int) -> int:
    return (_unsigned(data, at) + 32768) % 65536 - 32768


@kernel
def _word(data: np.ndarray, at: int) -> int:
    return _signed(data, at) * 65536 + _unsigned(data, at + 2)


@kernel
def _same_channel(data: np.ndarray, first: int, second: int) -> bool:
    same = True
    for k in range(8, 20):
        same &= data[first + k] == data[second + k]
    return same


@kernel
def _record(data: np.ndarray, at: int) -> tuple[int, int, float, int]:
    """A record's length in bytes (0 if it is not understood), start, rate and encoding."""
    year, day = _unsigned(data, at + 20), _unsigned(data, at + 22)
    if data[at + 6] not in (68, 77, 81, 82) or not (1900 <= year <= 2100 and 1 <= day <= 366):
        return 0, 0, 0.0, 0
    before = year - 1
    days = 365 * before + before // 4 - before // 100 + before // 400 - 719162 + day - 1
    seconds = ((days * 24 + int(data[at + 24])) * 60 + int(data[at + 25])) * 60 + int(data[at + 26])
    ticks = _unsigned(data, at + 28)
    if not data[at + 36] & 2:  # the clock correction has yet to be applied
        ticks += _word(data, at + 40)
    start = seconds * 1_000_000_000 + ticks * 100_000
    factor, multiplier = _signed(data, at + 32), _signed(data, at + 34)
    rate = float(factor) if factor >= 0 else -1 / factor
    rate = rate * max(multiplier, 1) if multiplier >= 0 else rate / -multiplier
    length, encoding, previous, offset = 0, 0, 47, _unsigned(data, at + 46)
    while offset > previous and at + offset + 8 <= data.size:
        here = at + offset
        kind = _unsigned(data, here)
        if kind == 1000 and 7 <= data[here + 6] <= 20:
            length = 1 << int(data[here + 6])
            encoding = int(data[here + 4]) if data[here + 5] else 0  # big-endian samples only
        elif kind == 1001:
            start += ((int(data[here + 5]) + 128) % 256 - 128) * 1000
        elif kind == 100:
            rate = float(np.uint32(_word(data, here + 4)).view(np.float32))
        previous, offset = offset, _unsigned(data, here + 2)
    return length, start, rate, encoding


@kernel
def scan(data: np.ndarray, found: np.ndarray, rates: np.ndarray, gap: int) -> tuple[int, int]:
    """Fill rows of (first record's offset, start, end). Returns their count and bytes left."""
    at = count = 0
    while at + 64 <= data.size:
        length, start, rate, _ = _record(data, at)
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
                same = abs(rates[row] / rate - 1) < 1e-4 and _same_channel(data, at, found[row, 0])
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


@kernel
def select(data: np.ndarray, low: int, high: int) -> tuple[np.ndarray, np.ndarray, bool]:
    """Rows of (offset, length, start, encoding, samples) for the records in a span; their rates;
    and whether every record was understood."""
    rows, rates = np.empty((data.size // 128, 5), np.int64), np.empty(data.size // 128)
    at = count = 0
    while at + 64 <= data.size:
        length, start, rate, encoding = _record(data, at)
        if length == 0:
            return rows[:0], rates[:0], False
        if at + length > data.size:
            break
        samples = _unsigned(data, at + 30)
        if samples and rate > 0 and start <= high and start + samples / rate * 1e9 >= low:
            row, rates[count] = rows[count], rate
            row[0], row[1], row[2], row[3], row[4] = at, length, start, encoding, samples
            count += 1
        at += length
    return rows[:count], rates[:count], True


@kernel
def decode(
    data: np.ndarray,
    records: np.ndarray,
    rates: np.ndarray,
    samples: np.ndarray,
    tear: float,
    stamp: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Fill in the samples. Returns whether each record is sound, and whether it opens a run.

    It does if its stamp is off the run's samples by ``tear`` samples and ``stamp`` seconds.
    """
    sound, opens = np.zeros(rates.size, np.bool_), np.ones(rates.size, np.bool_)
    filled = first = held = 0  # the run's first record, and its samples so far
    for row in range(rates.size):
        at, length, start, encoding, count = records[row]
        body, out = data[at + _unsigned(data, at + 44) : at + length], samples[filled:][:count]
        filled += count
        packed = encoding >= _STEIM1
        sound[row] = _steim(body, encoding, out) if packed else _plain(body, encoding, out)
        if row and sound[row] and sound[row - 1] and _same_channel(data, at, records[row - 1, 0]):
            lag = (start - records[first, 2]) * 1e-9 * rates[first] - held
            torn = abs(lag) > min(tear + stamp * rates[first], 0.5)
            opens[row] = torn or abs(rates[row] / rates[first] - 1) >= 1e-4
        if opens[row]:
            first, held = row, 0
        held += count
    return sound, opens


@kernel
def _plain(body: np.ndarray, encoding: int, out: np.ndarray) -> bool:
    if out.size * (2 if encoding == _INT16 else 8 if encoding == _FLOAT64 else 4) > body.size:
        return False
    for i in range(out.size):
        if encoding == _INT16:
            out[i] = _signed(body, 2 * i)
        elif encoding == _INT32:
            out[i] = _word(body, 4 * i)
        elif encoding == _FLOAT32:
            out[i] = np.uint32(_word(body, 4 * i)).view(np.float32)
        else:
            bits = _word(body, 8 * i) << 32 | _word(body, 8 * i + 4) & 0xFFFFFFFF
            out[i] = np.int64(bits).view(np.float64)
    return True


@kernel
def _steim(body: np.ndarray, encoding: int, out: np.ndarray) -> bool:
    """Sum the packed differences. False unless they end at the record's own last sample."""
    if body.size < 64:
        return False
    value, filled = _word(body, 4), 0
    for frame in range(0, body.size - 63, 64):
        codes = _word(body, frame)
        for slot in range(1 if frame else 3, 16):
            code, word = codes >> (30 - 2 * slot) & 3, _word(body, frame + 4 * slot)
            if code == 0:
                continue
            if code == 1:
                count, bits = 4, 8
            elif encoding == _STEIM1:
                count, bits = (2, 16) if code == 2 else (1, 32)
            else:
                count = (word >> 30 & 3) + (0 if code == 2 else 5)
                if not 0 < count < 8:
                    return False
                bits = 4 if count == 7 else 30 // count
            for k in range(count - 1, -1, -1):
                if filled:  # the first difference is from the record before
                    value += word << (64 - bits * (k + 1)) >> (64 - bits)
                out[filled] = value = value << 32 >> 32
                filled += 1
                if filled == out.size:
                    return value == _word(body, 8)
    return False
