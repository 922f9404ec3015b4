"""miniSEED 3, and version 2 in other byte orders and encodings, through EarthScope's pymseed."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from pymseed import MiniSEEDError, MS3Record, sourceid2nslc

from seisnb.data.archive.extents import Extent, Run, channel_name, joined_extents, last_sample


def _records(content: bytes) -> Iterator[tuple[int, int, Extent | None]]:
    """Each whole record's offset, length and extent, up to any that cannot be understood."""
    at = 0
    with suppress(MiniSEEDError):
        for record in MS3Record.from_buffer(content, validate_crc=False):
            if record.encoding < 0:  # it has no blockette 1000, and only ObsPy will guess
                return
            start, rate, count = record.starttime, record.samprate, record.samplecnt
            extent = None
            if count > 0 and rate > 0 and record.encoding:  # 0 is text
                extent = Extent(
                    _name(record.sourceid), start, last_sample(start, count, rate), rate
                )
            yield at, record.reclen, extent
            at += record.reclen


def scan(content: bytes) -> tuple[list[Extent], int] | None:
    """The extents, and the bytes left over after the last whole record; None if there is none."""
    records = list(_records(content))
    extents = joined_extents(extent for _, _, extent in records if extent)
    return (extents, len(content) - sum(records[-1][:2])) if records else None


def read(content: bytes, span: tuple[int, int]) -> tuple[list[Run], list[tuple[str, int]]]:
    """A run for each record that meets ``span``, and each corrupt one's channel and time."""
    runs, corrupt = [], []
    for at, length, extent in _records(content):
        if extent and extent.start <= span[1] and extent.end >= span[0]:
            try:
                record = MS3Record.parse(content[at : at + length], unpack_data=True)
            except MiniSEEDError:
                corrupt.append((extent.channel, extent.start))
            else:
                samples = record.np_datasamples.copy()
                runs.append(Run(extent.channel, extent.start, extent.rate, samples))
    return runs, corrupt


@lru_cache(maxsize=4096)
def _name(source: str) -> str:
    try:
        return channel_name(*sourceid2nslc(source))
    except ValueError:  # version 3 allows any identifier
        return channel_name("", source, "", "")
