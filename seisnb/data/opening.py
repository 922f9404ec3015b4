"""Open an archive or a store as lazy waveforms."""

import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import obspy
import pandas as pd
import xarray as xr

from seisnb._core.machine.limits import usable_cores
from seisnb._core.machine.progress import progress_bar
from seisnb._core.waveforms import make_waveforms
from seisnb.data.archive.files.index import index_files, index_stream
from seisnb.data.archive.files.listing import expand
from seisnb.data.archive.options import UNITS, ArchiveOptions, Options
from seisnb.data.archive.planning.plan import Plan, make_plan
from seisnb.data.archive.report import ArchiveWarning, Remark, Remarks, as_table, doubts
from seisnb.data.archive.samples.lazy import block_size, lazy_records
from seisnb.data.archive.samples.reader import RecordReader, read_block
from seisnb.data.stores.opening import events_of, open_store
from seisnb.data.stores.store import Store, is_store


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
    orientation
        "letters" takes Z, N, E, R and T at their word, and "headers" takes the stated angles. By
        default each is checked against the other, and what stays in doubt is named.
    accept
        Doubts that you have checked, such as "unsure gain". They leave the coordinate ``doubts``,
        so that methods measure those records.
    screen
        False keeps samples that are clipped, dead, filled in or of an impossible size, which
        otherwise become NaN.
    event, station, channel
        Names or patterns to select, such as "OX.*", "HH?" or "10.BH?".
    distance, magnitude
        (least, greatest) to select; distance is in km. Either end may be None.
    progress
        False hides the progress bar.
    """
    archive = Archive(source, **options)
    if archive._doubts:
        warnings.warn(archive._doubts, ArchiveWarning, stacklevel=2)
    return archive.waveforms


class Archive:
    """An archive's ``waveforms``, its ``events`` and `stations`, and a `report` of problems.

    The arguments are those of `open_waveforms`.
    """

    waveforms: xr.DataArray
    events: pd.DataFrame

    def __init__(self, source: Any, **options: Unpack[ArchiveOptions]) -> None:
        asked = Options.checked(options)
        self._store = Store(Path(source).expanduser().absolute()) if is_store(source) else None
        if self._store:
            self.waveforms, self._rows = open_store(self._store, asked)
            self.events, self._doubts = events_of(self.waveforms), ""
            return
        self._plan, self._remarks, self.events = plan_archive(source, asked)
        plan = self._plan
        uncorrected = plan.options.output == "counts" != asked.output
        self._doubts = doubts(self._remarks.counts(), uncorrected, self._remarks.stations())
        shape = (plan.bounds.size - 1, len(plan.components), plan.count)
        values = lazy_records(partial(read_block, plan), shape)
        units = UNITS[str(plan.options.output)]
        self.waveforms = make_waveforms(values, plan.time, plan.components, plan.records, units)

    def __repr__(self) -> str:
        waves = self.waveforms
        events, stations = (np.unique(waves[name]).size for name in ("event", "station"))
        held = f"{waves.sizes['record']} records of {events} events at {stations} stations"
        return f"<Archive: {held}, in {waves.attrs['units']}. {self._doubts}".strip() + ">"

    @property
    def stations(self) -> pd.DataFrame:
        """The records' stations, as `read_stations` gives them, each at its last known position."""
        names = ("latitude", "longitude", "elevation")
        columns = {name: self.waveforms[f"station_{name}"].values for name in names}
        table = pd.DataFrame(columns, pd.Index(self.waveforms["station"].values, name="station"))
        return table.dropna(subset="latitude").groupby("station").last()

    def report(self, *, read_samples: bool = True) -> pd.DataFrame:
        """One row for each thing that was set aside, or kept with a remark.

        The columns are ``file``, ``channel``, ``time``, ``event``, ``action`` ("set aside" or
        "kept"), ``cause`` and ``detail``. Gaps, overlaps, clipping and dead channels show only
        in the samples; ``read_samples=False`` leaves them out, and answers at once.
        """
        if self._store:
            on_samples = self._store.sample_remarks(self._rows) if read_samples else []
            return as_table(self._store.file_remarks() + on_samples)
        remarks = list(self._remarks)
        if read_samples:
            records = range(self.waveforms.sizes["record"])
            for _, _, found in read_blocks(self._plan, records, "Checking"):
                remarks += [remark for own in found for remark in own]
        return as_table(remarks)

    def check(self, out: str | Path | None = None) -> pd.DataFrame:
        """Look for faults in the files, the metadata and the samples themselves.

        Returns one row for each doubt, with its ``cause``, ``station``, ``event``, ``detail`` and
        ``cure``. If ``out`` names a folder, a page with a map and a picture of each doubt is
        written there as ``index.html``.
        """
        from seisnb.checking import check_archive  # it measures and draws, so it imports this

        return check_archive(self, out)


def plan_archive(source: Any, options: Options) -> tuple[Plan, Remarks, pd.DataFrame]:
    if isinstance(source, obspy.Trace):
        source = obspy.Stream([source])
    if isinstance(source, obspy.Stream):
        return make_plan(index_stream(source), options)
    return make_plan(index_files(expand(source), options.progress), options)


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
