"""Point sources. Axes are x north, y east and z down."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seisnb._core.ranges import IN_METRES, SOURCE_DEPTH, Range, Slip
from seisnb.earth.ranges import ANGLE, MOMENT, POSITION, warn_of_radians, warn_outside
from seisnb.earth.wavelets import Wavelet

_Z = Range(-SOURCE_DEPTH.high, SOURCE_DEPTH.high, "km", (IN_METRES,))
_DIP = Range(0, 90, "degrees")
_MAGNITUDES = (3, 10)  # as moments, these would be of no use, where 1 is a unit source
_MAGNITUDE_GIVEN = Slip("a magnitude", lambda magnitude: 10 ** (1.5 * magnitude + 9.1))


@dataclass(frozen=True, kw_only=True, eq=False)
class Source:
    """A force or a moment tensor at a point, scaled in time by a wavelet.

    Give the position in km as ``x``, ``y`` and either ``z`` or ``depth`` below the local surface.
    ``force`` is (fx, fy, fz) in N and ``moment_tensor`` is 3 x 3 in N m, with z down. In 2-D the
    source is a line along y, and both are per metre of that line.
    """

    x: float
    y: float = 0.0
    z: float | None = None
    depth: float | None = None
    moment_tensor: ArrayLike | None = None
    force: ArrayLike | None = None
    wavelet: Wavelet

    def __post_init__(self) -> None:
        if (self.z is None) == (self.depth is None):
            raise ValueError("Give the source either z or its depth below the surface, in km.")
        position = [self.x, self.y, self.depth if self.z is None else self.z]
        if not np.isfinite(np.array(position, float)).all():
            raise ValueError(f"The source's position must be finite, not {position}.")
        POSITION.check("The source's x", self.x)
        POSITION.check("The source's y", self.y)
        _Z.check(f"The source's {'depth' if self.z is None else 'z'}", position[2])
        if not isinstance(self.wavelet, Wavelet):
            raise TypeError(
                f"wavelet is a {type(self.wavelet).__name__}. Pass one such as "
                "Ricker(frequency=2, delay=0.6), or SampledWavelet(values, interval) for samples."
            )
        if self.moment_tensor is None and self.force is None:
            raise ValueError("Give the source a moment_tensor (3 x 3, N m) or a force (3, N).")
        if self.force is not None:
            object.__setattr__(self, "force", _finite_array("force", self.force, (3,)))
        if self.moment_tensor is not None:
            tensor = _finite_array("moment_tensor", self.moment_tensor, (3, 3))
            MOMENT.check("moment_tensor", tensor)
            if not np.allclose(tensor, tensor.T, rtol=0, atol=1e-6 * np.abs(tensor).max()):
                raise ValueError(f"moment_tensor must be symmetric, but it is {tensor.tolist()}.")
            object.__setattr__(self, "moment_tensor", tensor)


def _finite_array(name: str, values: ArrayLike, shape: tuple[int, ...]) -> np.ndarray:
    array = np.array(values, float)
    if array.shape != shape or not np.isfinite(array).all():
        raise ValueError(
            f"{name} must hold finite numbers in shape {shape}, for x, y and z even in 2-D; "
            f"it is {array.tolist()}."
        )
    return array


def double_couple(strike: float, dip: float, rake: float, moment: float = 1.0) -> np.ndarray:
    """The 3 x 3 moment tensor of slip on a fault: angles in degrees, ``moment`` in N m."""
    ANGLE.check("strike", strike)
    ANGLE.check("rake", rake)
    _DIP._replace(low=-180, high=180).check("dip, which follows strike,", dip)
    warn_outside(_DIP, "dip, which follows strike,", dip)
    if 0 < dip < 1.58:
        warn_of_radians(strike=strike, dip=dip, rake=rake)
    MOMENT.check("moment", moment)
    if np.ndim(moment) == 0 and _MAGNITUDES[0] < moment < _MAGNITUDES[1]:
        warn_outside(Range(1e6, MOMENT.high, "N m", (_MAGNITUDE_GIVEN,)), "moment", moment)
    strike, dip, rake = np.radians([strike, dip, rake])
    along = np.array([np.cos(strike), np.sin(strike), 0])
    up_dip = np.array([np.sin(strike) * np.cos(dip), -np.cos(strike) * np.cos(dip), -np.sin(dip)])
    normal = np.cross(along, up_dip)
    slip = np.cos(rake) * along + np.sin(rake) * up_dip
    return moment * (np.outer(normal, slip) + np.outer(slip, normal))
