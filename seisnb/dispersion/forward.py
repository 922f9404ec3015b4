"""The fundamental mode's dispersion in a layered model, by disba."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.ranges import IN_MILLISECONDS, Range
from seisnb.earth import LayeredModel
from seisnb.earth.internal import SPEED

WAVES = ("rayleigh", "love")
_PERIOD = Range(0, 3300, "s", (IN_MILLISECONDS,))  # the Earth's gravest mode


def check_wave(wave: str) -> str:
    if str(wave).lower() not in WAVES:
        raise ValueError(f"There is no wave {wave!r}. Choose from {', '.join(WAVES)}.")
    return wave.lower()


def check_periods(periods: ArrayLike) -> np.ndarray:
    values = np.atleast_1d(np.array(periods, float))
    usable = values.ndim == 1 and values.size and ((values > 0) & np.isfinite(values)).all()
    if not usable or np.unique(values).size < values.size:
        raise ValueError(f"periods must be different positive numbers of seconds, not {periods!r}.")
    _PERIOD.check("periods", values)
    return values


def slowest_first(name: str, velocities: tuple[float, float]) -> tuple[float, float]:
    """Two speeds in either order. Soft ground carries slower waves than any regional phase."""
    SPEED.check(name, velocities)
    if np.shape(velocities) != (2,) or velocities[0] == velocities[1]:
        raise ValueError(f"{name} must be two different speeds in km/s; got {velocities}.")
    return float(min(velocities)), float(max(velocities))


def mode_velocity(
    layers: np.ndarray, periods: np.ndarray, wave: str, *, group: bool = True
) -> np.ndarray:
    """Speeds at increasing periods, NaN if there is no mode. Rows: top, vp, vs and density."""
    import disba  # it imports pyplot, which is slow

    top, vp, vs, density = np.array(layers, float)
    solver = disba.GroupDispersion if group else disba.PhaseDispersion
    speeds = np.full(periods.size, np.nan)
    try:
        found = solver(np.r_[np.diff(top), 1.0], vp, vs, density)(np.array(periods), 0, wave)
    except (disba.DispersionError, ZeroDivisionError):
        return speeds
    speeds[np.searchsorted(periods, found.period)] = found.velocity
    return speeds


def layer_table(model: LayeredModel) -> np.ndarray:
    if not isinstance(model, LayeredModel):
        raise TypeError(f"Expected a seisnb.earth.LayeredModel, not {type(model).__name__}.")
    if (model.vs[1:] == 0).any() or model.vs[-1] == 0:
        raise ValueError(f"Only the top layer may be a fluid, but vs is {model.vs.tolist()}.")
    return np.array([model.top, model.vp, model.vs, model.density])


def predict_group_velocity(
    model: LayeredModel, periods: ArrayLike, *, wave: str = "rayleigh"
) -> xr.DataArray:
    """The fundamental mode's group velocity (km/s) at ``periods`` (s), in a flat, elastic Earth."""
    wave, periods = check_wave(wave), check_periods(periods)
    order = np.argsort(periods)
    speeds = mode_velocity(layer_table(model), periods[order], wave)[np.argsort(order)]
    if np.isnan(speeds).all():
        raise ValueError(
            f"This model guides no {wave.title()} wave over {periods.min():g}-{periods.max():g} s. "
            f"Its half-space must be faster than the layers above; vs is {model.vs.tolist()}."
        )
    return xr.DataArray(
        speeds,
        {"period": ("period", periods, {"units": "s"})},
        name="group_velocity",
        attrs={"units": "km/s", "wave": wave},
    )
