import numpy as np
import pytest
import xarray as xr

from seisnb import earth
from seisnb.earth._grids.medium import impossible_values

TIBET, TARIM = (32.5, 88.5), (39.5, 88.5)


@pytest.fixture(scope="module")
def folder(mirror):
    return mirror / "data" / "crust1"


def test_the_tibetan_moho_is_at_its_published_depth(folder):
    section = earth.crust1_section(folder, TIBET, TARIM, bottom=90, spacing=0.5, topography=True)
    column = section.isel(x=0)
    assert column.moho == pytest.approx(67.3, abs=0.05)
    assert column.vp.sel(z=66.5) < 7.5 < column.vp.sel(z=68)
    assert section.z[0] <= section.surface.min() < -4.5
    assert section.attrs["distance"] == pytest.approx(7 * 110.96, abs=0.2)
    assert section.latitude[-1] == pytest.approx(39.5, abs=0.01)


def test_a_section_starts_as_its_cell_and_chunks_change_nothing(folder):
    options = {"bottom": 90, "spacing": 0.5, "margin": 10}
    section = earth.crust1_section(folder, TARIM, TIBET, **options)
    cell = earth.crust1_model(folder, 39.9, 88.1).to_grid(x=(0, 1), z=(0, 90), spacing=0.5)
    for name in cell:
        np.testing.assert_allclose(section[name].sel(x=0), cell[name][0], rtol=1e-5)
    lazy = earth.crust1_section(folder, TARIM, TIBET, **options, chunks={"x": 300})
    assert lazy.vp.chunks
    xr.testing.assert_identical(lazy.compute(), section)


@pytest.mark.parametrize("water", [False, True])
@pytest.mark.parametrize("topography", [False, True])
@pytest.mark.parametrize(
    "path", [((41, 129), (36, 138)), ((64, 175), (62, -160)), ((80, 0), (80, 180))]
)
def test_coasts_the_date_line_and_the_pole_give_sound_rock(folder, path, topography, water):
    section = earth.crust1_section(
        folder,
        *path,
        bottom=60,
        spacing=1,
        topography=topography,
        water=water,
        min_vs=1.5,
        qp=(200, 500, 1000),
        qs=(53, 219, 419),
    )
    assert not any(broken.any() for broken, _ in impossible_values(section))
    assert (section.vs == 0).any() == water
    assert section.vs.where(section.vs > 0).min() > 1.3  # a mixed cell is slower than its parts
    assert abs(section.moho.diff("x")).max() < 1
    np.testing.assert_allclose(section.qs[:, -1], 419)


def test_mistakes_are_named(tmp_path):
    with pytest.raises(FileNotFoundError, match="seisnb data fetch crust1"):
        earth.crust1_model(tmp_path, 0, 0)
    with pytest.raises(ValueError, match=r"\(latitude, longitude\)"):
        earth.crust1_section(tmp_path, (129, 41), TIBET, bottom=60, spacing=1)
    (tmp_path / "crust1.bnds").write_text("1 2 3\n")
    with pytest.raises(ValueError, match="64,800 rows"):
        earth.crust1_model(tmp_path, 0, 0)
