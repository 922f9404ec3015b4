"""Statistics that the outliers being sought cannot sway."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from seisnb._core.geodesy import great_circle
from seisnb.signal.internal import MAD_TO_SIGMA

_PASSES = 12


def scatter(values: ArrayLike, floor: float) -> float:
    """The standard deviation about the median, from the median deviation; at least ``floor``."""
    known = pd.Series(np.ravel(np.asarray(values, float))).dropna()
    return float(np.fmax(MAD_TO_SIGMA * (known - known.median()).abs().median(), floor))


def event_residuals(
    values: pd.Series, events: pd.Series, terms: np.ndarray, spread: np.ndarray, fewest: int
) -> pd.Series:
    """What is left of ``values`` after a constant for each event and a sum of ``terms``.

    ``terms`` is (record, term), scaled so that a coefficient of 1 is ordinary, and ``spread`` is
    each record's ordinary error. Events with under ``fewest`` values give NaN.
    """
    values = values.where(np.isfinite(terms).all(axis=1) & np.isfinite(values))
    used = (values.groupby(events).transform("count") >= fewest) & values.notna()
    result = pd.Series(np.nan, values.index)
    if not used.any():
        return result
    y, x, error = values[used].to_numpy(), terms[used], spread[used]
    group = pd.factorize(events[used])[0]

    def centred(column: np.ndarray, weight: np.ndarray) -> np.ndarray:
        return column - (np.bincount(group, weight * column) / np.bincount(group, weight))[group]

    left = y - pd.Series(y).groupby(group).transform("median").to_numpy()
    for _ in range(_PASSES if x.shape[1] else 0):
        sigma = error * scatter(left / error, 0.5)
        weight = 1 / (sigma**2 + (left / 1.5) ** 2)  # Cauchy's
        design = np.column_stack([centred(column, weight) for column in x.T])
        normal = (design.T * weight) @ design + np.eye(x.shape[1])
        left = centred(y - x @ np.linalg.solve(normal, (design.T * weight) @ y), weight)
    result[used] = left
    return result


def nearest(places: pd.DataFrame, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each of two or more stations: the rows of its nearest, their km and their azimuths."""
    longitude, latitude = (places[f"station_{n}"].to_numpy() for n in ("longitude", "latitude"))
    east, north = np.radians(longitude), np.radians(latitude)
    points = np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    found = KDTree(points).query(points, min(count + 1, len(points)))[1]
    rows = np.array([own[own != row][: len(own) - 1] for row, own in enumerate(found)])
    path = great_circle(latitude[:, None], longitude[:, None], latitude[rows], longitude[rows])
    return rows, path.distance, path.azimuth


def places_of(records: pd.DataFrame) -> pd.DataFrame:
    """The stations whose position is known, by name."""
    columns = ["station_longitude", "station_latitude"]
    return records.dropna(subset=columns).groupby("station")[columns].last()
