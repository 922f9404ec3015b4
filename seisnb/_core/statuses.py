"""A record's ``status``: "ok", or why not. And which doubts each kind of measurement depends on."""

import numpy as np
import xarray as xr

from seisnb._core import doubts
from seisnb._core.labels import record_labels
from seisnb._core.words import warn

OK = "ok"
IN_COUNTS = "in counts"
PLACE = (doubts.UNSURE_POSITION, doubts.UNSURE_DEPTH)
PREDICTED_TIME = (*doubts.LAPSE_TIME, *PLACE)  # of a phase, from its velocity
CALIBRATION = (doubts.UNSURE_GAIN, doubts.SENSITIVITY_ONLY)

_MOST_NAMED = 8


def either(first: np.ndarray, second: np.ndarray | str) -> np.ndarray:
    """The ``first`` reason, or the ``second`` where that is empty."""
    return np.where(first == "", second, first).astype(object)


def calibration_doubt(waves: xr.DataArray) -> np.ndarray:
    """For each record, why its samples may not be ground motion; else ""."""
    raw = waves.attrs.get("units") == "counts"
    return either(doubts.first_doubt(waves, CALIBRATION), IN_COUNTS if raw else "")


def warn_left_out(waves: xr.DataArray | xr.Dataset, reasons: np.ndarray) -> None:
    """Name the records that a result without a status leaves out. The analyst's own need none."""
    labels = record_labels(waves)
    stations = np.asarray(labels.get("station", labels.get("record", labels.index)), str)
    for reason in sorted(set(reasons) - {"", doubts.POOR}):
        names = sorted(set(stations[reasons == reason]))
        timing = reason in doubts.LAPSE_TIME
        cure = "Mend their metadata" + ", pick the phase on them (Sg, for S waves)," * timing
        warn(
            f'{np.sum(reasons == reason)} of {reasons.size} records are left out for "{reason}", '
            f"at {', '.join(names[:_MOST_NAMED])}{', ...' * (len(names) > _MOST_NAMED)}. {cure} "
            'or, if you know them to be right, pass waves.drop_vars("doubts").'
        )
