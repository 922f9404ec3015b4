"""Open an archive or a store as lazy waveforms."""

import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, Unpack

import numpy as np
import obspy
import pandas as pd
import xarray as xr

from seisnb.data.archive.index import index_files, index_stream
from seisnb.data.archive.lazy import block_size, lazy_records
from seisnb.data.archive.listing import expand
from seisnb.data.archive.options import UNITS, ArchiveOptions, Options
from seisnb.data.archive.plan import Plan, make_plan
from seisnb.data.archive.reader import RecordReader, read_block
from seisnb.data.archive.report import ArchiveWarning, Remark, Remarks, as_table, summary
from seisnb.data.waveforms import make_waveforms
from seisnb.runtime.limits import usable_cores
from seisnb.runtime.progress import progress_bar


def open_waveforms(source: Any, **options: Unpack[ArchiveOptions]) -> xr.DataArray:
    """Open waveforms as a lazy array of (record, component, time), in m/s and as Z, N, E.

    ``source`` is a folder, a file, a pattern, a list of those, an ObsPy Stream, or a store that
    `ingest` wrote. Files may be event cuts or continuous, in any format that ObsPy reads or in
    BHRC V1. What cannot be used is set aside with a warning, and `Archive.report` lists it.

    stations, responses
        StationXML, dataless SEED, RESP, SAC poles and zeros, an ObsPy Inventory, or a table of
        positions; or folders, patterns or lists of them. By default, those in the archive.
    events
        Anything that `read_events` takes. By default the archive's QuakeML, or the headers.
    output
        "velocity", "displacement", "acceleration" or "counts". The default is velocity, or counts
        with a warning when there are no responses at all.
    window
        (start, end) in s after origin. By default cuts are whole, and continuous files give
        (-60, 600).
    sampling_rate
        In Hz. By default, the commonest.
    pre_filter
        Four corners (Hz) of a cosine taper on the spectrum. By default the response is removed
        wherever it is within 40 dB of its flat band, up to 0.9 of the Nyquist frequency.
    input_units
        The units of files that are corrected already, such as "nm/s".
    screen
        False keeps clipped and dead samples, which otherwise become NaN.
    event, station, channel
        Names or patterns to select, such as "OX.*", "HH?" or "10.BH?".
    distance, magnitude
        (least, greatest) to select; distance is in km. Either end may be None.
    progress
        False hides the progress bar.
    """
    archive = Archive(source, **options)
    if doubts := archive._doubts():
        warnings.warn(doubts, ArchiveWarning, stacklevel=2)
    return archive.waveforms


class Archive:
    """An archive's ``waveforms``, with its ``events`` and a `report` on what was set aside.

    The arguments are those of `open_waveforms`.
    """

    waveforms: xr.DataArray
    events: pd.DataFrame

    def __init__(self, source: Any, **options: Unpack[ArchiveOptions]) -> None:
        self._options = Options.checked(options)
        self._plan, self._remarks, self.events = plan_archive(source, self._options)
        plan = self._plan
        shape = (plan.bounds.size - 1, len(plan.components), plan.count)
        values = lazy_records(partial(read_block, plan), shape)
        units = UNITS[str(plan.options.output)]
        self.waveforms = make_waveforms(values, plan.time, plan.components, plan.records, units)

    def __repr__(self) -> str:
        waves = self.waveforms
        events, stations = (np.unique(waves[name]).size for name in ("event", "station"))
        held = f"{waves.sizes['record']} records of {events} events at {stations} stations"
        return f"<Archive: {held}, in {waves.attrs['units']}. {self._doubts()}".strip() + ">"

    def _doubts(self) -> str:
        return doubts(self._plan, self._remarks, self._options)

    def report(self, *, read_samples: bool = True) -> pd.DataFrame:
        """One row for each thing that was set aside, or kept with a remark.

        The columns are ``file``, ``channel``, ``time``, ``event``, ``action`` ("set aside" or
        "kept"), ``cause`` and ``detail``. Gaps, overlaps, clipping and dead channels show only
        in the samples; ``read_samples=False`` leaves them out, and answers at once.
        """
        remarks = list(self._remarks)
        if read_samples:
            records = range(self.waveforms.sizes["record"])
            for _, _, found in read_blocks(self._plan, records, "Checking"):
                remarks += [remark for own in found for remark in own]
        return as_table(remarks)


def plan_archive(source: Any, options: Options) -> tuple[Plan, Remarks, pd.DataFrame]:
    if isinstance(source, obspy.Trace):
        source = obspy.Stream([source])
    if isinstance(source, obspy.Stream):
        return make_plan(index_stream(source), options)
    return make_plan(index_files(expand(source), options.progress), options)


def doubts(plan: Plan, remarks: Remarks, asked: Options) -> str:
    """What someone who opens this archive should be told; empty if all is well."""
    text = summary(remarks.counts())
    text += " Archive.report() lists them." if text else ""
    if asked.output is None and plan.options.output == "counts":
        text += (
            " There are no responses, so the samples are as the files have them. Pass responses "
            'or input_units, or output="counts" to accept that.'
        )
    return text.strip()


def read_blocks(
    plan: Plan, records: Sequence[int], description: str
) -> Iterator[tuple[Sequence[int], np.ndarray, list[list[Remark]]]]:
    """Blocks of records in order, read by every core: their numbers, samples and remarks."""
    shape = (len(plan.components), plan.count)

    def read(block: Sequence[int]) -> tuple[Sequence[int], np.ndarray, list[list[Remark]]]:
        reader, samples, remarks = RecordReader(plan), np.empty((len(block), *shape), "f4"), []
        for record, out in zip(block, samples, strict=True):
            reader.read(record, range(shape[0]), out)
            remarks.append(reader.remarks)
            reader.remarks = []
        return block, samples, remarks

    size, cores = block_size((len(records), *shape)), usable_cores()
    with (
        progress_bar(len(records), description, "record", plan.options.progress) as bar,
        ThreadPoolExecutor(cores) as pool,
    ):
        running = []
        for start in range(0, len(records), size):
            running.append(pool.submit(read, records[start : start + size]))
            while len(running) > (cores if start + size < len(records) else 0):
                result = running.pop(0).result()
                yield result
                bar.update(len(result[0]))
