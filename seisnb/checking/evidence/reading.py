"""Choose the records to look at, and read each of them once."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.machine.progress import progress_bar
from seisnb.checking.evidence.measuring import Measurements, measure
from seisnb.data import Archive
from seisnb.data.internal import Remark, as_table, block_size, read_blocks

MOST_RECORDS = 3000
_MOST_SAMPLES = 1_000_000_000
_FEWEST_EVENTS = 3


def chosen_rows(waves: xr.DataArray) -> np.ndarray:
    """Every record; of a huge archive, those of the largest event in each stretch of time."""
    size = waves.sizes["record"]
    budget = min(MOST_RECORDS, _MOST_SAMPLES * size // max(waves.size, 1))
    if size <= budget:
        return np.arange(size)
    records = pd.DataFrame({name: waves[name].values for name in ("event", "magnitude")})
    events = records.groupby("event", sort=False)["magnitude"].agg(["first", "size"])
    count = min(len(events), max(_FEWEST_EVENTS, budget * len(events) // size))
    while True:
        ranked = events.assign(stretch=np.arange(len(events)) * count // len(events))
        ranked = ranked.sort_values(["first", "size"], ascending=False).drop_duplicates("stretch")
        if ranked["size"].sum() <= budget or count <= _FEWEST_EVENTS:
            return np.flatnonzero(records["event"].isin(ranked.index))
        count = max(_FEWEST_EVENTS, count * budget // ranked["size"].sum())


def read_and_measure(archive: Archive, rows: np.ndarray) -> tuple[Measurements, pd.DataFrame]:
    """The measurements of these records, and the archive's report with what their samples show."""
    waves = archive.waveforms.isel(record=rows)
    if archive._store:
        return measure(waves, _stored_blocks(waves)), archive.report()
    remarks: list[Remark] = []

    def blocks() -> Iterator[tuple[Sequence[int], np.ndarray]]:
        for block, samples, found in read_blocks(archive._plan, rows.tolist(), "Checking"):
            remarks.extend(remark for own in found for remark in own)
            yield np.searchsorted(rows, block).tolist(), samples

    data = measure(waves, blocks())
    parts = [archive.report(read_samples=False), as_table(remarks)]
    return data, pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)


def _stored_blocks(waves: xr.DataArray) -> Iterator[tuple[Sequence[int], np.ndarray]]:
    count, size = waves.sizes["record"], block_size(waves.shape)
    with progress_bar(count, "Checking", "record") as bar:
        for start in range(0, count, size):
            rows = range(start, min(start + size, count))
            yield rows, waves[rows.start : rows.stop].values
            bar.update(len(rows))
