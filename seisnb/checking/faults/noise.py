"""Records in which no event can be seen."""

import pandas as pd

from seisnb.checking.findings import Doubt, Outcome

ONLY_NOISE = "only noise"
# Steady noise reaches about 2 in its best band, and real noise is less steady.
_LEAST_PROMINENCE = 3.0


def check_noise(records: pd.DataFrame) -> Outcome:
    measured = records.dropna(subset="prominence")
    quiet = (measured["prominence"] < _LEAST_PROMINENCE) & ~(measured["snr"] >= 10)
    outcome = Outcome(
        "Records of noise", "a record of 12 s or more", set(measured["station"]), evidence=measured
    )
    for station, rows in measured[quiet].groupby("station"):
        if 1 < len(rows) == (measured["station"] == station).sum():
            detail = f"None of its {len(rows)} records rises clearly above its own background."
            cure = "Check that the sensor worked, or leave the station out with station=."
            value = rows["prominence"].median()
            outcome.doubts.append(Doubt(ONLY_NOISE, detail, cure, str(station), value=value))
            continue
        for row in rows.itertuples():
            detail = (
                f"Where the event is due, the record reaches only {row.prominence:.1f} times its "
                "background, in its best band."
            )
            cure = "The event is too small here, or the sensor was off. Mark the record poor."
            doubt = Doubt(ONLY_NOISE, detail, cure, row.station, row.event, value=row.prominence)
            outcome.doubts.append(doubt)
    return outcome
