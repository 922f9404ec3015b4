import numpy as np
import pytest

import seisnb as sn
from seisnb.earth import LayeredModel, Ricker, Source
from seisnb.fd._scheme.absorbing import DEFAULT_CELLS
from tests.problems.edges import edge_return, late_over_early


@pytest.mark.parametrize("cells", DEFAULT_CELLS.values())
@pytest.mark.parametrize("points_per_wavelength", [5, 25])
def test_edges_return_under_one_percent_of_body_and_surface_waves(points_per_wavelength, cells):
    assert edge_return(LayeredModel([0], 3.2, 1.85, 2.0), points_per_wavelength, cells) < 0.01


def test_edges_return_under_one_percent_in_a_layered_crust():
    assert edge_return(LayeredModel([0, 20], [4, 6], [2, 3.46], [2.6, 2.7]), 6) < 0.01


def test_waves_that_graze_an_edge_are_not_disturbed():
    def run(margin):
        model = LayeredModel([0], 3.2, 1.85, 2.0)
        medium = model.to_grid(x=(0, 500), z=(-margin, 30 + margin), spacing=1)
        source = Source(x=5, z=27, force=(1, 0, 1), wavelet=Ricker(0.1, 14))
        return sn.fd.simulate(medium, source, {"x": 495, "z": 27}, 300, free_surface=False).values

    true = run(420)
    assert np.abs(run(0) - true).max() < 0.01 * np.abs(true).max()


@pytest.mark.parametrize("ratio", [1.5, 1.73, 2.5, 4])
def test_nothing_grows_in_100000_steps(ratio):
    medium = LayeredModel([0], 4, 4 / ratio, 2.0).to_grid(x=(0, 30), z=(0, 26), spacing=1)
    assert late_over_early(medium, 100_000) < 1e-4


@pytest.mark.parametrize(("vp", "vs", "density"), [(2, 0.5, 1.8), (1.5, 0, 1.0)])
def test_nothing_grows_with_mud_or_water_on_rock(vp, vs, density):
    model = LayeredModel([0, 8], [vp, 5], [vs, 3], [density, 2.7])
    assert late_over_early(model.to_grid(x=(0, 30), z=(0, 22), spacing=1), 100_000) < 1e-4
