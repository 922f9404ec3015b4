"""Changes to a medium's speeds, and the densities that go with them."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.ranges import IN_PERCENT, Range
from seisnb.earth._grids.averaging import Arrays
from seisnb.earth._grids.columns import axes_of, change_columns, on_grid
from seisnb.earth._grids.patches import Span, make_patch
from seisnb.earth._grids.random_fields import unit_field, warn_if_uniform

# Cutting a random field off at 3 rms lowers its rms by 0.25%, and stops one freak cell from
# setting the time step of a whole run.
_CUT_OFF = 3.0
_CHANGE = Range(-1, 1.9, "", (IN_PERCENT,))  # salt may be over twice as fast as its sediments
_DENSITY_RATIO = Range(-5, 5, "", (IN_PERCENT,))

_DENSITY_LAWS = {
    # Brocher's (2005) fit to the Nafe-Drake curve, for vp of 1.5 to 8.5 km/s.
    "nafe_drake": lambda vp: np.polyval([0.000106, -0.0043, 0.0671, -0.4721, 1.6612, 0], vp),
    # Gardner, Gardner & Gregory (1974), for sedimentary rocks.
    "gardner": lambda vp: 1.741 * vp**0.25,
}


def add_heterogeneity(
    medium: xr.Dataset,
    *,
    rms: float,
    correlation_length: float,
    seed: int,
    vertical_length: float | None = None,
    kind: str = "exponential",
    hurst: float | None = None,
    x: Span = None,
    y: Span = None,
    z: Span = None,
    depth: Span = None,
    taper: float = 0.0,
    density_ratio: float = 0.5,
) -> xr.Dataset:
    """The medium with random speeds, everywhere or in a patch. ``rms=0.05`` is 5%.

    The relative change is `random_field`, cut off at 3 rms, and is applied as `perturb_velocity`
    applies one. Those two describe the other arguments.
    """
    if not 0 <= rms <= 0.3:
        raise ValueError(f"rms is a fraction from 0 to 0.3, such as 0.05 for 5%, not {rms}.")
    field = unit_field(axes_of(medium), correlation_length, vertical_length, kind, hurst, seed)
    warn_if_uniform(axes_of(medium), correlation_length, vertical_length)
    _DENSITY_RATIO.check("density_ratio", density_ratio)
    patch = make_patch(medium, taper, x=x, y=y, z=z, depth=depth)

    def block(axes: Arrays, given: Arrays) -> Arrays:
        weight = np.broadcast_to(patch.weight(axes, given.get("surface")), given["vp"].shape)
        change = np.zeros(weight.shape, np.float32)
        if rms > 0 and (box := _bounding_box(weight > 0)):
            inside = field({dim: axes[dim][cut] for dim, cut in zip(axes, box, strict=True)})
            change[box] = np.float32(rms) * weight[box] * np.clip(inside, -_CUT_OFF, _CUT_OFF)
        return _scaled(given, change, density_ratio)

    return change_columns(medium, block)


def perturb_velocity(
    medium: xr.Dataset,
    change: ArrayLike | xr.DataArray,
    *,
    x: Span = None,
    y: Span = None,
    z: Span = None,
    depth: Span = None,
    taper: float = 0.0,
    density_ratio: float = 0.5,
) -> xr.Dataset:
    """Multiply vp and vs by ``1 + change``, and density by ``1 + density_ratio * change``.

    ``change`` is a number or an array on the medium's nodes. ``x``, ``y``, ``z`` and ``depth``
    (below the local surface) confine it to a patch: each is (start, end) in km, with None for an
    open side. The change dies out over the last ``taper`` km inside each edge, except at the
    medium's top. Fluids and Q stay as they are.
    """
    _DENSITY_RATIO.check("density_ratio", density_ratio)
    patch = make_patch(medium, taper, x=x, y=y, z=z, depth=depth)

    def block(axes: Arrays, given: Arrays) -> Arrays:
        weight = patch.weight(axes, given.get("surface"))
        return _scaled(given, weight * given["change"].astype(np.float32), density_ratio)

    spread = on_grid("change", change, medium, list(axes_of(medium)))
    return change_columns(medium, block, change=spread)


def scale_density(medium: xr.Dataset, *, relation: str = "nafe_drake") -> xr.Dataset:
    """Set the density of solid cells from their vp, by "nafe_drake" or "gardner"."""
    if relation not in _DENSITY_LAWS:
        raise ValueError(f"relation={relation!r} is not known. Use {' or '.join(_DENSITY_LAWS)}.")

    def block(_: Arrays, given: Arrays) -> Arrays:
        solid = _DENSITY_LAWS[relation](given["vp"])
        return {**given, "density": np.where(given["vs"] > 0, solid, given["density"])}

    return change_columns(medium, block)


def _bounding_box(mask: np.ndarray) -> tuple[slice, ...]:
    if not mask.any():
        return ()
    everything = set(range(mask.ndim))
    found = (np.flatnonzero(mask.any(axis=tuple(everything - {a}))) for a in range(mask.ndim))
    return tuple(slice(indices[0], indices[-1] + 1) for indices in found)


def _scaled(given: Arrays, change: np.ndarray, density_ratio: float) -> Arrays:
    change = np.where(given["vs"] > 0, change, np.float32(0))
    speed, density = 1 + change, 1 + np.float32(density_ratio) * change
    if not (speed.min() > 0 and density.min() > 0):
        raise ValueError(
            f"A change of {change.min():g} to {change.max():g} with density_ratio={density_ratio} "
            "leaves no positive speed or density. It is a fraction, such as -0.05 for 5% slower."
        )
    _CHANGE.check("change", change.max())
    factors = {"vp": speed, "vs": speed, "density": density}
    return given | {name: given[name] * factor for name, factor in factors.items()}
