"""Line a second input up with a set of records, by label and never by position."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

Labelled: TypeAlias = xr.DataArray | xr.Dataset

_NAMES = ("event", "station")
_TIE_BREAKERS = ("sensor", "record")


def record_labels(records: Labelled) -> pd.DataFrame:
    """Those of event, station, sensor and record that are known: a row for each record."""
    count = records.sizes.get("record", 1)
    variables = records.variables if isinstance(records, xr.Dataset) else records.coords.variables
    columns = {
        name: np.broadcast_to(variables[name].values, count)
        for name in (*_NAMES, *_TIE_BREAKERS)
        if name in variables and set(variables[name].dims) <= {"record"}
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(count))


def matching_rows(records: Labelled, other: Labelled | pd.DataFrame, name: str) -> np.ndarray:
    """The position in ``other`` of each of the ``records``; errors call ``other`` by ``name``.

    Records are known by event and station, because two openings number theirs differently. The
    ``record`` label decides only where those do not, and position only if there is no label.
    """
    wanted = record_labels(records)
    held = other if isinstance(other, pd.DataFrame) else record_labels(other)
    shared = [key for key in wanted if key in held]
    if len(wanted) == len(held) and all(np.array_equal(wanted[k], held[k]) for k in shared):
        return np.arange(len(wanted))
    if not shared:
        raise ValueError(
            f"{name} has {len(held)} values for {len(wanted)} records, and no labels to match."
        )
    keys = [key for key in shared if key in _NAMES]
    for extra in (key for key in shared if key in _TIE_BREAKERS):
        if not keys or held.duplicated(keys).any():
            keys.append(extra)
    asked, offered = (pd.MultiIndex.from_frame(side[keys].astype(str)) for side in (wanted, held))
    if not offered.is_unique:
        raise ValueError(
            f"{name} has more than one entry for {_spelled(offered[offered.duplicated()])}. "
            "Keep one for each record."
        )
    rows = offered.get_indexer(asked)
    if (lacking := rows < 0).any():
        raise ValueError(
            f"{name} lacks {lacking.sum()} of these {rows.size} records, such as "
            f"{_spelled(asked[lacking])}: it is of other stations or events. Make it from these "
            "records, or select those that it has."
        )
    return rows


def per_record(records: Labelled, values: Any, name: str) -> np.ndarray:
    """``values`` as floats, one for each of the ``records`` and in their order.

    A DataArray or Series is matched by its labels, which may be records, events or stations. A
    number serves for all. A plain list or array has no labels, so it is taken in the order given.
    """
    count = records.sizes.get("record", 1)
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number, or one per record; got {values!r}.") from None
    if numbers.ndim == 1 and (labels := _labels_of(values, records)) is not None:
        return numbers[matching_rows(records, labels, name)]
    if numbers.shape not in ((), (1,), (count,)):
        raise ValueError(
            f"{name} must be a number, or one per record ({count} here); its shape is "
            f"{numbers.shape}."
        )
    return np.broadcast_to(numbers, count).copy()


class RecordValues(np.ndarray):
    """A NumPy array of one value per record, which remembers its records for `per_record`.

    It serves the functions that have promised plain arrays. The labels follow arithmetic, copies
    and indexing.
    """

    labels: pd.DataFrame | None = None

    @classmethod
    def of(cls, records: Labelled, values: np.ndarray) -> "RecordValues":
        return _remembering(values, record_labels(records))

    def __getitem__(self, index: Any) -> Any:
        values = np.asarray(self)[index]
        if self.labels is None or np.ndim(values) != 1:
            return values
        return _remembering(values, self.labels.iloc[np.arange(len(self))[index]])

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        if context is not None and array.shape == self.shape:
            return _remembering(array, self.labels)
        return array[()] if return_scalar else np.asarray(array)

    def __reduce__(self) -> Any:
        return _remembering, (np.asarray(self), self.labels)

    def __deepcopy__(self, memo: Any) -> "RecordValues":
        return self.copy()

    def __copy__(self) -> "RecordValues":
        return self.copy()

    def astype(self, *args: Any, **options: Any) -> Any:
        return _remembering(np.asarray(self).astype(*args, **options), self.labels)

    def round(self, *args: Any, **options: Any) -> Any:
        return _remembering(np.asarray(self).round(*args, **options), self.labels)

    def sort(self, *args: Any, **options: Any) -> None:
        if self.labels is not None:
            self.labels = self.labels.iloc[np.argsort(np.asarray(self), kind="stable")]
        super().sort(*args, **options)

    def copy(self, order: Any = "C") -> "RecordValues":
        return _remembering(np.array(self, order=order), self.labels)


def _remembering(values: np.ndarray, labels: pd.DataFrame | None) -> RecordValues:
    array = np.asarray(values).view(RecordValues)
    array.labels = labels
    return array


def _labels_of(values: Any, records: Labelled) -> pd.DataFrame | None:
    if isinstance(values, RecordValues):
        return values.labels
    if isinstance(values, xr.DataArray):
        if values.dims == ("record",):
            return record_labels(values)
        values = values.to_series()
    if not isinstance(values, pd.Series):
        return None
    index = values.index.to_frame(index=False)
    if set(index.columns) <= {*_NAMES, *_TIE_BREAKERS}:
        return index
    # An index without our names still tells by its text whether it holds stations or events.
    known = record_labels(records).filter(_NAMES)
    found = {
        key: column
        for _, column in index.items()
        for key in known
        if not pd.api.types.is_numeric_dtype(column) and column.isin(known[key]).any()
    }
    return pd.DataFrame(found) if found else None


def _spelled(labels: pd.MultiIndex) -> str:
    return ", ".join(f"{key} {value}" for key, value in zip(labels.names, labels[0], strict=True))
