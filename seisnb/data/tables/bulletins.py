"""From whatever a user passes as events, picks or stations to a table, by the right reader."""

import glob
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import obspy
import pandas as pd

from seisnb.data.tables.columns import TableSpec
from seisnb.data.tables.files import existing_file, read_bytes
from seisnb.data.tables.formats import by_obspy, catalogs, cmtsolution, hypodd, isf, mnf
from seisnb.data.tables.formats.by_obspy import MAX_BULLETIN_BYTES
from seisnb.data.tables.formats.catalogs import NAMESPACE
from seisnb.data.tables.formats.entries import Entry, events_table, name_from_time, picks_table
from seisnb.data.tables.formats.recognition import Format, recognise
from seisnb.data.tables.reader import MissingColumnsError, TableOptions, read_table

__all__ = ["MAX_BULLETIN_BYTES", "NAMESPACE", "name_from_time", "read_parts"]

_PICKS = {Format.QUAKEML, Format.XML, Format.NORDIC, Format.ISF, Format.GSE2, Format.MCHEDR}
_PICKS |= {Format.NLLOC_HYP, Format.MNF, Format.HYPODD_PHASES}
_HOLDERS = {
    "picks": _PICKS,
    "events": _PICKS | {Format.NDK, Format.CMTSOLUTION},
    "stations": {Format.STATIONXML, Format.XML, Format.SEED},
}
# These are only numbers in columns, so a table's headings come first.
_BARE = {"events": Format.HYPODD_EVENTS, "stations": Format.HYPODD_STATIONS}
_NEVER_TABLES = {Format.QUAKEML, Format.STATIONXML, Format.XML, Format.SEED, Format.MINISEED}
_TEXT_READERS: dict[Format, Any] = {
    Format.ISF: isf.read_isf,
    Format.MNF: mnf.read_mnf,
    Format.CMTSOLUTION: cmtsolution.read_cmtsolution,
    Format.HYPODD_PHASES: hypodd.read_phases,
    Format.HYPODD_EVENTS: hypodd.read_event_list,
}


class _SacFiles(list[Path]):
    """Files and folders that are read together, as the archive that they are."""


def read_parts(
    source: Any, spec: TableSpec, options: TableOptions, events: pd.DataFrame | None = None
) -> list[pd.DataFrame]:
    """A table for each file or object. ``events`` name the picks of SAC files."""
    parts, archive = [], _SacFiles()
    for item in _expand(source, spec.name):
        form = recognise(item) if isinstance(item, Path) else None
        if isinstance(item, _SacFiles) or form is Format.SAC:
            archive += item if isinstance(item, _SacFiles) else [item]
        elif isinstance(item, Path):
            parts.append(_read_file(item, form, spec, options))
        else:
            parts.append(_read_object(item, spec, options))
    if archive:
        parts.append(_checked(_from_sac(archive, spec.name, events), spec, "The SAC headers"))
    return parts


def _expand(source: Any, what: str) -> Iterator[Any]:
    """Each object or file that a source names: itself, a list, a folder or a pattern."""
    if isinstance(source, list | tuple):
        if not source:
            raise ValueError(f"The list of files of {what} is empty.")
        for item in source:
            yield from _expand(item, what)
    elif not isinstance(source, str | os.PathLike):
        yield source
    elif (path := Path(source).expanduser()).is_file():
        yield path
    else:
        named = [str(path)] if path.exists() else glob.glob(str(path), recursive=True)  # noqa: PTH207
        yield from _choose(sorted(map(Path, named)), what) or [existing_file(path, what)]


def _choose(paths: list[Path], what: str) -> list[Any]:
    """Of the files in a folder or a pattern, those that hold what is wanted."""
    inside = (path.rglob("[!.]*") if path.is_dir() else [path] for path in paths)
    files = sorted({file for part in inside for file in part if file.is_file()})
    forms = {file: _format_if_any(file) for file in files}
    holders = [file for file in files if forms[file] in _HOLDERS[what]]
    holders = [file for file in holders if forms[file] is not Format.XML] or holders
    if Format.SAC not in forms.values():
        return holders or files if any(path.is_dir() for path in paths) else files
    if what == "picks":  # an archive's QuakeML often has only the origins
        holders = [
            file
            for file in holders
            if forms[file] not in (Format.QUAKEML, Format.XML)
            or b"pick " in read_bytes(file, MAX_BULLETIN_BYTES)
        ]
    return holders or [_SacFiles(paths)]


def _format_if_any(path: Path) -> Format | None:
    try:
        return recognise(path)
    except (ValueError, OSError):  # such as a zip that lies among the bulletins
        return None


def _read_file(
    path: Path, form: Format | None, spec: TableSpec, options: TableOptions
) -> pd.DataFrame:
    if form not in _HOLDERS[spec.name]:
        try:
            if form not in _NEVER_TABLES:
                return read_table(path, spec, **options)
        except MissingColumnsError:
            if form is None or options.get("columns"):
                raise
            if form in _BARE.values() and form is not _BARE.get(spec.name):
                raise  # bare numbers may be anything
        assert form is not None
        if form is not _BARE.get(spec.name):
            raise ValueError(
                f"{path.name} is {form.value}, from which {spec.name} are not read. Pass a table "
                f"of {spec.name}, or {'StationXML' if spec.name == 'stations' else 'QuakeML'}."
            )
    assert form is not None
    return _checked(_read_format(path, form, spec.name, options.get("encoding")), spec, path.name)


def _read_format(path: Path, form: Format, what: str, encoding: str | None) -> pd.DataFrame:
    if form is Format.HYPODD_STATIONS:
        return hypodd.read_station_list(by_obspy.bulletin_text(path, encoding), path.name)
    if what == "stations":
        return by_obspy.inventory_stations(by_obspy.load_inventory(path, form))
    if form not in _TEXT_READERS:
        return _from_catalog(by_obspy.load_catalog(path, form), what)
    entries: list[Entry] = _TEXT_READERS[form](by_obspy.bulletin_text(path, encoding), path.name)
    if form is Format.MNF:
        for entry in entries:
            entry.readings = [reading for reading in entry.readings if reading.used]
    return events_table(entries) if what == "events" else picks_table(entries)


def _read_object(item: Any, spec: TableSpec, options: TableOptions) -> pd.DataFrame:
    if isinstance(item, obspy.core.event.Event):
        item = obspy.Catalog([item])
    if isinstance(item, obspy.Inventory) and spec.name == "stations":
        return _checked(by_obspy.inventory_stations(item), spec, "The inventory")
    if isinstance(item, obspy.Catalog) and spec.name != "stations":
        return _checked(_from_catalog(item, spec.name), spec, "The catalog")
    if not isinstance(item, pd.DataFrame):
        raise TypeError(
            f"{spec.name.capitalize()} are not read from {type(item).__name__}. Pass a file, a "
            "folder, a pattern or a DataFrame."
        )
    return read_table(item, spec, **options)


def _from_catalog(catalog: obspy.Catalog, what: str) -> pd.DataFrame:
    entries = catalogs.catalog_entries(catalog)
    if what == "picks":
        return picks_table(entries)
    catalogs.check_depths(catalog, entries)
    return events_table(entries)


def _from_sac(paths: list[Path], what: str, events: pd.DataFrame | None) -> pd.DataFrame:
    from seisnb.data.tables.formats import sac_headers  # the archive itself reads tables

    if what == "picks":
        return sac_headers.header_picks(paths, events)
    return (sac_headers.header_events if what == "events" else sac_headers.header_stations)(paths)


def _checked(table: pd.DataFrame, spec: TableSpec, name: str) -> pd.DataFrame:
    return read_table(table, spec, name=name)
