"""Check an archive: its own report, then the data themselves."""

import os
from pathlib import Path

import pandas as pd

from seisnb._core.storage.drafts import write_whole
from seisnb.checking import reported
from seisnb.checking.evidence.reading import chosen_rows, read_and_measure
from seisnb.checking.faults.judging import judge
from seisnb.checking.findings import UNTESTED, Doubt, as_table
from seisnb.data import Archive, write_table

PAGE, TABLE = "index.html", "doubts.csv"


def check_archive(archive: Archive, out: str | os.PathLike[str] | None = None) -> pd.DataFrame:
    """One row for each doubt about an archive, and one for each test that could not be made.

    archive
        An `Archive` of files, or of a store.
    out
        A folder for the page ``index.html`` and the table ``doubts.csv``. It is made if need be.

    The columns are ``cause``, ``station``, ``event`` and ``component`` (empty where the doubt holds
    for all), ``value`` with its ``unit``, ``kind``, ``detail`` and ``cure``. The kind is "data" for
    what the samples show, "files" for what the reader found, "routine" or "not tested".
    """
    if not isinstance(archive, Archive):
        raise TypeError(
            f"The check takes an Archive, not a {type(archive).__name__}. Open the files with "
            "seisnb.data.Archive."
        )
    folder = None if out is None else _folder(out)
    waves = archive.waveforms
    rows = chosen_rows(waves)
    data, report = read_and_measure(archive, rows)
    outcomes = judge(data)
    stations = set(waves["station"].values.tolist())
    doubts = reported.from_report(report, waves)
    doubts += reported.from_records(waves, doubts)
    if rows.size < waves.sizes["record"]:
        doubts.append(_sampled(data.records, waves.sizes["record"]))
    for outcome in outcomes.values():
        doubts += outcome.doubts + outcome.shortfall(stations)
    table = as_table(doubts)
    if folder:
        from seisnb.checking.display.page import render  # Matplotlib and Cartopy are slow to import

        page = render(table, waves, report, data, outcomes)
        write_table(table, folder / TABLE)
        write_whole(folder / PAGE, page.encode("utf-8", "backslashreplace"))
    return table


def _folder(out: str | os.PathLike[str]) -> Path:
    """Made before the long work, so that a bad path costs nothing."""
    folder = Path(out).expanduser()
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file. Give a folder, in which {PAGE} is written.")
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _sampled(records: pd.DataFrame, total: int) -> Doubt:
    detail = (
        f"The archive is large, so the samples of only {len(records)} of its {total} records were "
        f"read: those of {records['event'].nunique()} large events, spread through time."
    )
    cure = "Check others by selecting them with event= or station=."
    return Doubt(UNTESTED, detail, cure, value=total - len(records), unit="records", kind=UNTESTED)
