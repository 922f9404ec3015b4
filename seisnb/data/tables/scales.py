"""What the size of a whole column says about a unit that its heading leaves out."""

import warnings

import numpy as np

from seisnb.data.tables.columns import Column

_UNKNOWN = (999, 999.9, 9999, 99999)  # as some catalogues mark a missing value
_FEWEST = 3


def evident_unit(name: str, values: np.ndarray, column: Column) -> str:
    """Metres, if most values are impossible in km and all are possible in metres."""
    if not column.may_be_metres:
        return ""
    low, high = column.limits
    given = values[np.isfinite(values) & (values != 0)]
    beyond = given[(given > high) & ~np.isin(given, _UNKNOWN)]
    scaled = given * column.units["m"]
    if beyond.size < max(2, given.size / 2) or scaled.min() < low or scaled.max() > high:
        return ""
    warnings.warn(
        f"{name}: {column.name} reaches {given.max():g}, so the whole column was read in metres. "
        f'The heading "{column.name} (m)" would say so.',
        stacklevel=6,
    )
    return "m"


def looks_like_km(elevations: np.ndarray) -> bool:
    """Whether elevations that should be in metres all have the size of heights in km."""
    given = elevations[np.isfinite(elevations) & (elevations != 0)]
    return bool(given.size >= _FEWEST and (given % 1).any() and np.abs(given).max() < 9)


def doubt_unit(name: str, values: np.ndarray, column: Column) -> None:
    """Stations may really stand at sea level, so their elevations are questioned, not changed."""
    if column.may_be_km and looks_like_km(values):
        warnings.warn(
            f"{name}: no {column.name} exceeds 9, which looks like km, but they were read in "
            f'metres. Say which in the heading, as in "{column.name} (km)".',
            stacklevel=6,
        )
