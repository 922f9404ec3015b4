"""Epochs from StationXML, dataless SEED, RESP and the other forms that ObsPy reads."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import obspy

from seisnb.data.archive.channels import poles_zeros, response_checks
from seisnb.data.archive.channels.epochs import Epoch, before_midnight, span
from seisnb.data.archive.extents import channel_name
from seisnb.data.archive.files import packed
from seisnb.data.archive.files.formats import Kind

MAX_BYTES = 500_000_000
_DATE = re.compile(r"""\b(?:start|end)Date\s*=\s*["']([^"']+)["']""")
_RESP_FIELD = re.compile(
    r"^(?:B052F\d\d|#)[ \t]*(latitude|longitude|elevation|azimuth|dip)"
    r"[ \t]*:[ \t]*([-+]?\d+\.?\d*)",
    re.IGNORECASE | re.MULTILINE,
)


def read_epochs(path: Path, kind: Kind, wanted: Callable[[str], bool]) -> list[Epoch]:
    content = packed.content(path, MAX_BYTES)
    wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    if kind == Kind.POLES_ZEROS:
        text = content.decode("utf-16" if wide else "utf-8-sig", "replace")
        return [epoch for epoch in poles_zeros.read(path, text) if wanted(epoch.channel)]
    text = ""
    if not re.match(rb"\d{6}V", content):  # a SEED volume is not text
        encoding = "utf-16" if wide else "latin-1"
        text = content.removeprefix(b"\xef\xbb\xbf").decode(encoding).lstrip()
        if "24:00" in text or ":60" in text:
            text = before_midnight(text)
        _check_dates(text)
        content = text.encode("utf-8" if kind == Kind.RESP else encoding)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            inventory = obspy.read_inventory(io.BytesIO(content))
        except TypeError:  # which names ObsPy's temporary copy
            raise ValueError("it is cut short, or in a form that ObsPy does not know.") from None
    if kind != Kind.RESP:
        return list(inventory_epochs(inventory, path.name, wanted))
    epochs = list(inventory_epochs(inventory, path.name, wanted, placed=False))
    return epochs + [e for e in _resp_places(text, path.name) if wanted(e.channel)]


def _check_dates(text: str) -> None:
    """ObsPy takes an epoch whose date it cannot read to be open."""
    for date in set(_DATE.findall(text)):
        try:
            obspy.UTCDateTime(date)
        except (TypeError, ValueError):
            raise ValueError(f"the date {date!r} is not of the form 2020-01-31T00:00:00") from None


def _resp_places(text: str, source: str) -> Iterator[Epoch]:
    """RESP needs no position or angles, but some writers add them to a channel's first lines."""
    for block in re.split(r"^B050F03", text, flags=re.MULTILINE)[1:]:
        head = re.split(r"^B0(?!5[02])", block, maxsplit=1, flags=re.MULTILINE)[0]
        if stated := {name.lower(): float(value) for name, value in _RESP_FIELD.findall(head)}:
            fields = dict(re.findall(r"^(B05[02]F\d\d)[^:\n]*:[ \t]*(\S*)", f"B050F03{head}", re.M))
            network, station, location, code, *dates = (
                fields.get(f"B05{key}", "")
                for key in ("0F16", "0F03", "2F03", "2F04", "2F22", "2F23")
            )
            name = channel_name(network, station, location.strip("?"), code)
            yield Epoch(name, *span(*map(poles_zeros.read_time, dates)), source=source, **stated)  # type: ignore[arg-type]


def inventory_epochs(
    inventory: obspy.Inventory, source: str, wanted: Callable[[str], bool], placed: bool = True
) -> Iterator[Epoch]:
    """``placed`` is false for RESP, whose positions and angles ObsPy makes up."""

    def numbers(item: Any, *names: str) -> dict[str, Any]:
        values = {name: getattr(item, name) for name in names if placed}
        return {name: float(value) for name, value in values.items() if value is not None}

    place = ("latitude", "longitude", "elevation")
    for network in inventory:
        for station in network:
            name = channel_name(network.code, station.code, "", "")
            if wanted(name):
                dates = span(station.start_date, station.end_date)
                yield Epoch(name, *dates, source=source, **numbers(station, *place))
            for channel in station:
                name = channel_name(network.code, station.code, channel.location_code, channel.code)
                if wanted(name):
                    gain, remarks = response_checks.from_obspy(
                        channel.response, channel.sample_rate, channel.code
                    )
                    dates = span(channel.start_date, channel.end_date)
                    epoch = Epoch(name, *dates, **numbers(channel, *place, "azimuth", "dip"))
                    yield epoch._replace(source=source, remarks=remarks, response=gain)
