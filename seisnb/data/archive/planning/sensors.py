"""The epoch and response of each piece of a record, and the choice between sensors."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisnb.data.archive.channels.metadata import CHANGES, CONFLICT, NO_EPOCH, Metadata
from seisnb.data.archive.channels.responses import Response, parse_units
from seisnb.data.archive.extents import UNKNOWN_UNITS, sensors_of, time_text
from seisnb.data.archive.files.index import Index
from seisnb.data.archive.options import Options
from seisnb.data.archive.report import KEPT, SET_ASIDE, Remarks

# One extent's share of one record. ``start`` and ``end`` are those of the shared samples.
PIECE = np.dtype(
    [
        ("extent", "i4"),
        ("event", "i4"),
        ("record", "i4"),
        ("channel", "i4"),
        ("epoch", "i4"),
        ("oriented", "i4"),  # an epoch that has angles, which the one with the response may lack
        ("response", "i4"),  # -1 leaves the samples as they are
        ("described", "?"),  # whether the response is the epoch's, and not the header's
        ("azimuth", "f4"),
        ("dip", "f4"),
        ("finding", "u1"),  # on the angles
        ("start", "i8"),
        ("end", "i8"),
    ]
)
_ACCELEROMETERS = "NG"


class Described(NamedTuple):
    pieces: np.ndarray
    responses: list[Response]


def describe(
    pieces: np.ndarray, index: Index, metadata: Metadata, options: Options, remarks: Remarks
) -> Described:
    """Fill in each piece's epoch and response; drop those that cannot have them."""
    usable = np.ones(pieces.size, bool)

    def set_aside(rows: np.ndarray, cause: str, detail: str | Callable[[str, int], str]) -> None:
        rows = rows & usable
        remarks.add(pieces["extent"][rows], pieces["event"][rows], SET_ASIDE, cause, detail)
        usable[rows] = False

    _find_epochs(pieces, index, metadata)
    epoch, header = pieces["epoch"].copy(), index.extents["header"][pieces["extent"]]
    set_aside(epoch == CONFLICT, "conflicting epochs", "Two different epochs cover this time.")
    set_aside(epoch == CHANGES, "conflicting epochs", "The epoch changes within the record.")
    responses: list[Response] = []
    pieces["response"] = -1
    if options.output != "counts":
        names, stated = np.unique(index.headers["units"], return_inverse=True)
        stated = stated.astype(np.int16)[header]
        for number, name in enumerate(names.tolist()):
            rows = stated == number
            known = name not in ("", UNKNOWN_UNITS)
            if units := parse_units(name if known else options.input_units):
                pieces["response"][rows] = len(responses)
                responses.append(Response.flat(units[0], 1 / units[1]))
            elif name:
                detail = "Its header says that it is corrected already. Pass input_units."
                set_aside(rows, "unknown units", detail)
        gains = index.headers["gain"]
        for gain in np.unique(gains[np.isfinite(gains)]).tolist():
            pieces["response"][(gains[header] == gain) & (pieces["response"] < 0)] = len(responses)
            responses.append(Response.flat(2, gain))
        raw = pieces["response"] < 0
        pieces["described"] = raw

        def missing(channel: str, time: int) -> str:
            found = f"{channel} has no response at {time_text(time)}; {metadata.coverage(channel)}"
            return f'{found}, or pass output="counts".'

        set_aside(raw & (epoch == NO_EPOCH), "no response", missing)
        numbers = np.full(len(metadata.epochs) + 1, -1)
        for number in np.flatnonzero(np.bincount(epoch[raw & usable])).tolist():
            known_epoch = metadata.epochs[number]
            if known_epoch.response is None:
                set_aside(raw & (epoch == number), *known_epoch.remarks[0])
            else:
                numbers[number] = len(responses)
                responses.append(known_epoch.response)
        pieces["response"][raw] = numbers[epoch[raw].clip(-1)]
    return Described(pieces if usable.all() else pieces[usable], responses)


def _find_epochs(pieces: np.ndarray, index: Index, metadata: Metadata) -> None:
    channels = pieces["channel"]
    small = channels.astype(np.uint16 if len(index.channels) < 65536 else np.int32)
    order = np.argsort(small, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(small[order])) + 1) if order.size else ():
        channel, rate = channels[rows[0]], index.extents["rate"][pieces["extent"][rows[0]]]
        spans = pieces["start"][rows], pieces["end"][rows]
        pieces["epoch"][rows] = metadata.find(index.channels[channel], *spans, rate)
        pieces["oriented"][rows] = metadata.find_oriented(index.channels[channel], spans[0])


def choose_sensors(pieces: np.ndarray, index: Index, remarks: Remarks) -> np.ndarray:
    """Keep one sensor for each record.

    The best has the most components, then covers most of the time, is not an accelerometer, has
    the highest rate, and has the lowest location code.
    """
    names, sensors = sensors_of(index.channels)
    sensor, record = sensors[pieces["channel"]], pieces["record"]
    any_one = np.zeros(record.max() + 1, int)
    any_one[record] = sensor
    contested = np.zeros(any_one.size, bool)
    contested[record[sensor != any_one[record]]] = True
    rows = np.flatnonzero(contested[record])
    if not rows.size:
        return pieces
    table = pd.DataFrame(
        {name: pieces[name][rows] for name in ("record", "channel", "start", "end")}
    )
    table = table.assign(sensor=sensor[rows], rate=index.extents["rate"][pieces["extent"][rows]])
    merits = table.groupby(["record", "sensor"], as_index=False).agg(
        components=("channel", "nunique"),
        start=("start", "min"),
        end=("end", "max"),
        rate=("rate", "max"),
    )
    span = merits["end"] - merits["start"]
    merits["long"] = span >= 0.8 * span.groupby(merits["record"]).transform("max")
    weak_motion = np.array([name[-1] not in _ACCELEROMETERS for name in names])
    merits["weak_motion"] = weak_motion[merits["sensor"]]
    merits["rate"] = np.log(merits["rate"]).round(3)
    ranking = ["components", "long", "weak_motion", "rate"]
    best = merits.sort_values(ranking, ascending=False, kind="stable").drop_duplicates("record")
    any_one[best["record"]] = best["sensor"]
    lost = sensor != any_one[record]
    detail = "Another sensor at this station was preferred. Pass channel to choose this one."
    remarks.add(pieces["extent"][lost], pieces["event"][lost], SET_ASIDE, "other sensor", detail)
    return pieces[~lost]


def remark_on_responses(
    pieces: np.ndarray, index: Index, metadata: Metadata, options: Options, remarks: Remarks
) -> None:
    epoch = np.where(pieces["described"], pieces["epoch"], -1)
    for number, known in enumerate(metadata.epochs):
        if known.remarks and known.response:
            rows = pieces[epoch == number]
            for cause, detail in known.remarks:
                remarks.add(rows["extent"], rows["event"], KEPT, cause, detail)
    applied = np.isfinite(index.headers["gain"]) & (options.input_units is None)
    scale = np.where(applied, 1, index.headers["scale"])[index.extents["header"][pieces["extent"]]]
    unused = (scale != 1) & (pieces["response"] >= 0) & ~pieces["described"]
    for value in np.unique(scale[unused]).tolist():
        rows = pieces[unused & (scale == value)]
        detail = (
            f"Its header has a factor of {value:g} (SCALE or calib), which was not applied. If "
            'the samples are in the given units as they stand, pass accept="unsure gain".'
        )
        remarks.add(rows["extent"], rows["event"], KEPT, "scale not applied", detail)
