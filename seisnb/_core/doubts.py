"""What is doubtful about a record. It travels in the coordinate ``doubts``, so that a method that
depends on the fact gives it as the record's status, and not "ok"."""

from collections.abc import Iterable, Mapping

import numpy as np
import xarray as xr

NO_ORIGIN = "no origin time"  # time counts from the file's own zero
NO_START = "no start time"  # the first sample was put at the origin time
UNSURE_TIMING = "unsure timing"  # the clock is in doubt
UNSURE_POSITION = "unsure position"  # of the station or the event, and so the distance
UNSURE_DEPTH = "unsure depth"  # of the event
UNSURE_ORIENTATION = "unsure orientation"  # the direction or sign of a component
UNSURE_GAIN = "unsure gain"  # the size of the samples, by one factor at every frequency
SENSITIVITY_ONLY = "sensitivity only"  # the spectrum's shape, outside the sensor's flat band
UNSURE_RESPONSE = "unsure response"  # both of the last two
POOR = "marked poor"  # by the analyst

# Exported SAC headers hold doubts as bits in this order, so new ones go last.
ALL = (
    NO_ORIGIN,
    NO_START,
    UNSURE_TIMING,
    UNSURE_POSITION,
    UNSURE_DEPTH,
    UNSURE_ORIENTATION,
    UNSURE_GAIN,
    SENSITIVITY_ONLY,
    UNSURE_RESPONSE,
    POOR,
)
LAPSE_TIME = (NO_ORIGIN, NO_START, UNSURE_TIMING)  # all that makes time after origin uncertain
_BETWEEN = "; "


def as_bits(text: str) -> int:
    """One record's doubts as a number, with a bit for each of `ALL`."""
    return sum(1 << ALL.index(doubt) for doubt in set(text.split(_BETWEEN)) if doubt in ALL)


def as_texts(bits: np.ndarray) -> np.ndarray:
    """The doubts that each number stands for."""
    codes, where = np.unique(bits, return_inverse=True)
    held = [[doubt for n, doubt in enumerate(ALL) if code >> n & 1] for code in codes.tolist()]
    return np.array([_BETWEEN.join(sorted(own)) for own in held], str)[where]


def joined(flags: Mapping[str, np.ndarray]) -> np.ndarray:
    """Each record's doubts as one text, from one mask over the records for each doubt."""
    return as_texts(np.sum([as_bits(doubt) * mask for doubt, mask in flags.items()], axis=0))


def without(texts: np.ndarray, accepted: Iterable[str]) -> np.ndarray:
    """Each record's doubts, less those that the user has checked."""
    distinct, where = np.unique(texts, return_inverse=True)
    left = [sorted(set(text.split(_BETWEEN)) - set(accepted)) for text in distinct.tolist()]
    return np.array([_BETWEEN.join(own) for own in left], str)[where]


def doubts_of(waves: xr.DataArray | xr.Dataset) -> np.ndarray:
    """Each record's doubts as one text, which is empty where there are none."""
    texts = waves["doubts"].values if "doubts" in waves.coords else ""
    return np.broadcast_to(np.asarray(texts, str), waves.sizes.get("record", 1))


def first_doubt(waves: xr.DataArray | xr.Dataset, fatal: Iterable[str]) -> np.ndarray:
    """For each record, `POOR` or else the first of the ``fatal`` doubts that it has; else ""."""
    texts, where = np.unique(doubts_of(waves), return_inverse=True)
    asked = [POOR, *fatal]
    asked += [UNSURE_RESPONSE] * (UNSURE_GAIN in asked or SENSITIVITY_ONLY in asked)
    held = [text.split(_BETWEEN) for text in texts.tolist()]
    return np.array([next((d for d in asked if d in own), "") for own in held], object)[where]


def with_doubt(waves: xr.DataArray, rows: np.ndarray, doubt: str) -> xr.DataArray:
    """The waveforms with ``doubt`` added to the records where ``rows`` is true."""
    texts = [
        _BETWEEN.join(sorted({*text.split(_BETWEEN), doubt} - {""})) if chosen else text
        for text, chosen in zip(doubts_of(waves).tolist(), rows, strict=True)
    ]
    return waves.assign_coords(doubts=("record", np.array(texts, str)))
