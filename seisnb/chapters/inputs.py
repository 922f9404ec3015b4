"""One set of options, shared out between an archive and the readers of its tables."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from seisnb.data import read_events, read_stations
from seisnb.data.internal import RESPONSE_KINDS, ArchiveOptions, TableOptions, expand, metadata_kind

_TABLES = ("stations", "events", "picks")
_HEAD = 8192  # bytes that tell a file's kind


class Inputs:
    def __init__(self, options: Mapping[str, Any]) -> None:
        of_tables, of_archive = TableOptions.__annotations__, ArchiveOptions.__annotations__
        self._own = {k: dict(v) for k, v in options.items() if k in _TABLES and isinstance(v, dict)}
        rest = {name: value for name, value in options.items() if name not in self._own}
        self._shared = {name: rest.pop(name) for name in of_tables if name in rest}
        unknown = rest.keys() - of_archive.keys()
        unknown |= {name for own in self._own.values() for name in own} - of_tables.keys()
        if unknown:
            raise ValueError(
                f"OPTIONS cannot take {min(unknown)!r}. The archive takes {', '.join(of_archive)}, "
                f"and tables take {', '.join(of_tables)}. A method's options have their own line."
            )
        self._archive = rest
        self._took_columns, self._refusal = False, ValueError("columns= fits none of the tables.")

    def for_archive(self, stations: Any, events: Any, *, has_picks: bool) -> dict[str, Any]:
        """The arguments of `Archive`, in which the tables that need options are read already."""
        if stations is not None and (self._shared or "stations" in self._own):
            stations = [
                self.read("stations", read_stations, item) if _is_table(item) else item
                for item in _items(stations)
            ]
        if events is not None and (self._shared or "events" in self._own):
            events = self.read("events", read_events, events)
        if not has_picks:
            self._check_columns_were_used()
        given = {"stations": stations, "events": events}
        return self._archive | {name: value for name, value in given.items() if value is not None}

    def read(
        self, table: str, reader: Callable[..., pd.DataFrame], source: Any, **known: Any
    ) -> pd.DataFrame:
        """Shared ``columns`` describe one table, so another that they do not fit goes without."""
        own = known | self._own.get(table, {})
        try:
            found = reader(source, **self._shared | own)
            self._took_columns = True
        except ValueError as error:
            if "columns" not in self._shared.keys() - own.keys():
                raise
            self._refusal = error
            try:
                found = reader(source, **self._shared | own | {"columns": None})
            except ValueError as other:
                raise ValueError(f"{error} Without columns=: {other}") from None
        if table == "picks":
            self._check_columns_were_used()
        return found

    def _check_columns_were_used(self) -> None:
        if "columns" in self._shared and not self._took_columns:
            raise self._refusal


def _items(source: Any) -> Iterator[Any]:
    if isinstance(source, list | tuple):
        for item in source:
            yield from _items(item)
    else:
        yield source


def _is_table(source: Any) -> bool:
    """Whether a file, a folder or a pattern holds no responses."""
    if not isinstance(source, str | os.PathLike):
        return False
    paths = (each for found in expand(source) for each in (found, *Path(found).rglob("[!.]*")))
    for path in filter(Path.is_file, paths):
        with path.open("rb") as file:
            if metadata_kind(file.read(_HEAD)) in RESPONSE_KINDS:
                return False
    return True
