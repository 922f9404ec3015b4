"""Lg's energy, from plane waves whose flux and fate are known."""

import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from seisnb.slowness import integrate, measure_lg
from tests.slowness.test_plane_waves import DENSITY, VP, VS, plane_wave

CRUST = sn.earth.LayeredModel([0, 12], [VP, 8], [VS, 4.6], [DENSITY, 3.3])
ARRAY = {"x": np.arange(-8, 8.01, 0.2), "z": np.arange(0, 10.1)}
BANDS = [1, 6]


def crossing(kind, incidence):
    """A wavefield, and the energy (J/m) that crosses each km of its depth."""
    field, _, energy = plane_wave(kind, incidence, **ARRAY)
    return field, 1e3 * energy * np.sin(np.radians(incidence))


@pytest.mark.parametrize("medium", [CRUST, CRUST.to_grid(x=(-9, 9), z=(0, 15), spacing=0.5)])
def test_only_trapped_s_below_rg_is_counted(medium):
    (trapped, per_km), (leaking, steep), (p, _) = map(crossing, ("SV", "SV", "P"), (80, 30, 80))
    found = measure_lg(trapped + leaking + p, medium, bands=BANDS)
    depth = 10 - 1.5 * 0.92 * VS / np.sqrt(6)
    assert found.energy.item() == pytest.approx(per_km * depth, rel=0.01)
    assert integrate(found.crossing)[1].item() == pytest.approx(10 * (per_km + steep), rel=0.01)
    assert found.min_slowness == pytest.approx(1.05 / 4.6)
    assert (found.energy.units, found.status.item()) == ("J/m", "ok")


def test_the_limits_can_be_given_and_members_stay_lazy():
    field, per_km = crossing("SV", 30)
    members = xr.concat([field, 2 * field], "seed").chunk(seed=1)
    found = measure_lg(members, CRUST, bands=BANDS, min_slowness=0.07, rg_velocity=0)
    assert found.energy.chunks
    np.testing.assert_allclose(found.energy.squeeze(), [10 * per_km, 40 * per_km], rtol=0.01)


def test_a_band_that_cannot_be_measured_says_why():
    field, _ = crossing("SV", 80)
    found = measure_lg(field, CRUST, bands=[0.2, 0.6, 6])
    assert found.status.values.tolist() == ["Rg fills the array", "ok"]
    assert found.energy.isnull().values.tolist() == [True, False]
    holed = measure_lg(field.where((field.z != 8) | (field.x < 7)), CRUST, bands=BANDS)
    assert holed.status.item() == "missing samples"


def test_mistakes_are_named():
    field, _ = crossing("SV", 80)
    with pytest.raises(ValueError, match=r"no mantle.*Give min_slowness"):
        measure_lg(field, sn.earth.LayeredModel([0], VP, VS, DENSITY), bands=BANDS)
    with pytest.raises(ValueError, match="1 / vs of the mantle"):
        measure_lg(field, CRUST, bands=BANDS, min_slowness=2)
    with pytest.raises(ValueError, match="m/s"):
        measure_lg(field, CRUST, bands=BANDS, rg_velocity=3000)
    with pytest.raises(ValueError, match="several z"):
        measure_lg(field.isel(z=0), CRUST, bands=BANDS)
