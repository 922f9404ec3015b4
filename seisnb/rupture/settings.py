"""The options of an inversion for slip, and their checks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from seisnb._core.keywords import renamed
from seisnb._core.ranges import IN_MILLISECONDS, MAGNITUDE_GIVEN, Range
from seisnb.earth.internal import ANGLE, DYNE_CM, MOMENT, warn_of_radians
from seisnb.rupture.ruptures import RISE_TIME

SHIFT = Range(-90, 90, "s", (IN_MILLISECONDS,))
_MOMENT = Range(1e10, MOMENT.high, "N m", (DYNE_CM, MAGNITUDE_GIVEN))


class SlipOptions(TypedDict, total=False):
    rupture_velocity: float
    rakes: tuple[float, float]
    windows: int
    half_duration: float
    smoothing_weight: float | str
    smoothing: float | str  # its earlier name
    time_smoothing: float
    weights: Mapping[str, float] | None
    normalize: bool
    shifts: Mapping[str, float] | None
    max_shift: float
    moment: float | None


@dataclass(frozen=True, kw_only=True)
class Settings:
    rakes: tuple[float, float]
    rupture_velocity: float = 2.8
    windows: int = 5
    half_duration: float = 2.0
    smoothing: float | str = "abic"
    time_smoothing: float = 1.0
    weights: Mapping[str, float] | None = None
    normalize: bool = True
    shifts: Mapping[str, float] | None = None
    max_shift: float = 0.0
    moment: float | None = None

    @classmethod
    def checked(cls, options: Mapping[str, Any]) -> "Settings":
        names = list(SlipOptions.__annotations__)
        if unknown := sorted(set(options) - set(names)):
            raise TypeError(f"There is no option {unknown[0]!r}. Choose from {', '.join(names)}.")
        rakes = options.get("rakes")
        if np.shape(rakes) != (2,) or not 1 <= np.ptp(np.array(rakes)) <= 179:  # type: ignore[arg-type]
            raise ValueError(
                f"rakes must be two angles, 1° to 179° apart, between which slip may point; such "
                f"as (45, 135) for a thrust. Got {rakes}."
            )
        given = dict(options)
        old, new = given.pop("smoothing", cls.smoothing), given.pop("smoothing_weight", None)
        weight = renamed("smoothing", old, "smoothing_weight", new, default=cls.smoothing)
        self = cls(**given, smoothing=weight)
        for name in ("rupture_velocity", "half_duration", "moment"):
            if (value := getattr(self, name)) is not None and not 0 < value < np.inf:
                raise ValueError(f"{name} must be positive, not {value}.")
        if self.rupture_velocity > 20:
            raise ValueError(f"rupture_velocity is in km/s; {self.rupture_velocity} is too fast.")
        if not isinstance(self.windows, int | np.integer) or self.windows < 1:
            raise ValueError(f"windows counts triangles, so it cannot be {self.windows}.")
        if isinstance(self.smoothing, str) and self.smoothing not in ("abic", "cross-validation"):
            raise ValueError(
                f'smoothing is a number, "abic" or "cross-validation", not {self.smoothing!r}.'
            )
        for name in ("smoothing", "time_smoothing", "max_shift"):
            if not isinstance(value := getattr(self, name), str) and not 0 <= value < np.inf:
                raise ValueError(f"{name} must be zero or positive, not {value}.")
        ANGLE.check("rakes", self.rakes)
        warn_of_radians(rakes=self.rakes)
        RISE_TIME.check("half_duration", self.half_duration)
        SHIFT.check("max_shift", self.max_shift)
        _MOMENT.check("moment", self.moment)
        return self
