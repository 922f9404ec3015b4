"""Dates and times as they are typed, in one cell or several, to nanoseconds of UTC."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Mapping
from decimal import Decimal

from seisnb.data.tables.numbers import parse_number

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EPOCH = datetime.date(1970, 1, 1)
_SECOND = 10**9
_ISO_CURE = "Write it like 2019-06-14T13:57:24.04"

_CLOCK = re.compile(
    r"(?:^|[\s,t_]+)(?P<h>\d{1,2}):(?P<m>\d\d?)(?::(?P<s>\d\d?(?:[.,]\d*)?))?\s*(?P<half>[ap]m)?"
    r"\s*(?:z|utc|gmt)?\s*(?:(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?$"
)
_COMPACT = re.compile(r"(\d{8}|\d{4}-\d\d-\d\d)[t_ ]?(\d\d)(\d\d)(\d\d(?:[.,]\d*)?)z?")
_EPOCH_SECONDS = re.compile(r"\d{9,10}(\.\d*)?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})\b")
_ORDINAL = re.compile(r"(\d{4})[-/.,: ]?(\d{3})")


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).lower().strip()


def infer_day_first(cells: Iterable[str]) -> bool | None:
    """Whether 03/04/2019 is 3 April, judged by the column's other dates; None if none tells."""
    orders = set()
    for cell in cells:
        if match := _YEAR_LAST.match(cell):
            if int(match[1]) > 12 or match[2] == ".":
                orders.add(True)
            elif int(match[3]) > 12:
                orders.add(False)
    return orders.pop() if len(orders) == 1 else None


def _date_fields(text: str, day_first: bool | None) -> tuple[int, int, int]:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(group) for group in match.groups() if group)
        return year, month, day
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        if day_first is None and first != second:
            raise ValueError("could have the day or the month first. Pass day_first=True or False")
        return (int(match[4]), second, first) if day_first else (int(match[4]), first, second)
    months = [_MONTHS.index(w[:3]) + 1 for w in re.findall("[a-z]+", text) if w[:3] in _MONTHS]
    numbers = sorted(re.findall(r"\d+", text), key=len)
    if len(months) == 1 and len(numbers) == 2 and len(numbers[1]) == 4:
        return int(numbers[1]), months[0], int(numbers[0])
    raise ValueError(f"is not a date with a four-digit year and a time. {_ISO_CURE}")


def _parse_date(text: str, day_first: bool | None) -> int:
    """Nanoseconds from 1970 to the start of the day."""
    ordinal = _ORDINAL.fullmatch(text)
    year, month, day = (int(ordinal[1]), 1, 1) if ordinal else _date_fields(text, day_first)
    if not 1678 <= year <= 2261:
        raise ValueError("is outside the years 1678 to 2261. Correct it or remove the row")
    try:
        date = datetime.date(year, month, day)
    except ValueError:
        raise ValueError("is not a day of the calendar. Correct it") from None
    date += datetime.timedelta(int(ordinal[2]) - 1 if ordinal else 0)
    if date.year != year:
        raise ValueError("is not a day of that year. Correct it")
    return (date - _EPOCH).days * 86400 * _SECOND


def _clock(match: re.Match[str]) -> int:
    hour, minute = int(match["h"]), int(match["m"])
    second = Decimal((match["s"] or "0").replace(",", "."))
    # Bulletins round 59.996 s up to 60.00, and a leap second runs into the next day.
    last_hour = 12 if match["half"] else 23 if minute or second else 24  # 24:00:00 ends the day
    if hour > last_hour or minute > 59 or second >= 61:
        raise ValueError("is not a time of day. Correct it")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "pm")
    offset = int(match["zh"] or 0) * 60 + int(match["zm"] or 0)
    minute += offset if match["sign"] == "-" else -offset
    return (hour * 3600 + minute * 60) * _SECOND + round(second * _SECOND)


def parse_time(cell: str, day_first: bool | None) -> int:
    """Nanoseconds since 1970 of a date and time, which is UTC unless it gives an offset."""
    text = _tidy(cell)
    if _EPOCH_SECONDS.fullmatch(text) and float(text) < 9e9:
        return round(Decimal(text) * _SECOND)
    if compact := _COMPACT.fullmatch(text):
        text = "{} {}:{}:{}".format(*compact.groups())
    clock = _CLOCK.search(text)
    if not clock:
        raise ValueError(f"is not a date with a time of day. {_ISO_CURE}")
    return _parse_date(text[: clock.start()], day_first) + _clock(clock)


def _whole(cell: str) -> int:
    value = parse_number(cell, ".")
    if not (value >= 0 and value.is_integer()):
        raise ValueError(f"has {cell!r} where a whole number belongs. Correct it")
    return int(value)


def join_time_parts(parts: Mapping[str, str]) -> str:
    """One date and time from the cells named time, date, year, ..., millisecond."""
    clock = parts.get("time", "")
    found = _CLOCK.search(_tidy(clock))
    if found and found.start() > 0:  # the time column is complete by itself
        return clock
    if "date" in parts:
        if "time" not in parts and "hour" not in parts:
            return parts["date"]
        date = parts["date"].removesuffix("T00:00:00").removesuffix(" 00:00:00")
    elif "year" in parts and "month" in parts and "day" in parts:
        month = parts["month"] if parts["month"].isalpha() else _whole(parts["month"])
        date = f"{_whole(parts['year'])}-{month}-{_whole(parts['day'])}"
    elif "year" in parts and "day_of_year" in parts:
        date = f"{_whole(parts['year'])}-{_whole(parts['day_of_year']):03}"
    else:
        return clock
    if "time" not in parts and "hour" in parts and "minute" in parts:
        second = parse_number(parts.get("second", "0").replace(",", "."), ".")
        second += _whole(parts.get("millisecond", "0")) / 1000
        clock = f"{_whole(parts['hour'])}:{_whole(parts['minute'])}:{second:.9f}"
    return f"{date} {clock}"
