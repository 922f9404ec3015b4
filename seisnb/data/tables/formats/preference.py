"""Which origin and magnitude stand for an event."""

import math
from collections.abc import Iterable
from typing import Any

_STANDING = {"final": 3, "reviewed": 2, "confirmed": 1}


def best_magnitude(sizes: Iterable[tuple[bool, str, float]]) -> float:
    """Of (belongs to the preferred origin, type, value): that origin's, then Mw, then the first."""
    known = [size for size in sizes if math.isfinite(size[2])]
    ranked = sorted(known, key=lambda size: (not size[0], not size[1].lower().startswith("mw")))
    return ranked[0][2] if ranked else math.nan


def _standing(item: Any) -> tuple[int, bool, int]:
    made = item.creation_info and item.creation_info.creation_time
    manual = item.evaluation_mode == "manual"
    return _STANDING.get(item.evaluation_status, 0), manual, made.ns if made else 0


def _best_first(items: Iterable[Any]) -> list[Any]:
    accepted = [item for item in items if item.evaluation_status != "rejected"]
    return sorted(accepted, key=_standing, reverse=True)


def stated_origin(event: Any) -> Any:
    # Looked up here because ObsPy resolves identifiers across every catalog in the process.
    return next((o for o in event.origins if o.resource_id == event.preferred_origin_id), None)


def choose_origin(event: Any) -> Any:
    """The preferred origin, or the hypocentre that goes with a preferred centroid.

    If none is preferred: the one that the preferred magnitude belongs to, or else the most
    thoroughly reviewed and most recent.
    """
    stated = stated_origin(event)
    if stated is not None and stated.origin_type != "centroid":
        return stated
    owners = [
        m.origin_id for m in event.magnitudes if m.resource_id == event.preferred_magnitude_id
    ]
    ranked = sorted(
        _best_first(event.origins),
        key=lambda o: (
            None in (o.time, o.latitude, o.longitude),
            o.origin_type == "centroid",
            o.resource_id not in owners,
        ),
    )
    if stated is not None and (not ranked or ranked[0].origin_type == "centroid"):
        return stated
    return next(iter(ranked or event.origins), None)


def choose_magnitude(event: Any, origin: Any) -> float:
    sized = [m for m in event.magnitudes if m.mag is not None]
    for magnitude in sized:
        if magnitude.resource_id == event.preferred_magnitude_id:
            return float(magnitude.mag)
    owner = origin.resource_id if origin is not None else None
    return best_magnitude(
        (m.origin_id == owner, m.magnitude_type or "", m.mag) for m in _best_first(sized)
    )
