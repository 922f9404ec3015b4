"""What part of a wavefield to keep."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seisnb.fd._scheme.quantities import check_quantity


@dataclass(frozen=True, kw_only=True, eq=False)
class Region:
    """A line, plane or box of points, and the quantities and times to record there.

    Each of ``x``, ``y`` and ``z`` (km) is a tuple ``(start, end)`` of points ``spacing`` apart, a
    list or array of positions, or one number, which drops that dimension. One that is left out
    spans the medium. ``depth`` takes the place of ``z`` and follows the surface. ``spacing`` is
    the medium's by default.

    ``quantities`` are any of velocity, displacement, stress, strain, divergence and curl. They are
    kept at ``times`` (s), or from 0 at ``sampling_rate`` (Hz), whose default is that of `simulate`.
    """

    quantities: str | Sequence[str] = "velocity"
    x: ArrayLike | None = None
    y: ArrayLike | None = None
    z: ArrayLike | None = None
    depth: ArrayLike | None = None
    spacing: float | None = None
    times: ArrayLike | None = None
    sampling_rate: float | None = None

    def __post_init__(self) -> None:
        names = [self.quantities] if isinstance(self.quantities, str) else self.quantities
        object.__setattr__(self, "quantities", tuple(dict.fromkeys(names)))
        for name in self.quantities or ("",):
            check_quantity(name)
        if self.z is not None and self.depth is not None:
            raise ValueError("Give the region either z or depth, not both.")
        if self.times is not None and self.sampling_rate is not None:
            raise ValueError("Give the region either times or a sampling_rate, not both.")
        if self.spacing is not None and not 0 < self.spacing < np.inf:
            raise ValueError(f"spacing must be a positive length in km, not {self.spacing}.")


def _is_span(given: Any) -> bool:
    return isinstance(given, tuple) and len(given) == 2 and -np.inf < given[0] <= given[1] < np.inf


def count_positions(region: Region, name: str, whole: tuple[float, float], spacing: float) -> float:
    """How many `positions` there are, without making them."""
    given: Any = whole if getattr(region, name) is None else getattr(region, name)
    if _is_span(given):
        return float(np.floor((given[1] - given[0]) / (region.spacing or spacing) + 1e-6) + 1)
    return len(given) if isinstance(given, range) else np.size(given)


def positions(region: Region, name: str, whole: tuple[float, float], spacing: float) -> np.ndarray:
    """The region's points along one axis, in a medium with this extent and spacing."""
    given: Any = whole if getattr(region, name) is None else getattr(region, name)
    if _is_span(given):
        count = int(count_positions(region, name, whole, spacing))
        return np.round(given[0] + (region.spacing or spacing) * np.arange(count), 9)
    return increasing(name, given)


def increasing(name: str, given: ArrayLike) -> np.ndarray:
    values = np.atleast_1d(np.array(given, float))
    in_order = values.ndim == 1 and values.size and (np.diff(values) > 0).all()
    if not (in_order and np.isfinite(values).all()):
        raise ValueError(f"The region's {name} must be finite and increasing, not {values}.")
    return values
