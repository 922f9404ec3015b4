"""Acting on an archive's doubts."""

import pandas as pd


def summarize_doubts(doubts: pd.DataFrame) -> str:
    """A line for each cause, with its stations, or else its events."""
    lines = []
    for cause, rows in doubts.groupby("cause", sort=False):
        names = sorted(set(rows["station"].where(rows["station"] != "", rows["event"])) - {""})
        lines.append(f"{cause}: {', '.join(names)}" if names else str(cause))
    return "\n".join(lines) or "Nothing is in doubt."


def faults_among(doubts: pd.DataFrame) -> pd.DataFrame:
    """What the samples show to be wrong. The reader has dealt with what the files show.

    Onsets, envelopes and the horizontal spectrum are the same however a sensor is turned.
    """
    named = (doubts["station"] != "") | (doubts["event"] != "")
    turned = doubts["cause"].str.contains("revers|turn")
    return doubts[(doubts["kind"] == "data") & named & ~turned]
