"""Reversed verticals, from microseisms and from first motions. Both need other stations."""

import numpy as np
import pandas as pd

from seisnb.checking.evidence.microseisms import Microseisms
from seisnb.checking.findings import Outcome

REVERSED_BELOW, UPRIGHT_ABOVE = -2.5, 2.0  # standard errors
_ANGULAR_REACH = np.radians(20)
_SHARED = 0.15  # correlation between events, which often repeat a mechanism
_LEAST_SKILL = 0.3
_PASSES = 4
_MOST_RAYS = 1000  # of one event, since each is compared with every other


def check_polarity(records: pd.DataFrame, microseisms: Microseisms) -> Outcome:
    """The evidence's ``score`` is positive for an upright vertical. `orientation` words it."""
    doubted: list[str] = []
    for _ in range(_PASSES):
        table = pd.DataFrame(
            {
                "microseisms": microseisms.compare(doubted)["vertical"],
                "first motions": _first_motions(records, doubted),
            }
        )
        # Each kind of evidence counts by how well it speaks across this network.
        weights = table.abs().median().fillna(0) * table.notna()
        table["score"] = (table * weights).sum(axis=1) / np.sqrt((weights**2).sum(axis=1))
        # A reversed station makes its neighbours look reversed, so take the worst out first.
        rest = table["score"].drop(doubted).dropna()
        if not rest.min() < REVERSED_BELOW:
            break
        doubted += rest.index[rest <= min(0.7 * rest.min(), REVERSED_BELOW)].tolist()
    decided = (table["score"] < REVERSED_BELOW) | (table["score"] > UPRIGHT_ABOVE)
    return Outcome(
        "Sign of the vertical, and so of a whole sensor",
        "neighbours within some tens of km that share its microseisms, or its first motions in "
        "many events",
        set(table.index[decided]),
        evidence=table.dropna(subset="score"),
    )


def _first_motions(records: pd.DataFrame, doubted: list[str]) -> pd.Series:
    """Standard errors by which first motions agree with those of rays that leave nearby."""
    clear = records[records["snr"] >= 5].dropna(subset=["first_motion", "azimuth", "distance"])
    clear = clear.sort_values("snr").groupby("event").tail(_MOST_RAYS)
    predicted = pd.Series(0.0, clear.index)
    for _, rows in clear.groupby("event"):
        azimuth, distance = np.radians(rows["azimuth"].to_numpy()), rows["distance"].to_numpy()
        rise = np.arctan2(rows["event_depth"].fillna(10).to_numpy(), distance)
        dive = np.radians(np.interp(distance, [100, 200, 2000, 10000], [0, 40, 50, 75]))
        level = np.cos(rise - dive)
        rays = np.column_stack(
            [level * np.cos(azimuth), level * np.sin(azimuth), np.sin(rise - dive)]
        )
        # Opposite rays have the same first motion.
        weight = np.exp((np.abs(rays @ rays.T) - 1) / _ANGULAR_REACH**2)
        weight *= ~rows["station"].isin(doubted).to_numpy()
        np.fill_diagonal(weight, 0)
        predicted[rows.index] = weight @ rows["first_motion"].to_numpy() / (weight.sum(axis=1) + 1)
    agreement = predicted * clear["first_motion"]
    if not agreement.sum() > _LEAST_SKILL * agreement.abs().sum():
        return pd.Series(dtype=float)
    by_station = agreement.groupby(clear["station"])
    variance = (agreement**2).groupby(clear["station"]).sum()
    variance *= np.minimum(1 + _SHARED * (by_station.size() - 1), 2)
    return by_station.sum() / np.sqrt(variance.where(variance > 0))
