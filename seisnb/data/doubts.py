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
POOR = "marked poor"  # by the analyst

LAPSE_TIME = (NO_ORIGIN, NO_START, UNSURE_TIMING)  # all that makes time after origin uncertain
_BETWEEN = "; "


def joined(flags: Mapping[str, np.ndarray]) -> np.ndarray:
    """Each record's doubts as one text, from one mask over the records for each doubt."""
    names = sorted(flags)
    bits = sum(np.asarray(flags[name], np.int64) << n for n, name in enumerate(names))
    codes, where = np.unique(bits, return_inverse=True)
    texts = [_BETWEEN.join(name for n, name in enumerate(names) if c >> n & 1) for c in codes]
    return np.array(texts, str)[where]


def doubts_of(waves: xr.DataArray | xr.Dataset) -> np.ndarray:
    """Each record's doubts as one text, which is empty where there are none."""
    texts = waves["doubts"].values if "doubts" in waves.coords else ""
    return np.broadcast_to(np.asarray(texts, str), waves.sizes.get("record", 1))


def first_doubt(waves: xr.DataArray | xr.Dataset, fatal: Iterable[str]) -> np.ndarray:
    """For each record, `POOR` or else the first of the ``fatal`` doubts that it has; else ""."""
    texts, where = np.unique(doubts_of(waves), return_inverse=True)
    asked = (POOR, *fatal)
    held = [text.split(_BETWEEN) for text in texts.tolist()]
    return np.array([next((d for d in asked if d in own), "") for own in held], object)[where]


def with_doubt(waves: xr.DataArray, rows: np.ndarray, doubt: str) -> xr.DataArray:
    """The waveforms with ``doubt`` added to the records where ``rows`` is true."""
    texts = [
        _BETWEEN.join(sorted({*text.split(_BETWEEN), doubt} - {""})) if chosen else text
        for text, chosen in zip(doubts_of(waves).tolist(), rows, strict=True)
    ]
    return waves.assign_coords(doubts=("record", np.array(texts, str)))
