"""The status of each band and record of a coda, in words."""

import numpy as np

from seisnb.coda._decay.slopes import STATUS_TEXT, Status

# These keep their values: leaving them out of an average would bias it.
GROWING, NEGATIVE_Q, NO_NOISE = "growing", "negative q", "no noise window"
_SIGMAS = 3


def status_text(
    values: dict[str, np.ndarray], doubts: np.ndarray, needs_noise: bool
) -> dict[str, np.ndarray]:
    """``band_status`` and ``status``, from the fits and each (record, component)'s doubt."""
    codes = values["band_status"]
    fitted = codes == Status.OK
    overall = np.where(fitted.sum(axis=-1) == 1, Status.TOO_FEW_BANDS, codes.min(axis=-1))
    remarks = {
        GROWING: fitted & (values["chi"] < 0),
        NEGATIVE_Q: fitted & (values["chi_corrected"] <= 0),
        NO_NOISE: fitted & np.isnan(values["noise"]) & needs_noise,
    }
    bands = np.select([*remarks.values()], [*remarks], STATUS_TEXT[codes])
    # One band that scatters below zero, within its error, does not condemn its record.
    plainly_growing = (values["chi"] < -_SIGMAS * values["chi_error"]).any(axis=-1)
    of_records = [
        plainly_growing | (np.nansum(values["chi"], axis=-1) < 0),
        (remarks[NEGATIVE_Q].any(axis=-1) & np.isnan(values["q0"]))
        | (np.nansum(values["chi_corrected"], axis=-1) < 0)
        | (values["qe"] < -2 * values["qe_error"]),
        remarks[NO_NOISE].any(axis=-1),
    ]
    measured = overall == Status.OK
    records = np.select([measured & each for each in of_records], [*remarks], STATUS_TEXT[overall])
    doubts = doubts.astype(str)
    return {
        "band_status": np.where(doubts[..., None] == "", bands, doubts[..., None]),
        "status": np.where(doubts == "", records, doubts),
    }
