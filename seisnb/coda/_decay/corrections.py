"""Corrections to gamma and qe that the study applies before mapping them."""

import xarray as xr

from seisnb._core.ranges import WAVE_SPEED
from seisnb.coda.regression import fit_line, fitted_slope


def remove_noise_trend(decay: xr.Dataset) -> xr.DataArray:
    """``qe`` less its least-squares trend with ``gamma`` across the records (Figure 7.3c).

    Noise flattens the high bands of a coda that fades fast, so qe falls as gamma rises. The
    result is what each record would give at gamma = 0, and its coordinate ``slope`` (s) is the
    trend. Random errors alone make such a trend too, and removing that one raises qe falsely:
    prefer ``measure_decay(correct_noise=True)`` wherever there is noise before P to fit.
    """
    gamma, qe = decay["gamma"], decay["qe"]
    if decay.sizes.get("record", 1) < 3:
        raise ValueError("A trend of qe with gamma needs three records or more.")
    slope = xr.apply_ufunc(
        lambda x, y: fit_line(x, y).slope, gamma, qe, input_core_dims=[["record"], ["record"]]
    )
    return qe.copy(data=(qe - slope * gamma).values).assign_coords(
        slope=slope.drop_attrs(deep=False).assign_attrs(units="s").variable
    )


def remove_lg_spreading(decay: xr.Dataset, *, velocity: float = 3.5) -> xr.DataArray:
    """``gamma`` less the decay of surface waves scattered once (Xie & Nuttli 1988), in 1/s.

    That spreading is G = (V²t²/d² - 1)^(-1/4), with ``velocity`` V in km/s, and it tends to
    t^-0.5. The result is the study's gamma_G. It is NaN if the window starts before d/V.
    """
    WAVE_SPEED.check("velocity", velocity)
    if "distance" not in decay.variables:
        raise ValueError("These records have no distance. Open them with stations= and events=.")
    start, end, distance = (decay.variables[n] for n in ("window_start", "window_end", "distance"))
    direct = distance / velocity
    rate = fitted_slope(lambda t: t / (t**2 - direct**2) / 2, start.where(start > direct), end)
    return (decay["gamma"] - rate).assign_attrs(units="1/s")
