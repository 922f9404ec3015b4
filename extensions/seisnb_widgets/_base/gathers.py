"""Records grouped by event or by station, in order of distance, for a section."""

import dask.array
import numpy as np
import pandas as pd

from seisnb_widgets._base.records import Records

GROUPINGS = ("event", "station")
_MOST_TRACES = 500  # a larger gather is shown a page at a time


class Gathers:
    """The order in which records are stepped through, and the gather that each belongs to."""

    def __init__(self, records: Records, by: str) -> None:
        if by not in GROUPINGS:
            raise ValueError(f"by must be 'event' or 'station'; got {by!r}.")
        self.by, self._records = by, records
        groups = pd.factorize(records.keys[by])[0]
        self._order = np.lexsort((records.distance, groups))
        self.first = int(self._order[0])
        self._place = np.argsort(self._order)
        within = pd.Series(self._order).groupby(groups[self._order]).cumcount().to_numpy()
        self._edges = np.append(np.flatnonzero(within % _MOST_TRACES == 0), len(records))

    def members(self, index: int) -> np.ndarray:
        """The records of the gather that holds a record."""
        number = self._number(index)
        return self._order[self._edges[number] : self._edges[number + 1]]

    def neighbour(self, index: int, by: int) -> int:
        """The record ``by`` steps on, which may be in another gather."""
        return int(self._order[np.clip(self._place[index] + by, 0, self._order.size - 1)])

    def next_gather(self, index: int, by: int) -> int:
        """The first record of the gather ``by`` steps on; at either end, the same record."""
        number = self._number(index) + by
        exists = 0 <= number < self._edges.size - 1
        return int(self._order[self._edges[number]]) if exists else index

    def read(self, members: np.ndarray, component: int) -> np.ndarray:
        """(member, time): one component's samples."""
        data = self._records.waves.data
        if self._records.waves.chunks is None:
            return data[members, component]
        if self.by == "station":
            # These lie a few to a block, and Dask narrows a read for a slice but not for a list.
            return dask.array.stack([data[int(index), component] for index in members]).compute()
        return data[:, component][members].compute()

    def _number(self, index: int) -> int:
        return int(np.searchsorted(self._edges, self._place[index], "right")) - 1
