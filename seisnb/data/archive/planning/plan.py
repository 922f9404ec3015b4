"""Join files, metadata and events into records, from headers alone."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from seisnb._core import doubts
from seisnb.data.archive.channels.metadata import Metadata, load_metadata
from seisnb.data.archive.channels.responses import Response
from seisnb.data.archive.extents import (
    NO_TIME,
    SECOND,
    UNKNOWN_UNITS,
    printable,
    station_name,
    time_text,
)
from seisnb.data.archive.files.formats import RESPONSE_KINDS, Kind
from seisnb.data.archive.files.index import Index
from seisnb.data.archive.options import Options
from seisnb.data.archive.planning import matching, orientation, selection, sensors
from seisnb.data.archive.planning.header_events import events_from_headers
from seisnb.data.archive.planning.places import Places
from seisnb.data.archive.report import KEPT, SET_ASIDE, Remark, Remarks, file_remarks, summary
from seisnb.data.tables import read_events

MAX_SAMPLES = 50_000_000  # in one component of one record
CONTINUOUS_WINDOW = (-60.0, 600.0)
_OF_EVENT = {
    doubts.NO_ORIGIN: "Its header has no origin time, so time counts from the files' reference "
    "time. Pass events.",
    doubts.UNSURE_DEPTH: "Its depth (evdp) was read in metres, because those of other events in "
    "the archive can only be. If it is in km, pass events.",
}
_EXPORTED = "The record had this doubt when it was exported."
_IN_HEADER = {
    doubts.NO_ORIGIN: "Its header's origin time is rounded to the minute. Pass events.",
    doubts.UNSURE_ORIENTATION: "It is from a borehole, where sensors turn as they are lowered.",
}


@dataclass(frozen=True, eq=False)
class Plan:
    """All that a task needs to read any record."""

    index: Index
    options: Options  # with output, window and sampling_rate settled
    components: tuple[str, ...]
    records: dict[str, np.ndarray]
    pieces: np.ndarray  # in order of record
    bounds: np.ndarray  # record r has pieces[bounds[r] : bounds[r + 1]]
    responses: list[Response]
    first: int  # samples from the origin to the first one
    count: int
    rate: float
    warned: set[str] = field(default_factory=set)  # causes that the user has been told of

    @property
    def time(self) -> np.ndarray:
        return np.arange(self.first, self.first + self.count) / self.rate


def margin(window: tuple[float, float]) -> float:
    """Seconds read on either side of the window, so that edge effects fall outside it."""
    return max(30.0, 0.1 * (window[1] - window[0]))


def make_plan(index: Index, options: Options) -> tuple[Plan, Remarks, pd.DataFrame]:
    """The plan, the remarks on what it leaves out, and the table of events."""
    remarks = Remarks(index, np.empty(0), list(file_remarks(index)))
    if not index.extents.size:
        raise _nothing(remarks, "holds no waveforms")
    given = [options.stations, options.responses]
    metadata = load_metadata(given, index.paths(*RESPONSE_KINDS), index.channels)
    remarks.single += [
        Remark(file, "", NO_TIME, "", SET_ASIDE, "unreadable", why) for file, why in metadata.faults
    ]
    if options.output is None:
        stated = set(np.unique(index.headers["units"]).tolist()) - {"", UNKNOWN_UNITS}
        stated |= {"gain"} if np.isfinite(index.headers["gain"]).any() else set()
        known = metadata.has_responses or stated or options.input_units or options.pre_filter
        options = replace(options, output="velocity" if known else "counts")
    places = Places(index, metadata)
    events, links, unsure = _events(index, options, places.latest)
    places.events = events
    remarks.events = events.index.to_numpy(str)
    times = matching.origin_times(events)
    stations, station_of = np.unique([station_name(c) for c in index.channels], return_inverse=True)

    wanted = selection.matching(stations.tolist(), options.station, "station")[station_of]
    wanted &= selection.matching(index.channels, options.channel, "channel")
    wanted = wanted[index.extents["channel"]]
    chosen = selection.matching(events.index.tolist(), options.event, "event")
    pieces = _pieces(index, links, times, station_of, wanted, chosen, options, remarks)
    pieces, responses = sensors.describe(pieces, index, metadata, options, remarks)
    if pieces.size:
        pieces = orientation.orient(pieces, index, metadata, places, options, remarks)
    if not pieces.size:
        raise _nothing(remarks, "has no usable record")
    pieces = sensors.choose_sensors(pieces, index, remarks)

    starts = np.flatnonzero(np.diff(pieces["record"], prepend=-1))
    heads = pieces[starts]
    records = places.coordinates(heads)
    records["station"] = stations[station_of[heads["channel"]]]
    keep = selection.within(records, options)
    if not keep.all():
        pieces = pieces[np.repeat(keep, np.diff(starts, append=pieces.size))]
        records = {name: column[keep] for name, column in records.items()}
        starts = np.flatnonzero(np.diff(pieces["record"], prepend=-1))
    rates = _nominal(index.extents["rate"][pieces["extent"]])
    records["sampling_rate"] = np.minimum.reduceat(rates, starts)
    values, counts = np.unique(records["sampling_rate"], return_counts=True)
    rate = options.sampling_rate or float(values[::-1][counts[::-1].argmax()])
    if options.pre_filter and options.pre_filter[1] >= min(rate, values[-1]) / 2:
        raise ValueError(
            f"pre_filter passes nothing below {options.pre_filter[1]:g} Hz, and the records hold "
            f"nothing above {min(rate, values[-1]) / 2:g} Hz. Its corners are in Hz, not seconds."
        )
    window = options.window or _window(index, links, times, pieces)
    first, last = int(np.ceil(window[0] * rate - 0.5)), int(np.floor(window[1] * rate + 0.5))
    if not 0 < last - first < MAX_SAMPLES:
        raise ValueError(
            f"A record from {window[0]:g} to {window[1]:g} s at {rate:g} Hz has "
            f"{last - first + 1:,} samples; it must have 2 to {MAX_SAMPLES:,}. Pass events, "
            "another window=(start, end), or another sampling_rate."
        )
    components = ("Z",) if np.all(np.abs(pieces["dip"]) == 90) else ("Z", "N", "E")
    options = replace(options, window=window, stations=None, events=None, responses=None)
    bounds = np.append(starts, pieces.size)
    plan = Plan(
        index,
        options,
        components,
        records,
        pieces,
        bounds,
        responses,
        first,
        last - first + 1,
        rate,
    )
    _remark_on_records(plan, metadata, remarks)
    places.remark(pieces[starts], records, remarks)
    records["doubts"] = doubts.without(_doubts(plan, unsure, remarks), options.accept or ())
    return plan, remarks, events


def _nothing(remarks: Remarks, what: str) -> ValueError:
    # Metadata that could not be read may be why nothing has a response.
    unread = (remark for remark in remarks.single if remark.cause == "unreadable")
    examples = dict.fromkeys(r for r in (next(unread, None), next(iter(remarks), None)) if r)
    example = "".join(f" {remark.file}: {remark.detail}" for remark in examples)
    causes = summary(remarks.counts(), remarks.stations())
    return ValueError(printable(f"{remarks.index.files.root} {what}. {causes}{example}"))


def _events(
    index: Index, options: Options, places: np.ndarray
) -> tuple[pd.DataFrame, matching.Links, dict[str, np.ndarray]]:
    """The events, their files and, for events from headers, which have each doubt."""
    source = index.paths(Kind.QUAKEML) or None if options.events is None else options.events
    if source is None:
        events, links, no_origin, unsure_depth = events_from_headers(index)
        return events, links, {doubts.NO_ORIGIN: no_origin, doubts.UNSURE_DEPTH: unsure_depth}
    events = read_events(source).sort_values("time", kind="stable")
    if events.empty:
        raise ValueError("The table of events is empty.")
    links = matching.link_catalogue(index, events, places, options.window or CONTINUOUS_WINDOW)
    if not links.extent.size:
        spans = (index.extents["start"].min(), index.extents["end"].max())
        files, origins = (
            " to ".join(map(time_text, span))
            for span in (spans, matching.origin_times(events)[[0, -1]])
        )
        raise ValueError(
            f"No file records any event: the files run from {files}, and the events from "
            f"{origins}. Check that origin times are in UTC."
        )
    return events, links, {}


def _window(
    index: Index, links: matching.Links, times: np.ndarray, pieces: np.ndarray | None = None
) -> tuple[float, float]:
    """The window that holds every cut whole, and the usual one for continuous files."""
    used = np.ones(links.extent.size, bool)
    if pieces is not None:
        extents, events = np.zeros(index.extents.size, bool), np.zeros(times.size, bool)
        extents[pieces["extent"]] = events[pieces["event"]] = True
        used = extents[links.extent] & events[links.event]
    start, end = (index.extents[side][links.extent] for side in ("start", "end"))
    cut = used & (links.own[links.extent] | (end - start <= matching.CONTINUOUS))
    spans = [CONTINUOUS_WINDOW] if (used & ~cut).any() or not cut.any() else []
    rows = cut & links.main if (cut & links.main).any() else cut
    if rows.any():
        origin = times[links.event[rows]]
        spans.append(((start[rows] - origin).min() / SECOND, (end[rows] - origin).max() / SECOND))
    return float(min(span[0] for span in spans)), float(max(span[1] for span in spans))


def _pieces(
    index: Index,
    links: matching.Links,
    times: np.ndarray,
    station_of: np.ndarray,
    wanted: np.ndarray,
    chosen: np.ndarray,
    options: Options,
    remarks: Remarks,
) -> np.ndarray:
    """The pieces of the wanted extents that the chosen events need, in order of record."""
    window = options.window or _window(index, links, times)
    start, end, channel = (index.extents[name] for name in ("start", "end", "channel"))
    low, high, extra = (round(seconds * SECOND) for seconds in (*window, margin(window)))

    def key(extent: np.ndarray, event: np.ndarray) -> np.ndarray:
        return event.astype(np.int64) * station_of.size + station_of[channel[extent]]

    origin = times[links.event]
    inside = (start[links.extent] <= origin + high) & (end[links.extent] >= origin + low)
    keys = np.unique(key(links.extent[inside], links.event[inside]))
    shared = np.flatnonzero(~links.own)
    rows, event = matching.between(times, start[shared] - high - extra, end[shared] - low + extra)
    owned = links.own[links.extent] & inside
    extent = np.concatenate([shared[rows], links.extent[owned]])
    event = np.concatenate([event, links.event[owned]])
    own_key = key(extent, event)
    record = np.searchsorted(keys, own_key)
    needed = np.append(keys, -1)[record] == own_key

    idle, linked = wanted.copy(), np.zeros(wanted.size, bool)
    idle[extent[needed]], linked[links.extent] = False, True
    lone = idle & ~linked & (end - start <= matching.CONTINUOUS)
    remarks.add(np.flatnonzero(lone), None, SET_ASIDE, "no event", "No event is near it in time.")
    detail = "It lies outside the window of every event."
    remarks.add(np.flatnonzero(idle & ~lone), None, SET_ASIDE, "not needed", detail)

    rows = np.flatnonzero(needed & wanted[extent] & chosen[event])
    rows = rows[np.argsort(record[rows], kind="stable")]
    pieces = np.zeros(rows.size, sensors.PIECE)
    extent, event = extent[rows], event[rows]
    pieces["extent"], pieces["event"], pieces["record"] = extent, event, record[rows]
    pieces["channel"] = channel[extent]
    pieces["start"] = (times[event] + low).clip(start[extent], end[extent])
    pieces["end"] = (times[event] + high).clip(start[extent], end[extent])
    return pieces


def _nominal(rates: np.ndarray) -> np.ndarray:
    """99.99996 Hz is a clock's report of 100 Hz."""
    values = np.unique(rates)
    rounded = np.array([float(f"{value:.3g}") for value in values])
    tidy = np.where(np.abs(rounded / values - 1) < 2e-4, rounded, values)
    return tidy[np.searchsorted(values, rates)]


def _remark_on_records(plan: Plan, metadata: Metadata, remarks: Remarks) -> None:
    pieces, starts, index = plan.pieces, plan.bounds[:-1], plan.index

    def remark(rows: np.ndarray, cause: str, detail: str) -> None:
        remarks.add(pieces["extent"][rows], pieces["event"][rows], KEPT, cause, detail)

    sensors.remark_on_responses(pieces, index, metadata, plan.options, remarks)
    orientation.remark_on_angles(pieces, remarks)
    codes = np.unique([name[-1] for name in index.channels], return_inverse=True)[1]
    present = np.bitwise_or.reduceat((1 << codes % 63)[pieces["channel"]], starts)
    lacking = starts[np.bitwise_count(present) < len(plan.components)]
    remark(lacking, "missing component", "The record has fewer than three usable channels.")
    untimed = ~index.headers["timed"][index.extents["header"][pieces["extent"]]]
    detail = "The format has no start time. The first sample is put at the header's origin time."
    remark(np.flatnonzero(untimed), "no start time", detail)


def _doubts(plan: Plan, of_events: dict[str, np.ndarray], remarks: Remarks) -> np.ndarray:
    """Each record's doubts: those of its remarks, of its event and of its files' headers."""
    pieces, starts = plan.pieces, plan.bounds[:-1]
    bits = plan.index.headers["doubts"][plan.index.extents["header"][pieces["extent"]]]
    if not of_events:  # a catalogue has replaced what the headers say of the event
        bits &= ~(doubts.as_bits(doubts.NO_ORIGIN) | doubts.as_bits(doubts.UNSURE_DEPTH))
    for doubt in doubts.ALL if bits.any() else ():
        own = pieces[bits & doubts.as_bits(doubt) > 0]
        exported = plan.index.headers["exported"][plan.index.extents["header"][own["extent"]]]
        for rows, detail in ((exported, _EXPORTED), (~exported, _IN_HEADER.get(doubt, ""))):
            remarks.add(own["extent"][rows], own["event"][rows], KEPT, doubt, detail)
    for doubt, events in of_events.items():
        rows = events[pieces["event"]]
        bits[rows] |= doubts.as_bits(doubt)
        # Files that know of no event are not expected to know its time.
        placed = np.repeat(np.isfinite(plan.records["event_latitude"]), np.diff(plan.bounds))
        own = pieces[rows & placed]
        remarks.add(own["extent"], own["event"], KEPT, doubt, _OF_EVENT[doubt])
    bits |= remarks.doubts(pieces["extent"], pieces["event"])
    return doubts.as_texts(np.bitwise_or.reduceat(bits, starts))
