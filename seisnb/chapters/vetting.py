"""Acting on an archive's doubts."""

import pandas as pd

from seisnb.checking.internal import DATA, REVERSED, SWAPPED, TURNED, WRONG_RESPONSE

_MOST_DETAILS = 6  # of a cause that names no station
_MICROSEISM, _LOWEST_USED = 0.2, 0.5  # Hz


def summarize_doubts(doubts: pd.DataFrame, events: pd.DataFrame) -> str:
    """A line for each cause, with its stations and, if the archive has several, its events."""
    if len(events) == 1:
        doubts = doubts.assign(event=doubts["event"].where(doubts["station"] == "", ""))
    lines = []
    for cause, rows in doubts.groupby("cause", sort=False):
        names = [_whom(str(name), set(own["event"])) for name, own in rows.groupby("station")]
        if any(names):
            lines.append(f"{cause}: {', '.join(filter(None, names))}")
        else:
            lines += [f"{cause}: {detail}" for detail in rows["detail"].unique()[:_MOST_DETAILS]]
    return "\n".join(lines) or "Nothing is in doubt."


def _whom(station: str, events: set[str]) -> str:
    if not station:
        return ", ".join(sorted(events - {""}))
    if "" in events:
        return station
    return f"{station} (in {min(events) if len(events) == 1 else f'{len(events)} events'})"


def faults_among(doubts: pd.DataFrame) -> pd.DataFrame:
    """What the samples show to be wrong. The reader has dealt with what the files show.

    Onsets, envelopes and the horizontal spectrum are the same however a sensor is turned.
    """
    turned = doubts["cause"].isin([REVERSED, SWAPPED, TURNED])
    # A sensor falls off as f² below its corner, so a small lack of microseisms puts that below us.
    slight = doubts["value"] > (_MICROSEISM / _LOWEST_USED) ** 2
    harmless = turned | ((doubts["cause"] == WRONG_RESPONSE) & slight)
    return doubts[(doubts["kind"] == DATA) & ~harmless]
