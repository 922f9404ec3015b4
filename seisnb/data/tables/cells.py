"""From the bytes of a text file or workbook to numbered rows of text."""

import codecs
import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from seisnb.data.tables.files import MAX_TABLE_BYTES, check_packing, check_size, read_bytes

MAX_COLUMNS = 1000
MAX_CELLS = 20_000_000

WHITESPACE = " "
ALIGNED = "  "
SEPARATORS = (",", ";", "\t", "|", WHITESPACE, ALIGNED)

Row = tuple[int, list[str]]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook. Save it as .xlsx or CSV",
    b"%PDF-": "a PDF. Copy its table into a CSV file",
    b"{\\rtf": "rich text. Save it as plain text",
    b"BZh91AY": "compressed by bzip2. Unpack it first",
    b"\xfd7zXZ": "compressed by xz. Unpack it first",
    b"\x89HDF": "HDF5 or netCDF. Open it with xarray or pandas, and pass the result",
    b"CDF\x01": "netCDF. Open it with xarray, and pass the result",
    b"CDF\x02": "netCDF. Open it with xarray, and pass the result",
    b"PAR1\x15": "Parquet. Open it with pandas, and pass the result",
}
_LAST_ROW = 2**20  # of a worksheet
_COLOUR = re.compile(r"\x1b\[[\d;]*[mK]")  # in output that was saved from a terminal
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
# A spreadsheet's error, such as #REF!, is a bad value and not a comment.
_COMMENT = re.compile(r"\s*(#(?!N/A|NAME\?|[A-Z/0]+!)|//|%|!|```)")
_UNDECODED = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_WORD = re.compile(r'"([^"]*)"|(\S+)')


class NotTextError(ValueError):
    """The file is binary, or is text in another encoding."""


def _marked_encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:400]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) / 4 else "utf-8"


def read_text(path: Path, encoding: str | None, limit: int = MAX_TABLE_BYTES) -> str:
    """The file's text, with every line ending as a line feed."""
    raw = read_bytes(path, limit)
    for start, what in _NOT_TEXT.items():
        if raw.startswith(start):
            raise NotTextError(f"{path.name} is {what}.")
    marked = _marked_encoding(raw)
    try:
        text = raw.decode(encoding or marked)
    except UnicodeError as error:
        if encoding or marked != "utf-8":
            raise NotTextError(
                f"{path.name} is not {encoding or marked} text ({error}). Save it as UTF-8 CSV."
            ) from None
        # Byte by byte, so that one stray byte does not garble the rest of a UTF-8 file.
        text = raw.decode("utf-8", "surrogateescape").translate(_UNDECODED)
        if "\0" not in text:
            warnings.warn(
                f"{path.name} is not UTF-8, so it was read as Windows-1252. If names look wrong, "
                'pass its code page, such as encoding="cp1256".',
                stacklevel=2,
            )
    if "\0" in text:
        raise NotTextError(
            f"{path.name} holds null bytes, so it is damaged, or is not a text table or a "
            "workbook. Save it again as plain text or xlsx."
        )
    text = text if text.isascii() and "\x1a" not in text else _INVISIBLE.sub("", text)
    text = _COLOUR.sub("", text) if "\x1b" in text else text
    return text.replace("\r\n", "\n").replace("\r", "\n")


def check_cells(name: str, count: int) -> None:
    if count > MAX_CELLS:
        raise ValueError(f"{name} has over {MAX_CELLS:,} cells. Split it.")


def is_comment(text: str) -> bool:
    return _COMMENT.match(text) is not None


def split_line(line: str, separator: str) -> list[str]:
    """The cells of one line, stripped."""
    if separator == ALIGNED:
        return re.split(r"\s{2,}|\t", line.strip())
    if separator == WHITESPACE:
        line = line.partition(" #")[0]
        return [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # a cell beyond the csv module's size limit
        return [line]
    return [cell.strip() for cell in cells]


def text_rows(lines: list[str], separator: str, start: int, name: str) -> Iterator[Row]:
    """The rows from line index ``start`` on, without comment lines."""
    numbered = enumerate(lines[start:], start + 1)
    for number, line in numbered:
        if is_comment(line):
            continue
        if separator in (WHITESPACE, ALIGNED):
            yield number, split_line(line, separator)
        elif '"' not in line:
            yield number, [cell.strip() for cell in line.split(separator)]
        else:
            yield number, _quoted_row(line, numbered, separator, f"{name}, line {number}")


def _quoted_row(
    line: str, following: Iterator[tuple[int, str]], separator: str, place: str
) -> list[str]:
    """Read one row, taking more lines while a quoted cell stays open."""
    unclosed = f'{place}: a quotation mark (") is never closed. Close it or remove it.'

    def feed() -> Iterator[str]:
        yield line + "\n"
        for _, more in following:
            yield more + "\n"
        raise ValueError(unclosed)

    try:
        cells = next(csv.reader(feed(), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise ValueError(unclosed) from None
    return [cell.strip() for cell in cells]


def cell_text(value: object) -> str:
    """A workbook's or DataFrame's value as the text that a CSV file would hold."""
    if value is None:
        return ""
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return _INVISIBLE.sub("", str(value)).strip()


def workbook_sheets(path: Path) -> dict[str, list[Row]]:
    """The rows of each visible sheet."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            check_packing(archive)
            unpacked = sum(member.file_size for member in archive.infolist())
    except zipfile.BadZipFile:
        raise ValueError(f"{path.name} is a damaged workbook. Save it again.") from None
    check_size(path, unpacked)
    try:
        with warnings.catch_warnings(action="ignore"):  # styles and validations do not matter
            book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), True, data_only=True)
            sheets: dict[str, list[Row]] = {}
            count = 0
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()  # some writers declare the wrong extent
                    rows = sheets[sheet.title] = []
                    values = islice(sheet.iter_rows(values_only=True), _LAST_ROW)
                    for number, row in enumerate(values, 1):
                        count += min(len(row), MAX_COLUMNS)
                        if count > MAX_CELLS:
                            break
                        if row:
                            rows.append((number, list(map(cell_text, row[: MAX_COLUMNS + 1]))))
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise ValueError(
            f"{path.name} is not a readable xlsx workbook ({error}). Save it again, or as CSV."
        ) from None
    check_cells(path.name, count)
    return sheets
