"""The catalog's waveforms, opened with the metadata that belong to them."""

import glob
from pathlib import Path
from typing import Any, Unpack

import pandas as pd
import xarray as xr

from seisnb import data
from seisnb.catalog.entries import entry, names
from seisnb.catalog.files import folder
from seisnb.data.internal import ArchiveOptions


def open_waveforms(name: str, **options: Unpack[ArchiveOptions]) -> xr.DataArray:
    """A set's waveforms, lazily. The options are those of `seisnb.open_waveforms`."""
    source, own = _arguments(name)
    return data.open_waveforms(source, **(own | options))


def open_archive(name: str, **options: Unpack[ArchiveOptions]) -> data.Archive:
    """A set's waveforms with its events and its report, as a `seisnb.data.Archive`."""
    source, own = _arguments(name)
    return data.Archive(source, **(own | options))


def _arguments(name: str) -> tuple[Path, Any]:
    arguments = dict(entry(name).waveforms)
    if not arguments:
        others = ", ".join(other for other in names() if entry(other).waveforms)
        raise ValueError(
            f"{name} is not an archive of waveforms; catalog.folder({name!r}) has its files. "
            f"These are: {others}."
        )
    root = folder(name)
    for key in arguments.keys() & {"source", "stations", "responses", "events"}:
        value = arguments[key]
        if isinstance(value, list):
            arguments[key] = pd.DataFrame(value)
        else:
            arguments[key] = Path(glob.escape(str(root)) if "*" in value else root) / value
    return arguments.pop("source"), arguments
