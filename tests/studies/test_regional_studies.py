"""The set-ups of the chapters on Lg and Pn, which the chapters themselves run in full."""

import numpy as np
import pytest
import xarray as xr

from seisnb._studies.explosions import lg_excitation, pn_spreading
from seisnb.slowness.cells import cell_coords

SECTIONS = pn_spreading.Sections(np.array([300.0, 1500]), frequency=0.4, spacing=1, bottom=160)


def test_a_random_lid_has_its_strength_and_spares_the_crust():
    change = SECTIONS.lid_medium((10, 5), 2, seed=0).vp / SECTIONS.lid_medium((10, 5), 0, 0).vp - 1
    assert change.sel(z=slice(50, 130)).std() == pytest.approx(0.02, rel=0.1)
    assert abs(change.sel(z=slice(35))).max() == 0


def test_a_rough_moho_varies_by_its_share_of_the_crust():
    depth = (SECTIONS.moho_medium(10, 5, seed=0).vp < 7.3).sum("z")
    assert depth.std() == pytest.approx(0.05 * 40, rel=0.15)


def test_mismatch_is_in_decimal_logarithms():
    curve = xr.DataArray([1.0, 2], dims="distance")
    assert pn_spreading.mismatch(curve * [100, 0.01], curve) == pytest.approx(2)


def test_spall_is_a_level_crack_and_the_clvd_keeps_its_volume():
    lame, rigidity = 5.05**2 - 2 * 2.91**2, 2.91**2
    spall = np.diag(lg_excitation.secondary_source("Spall", 2).moment_tensor)
    np.testing.assert_allclose(spall, 5e11 * np.array([lame, lame, lame + 2 * rigidity]) / 5.05**2)
    assert np.trace(lg_excitation.secondary_source("CLVD", 2).moment_tensor) == 0


def test_phase_amplitudes_are_roots_of_each_runs_share():
    edges = {"time": [12, 25, 38], "z": [0, 10, 40], "slowness_x": [0, 0.23, 0.4]}
    coords = {"wave": ["P", "S"], "lapse": np.arange(30.0, 95), "distance": ("record", [225.0])}
    for name, at in (edges | {"frequency": [0.5, 1]}).items():
        coords |= cell_coords(name, np.convolve(at, [0.5, 0.5], "valid"), np.array(at), "")
    energy = xr.DataArray([[1.0], [7]], dims=("patch", "seed"))
    variables = {
        "by_depth": energy.expand_dims(time=2, z=2),
        "energy": energy.expand_dims(wave=2, z=2, slowness_x=2, frequency=1),
        "surface": energy.expand_dims(record=1, lapse=65) ** 0.5,
    }
    runs = xr.Dataset(variables, coords)
    found = lg_excitation.phase_amplitudes(runs, 90, min_slowness=0.23, rg_velocity=3)
    assert found.place.values.tolist() == ["Flux at 90 km", "Surface at 225 km"]
    np.testing.assert_allclose(found.squeeze(), np.broadcast_to([0.5, 7**0.5 / 2], (2, 3, 2)))
