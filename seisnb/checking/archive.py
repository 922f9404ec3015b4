"""Check an archive."""

import os
from pathlib import Path

import pandas as pd

from seisnb.checking import reported
from seisnb.checking.findings import as_table
from seisnb.data import Archive, write_table
from seisnb.data.tables.export import replace_file


def check_archive(archive: Archive, out: str | os.PathLike[str] | None = None) -> pd.DataFrame:
    """One row for each doubt about an archive; with ``out``, also a page and a CSV file."""
    doubts = reported.from_report(archive.report(), archive.waveforms)
    table = as_table(doubts + reported.from_records(archive.waveforms, doubts))
    if out is not None:
        Path(out).mkdir(parents=True, exist_ok=True)
        write_table(table, Path(out) / "doubts.csv")
        replace_file(Path(out) / "index.html", table.to_html().encode())
    return table
