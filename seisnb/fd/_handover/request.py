"""What checking hands to planning: the options, the medium and the receivers."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np


@dataclass(frozen=True)
class Options:
    free_surface: bool = True
    absorbing_cells: int | None = None
    time_step: float | None = None
    q_scheme: str = "coarse"
    q_band: tuple[float, float] | None = None


@dataclass(frozen=True)
class Extremes:
    """The profiles hold one for each of its depths ``z``."""

    z: np.ndarray
    fastest: np.ndarray  # km/s
    p_loss: np.ndarray  # 1/Q
    slowest: float
    max_loss: float
    side_contrast: float  # the greatest S speed on the sides over the least
    shear_share: np.ndarray  # of a P wave's loss; over 1, the bulk modulus must add energy


@dataclass(frozen=True)
class Medium:
    """All that the solver takes from the user's Dataset, which no later stage sees."""

    axes: dict[int, np.ndarray]  # km
    spacing: float
    surface: np.ndarray | None  # z over (x, y)
    properties: dict[str, Any]  # over (x, y, z); if one is lazy, all are, in the same columns
    extremes: Extremes
    q_law: tuple[float, float] | None  # the reference frequency and exponent; None if elastic

    @property
    def chunked(self) -> bool:
        return hasattr(self.properties["vp"], "dask")


class ReceiverRequest(NamedTuple):
    """Positions and durations stay as they were given, until there is known to be room for them."""

    positions: Any
    duration: Any
    size: int
    quantity: str
    rate: float  # Hz
