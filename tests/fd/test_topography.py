import numpy as np
import pytest

import seisnb as sn
from seisnb.earth import LayeredModel, Ricker, Source
from tests.problems import misfit, peers
from tests.problems.edges import late_over_early, steep_medium
from tests.problems.tilted import tilted_misfits


@pytest.mark.parametrize(
    ("degrees", "points_per_wavelength", "dimensions"), [(15, 6, 2), (30, 8, 2), (30, 7, 3)]
)
def test_a_tilted_plane_gives_the_turned_flat_solution(degrees, points_per_wavelength, dimensions):
    assert tilted_misfits(degrees, points_per_wavelength, dimensions).max() < 0.05


def test_waves_under_a_hill_match_specfem_until_the_fluid_reflects_them(mirror):
    ours, true = peers.hill_waves(0.01)
    assert misfit(ours[..., :850], true[..., :850]) < 0.05
    assert misfit(ours, true) < 0.25


def test_steep_real_relief_is_stable_for_50000_steps(mirror):
    assert late_over_early(steep_medium(2), 50_000) < 1e-3


def test_a_level_surface_between_nodes_equals_one_on_a_node():
    model = LayeredModel([0], 6.0, 3.4, 2.7)
    source = Source(x=1, depth=0.5, moment_tensor=np.eye(3), wavelet=Ricker(1, 1.4))
    medium = model.to_grid(x=(0, 9), z=(0, 5), spacing=0.2)
    level, lowered = (
        sn.fd.simulate(m, source, {"x": 8, "depth": 0}, 6)
        for m in (medium, medium.assign(surface=0.53))
    )
    assert misfit(lowered, level) < 1e-3
    assert lowered.z.item() == pytest.approx(0.53)
    assert lowered.event_depth.item() == pytest.approx(0.5)
