"""Acting on an archive's doubts."""

import pandas as pd


def summarize_doubts(doubts: pd.DataFrame) -> str:
    """A line for each cause, with its stations, or else its events."""
    lines = []
    for cause, rows in doubts.fillna("").groupby("cause", sort=False):
        names = sorted(set(rows["station"].where(rows["station"] != "", rows["event"])) - {""})
        lines.append(f"{cause}: {', '.join(names)}" if names else str(cause))
    return "\n".join(lines) or "Nothing is in doubt."
