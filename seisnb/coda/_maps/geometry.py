"""Where and when each coda was recorded, and the values that are to be mapped."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.doubts import LAPSE_TIME, first_doubt
from seisnb._core.geodesy import great_circle
from seisnb._core.ranges import SOURCE_DEPTH
from seisnb._core.statuses import PLACE, warn_left_out
from seisnb.coda.ranges import LAPSE

PLACES = ("event_latitude", "event_longitude", "station_latitude", "station_longitude")
WINDOW = ("window_start", "window_end")

Records: TypeAlias = xr.Dataset | pd.DataFrame


def unit_vectors(places: np.ndarray) -> np.ndarray:
    """(..., 3) from (..., 2) latitudes and longitudes."""
    north, east = np.moveaxis(np.radians(places), -1, 0)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)


def places_of(vectors: np.ndarray) -> np.ndarray:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)], -1))


def separation(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Kilometres between places (..., 2), on the sphere that the kernels assume."""
    ends = first[..., 0], first[..., 1], second[..., 0], second[..., 1]
    return great_circle(*ends, sphere=True).distance


def near_longitude(longitude: Any, reference: float) -> Any:
    """The same meridians, numbered within 180° of a reference."""
    return longitude - 360 * np.round((longitude - reference) / 360)


@dataclass(frozen=True)
class Geometry:
    """Per record: (latitude, longitude) of both ends, distance and depth in km, window in s."""

    sources: np.ndarray
    receivers: np.ndarray
    distance: np.ndarray
    depth: np.ndarray
    window: np.ndarray

    @classmethod
    def of(cls, records: xr.Dataset, *, windows_like: "Geometry | None" = None) -> "Geometry":
        """With ``windows_like``, records that have no window get one as that set would."""
        needed = PLACES + (() if windows_like else WINDOW)
        if missing := [name for name in needed if name not in records.variables]:
            raise ValueError(
                f"These records have no {', '.join(missing)}. Open the waveforms with events= and "
                "stations= and pass the result of measure_decay, or a table with those columns."
            )
        places = np.column_stack([_column(records, name) for name in PLACES])
        if (wrong := np.abs(places) > [90, 360, 90, 360]).any():
            row, column = np.argwhere(wrong)[0]
            raise ValueError(
                f"Record {row} has {PLACES[column]} {places[row, column]:g}; it must be in degrees."
            )
        depth = np.nan_to_num(_column(records, "event_depth"))
        window = np.column_stack([_column(records, name) for name in WINDOW])
        SOURCE_DEPTH.check("event_depth", depth)
        LAPSE._replace(low=-LAPSE.high).check("The window", window, allow_nan=True)
        ends = places[:, :2], places[:, 2:]
        if windows_like and not set(WINDOW) <= set(records.variables):
            return windows_like.between(*ends)
        return cls(*ends, separation(*ends), depth, window)

    def __len__(self) -> int:
        return len(self.depth)

    def __getitem__(self, chosen: Any) -> "Geometry":
        return Geometry(*(values[chosen] for values in vars(self).values()))

    @property
    def known(self) -> np.ndarray:
        return np.isfinite(np.hstack([self.sources, self.receivers, self.window])).all(axis=1)

    @property
    def middles(self) -> np.ndarray:
        return places_of(unit_vectors(self.sources) + unit_vectors(self.receivers))

    def distance_from(self, place: tuple[float, float]) -> np.ndarray:
        """Kilometres to the middle of each path; infinite for a record that is not `known`."""
        return np.where(self.known, separation(self.middles, np.array(place)), np.inf)

    @property
    def centre(self) -> tuple[float, float]:
        ends = np.vstack([self.sources[self.known], self.receivers[self.known]])
        latitude, longitude = places_of(unit_vectors(ends).mean(axis=0))
        return float(latitude), float(longitude)

    def groups(self, by: str) -> np.ndarray:
        """A number for each record, shared by those of one "event" or "station", by position."""
        keys = {"record": np.arange(len(self)), "event": self.sources, "station": self.receivers}
        if by not in keys:
            raise ValueError(f"Records can be grouped by {', '.join(map(repr, keys))}; got {by!r}.")
        return np.unique(np.nan_to_num(keys[by]), axis=0, return_inverse=True)[1].ravel()

    def between(self, sources: np.ndarray, receivers: np.ndarray) -> "Geometry":
        """New pairs, with the median depth and windows that follow distance as these do."""
        sources, receivers = np.broadcast_arrays(sources, receivers)
        own = self[self.known]
        mean = own.distance.mean()
        design = np.column_stack([np.ones(len(own)), own.distance - mean])
        level, slope = np.linalg.lstsq(design, own.window, rcond=1e-6)[0]
        distance = separation(sources, receivers)
        window = level + slope * (distance[:, None] - mean)
        depth = np.full(len(sources), np.median(own.depth))
        return Geometry(sources, receivers, distance, depth, window)


def as_dataset(records: Records) -> xr.Dataset:
    """A result of `measure_decay`, one record of it, or a table, over ``record``."""
    if isinstance(records, pd.DataFrame):
        return xr.Dataset({name: ("record", records[name].to_numpy()) for name in records})
    if not isinstance(records, xr.Dataset):
        raise TypeError(
            f"Expected the whole result of measure_decay, or a table, not {type(records).__name__}"
            '. To map a value of your own, use decay.assign(mine=values) and variables="mine".'
        )
    return records if "record" in records.dims else records.expand_dims("record")


def _column(records: xr.Dataset, name: str) -> np.ndarray:
    count = records.sizes["record"]
    if name not in records.variables:
        return np.full(count, np.nan)
    column = (
        records[name] if "record" in records[name].dims else records[name].expand_dims(record=count)
    )
    # The members of an ensemble may each repeat the windows.
    rows = _numbers(column.transpose("record", ...)).reshape(count, -1 if count else 1)
    if rows.shape[1] > 1 and not np.allclose(rows, rows[:, :1], equal_nan=True):
        raise ValueError(f"{name} must have one value per record; it is over {records[name].dims}.")
    return rows[:, 0]


def _numbers(array: xr.DataArray) -> np.ndarray:
    try:
        return np.where(pd.isna(array.values), np.nan, array.values).astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{array.name} must hold numbers: {error}.") from None


class Values:
    """Some variables of the ``measured`` records, side by side as ``columns`` (record, column)."""

    def __init__(
        self, decay: Records, variables: str | Sequence[str], single: bool = False
    ) -> None:
        self.records = decay = as_dataset(decay)
        names = [variables] if isinstance(variables, str) else list(dict.fromkeys(variables))
        choices = [str(name) for name, a in decay.variables.items() if "record" in a.dims]
        if not names or not set(names) <= set(choices):
            raise ValueError(f"Cannot map {variables!r}; choose from {', '.join(choices)}.")
        geometry = Geometry.of(decay)
        self._arrays = [decay[name].transpose("record", ...) for name in names]
        count = len(geometry)
        columns = np.hstack([_numbers(a).reshape(count, -1 if count else 0) for a in self._arrays])
        if single and columns.shape[1] > 1:
            raise ValueError(
                f"{names[0]} has {columns.shape[1]} values per record. Select one component, band "
                'or seed, as in decay.sel(component="Z").'
            )
        usable = np.isfinite(columns) & geometry.known[:, None]
        noted = decay.set_coords("doubts") if "doubts" in decay else decay
        doubts = np.where(usable.any(axis=1), first_doubt(noted, (*LAPSE_TIME, *PLACE)), "")
        warn_left_out(noted, doubts)
        usable &= (doubts == "")[:, None]
        if not usable.any():
            raise ValueError(
                f"None of the {count} records has positions, a window and a value of "
                f"{' or '.join(names)}. The status from measure_decay says why."
            )
        self.measured = usable.any(axis=1)
        self.geometry = geometry[self.measured]
        self.columns = np.where(usable, columns, np.nan)[self.measured]

    def label(self, columns: np.ndarray, dims: tuple[str, ...], suffix: str = "") -> xr.Dataset:
        """The variables again, from an array over ``dims`` and column."""
        labelled, first = {}, 0
        for array in self._arrays:
            one = array.isel(record=0, drop=True)
            values = columns[..., first : first + one.size].reshape(columns.shape[:-1] + one.shape)
            first += one.size
            coords = {n: c for n, c in array.coords.items() if "record" not in c.dims}
            attrs = {"units": array.attrs.get("units", "1")}
            result = xr.DataArray(values, coords, (*dims, *one.dims), attrs=attrs)
            labelled[f"{array.name}{suffix}"] = result.transpose(..., *dims)
        return xr.Dataset(labelled)
