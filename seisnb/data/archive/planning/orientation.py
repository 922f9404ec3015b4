"""Give each piece of a record its direction, and say where that was in question."""

import numpy as np
import pandas as pd

from seisnb.data.archive.channels.metadata import Metadata
from seisnb.data.archive.extents import sensors_of
from seisnb.data.archive.files.index import Index
from seisnb.data.archive.options import Options
from seisnb.data.archive.planning import selection
from seisnb.data.archive.planning.angles import Channel, Finding, resolve
from seisnb.data.archive.planning.places import Places
from seisnb.data.archive.report import KEPT, SET_ASIDE, Remarks

_CHOOSE = 'Pass orientation="letters" or "headers" to say which is right.'
_OVERRULED, _UNSURE, _NONE = "angles overruled", "unsure orientation", "no orientation"
_SAID = {
    Finding.OFF_LETTER: (
        "turned sensor",
        "Its header's azimuth, which was used, is over 5° from its letter. If the file has been "
        'rotated since the header was written, pass orientation="letters".',
    ),
    Finding.OTHER_CONVENTION: (
        _OVERRULED,
        "The sensor's stated angles are blank, or mix up dip and inclination. They were read so "
        "as to agree with the letters.",
    ),
    Finding.STALE_AZIMUTH: (
        _OVERRULED,
        "Its stated azimuth is not the path's at the station, which was used.",
    ),
    Finding.FAR_FROM_LETTER: (
        _UNSURE,
        "Its header's azimuth, which was used, is far from its letter. It may date from before "
        f"the file was rotated. {_CHOOSE}",
    ),
    Finding.REVERSED_T: (
        _UNSURE,
        f"Its stated azimuth, which was used, puts T anticlockwise from R. {_CHOOSE}",
    ),
    Finding.OFF_PATH: (
        _UNSURE,
        f"Its stated azimuth is far from the path's, which was used. {_CHOOSE}",
    ),
    Finding.SKEWED: (
        _UNSURE,
        f"The sensor's stated axes, which were used, are not at right angles. {_CHOOSE}",
    ),
    Finding.TWO_STATEMENTS: (
        _UNSURE,
        f"Its header and its metadata give different angles; the metadata's were used. {_CHOOSE}",
    ),
    Finding.MAYBE_TURNED: (
        _UNSURE,
        "It is corrected already, so it may have been turned already. The metadata's angles, "
        f"which were used, are not its letter's. {_CHOOSE}",
    ),
    Finding.UNSURE_SIGN: (
        _UNSURE,
        "Its dip (or cmpinc) says that it is horizontal. It was taken to point up, but may point "
        'down. Correct the angle, or pass orientation="letters".',
    ),
    Finding.MISWIRED: (
        _UNSURE,
        f"Its sensor's angles, which were used, swap the vertical and a horizontal. {_CHOOSE}",
    ),
    Finding.SPARE: ("not needed", "The sensor has another pair of horizontals."),
    Finding.CONTRARY: (_NONE, f"Its letter and its dip (or cmpinc) contradict. {_CHOOSE}"),
    Finding.NO_PATH: (
        _NONE,
        "R and T need the positions of the event and the station: pass events and stations.",
    ),
    Finding.UNKNOWN: (
        _NONE,
        "Neither its letter nor its metadata give its direction. Add its azimuth and dip.",
    ),
}


def orient(
    pieces: np.ndarray,
    index: Index,
    metadata: Metadata,
    places: Places,
    options: Options,
    remarks: Remarks,
) -> np.ndarray:
    """The pieces whose direction is known, with their angles and findings filled in."""
    facts = _facts(pieces, index, metadata, places, options)
    # An archive has few different sensors, so each is resolved once. Hashes tell them apart.
    mark = np.zeros(pieces.size, np.uint64)
    for column in facts:
        mark = pd.util.hash_array(mark ^ column.astype(np.float32).view(np.uint32))
    names, sensor = sensors_of(index.channels)
    group, groups = pd.factorize(
        pieces["record"] * np.int64(names.size) + sensor[pieces["channel"]]
    )
    signatures = np.zeros(groups.size, np.uint64)
    np.add.at(signatures, group, mark)
    case, cases = pd.factorize(pd.util.hash_array(signatures[group]) ^ mark)
    example = np.empty(cases.size, int)
    example[case] = np.arange(case.size)
    sensors: dict[int, dict[int, Channel]] = {}
    rows = zip(signatures[group[example]], *(fact[example].tolist() for fact in facts), strict=True)
    for number, (signature, letter, *rest) in enumerate(rows):
        sensors.setdefault(signature, {})[number] = Channel(chr(letter), *rest)
    resolved = np.empty((cases.size, 3))
    for channels in sensors.values():
        resolved[list(channels)] = resolve(list(channels.values()), options.orientation)
    for name, column in zip(("azimuth", "dip", "finding"), resolved.T, strict=True):
        pieces[name] = column[case]
    usable = pieces["finding"] < Finding.SPARE
    if usable.all():
        return pieces
    _remark(pieces[~usable], SET_ASIDE, remarks)
    return pieces[usable]


def remark_on_angles(pieces: np.ndarray, remarks: Remarks) -> None:
    _remark(pieces[pieces["finding"] > Finding.SOUND], KEPT, remarks)


def _remark(pieces: np.ndarray, action: str, remarks: Remarks) -> None:
    for finding in np.unique(pieces["finding"]).tolist():
        own = pieces[pieces["finding"] == finding]
        remarks.add(own["extent"], own["event"], action, *_SAID[finding])


def _facts(
    pieces: np.ndarray, index: Index, metadata: Metadata, places: Places, options: Options
) -> list[np.ndarray]:
    """The fields of `Channel` for every piece, with its letter as a number."""
    header, epoch = index.extents["header"][pieces["extent"]], pieces["oriented"]
    letter = np.array([ord(name[-1].upper()[0]) for name in index.channels])[pieces["channel"]]
    listed = [
        np.array([*(getattr(e, name) for e in metadata.epochs), np.nan], np.float32)[epoch]
        for name in ("azimuth", "dip")
    ]
    stated = [index.headers[name].astype(np.float32)[header] for name in ("azimuth", "dip")]
    radial, leaving = np.full((2, pieces.size), np.nan, np.float32)
    if (rows := np.flatnonzero((letter == ord("R")) | (letter == ord("T")))).size:
        radial[rows], leaving[rows] = _path(pieces[rows], index.headers[header[rows]], places)
    corrected = (index.headers["units"] != "")[header] | bool(options.input_units)
    return [letter, *listed, *stated, radial, leaving, corrected, index.headers["exported"][header]]


def _path(pieces: np.ndarray, headers: np.ndarray, places: Places) -> list[np.ndarray]:
    """The path's direction at the station and at the source.

    A file was rotated for the positions in its own header, whatever the tables now say.
    """
    ends = {f"event_{name}": headers[f"event_{name}"] for name in ("latitude", "longitude")}
    ends |= {f"station_{name}": headers[name] for name in ("latitude", "longitude")}
    own, listed = selection.geometry(ends), places.coordinates(pieces)
    back, leaving = own["back_azimuth"], own["azimuth"]
    for fallback in (headers["back_azimuth"], listed["back_azimuth"]):
        back = np.where(np.isnan(back), fallback, back)
    return [(back + 180) % 360, np.where(np.isnan(leaving), listed["azimuth"], leaving)]
