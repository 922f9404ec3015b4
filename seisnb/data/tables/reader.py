"""The one table reader: a file or DataFrame in, checked columns in project units out."""

import os
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, product
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from seisnb.data.tables import numbers, scales, times
from seisnb.data.tables.cells import cell_text
from seisnb.data.tables.columns import (
    TIME_PARTS,
    Column,
    Match,
    TableSpec,
    match_headings,
    missing_columns,
    squeeze,
)
from seisnb.data.tables.files import existing_file
from seisnb.data.tables.layout import Choice, Grid, load_grid, square_up
from seisnb.data.tables.other_columns import other_column, unguarded

_NUMERIC_KINDS = ("number", "latitude", "longitude")
_LOCAL_ZONE = re.compile(r"local.*|lt|(utc|gmt)0*[1-9]\d*|[a-z]{1,2}[sd]t|[cew]et")


class MissingColumnsError(ValueError):
    """No row of the file has the headings that are needed."""


class TableOptions(TypedDict, total=False):
    """What a user can say when a file leaves something open. See `read_table`."""

    columns: Choice
    encoding: str | None
    decimal: str | None
    day_first: bool | None


def read_table(
    source: str | os.PathLike[str] | pd.DataFrame,
    spec: TableSpec,
    *,
    columns: Choice = None,
    encoding: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    name: str | None = None,
) -> pd.DataFrame:
    """Read CSV, whitespace-separated text, xlsx or a DataFrame as the spec describes.

    The result has those of the spec's columns that are present, then the file's other columns.
    Its index holds the line numbers, and ``attrs["source"]`` the file's name, for later errors.
    ``columns`` maps column names to the file's headings, or lists the names if it has none.
    ``name`` is what messages call a DataFrame.
    """
    chosen = columns if isinstance(columns, Mapping) else {}
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal={decimal!r} is not known. Use "." or ",".')
    if isinstance(source, pd.DataFrame):
        if any(key is not None and key not in source.columns for key in source.index.names):
            source = source.reset_index()
        grid = _frame_grid(source, name or f"The table of {spec.name}")
    else:
        grid = load_grid(existing_file(source, spec.name), spec, columns, encoding)
    found = match_headings(grid.headings, spec, chosen)
    _check_headings(grid, found, spec, chosen)
    square_up(grid)
    _take_units_row(grid, found, spec)
    cells = list(zip(*grid.rows, strict=True)) or [()] * len(grid.headings)
    numeric = [c.name for c in spec.columns if c.kind in _NUMERIC_KINDS and c.name in found]
    decimal = decimal or numbers.infer_decimal(
        chain.from_iterable(cells[found[key].position] for key in numeric), grid.separator
    )
    table: dict[str, Any] = {}
    for column in spec.columns:
        if column.kind == "time":
            table[column.name] = _times(grid, cells, found, column, day_first)
        elif column.name in numeric:
            table[column.name] = _numbers(grid, cells, found[column.name], column, decimal)
            if not isinstance(source, pd.DataFrame) and not found[column.name].unit:
                scales.doubt_unit(grid.name, table[column.name], column)
        elif column.name in found:
            table[column.name] = _texts(grid, cells[found[column.name].position], column)
    used = {match.position for match in found.values()}
    for position, heading in enumerate(grid.headings):
        if heading and position not in used and heading not in table:
            given = source.iloc[:, position] if isinstance(source, pd.DataFrame) else None
            if given is not None and given.dtype.kind in "bfM" and len(given) == len(grid.rows):
                table[heading] = given.array
            else:
                table[heading] = other_column(cells[position], decimal)
    frame = pd.DataFrame(table, index=pd.Index(grid.lines, dtype=int))
    frame.attrs["source"] = grid.name
    return frame


def _frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    values = frame.astype(object).where(frame.notna(), None).to_numpy()
    rows = [[cell_text(value) for value in row] for row in values]
    headings = [str(heading) for heading in frame.columns]
    return Grid(name, headings, rows, list(range(1, len(rows) + 1)))


def _check_headings(
    grid: Grid, found: Mapping[str, Match], spec: TableSpec, chosen: Mapping[str, str]
) -> None:
    seen = ", ".join(map(repr, grid.headings[:20]))[:400]
    for name, heading in chosen.items():
        if name not in found:
            raise ValueError(
                f"{grid.name}: cannot read {name!r} from {heading!r}. The columns of {spec.name} "
                f"are {', '.join(c.name for c in spec.columns)}, and the headings are {seen}."
            )
    if missing := missing_columns(found, spec):
        raise MissingColumnsError(
            f"{grid.name} has no column for {', '.join(c.name for c in missing)}; its headings "
            f'seem to be {seen}. Rename them, or pass columns={{"{missing[0].name}": "heading"}}. '
            "For a file without headings, pass columns=[...] with the names in order."
        )
    keys = [squeeze(heading) for heading in grid.headings]
    positions = {match.position for match in found.values()}
    for position in positions:
        if any(key == keys[position] and i not in positions for i, key in enumerate(keys)):
            raise ValueError(
                f"{grid.name} has two columns headed {grid.headings[position]!r}. Rename one."
            )
    absent = [c.name for c in spec.columns if c.kind == "number" and c.name not in found]
    for name, (position, heading) in product(absent, enumerate(grid.headings)):
        if len(name) > 3 and name in keys[position] and position not in positions:
            warnings.warn(
                f"{grid.name}: {heading!r} was not taken as the {name}. If it is, pass "
                f"columns={{{name!r}: {heading!r}}}.",
                stacklevel=4,
            )


def _take_units_row(grid: Grid, found: dict[str, Match], spec: TableSpec) -> None:
    """Units may stand in a row of their own below the headings."""
    if not grid.rows or any(re.match(r"[-+.]?\d", cell) for cell in grid.rows[0]):
        return
    below = {name: squeeze(grid.rows[0][match.position]) for name, match in found.items()}
    if any(below.get(column.name) in column.units for column in spec.columns):
        for name, unit in below.items():
            found[name] = Match(found[name].position, unit or found[name].unit)
        del grid.rows[0], grid.lines[0]


def _each(grid: Grid, name: str, cells: Sequence[Any], parse: Callable[[Any], Any]) -> list[Any]:
    """Parse every cell; a parser's complaint is given its file, line and column."""
    values = []
    for line, cell in zip(grid.lines, cells, strict=True):
        try:
            values.append(parse(cell))
        except ValueError as error:
            shown = " ".join(cell.values()) if isinstance(cell, dict) else cell
            raise ValueError(f"{grid.name}, line {line}: {name} {shown[:60]!r} {error}.") from None
    return values


def _texts(grid: Grid, cells: Sequence[str], column: Column) -> Any:
    if column.required and "" in cells:
        line = grid.lines[cells.index("")]
        raise ValueError(f"{grid.name}, line {line}: {column.name} is blank. Fill it in.")
    return unguarded(cells)


def _numbers(
    grid: Grid, table: Sequence[Sequence[str]], match: Match, column: Column, decimal: str | None
) -> np.ndarray:
    cells = table[match.position]
    if column.units and match.unit and match.unit not in column.units:
        raise ValueError(
            f"{grid.name}: the unit of {grid.headings[match.position]!r} is not known. "
            f"Use one of {', '.join(column.units)}."
        )

    def parse(cell: str) -> float:
        if column.kind == "number":
            return numbers.parse_number(cell, decimal)
        return numbers.parse_angle(cell, decimal, column.kind)

    values = _plain_floats(cells) if decimal == "." else None
    if values is None:
        values = np.array(_each(grid, column.name, cells, parse), dtype=float)
    factor = column.units.get(match.unit or scales.evident_unit(grid.name, values, column), 1.0)
    # Dividing by 1000 turns 8130 m into the same float as 8.13; multiplying by 0.001 does not.
    values = values / (1 / factor) if abs(factor) < 1 else values * factor
    _check_values(grid, cells, values, column)
    if column.kind == "longitude":
        values = np.where(values > 180, np.round(values - 360, 12), values)
    return values


def _plain_floats(cells: Sequence[str]) -> np.ndarray | None:
    try:
        return None if "_" in "".join(cells) else np.array(cells, dtype=float)
    except ValueError:
        return None


def _check_values(grid: Grid, cells: Sequence[str], values: np.ndarray, column: Column) -> None:
    low, high = column.limits
    blank = np.isnan(values) & column.required
    for row in np.flatnonzero(blank | (values < low) | (values > high))[:1]:
        place = f"{grid.name}, line {grid.lines[row]}: {column.name}"
        if blank[row]:
            raise ValueError(f"{place} is blank. Fill it in or remove the row.")
        unit = next(iter(column.units), "")
        cure, other = "Correct it", "m" if column.may_be_metres else "unit"
        if column.kind == "number" and unit:
            cure += f', or give the unit in the heading, as in "{column.name} ({other})"'
        raise ValueError(
            f"{place} {cells[row]!r} is outside {f'{low:g} to {high:g} {unit}'.strip()}. {cure}."
        )


def _times(
    grid: Grid,
    table: Sequence[Sequence[str]],
    found: Mapping[str, Match],
    column: Column,
    day_first: bool | None,
) -> np.ndarray:
    names = [name for name in (column.name, *(part.name for part in TIME_PARTS)) if name in found]
    for name in names:
        if _LOCAL_ZONE.fullmatch(found[name].unit):
            raise ValueError(
                f"{grid.name}: {grid.headings[found[name].position]!r} is not in UTC. Convert it, "
                "or end each time with its offset, as in 13:57:24+03:30, and rename the heading."
            )
    cells: Sequence[str] = table[found[names[0]].position]
    if names != [column.name]:
        rows = zip(*(table[found[name].position] for name in names), strict=True)
        parts = [dict(zip(names, row, strict=True)) for row in rows]
        cells = _each(grid, column.name, parts, times.join_time_parts)
    order = times.infer_day_first(cells) if day_first is None else day_first
    timed: Sequence[str | None] = cells
    if column.or_else and column.or_else in grid.headings:
        others = table[grid.headings.index(column.or_else)]
        timed = [
            None if other and not cell else cell for cell, other in zip(cells, others, strict=True)
        ]

    def parse(cell: str | None) -> int:
        return np.iinfo(np.int64).min if cell is None else times.parse_time(cell, order)  # NaT

    return np.array(_each(grid, column.name, timed, parse), "int64").view("datetime64[ns]")
