"""The coda of a perfectly elastic layer, which loses energy only through its floor."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seisnb._core.ranges import IN_METRES, WAVE_SPEED, Range
from seisnb.coda.conversions import q_from_chi
from seisnb.coda.ranges import LAPSE, SPREADING

_PATH_LENGTH = Range(1e-6, 1000, "km", (IN_METRES,))


@dataclass(frozen=True, kw_only=True)
class Reverberation:
    """Waves that bounce in one layer: A(t) = t^-beta r^(V t / 2L).

    ``path_length`` L is the one-way distance between reflections (km), ``velocity`` V is in km/s,
    ``reflectivity`` r is the mean absolute reflection coefficient at the layer's floor, and
    ``beta`` is the exponent of the geometrical spreading.
    """

    path_length: float
    velocity: float
    reflectivity: float
    beta: float = 1.0

    def __post_init__(self) -> None:
        if not 0 < self.reflectivity < 1:
            hint = " It is a fraction, not per cent." if self.reflectivity > 1 else ""
            raise ValueError(
                f"reflectivity must lie between 0 and 1; got {self.reflectivity}.{hint}"
            )
        _PATH_LENGTH.check("path_length", self.path_length)
        WAVE_SPEED.check("velocity", self.velocity)
        SPREADING.check("beta", self.beta)

    @property
    def characteristic_frequency(self) -> float:
        """f_r = V |ln r| / (2 pi L), in Hz. At late times the apparent Qc is f / f_r."""
        return float(-self.velocity * np.log(self.reflectivity) / (2 * np.pi * self.path_length))

    def amplitude(self, time: Any) -> Any:
        """The envelope at ``time`` (s), the same at every frequency, up to a constant factor."""
        LAPSE.check("time", np.abs(time), allow_nan=True)
        bounces = np.multiply(time, self.velocity / (2 * self.path_length))
        return np.power(time, -float(self.beta)) * self.reflectivity**bounces

    def apparent_q(self, frequency: Any, lapse_time: Any, *, spreading: float = 1.0) -> Any:
        """The Qc found at ``frequency`` (Hz) and ``lapse_time`` (s) by assuming t^-spreading."""
        LAPSE._replace(high=np.inf).check("lapse_time", lapse_time, allow_nan=True)
        SPREADING.check("spreading", spreading)
        excess = np.divide(self.beta - spreading, lapse_time)
        return q_from_chi(np.pi * self.characteristic_frequency + excess, frequency)
