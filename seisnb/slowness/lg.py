"""The energy that will become Lg: S that is trapped in the crust, and is not Rg."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.moho import first_mantle_layer
from seisnb._core.ranges import VELOCITY
from seisnb.earth import LayeredModel
from seisnb.slowness.decomposition import decompose
from seisnb.slowness.embedded import Slowness, check_reach, rock_at
from seisnb.slowness.windows import integrate

_MARGIN = 1.05  # over the limit of trapping, since an array blurs grazing pS across it
_RG_WAVELENGTHS = 1.5  # the depth that holds nearly all of Rg
_RAYLEIGH_SHARE, _RG_ROCK = 0.92, 5.0  # of the mean S speed, in this many km at the array's top


def measure_lg(
    wavefield: xr.Dataset,
    medium: xr.Dataset | LayeredModel,
    *,
    bands: ArrayLike,
    min_slowness: float | None = None,
    rg_velocity: float | None = None,
    slowness: Slowness | None = None,
) -> xr.Dataset:
    """The energy of the S waves that cross an array in a 2-D crust and will become Lg.

    It is the flux of S, summed over the record, over the slownesses that cannot enter the mantle,
    and over the depths that Rg does not reach (Xie, Ge & Lay, 2005, eq. 9).

    Parameters
    ----------
    wavefield
        The ``divergence`` and curl on an array in flat layers, from the surface to the Moho and
        some tens of km long, until the last S has passed. The source lies at smaller x. Further
        dimensions are kept, and the result is lazy if the wavefield is.
    medium
        The rock around the array.
    bands
        The edges of adjoining bands (Hz).
    min_slowness
        The least horizontal slowness that counts (s/km). By default, 5% over that of S in the
        first rock below the array's centre whose vp is 7.6 km/s or more.
    rg_velocity
        Rg's speed (km/s). The array's top 1.5 wavelengths are left out of each band; 0 keeps them.
        By default, 0.92 of the mean S speed in its top 5 km.
    slowness
        The even steps (s/km) to stack at, as in `decompose`.

    Returns
    -------
    xarray.Dataset
        ``energy`` (J per metre of line) in each band, and its ``status``: "ok", or else why it is
        NaN. ``crossing`` (J/m²) is all the energy that crosses, by wave, depth, slowness and band.
        With `explosion_energy` as E₀, ``np.sqrt(energy / E₀)`` is the excitation spectrum.
    """
    if not isinstance(wavefield, xr.Dataset):
        raise TypeError("wavefield must be a Dataset: one region from simulate_wavefield.")
    if "y" in wavefield.coords or wavefield.sizes.get("z", 0) < 2:
        raise ValueError(
            "measure_lg needs a 2-D wavefield with several z. For any other, use decompose, "
            "split_trapped and integrate."
        )
    VELOCITY.check("rg_velocity", rg_velocity)
    lean = wavefield.drop_vars("stress_xx", errors="ignore")  # spares the Poynting flux
    flux = decompose(lean, medium, bands=bands, slowness=slowness).flux_x
    if min_slowness is None:
        min_slowness = _MARGIN / _mantle_vs(medium, float(flux["x"]))
    check_reach("min_slowness", min_slowness)
    if rg_velocity is None:
        vs = rock_at(wavefield.sel(z=slice(float(wavefield["z"][0]) + _RG_ROCK)), medium)["vs"]
        rg_velocity = _RAYLEIGH_SHARE * float(vs.where(vs > 0).mean())
    crossing = integrate(flux, keep=("z", "slowness_x", "frequency"))
    found = lg_energy(crossing, min_slowness, rg_velocity).assign(crossing=crossing)
    return found.assign_attrs(min_slowness=min_slowness, rg_velocity=rg_velocity)


def lg_energy(crossing: xr.DataArray, min_slowness: float, rg_velocity: float) -> xr.Dataset:
    """``energy`` and ``status``, from the energy by wave, depth, slowness and band."""
    if min_slowness >= (reach := float(crossing["slowness_x"].max())):
        raise ValueError(
            f"min_slowness is {min_slowness:g} s/km, and the stack ends at {reach:.3g}. Give a "
            "little over 1 / vs of the mantle, such as 0.23, or stack to greater slownesses."
        )
    top, bottom = float(crossing["z_start"][0]), float(crossing["z_end"][-1])
    rg_depth = top + _RG_WAVELENGTHS * rg_velocity / crossing["frequency"]
    clear = rg_depth < bottom
    depths = (rg_depth.where(clear, top), None)
    s_waves = crossing.sel(wave="S")
    energy = integrate(s_waves, keep="frequency", slowness_x=(min_slowness, None), z=depths)
    status = xr.where(energy.isnull(), "missing samples", "ok")
    status = xr.where(clear, status, "Rg fills the array").transpose(*energy.dims)
    variables = {"energy": energy.where(clear), "status": (status.dims, status.data)}
    return xr.Dataset(variables).drop_vars("wave")


def _mantle_vs(medium: xr.Dataset | LayeredModel, x: float) -> float:
    if isinstance(medium, LayeredModel):
        vp, vs = medium.vp, medium.vs
    else:
        column = medium.sel(x=x, method="nearest")
        # The cell that holds the Moho is a mixture, so each is given the next one's vs.
        vp, vs = column["vp"].values, np.append(column["vs"][1:], column["vs"][-1])
    return float(vs[first_mantle_layer(vp, "Give min_slowness, a little over 1 / its vs.")])
