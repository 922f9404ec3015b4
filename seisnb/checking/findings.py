"""What a check finds, and the table that users get."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product

import numpy as np
import pandas as pd

# Where a row comes from, in the order of the table.
DATA, FILES, ROUTINE, UNTESTED = "data", "files", "routine", "not tested"
_KINDS = (DATA, FILES, ROUTINE, UNTESTED)
_TEXTS = ("cause", "station", "event", "component", "unit", "kind", "detail", "cure")
COLUMNS = (*_TEXTS[:4], "value", *_TEXTS[4:])


@dataclass(frozen=True)
class Doubt:
    """One row of the table. An empty station, event or component means all of them."""

    cause: str
    detail: str
    cure: str
    station: str = ""
    event: str = ""
    component: str = ""
    value: float = np.nan
    unit: str = ""
    kind: str = DATA


@dataclass
class Outcome:
    """One test of the data: its doubts, whom it could judge, and why it could not judge others.

    ``evidence`` holds the measurements for its picture.
    """

    test: str
    needs: str
    judged: set[str] = field(default_factory=set)
    doubts: list[Doubt] = field(default_factory=list)
    evidence: pd.DataFrame = field(default_factory=pd.DataFrame)
    limit: str = ""

    def shortfall(self, stations: Iterable[str]) -> list[Doubt]:
        """A row that names the stations which this test says nothing about, if there are any."""
        left = sorted(set(stations) - self.judged)
        if not left:
            return []
        whom = listed(left, 200) if self.judged else "any station"
        detail = f"{self.test}: not tested at {whom}. It needs {self.needs}."
        cure = "Do not take this test's silence for health."
        return [Doubt(UNTESTED, detail, cure, value=len(left), unit="stations", kind=UNTESTED)]


def listed(names: Iterable[str], most: int = 12) -> str:
    """The first few names, and how many more there are."""
    every = list(names)
    more = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more


def named_by(records: pd.DataFrame, doubts: pd.DataFrame) -> pd.Series:
    """Whether each record is one that some doubt holds for."""
    named = pd.Series(False, records.index)
    if len(doubts):
        pairs = pd.MultiIndex.from_frame(doubts[["station", "event"]])
        for station, event in product((records["station"], ""), (records["event"], "")):
            keys = pd.DataFrame({"station": station, "event": event}, records.index)
            named |= pd.MultiIndex.from_frame(keys).isin(pairs)
    return named


def as_table(doubts: Iterable[Doubt]) -> pd.DataFrame:
    ordered = sorted(doubts, key=lambda doubt: _KINDS.index(doubt.kind))
    table = pd.DataFrame([vars(doubt) for doubt in ordered], columns=list(COLUMNS))
    return table.astype(dict.fromkeys(_TEXTS, str) | {"value": float})
