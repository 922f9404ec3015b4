"""Events and picks from an ObsPy catalog, whichever format it came from."""

import re
import warnings
from collections import defaultdict
from typing import Any

import numpy as np
import obspy

from seisnb.data.tables.formats import preference
from seisnb.data.tables.formats.entries import Entry, Origin, name_from_time, warn_about
from seisnb.data.tables.phases import Reading, preferred_readings, weight_of_quality

# Exported QuakeML keeps here what the standard has no place for, such as an event's exact name.
NAMESPACE = "urn:seisnb:1"

_RANDOM = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_QUERY = re.compile(r"[?&;/](?:event_?id|evid|id|unid|publicid)=([^&;#]+)", re.IGNORECASE)
_NO_NAME = re.compile(r"([/#](event|quakeml|xml)|\.(quakeml|xml)|[?&;]format=\w+|/)+$", re.I)
_SHALLOWEST = 0.1  # km; a catalogue of earthquakes reaches deeper than this


def catalog_entries(catalog: obspy.Catalog) -> list[Entry]:
    entries, withdrawn, undecided, centroids = [], [], [], []
    origins = [preference.choose_origin(event) for event in catalog]
    for event, origin, name in zip(catalog, origins, _names(catalog, origins), strict=True):
        if event.event_type == "not existing" or (
            origin and origin.evaluation_status == "rejected"
        ):
            withdrawn.append(name)
            continue
        stated = preference.stated_origin(event)
        entry = Entry(name, _origin(origin), preference.choose_magnitude(event, origin))
        entry.readings = _readings(event, origin)
        if stated is None and len(event.origins) > 1:
            undecided.append(name)
        elif stated is not None and stated is not origin:
            entry.centroid = _origin(stated)
            centroids.append(name)
        entries.append(entry)
    warn_about("Left out as rejected or deleted by the bulletin", withdrawn)
    warn_about("No origin is preferred, so the most reviewed and recent was taken", undecided)
    warn_about("The hypocentre was taken, and the centroid has columns of its own", centroids)
    return entries


def check_depths(catalog: obspy.Catalog, entries: list[Entry]) -> None:
    """QuakeML and ObsPy hold depths in metres, which whoever wrote them may have missed."""
    depths = np.abs([entry.origin.depth for entry in entries if entry.origin])
    deepest = np.fmax.reduce(depths, initial=0)
    natural = all(event.event_type in (None, "earthquake") for event in catalog)
    if natural and 0 < deepest < _SHALLOWEST:
        warnings.warn(
            f"No event is deeper than {1000 * deepest:g} m. If the catalogue has km where QuakeML "
            "wants metres, multiply the column depth by 1000.",
            stacklevel=4,
        )


def _time(time: Any) -> np.datetime64:
    return np.datetime64("NaT", "ns") if time is None else np.datetime64(time.ns, "ns")


def _origin(origin: Any) -> Origin | None:
    if origin is None:
        return None
    place = np.array([origin.latitude, origin.longitude, origin.depth], float)
    return Origin(_time(origin.time), *(place / [1, 1, 1000]))


def _own(item: Any, key: str) -> Any:
    own = getattr(item, "extra", {}).get(key, {})
    return own["value"] if own.get("namespace") == NAMESPACE else None


def _name(event: Any, origin: Any) -> str:
    """The part of the public identifier that names the event, unless that is random."""
    if (own := _own(event, "name")) is not None:
        return str(own)
    identifier = str(event.resource_id)
    query = _QUERY.search(identifier)
    name = re.split(r"[/=]", query[1] if query else _NO_NAME.sub("", identifier))[-1]
    if _RANDOM.fullmatch(name) and origin and origin.time:
        return name_from_time(_time(origin.time))
    return name


def _names(catalog: obspy.Catalog, origins: list[Any]) -> list[str]:
    """Events that would share a name take as much of their identifiers as tells them apart."""
    names = [_name(event, origin) for event, origin in zip(catalog, origins, strict=True)]
    sharing = defaultdict(list)
    for position, (name, event) in enumerate(zip(names, catalog, strict=True)):
        if not _RANDOM.search(identifier := str(event.resource_id)):
            sharing[name].append((position, re.split(r"[/=?&]", identifier)))
    for group in sharing.values():
        distinct = len({tuple(parts) for _, parts in group})
        count = 1
        while len({tuple(parts[-count:]) for _, parts in group}) < distinct:
            count += 1
        for position, parts in group if distinct > 1 else ():
            names[position] = "-".join(parts[-count:])
    return names


def _readings(event: Any, origin: Any) -> list[Reading]:
    """Picks that are neither rejected nor superseded, named as the origin's arrivals name them."""
    arrivals = {str(a.pick_id): a for a in origin.arrivals} if origin else {}
    others = {str(a.pick_id): a for each in event.origins for a in each.arrivals}
    # An origin that lists none of the picks, such as another agency's, has set none aside.
    lists_picks = any(str(pick.resource_id) in arrivals for pick in event.picks)
    readings = []
    for pick in event.picks:
        key = str(pick.resource_id)
        superseded = lists_picks and key in others and key not in arrivals
        if superseded or pick.evaluation_status == "rejected" or pick.time is None:
            continue
        stream, arrival = pick.waveform_id, arrivals.get(key)
        if not (stream and stream.station_code):
            continue
        named, weight = arrival or others.get(key), _weight(pick)
        readings.append(
            Reading(
                f"{stream.network_code or ''}.{stream.station_code}".lstrip(". "),
                (named and named.phase) or pick.phase_hint,
                _time(pick.time),
                _uncertainty(pick.time_errors),
                weight,
                associated=arrival is not None,
                used=weight != 0 and (arrival is None or arrival.time_weight != 0),
                automatic=pick.evaluation_mode == "automatic",
            )
        )
    return preferred_readings(readings)


def _uncertainty(errors: Any) -> float:
    if errors is None or errors.uncertainty is not None:
        return np.nan if errors is None else float(errors.uncertainty)
    sides = [side for side in (errors.lower_uncertainty, errors.upper_uncertainty) if side]
    return float(np.mean(sides)) if sides else np.nan


def _weight(pick: Any) -> float:
    if (own := _own(pick, "weight")) is not None:
        return float(own)
    code = getattr(pick, "extra", {}).get("nordic_pick_weight", {}).get("value", "")
    return weight_of_quality(str(code))
