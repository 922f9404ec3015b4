"""Finding the table in a file: its separator or sheet, its headings and its rows."""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from seisnb.data.tables import cells
from seisnb.data.tables.cells import Row
from seisnb.data.tables.columns import TableSpec, match_headings, missing_columns
from seisnb.data.tables.files import is_workbook

MAX_PREAMBLE = 200
_SAMPLE_ROWS = 5
_LONGEST_HEADING_LINE = 50_000
_CLOCK = re.compile(r"\d{1,2}:\d\d")
_RULE = re.compile(r"[-=_:+|\s]*")  # a blank row, or a line drawn under the headings
_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,eE+-]*")

Choice = Mapping[str, str] | Sequence[str] | None


@dataclass
class Grid:
    """A table as text. ``lines`` numbers the rows as the user's editor does."""

    name: str
    headings: list[str]
    rows: list[list[str]]
    lines: list[int]
    separator: str = ""


def load_grid(path: Path, spec: TableSpec, columns: Choice, encoding: str | None) -> Grid:
    """Read a text file or a workbook, and cut out the table that the spec describes."""
    if is_workbook(path):
        sheets = cells.workbook_sheets(path)
        tops = {title: [row for row in rows if any(row[1])] for title, rows in sheets.items()}
        sheet, after, headings = _find_headings(tops, spec, columns, path.name)
        body: Iterable[Row] = (
            row for row in tops[sheet] if row[0] > after and not cells.is_comment(row[1][0])
        )
        return _collect(Grid(path.name, headings, [], []), body)
    text = cells.read_text(path, encoding)
    start = text[: MAX_PREAMBLE * _LONGEST_HEADING_LINE].split("\n", 50 * MAX_PREAMBLE)
    filled = ((number, line) for number, line in enumerate(start, 1) if line.strip())
    top = [(n, line[:_LONGEST_HEADING_LINE]) for n, line in islice(filled, MAX_PREAMBLE)]
    tops = {
        separator: [(number, cells.split_line(line, separator)) for number, line in top]
        for separator in cells.SEPARATORS
    }
    separator, after, headings = _find_headings(tops, spec, columns, path.name)
    rows = text.count("\n") - text.count("\n\n")
    cells.check_cells(path.name, rows * min(len(headings), cells.MAX_COLUMNS))
    body = cells.text_rows(text.split("\n"), separator, after, path.name)
    if separator == cells.WHITESPACE:
        body = _rejoin_dates(body, len(headings))
    return _collect(Grid(path.name, headings, [], [], separator), body)


def _as_headings(row: list[str], separator: str) -> list[str]:
    """Drop a leading comment mark, and keep "depth (km)" together when spaces separate."""
    headings = [row[0].lstrip("#%!/ "), *row[1:]]
    if separator not in (cells.WHITESPACE, cells.ALIGNED):
        return headings
    joined: list[str] = []
    for heading in filter(None, headings):
        if joined and heading.startswith(("(", "[")):
            joined[-1] += f" {heading}"
        else:
            joined.append(heading)
    return joined


def _data_rows(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if any(row[1]) and not cells.is_comment(row[1][0]))


def _find_headings(
    views: Mapping[str, list[Row]], spec: TableSpec, columns: Choice, name: str
) -> tuple[str, int, list[str]]:
    """Of several views of a file (separators or sheets), the one whose headings fit best.

    Returns its key, the number of the line after which data start, and the headings.
    """
    if not any(any(row) for rows in views.values() for _, row in rows):
        raise ValueError(f"{name} is empty. It should hold a table of {spec.name}.")
    if columns is not None and not isinstance(columns, Mapping):
        return _without_headings(views, list(columns), name)
    best: tuple[tuple[int, ...], str, int, list[str]] | None = None
    for key, rows in views.items():
        for index, (number, row) in enumerate(rows[:MAX_PREAMBLE]):
            if not any(row) or (best and any(map(_NUMERIC.fullmatch, row[1:4]))):
                continue
            headings = _as_headings(row, key)[: cells.MAX_COLUMNS + 1]
            found = match_headings(headings, spec, columns or {})
            sample = islice(_data_rows(rows[index + 1 : index + MAX_PREAMBLE]), _SAMPLE_ROWS)
            fits = any(len(below) == len(headings) for _, below in sample)
            plain = not cells.is_comment(row[0])
            score = (-len(missing_columns(found, spec)), len(found), fits, plain)
            if best is None or score > best[0]:
                best = (score, key, number, headings)
    assert best is not None
    if best[0][1] == 0 and spec.positional:
        return _without_headings(views, list(spec.positional), name)
    return best[1:]


def _without_headings(
    views: Mapping[str, list[Row]], names: list[str], name: str
) -> tuple[str, int, list[str]]:
    """Data start at the first row that has a cell for each name, and a number among them."""
    starts = []
    for key, rows in views.items():
        body = _data_rows(rows[:MAX_PREAMBLE])
        for number, row in _rejoin_dates(body, len(names)) if key == cells.WHITESPACE else body:
            numbers = sum(bool(_NUMERIC.fullmatch(cell) or _CLOCK.search(cell)) for cell in row)
            if len(row) >= len(names) and not any(row[len(names) :]) and numbers:
                starts.append((number, -numbers, key))
                break
    if not starts:
        raise ValueError(f"{name} has no row of {len(names)} values ({', '.join(names)}).")
    number, _, key = min(starts, key=lambda start: start[:2])
    return key, number - 1, names


def _rejoin_dates(rows: Iterable[Row], width: int) -> Iterator[Row]:
    """Spaces split "2019-06-14 13:57:24", although it stands under one heading."""
    for number, row in rows:
        if len(row) > width:
            clock = next((i for i in range(1, len(row)) if _CLOCK.match(row[i])), None)
            if clock:
                row[clock - 1 : clock + 1] = [f"{row[clock - 1]} {row[clock]}"]
        yield number, row


def _collect(grid: Grid, body: Iterable[Row]) -> Grid:
    width = len(grid.headings)
    if width > cells.MAX_COLUMNS:
        raise ValueError(f"{grid.name} has over {cells.MAX_COLUMNS} columns. Remove unused ones.")
    for number, row in body:
        if _RULE.fullmatch("".join(row)) or row == grid.headings:
            continue
        if not any(row[1:]) and cells.is_comment(row[0]):
            continue
        cells.check_cells(grid.name, len(grid.rows) * width)
        grid.rows.append(row)
        grid.lines.append(number)
    return grid


def square_up(grid: Grid) -> None:
    """Give every row one cell per heading, or say which row cannot have that."""
    width = len(grid.headings)
    while width > 2 and len(grid.rows) > 1 and _is_footnote(grid.rows[-1]):
        note, line = grid.rows.pop()[0], grid.lines.pop()
        warnings.warn(f"{grid.name}, line {line}: {note!r} was taken as a footnote.", stacklevel=2)
    # Without a separator, a short row does not show which of its cells is absent.
    padded = grid.separator not in (cells.WHITESPACE, cells.ALIGNED)
    for line, row in zip(grid.lines, grid.rows, strict=True):
        if len(row) == width:
            continue
        if any(row[width:]) or (len(row) < width and not padded):
            raise ValueError(
                f"{grid.name}, line {line}: {len(row)} cells stand under {width} headings. "
                "Put quotes around text that holds the separator, and NA in empty cells."
            )
        row[:] = row[:width] + [""] * (width - len(row))


def _is_footnote(row: list[str]) -> bool:
    return not any(row[1:]) and row[0][0].isalpha() and " " in row[0]
