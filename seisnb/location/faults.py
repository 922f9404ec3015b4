"""Fault traces from a user's file."""

import json
import os
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from seisnb.data.tables.cells import read_text
from seisnb.data.tables.reader import existing_file


def read_faults(source: str | os.PathLike[str]) -> list[np.ndarray]:
    """Lines of (longitude, latitude) from GeoJSON, a shapefile in degrees, or GMT text.

    GMT text has a longitude and a latitude on each line, and ``>`` or a blank line between traces.
    """
    file = existing_file(source, "faults")
    if file.suffix.lower() == ".shp":
        import shapefile

        with shapefile.Reader(str(file)) as shapes:
            traces = list(_lines(shapes.__geo_interface__))
    elif (text := read_text(file, None)).lstrip().startswith("{"):
        try:
            traces = list(_lines(json.loads(text)))
        except json.JSONDecodeError as error:
            raise ValueError(f"{file.name} is not valid GeoJSON: {error}.") from None
    else:
        traces = _segments(text, file.name)
    if not traces:
        raise ValueError(f"{file.name} holds no line of two or more points.")
    if any((np.abs(trace) > [360, 90]).any() for trace in traces):
        raise ValueError(f"{file.name} must give longitude, then latitude, in degrees.")
    return traces


def _lines(item: Any) -> Iterator[np.ndarray]:
    if isinstance(item, dict):
        for key in ("features", "geometry", "geometries", "coordinates"):
            yield from _lines(item.get(key))
    elif isinstance(item, list | tuple) and item:
        if isinstance(item[0], list | tuple) and item[0] and np.isscalar(item[0][0]):
            yield from [np.array([point[:2] for point in item], dtype=float)] * (len(item) > 1)
        else:
            for part in item:
                yield from _lines(part)


def _segments(text: str, name: str) -> list[np.ndarray]:
    traces: list[list[tuple[float, float]]] = [[]]
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if not line or line.startswith(">"):
            traces.append([])
        elif not line.startswith("#"):
            words = re.split(r",?\s+|\s*;\s*", line)
            words = line.split(",") if len(words) == 1 else [w.replace(",", ".") for w in words]
            try:
                traces[-1].append((float(words[0]), float(words[1])))
            except (ValueError, IndexError):
                raise ValueError(
                    f"{name}, line {number}: {line[:40]!r} is not a longitude and a latitude. "
                    "Start headings and comments with #."
                ) from None
    return [np.array(trace) for trace in traces if len(trace) > 1]
