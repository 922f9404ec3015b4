"""What a kind of table holds, and which heading in a file stands for which column."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple


def _spellings(factors: Mapping[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in factors.items() for name in names.split()}


LENGTH_KM = _spellings(
    {
        "km kmbsl kilometres kilometers": 1.0,
        "m masl mbsl metres meters metre meter": 1e-3,
        "ft feet": 0.3048e-3,
        "mi miles": 1.609344,
    }
)
LENGTH_M = {name: factor * 1e3 for name, factor in LENGTH_KM.items()}


@dataclass(frozen=True)
class Column:
    """One column of a table.

    ``aliases`` are other headings, space-separated, best first, in lower case without
    punctuation. ``units`` maps a unit in a heading, spelled the same way (``km/s`` is ``kms``),
    to its factor; the first is the column's own. A ``required`` column has no blank cells.
    ``may_be_metres`` and ``may_be_km`` name the unit that a heading often fails to mention.
    """

    name: str
    aliases: str = ""
    kind: Literal["number", "text", "time", "latitude", "longitude"] = "number"
    required: bool = True
    units: Mapping[str, float] = field(default_factory=dict)
    limits: tuple[float, float] = (-math.inf, math.inf)
    may_be_metres: bool = False
    may_be_km: bool = False
    or_else: str = ""  # the heading of a column that may stand in for a blank time


@dataclass(frozen=True)
class TableSpec:
    """A kind of table. ``positional`` names the columns of a file that has no headings."""

    name: str
    columns: tuple[Column, ...]
    positional: tuple[str, ...] = ()


class Match(NamedTuple):
    """Where a column is in the file, and the unit that its heading gives, if any."""

    position: int
    unit: str


def latitude_column(aliases: str = "") -> Column:
    units = _spellings({"degrees deg degree dd n degn north wgs84": 1.0, "s south": -1.0})
    return Column("latitude", f"lat {aliases}", "latitude", units=units, limits=(-90, 90))


def longitude_column(aliases: str = "") -> Column:
    units = _spellings({"degrees deg degree dd e dege east wgs84": 1.0, "w degw west": -1.0})
    return Column(
        "longitude", f"lon long lng {aliases}", "longitude", units=units, limits=(-180, 360)
    )


def time_column(aliases: str = "") -> Column:
    return Column("time", f"{aliases} datetime timestamp utc", "time", units={"utc": 1, "gmt": 1})


TIME_PARTS = tuple(
    Column(name, aliases, "text", required=False)
    for name, aliases in {
        "date": "origindate eventdate pickdate arrivaldate dateutc yyyymmdd",
        "year": "yr yyyy",
        "month": "mon mo mm",
        "day": "dy dd da",
        "day_of_year": "doy jday julday julianday",
        "hour": "hr hh hours",
        "minute": "min mi mn minutes",
        "second": "sec ss seconds secs sc",
        "millisecond": "msec milliseconds",
    }.items()
)

_BRACKETED = re.compile(r"[(\[](.*?)[)\]]")


def squeeze(text: str) -> str:
    """A heading or unit in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def _recognise(heading: str, column: Column) -> tuple[int, str] | None:
    """The rank of the alias that the heading spells, and its unit."""
    bracket = _BRACKETED.search(heading)
    key = squeeze(_BRACKETED.sub("", heading))
    for rank, alias in enumerate([squeeze(column.name), *column.aliases.split()]):
        if key == alias:
            return rank, squeeze(bracket[1]) if bracket else ""
        if key.startswith(alias):
            unit = key.removeprefix(alias).removeprefix("in")
            # "lats" is a plural, so a unit that flips the sign counts only in brackets.
            if column.units.get(unit, 0) > 0:
                return rank, unit
    return None


def _named_by_user(headings: Sequence[str], wanted: str, column: Column) -> Match | None:
    for position, heading in enumerate(headings):
        if squeeze(heading) == squeeze(wanted):
            words = [*_BRACKETED.findall(heading), re.split(r"[\s_/]", heading)[-1]]
            units = [unit for unit in map(squeeze, words) if unit in column.units]
            return Match(position, units[0] if units else "")
    return None


def _spell_out_clock(headings: Sequence[str]) -> list[str]:
    """After the hour, mm is no month and mn no magnitude; after the second, neither is ms."""
    spelled, keys = list(headings), [squeeze(heading) for heading in headings]
    for i in range(1, len(keys)):
        if keys[i] in ("mm", "mn") and keys[i - 1] in ("hh", "hr", "hour"):
            spelled[i] = "minute"
        elif keys[i] == "ms" and keys[i - 1] in ("ss", "sec", "second"):
            spelled[i] = "millisecond"
    return spelled


def match_headings(
    headings: Sequence[str], spec: TableSpec, chosen: Mapping[str, str]
) -> dict[str, Match]:
    """Find the spec's columns, and any parts of a time, among a row of headings."""
    headings = _spell_out_clock(headings)
    timed = any(column.kind == "time" for column in spec.columns)
    columns = [*spec.columns, *(TIME_PARTS if timed else ())]
    found: dict[str, Match] = {}
    for column in sorted(columns, key=lambda column: column.name not in chosen):
        if column.name in chosen:
            if match := _named_by_user(headings, chosen[column.name], column):
                found[column.name] = match
            continue
        taken = {match.position for match in found.values()}
        candidates = [
            (known[0], position, known[1])
            for position, heading in enumerate(headings)
            if position not in taken and (known := _recognise(heading, column))
        ]
        if candidates:
            found[column.name] = Match(*min(candidates)[1:])
    return found


def missing_columns(found: Mapping[str, Match], spec: TableSpec) -> list[Column]:
    """Required columns that the headings lack. A date or a year stands in for the time."""
    has_parts = "date" in found or "year" in found
    return [
        column
        for column in spec.columns
        if column.required
        and column.name not in found
        and not (column.kind == "time" and has_parts)
    ]
