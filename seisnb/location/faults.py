"""Fault traces from a user's file."""

import io
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import Transformer
from pyproj.exceptions import ProjError

from seisnb.data.internal import (
    existing_file,
    first_bytes,
    is_comment,
    parse_angle,
    read_bytes,
    read_text,
    zip_members,
)

_SHAPEFILE = b"\0\0\x27\x0a"
_KML_LINE = re.compile(r"<(?:LineString|LinearRing)\b.*?<coordinates>([^<]*)", re.DOTALL)


def read_faults(source: str | os.PathLike[str]) -> list[np.ndarray]:
    """Lines of (longitude, latitude) from GeoJSON, KML, a shapefile (zipped or not) or GMT text.

    GMT text has a longitude and a latitude on each line, unless its headings put latitude first,
    and ``>``, NaN or a blank line between traces. A shapefile's ``.prj`` and GeoJSON's ``crs`` are
    honoured. A file may hold 100 MB, once unpacked.
    """
    file = existing_file(source, "faults")
    shapes = [name for name in zip_members(file) or [] if name.lower().endswith(".shp")]
    if len(shapes) == 1 or file.suffix.lower() == ".shp" or first_bytes(file, 4) == _SHAPEFILE:
        traces = _shapefile(file, *shapes)
    elif (text := read_text(file, None)).lstrip().startswith("{"):
        traces = _geojson(text, file.name)
    elif "<kml" in text[:2000]:
        traces = _kml(text, file.name)
    else:
        traces = _segments(text, file.name)
    if not traces:
        raise ValueError(f"{file.name} holds no line of two or more points.")
    if not all((np.abs(trace) <= [360, 90]).all() for trace in traces):
        raise ValueError(f"{file.name} must give longitude, then latitude, in degrees.")
    return traces


def _shapefile(file: Path, member: str | None = None) -> list[np.ndarray]:
    import shapefile

    content = read_bytes(file, member=member)
    try:
        with shapefile.Reader(shp=io.BytesIO(content)) as shapes:
            traces = list(_lines([s.__geo_interface__ for s in shapes.iterShapes() if s.points]))
    except Exception as error:  # pyshp lets through whatever its parser raises
        raise ValueError(f"{file.name} is not a readable shapefile ({error}).") from None
    for suffix in (".prj", ".PRJ"):
        if member and member[:-4] + suffix in (zip_members(file) or []):
            system = read_bytes(file, member=member[:-4] + suffix).decode("latin-1")
            return _in_degrees(traces, system, file.name)
        if not member and file.with_suffix(suffix).is_file():
            return _in_degrees(traces, read_text(file.with_suffix(suffix), None), file.name)
    return traces


def _geojson(text: str, name: str) -> list[np.ndarray]:
    try:
        content = json.loads(text)
        traces = list(_lines(content))
        system = ((content.get("crs") or {}).get("properties") or {}).get("name")
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(f"{name} is not valid GeoJSON: {error}.") from None
    return _in_degrees(traces, system, name) if system else traces


def _kml(text: str, name: str) -> list[np.ndarray]:
    lines = [[point.split(",") for point in line.split()] for line in _KML_LINE.findall(text)]
    try:
        return list(_lines(lines))
    except ValueError as error:
        raise ValueError(f"{name} is not valid KML: {error}.") from None


def _in_degrees(traces: list[np.ndarray], system: str, name: str) -> list[np.ndarray]:
    try:
        transformer = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except ProjError:
        raise ValueError(
            f"The coordinate system of {name} is not known: {str(system)[:60]!r}. Save the faults "
            "in longitude and latitude."
        ) from None
    return [np.column_stack(transformer.transform(*trace.T)) for trace in traces]


def _lines(item: Any) -> Iterator[np.ndarray]:
    if isinstance(item, dict):
        if item.get("type") != "MultiPoint":
            for key in ("features", "geometry", "geometries", "coordinates"):
                yield from _lines(item.get(key))
    elif isinstance(item, list | tuple) and item:
        if isinstance(item[0], list | tuple) and item[0] and np.isscalar(item[0][0]):
            yield from [np.array([(x, y) for x, y, *_ in item], dtype=float)] * (len(item) > 1)
        else:
            for part in item:
                yield from _lines(part)


def _words(line: str) -> list[str]:
    line = line.partition("#")[0].replace('"', "").strip()
    if len(words := re.split(r"\s*[;|]\s*|,?\s+", line)) > 1:
        return words
    return line.split(",")


def _segments(text: str, name: str) -> list[np.ndarray]:
    traces: list[list[list[float]]] = [[]]
    kinds, started = ("longitude", "latitude"), False
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not started and re.match(r"(?i)\W*lat\w*\W.*\blon", line):
            kinds = ("latitude", "longitude")
        elif not line.strip(",;") or line.lower().startswith((">", "nan")):
            traces.append([])
        elif not is_comment(line):
            try:
                pairs = zip(kinds, _words(line)[:2], strict=True)
                point = {kind: parse_angle(word, ".", kind) for kind, word in pairs}
            except ValueError:
                if not started and line.lstrip('"')[:1].isalpha():  # a title, or headings
                    continue
                raise ValueError(
                    f"{name}, line {number}: {line[:40]!r} is not a longitude and a latitude. "
                    "Start comments with #."
                ) from None
            traces[-1].append([point["longitude"], point["latitude"]])
            started = True
    return [np.array(trace) for trace in traces if len(trace) > 1]
