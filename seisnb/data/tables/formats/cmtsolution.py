"""CMTSOLUTION. ObsPy needs exact columns, and reads a line without its first space as year 15."""

import re

import numpy as np

from seisnb.data.tables.formats.entries import (
    Entry,
    Origin,
    at_line,
    clock_time,
    nanoseconds,
    number,
)

_HYPOCENTRE = re.compile(r"\s*[A-Za-z]*\s*(\d{4}(?:\s+\d\d?){4}(?:\s+[-+\d.,]+){4})")
_TENSOR = {"mrr": 1, "mtt": 1, "mpp": 1, "mrt": 2, "mrp": 2, "mtp": 2}  # how often each occurs
_CENTROID = ("latitude", "longitude", "depth")
_CURE = "A CMTSOLUTION is a line for the hypocentre, then 12 such as 'time shift: 5.7'."


def read_cmtsolution(text: str, name: str) -> list[Entry]:
    blocks: list[tuple[int, list[str], dict[str, str]]] = []
    for line, content in enumerate(text.split("\n"), 1):
        key, colon, value = content.partition(":")
        if hypocentre := _HYPOCENTRE.match(content):
            blocks.append((line, hypocentre[1].split(), {}))
        elif colon:
            key = " ".join(key.lower().split())
            if key == "event name" and (not blocks or key in blocks[-1][2]):
                raise ValueError(f"{name}, line {line}: no hypocentre comes before it. {_CURE}")
            if blocks:
                blocks[-1][2][key] = value.partition("#")[0].strip()
    entries = []
    for line, words, fields in blocks:
        with at_line(name, line, _CURE):
            entries.append(_entry(words, fields))
    return entries


def _entry(words: list[str], fields: dict[str, str]) -> Entry:
    fields |= {"latitude": fields["latorutm"]} if "latorutm" in fields else {}
    fields |= {"longitude": fields["longorutm"]} if "longorutm" in fields else {}
    needed = ("event name", "time shift", *_CENTROID, *_TENSOR)
    if missing := [key for key in needed if not fields.get(key)]:
        raise ValueError(f"this event has no {', '.join(missing)}")
    origin = Origin(clock_time(words[:6]), *map(number, words[6:]))
    late = nanoseconds(number(fields["time shift"]))
    centroid = Origin(origin.time + late, *(number(fields[key]) for key in _CENTROID))
    dyne_cm = np.sqrt(sum(n * np.square(number(fields[key])) for key, n in _TENSOR.items()) / 2)
    magnitude = round((np.log10(dyne_cm) - 16.1) / 1.5, 2) if dyne_cm else np.nan
    return Entry(fields["event name"], origin, magnitude, centroid)
