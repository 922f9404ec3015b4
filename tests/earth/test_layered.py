import numpy as np
import pytest
import xarray as xr

from seisnb.earth import EASTERN_KAZAKH, LayeredModel
from seisnb.earth._grids.medium import grid_spacing

MODEL = LayeredModel([0, 1.03], [4, 6], [2, 3.5], [2.2, 2.8], qp=[100, 500], qs=[50, 200])
GRID = {"x": (0, 1), "z": (0, 2), "spacing": 0.1}


def test_a_column_has_the_mass_and_compliance_of_its_layers():
    column = EASTERN_KAZAKH.to_grid(x=(0, 1), z=(0, 60), spacing=0.37).isel(x=0)
    widths = np.where(column.z == 0, 0.5, 1) * 0.37
    thickness = np.diff(EASTERN_KAZAKH.top, append=widths.sum())
    for quantity in (
        lambda m: m.density,
        lambda m: 1 / (m.density * m.vp**2),
        lambda m: 1 / (m.density * m.vs**2),
    ):
        assert widths @ quantity(column).values == pytest.approx(
            thickness @ quantity(EASTERN_KAZAKH), rel=1e-6
        )


def test_a_mixed_cell_loses_what_springs_in_series_lose():
    cell = MODEL.to_grid(**GRID).sel(x=0, z=1)
    modulus = 1 / np.sum([0.8, 0.2] / (MODEL.density * MODEL.vs**2 * (1 + 1j / MODEL.qs)))
    assert cell.qs == pytest.approx(modulus.real / modulus.imag, rel=1e-3)


def test_water_ends_at_the_last_cell_that_it_touches():
    sea = MODEL.replace(top=[0, 1.05], vp=[1.5, 6], vs=[0, 3.5], qs=[0, 200]).to_grid(**GRID)
    np.testing.assert_array_equal(sea.vs[0], np.where(sea.z < 1.05, 0, 3.5))
    assert not sea.to_dataarray().isnull().any()


def test_a_grid_reaches_its_extent_and_is_lazy_when_asked_or_huge():
    grid = GRID | {"y": (-0.33, 0.33)}
    medium = MODEL.to_grid(**grid)
    assert medium.y[0] == -0.33
    assert 0.33 <= medium.y[-1] < 0.43
    assert grid_spacing(medium) == pytest.approx(0.1)
    lazy = MODEL.to_grid(**grid, chunks={"x": 4})
    assert lazy.vp.chunks[0] == (4, 4, 3)
    xr.testing.assert_identical(lazy.compute(), medium)
    assert MODEL.to_grid(x=(0, 900), y=(0, 900), z=(0, 100), spacing=0.1).vp.chunks


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"top": [1, 0]}, "increasing"),
        ({"vp": [4000, 6000]}, "not m/s"),
        ({"density": 2700}, "not kg/m3"),
        ({"vs": [2, 5.9]}, r"Layer 2, from 1\.03 km.*bulk modulus"),
        ({"vs": [1, 2, 3]}, "3 values for 2 layers"),
        ({"qs": None}, "both qp and qs"),
        ({"q_exponent": 1}, "under 1"),
    ],
)
def test_impossible_models_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        MODEL.replace(**change)


def test_unusable_grids_are_refused():
    medium = MODEL.to_grid(**GRID)
    for broken, message in (
        (medium.drop_vars("vs"), "no vs"),
        (medium.isel(x=[0, 1, 3]), "even steps"),
        (medium.isel(x=slice(None, None, 2)), "one spacing"),
    ):
        with pytest.raises(ValueError, match=message):
            grid_spacing(broken)
    with pytest.raises(ValueError, match="axes are x, z"):
        MODEL.to_grid(**GRID, chunks={"y": 3})
