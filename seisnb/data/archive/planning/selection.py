"""Choosing records by name or by range, and their geometry."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

import numpy as np

from seisnb._core.geodesy import great_circle
from seisnb.data.archive.options import Options


def matching(names: Sequence[str], patterns: Sequence[str] | None, what: str) -> np.ndarray:
    """Which names a pattern fits. Leading codes may be left out of a station or a channel."""
    if patterns is None:
        return np.ones(len(names), bool)
    distinct, where = np.unique(np.asarray(names, str), return_inverse=True)
    forms = [
        [name] if what == "event" else [name.split(".", n)[-1] for n in range(4)]
        for name in distinct.tolist()
    ]
    exact = set(patterns)
    wild = [pattern for pattern in exact if set(pattern) & set("*?[")]
    fits = np.array(
        [any(f in exact or any(fnmatchcase(f, p) for p in wild) for f in own) for own in forms]
    )
    if not fits.any():
        raise ValueError(
            f"No {what} matches {', '.join(map(repr, patterns[:5]))}. There are "
            f"{', '.join(distinct[:12])}{', ...' if distinct.size > 12 else ''}."
        )
    return fits[where]


def within(records: Mapping[str, np.ndarray], options: Options) -> np.ndarray:
    """Which records lie in the ranges of distance and magnitude."""
    keep = np.ones(len(records["distance"]), bool)
    for name in ("distance", "magnitude"):
        if limits := getattr(options, name):
            values = records[name]
            keep &= (values >= limits[0]) & (values <= limits[1])
            if not keep.any():
                known = values[np.isfinite(values)]
                held = f"from {known.min():g} to {known.max():g}" if known.size else "unknown"
                raise ValueError(
                    f"No selected record has a {name} from {limits[0]:g} to {limits[1]:g}; "
                    f"theirs are {held}."
                )
    return keep


def geometry(records: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Epicentral distance (km), azimuth and back azimuth on the WGS84 ellipsoid."""
    ends = [f"{end}_{angle}" for end in ("event", "station") for angle in ("latitude", "longitude")]
    return great_circle(*(records[name] for name in ends))._asdict()
