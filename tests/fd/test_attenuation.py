import numpy as np
import pytest

import seisnb as sn
from seisnb.earth import LayeredModel, Ricker, Source, double_couple
from seisnb.fd._scheme.layout import Layout
from tests.problems import along_axes, full_space, misfit
from tests.problems.plane_waves import plane_wave_errors


@pytest.mark.parametrize("wave", "ps")
@pytest.mark.parametrize(
    ("dimensions", "qp", "qs", "exponent", "scheme", "tolerance"),
    [
        (2, 100, 50, 0, "coarse", 0.03),
        (2, 20, 20, 0, "coarse", 0.05),
        (2, 200, 100, 0.6, "coarse", 0.06),
        (2, 20, 20, 0, "conventional", 0.03),
        (3, 50, 50, 0, "coarse", 0.03),
        (3, 20, 20, 0, "coarse", 0.05),
    ],
)
def test_plane_waves_have_the_wanted_q_and_dispersion(
    wave, dimensions, qp, qs, exponent, scheme, tolerance
):
    q_error, speed_error = plane_wave_errors(wave, dimensions, qp, qs, exponent, scheme, along=0)
    assert np.abs(q_error).max() < tolerance
    assert np.abs(speed_error).max() < 0.004  # over the band, speeds change by 1.5 to 7%


@pytest.mark.parametrize("exponent", [0, 0.5])
def test_a_point_source_matches_the_anelastic_closed_form(exponent):
    law = {"reference_frequency": 2, "q_exponent": exponent}
    model = LayeredModel([0], 6.0, 3.4, 2.7, qp=60, qs=30, **law)
    tensor = 1e15 * double_couple(25, 55, 70)
    source = Source(x=0.03, y=0.1, z=0, moment_tensor=tensor, wavelet=Ricker(1, 1.4))
    medium = model.to_grid(x=(-1, 9), y=(-1, 6), z=(-1, 6), spacing=0.17)
    points = np.array([(8.5, 0.3, 0.4), (5, 5.5, 5.1)])
    receivers = dict(zip("xyz", points.T, strict=True))
    waves = sn.fd.simulate(medium, source, receivers, 6, free_surface=False)
    true, elastic = (
        [full_space.displacement(m, source, p, waves.time.values, rate=True) for p in points]
        for m in (model, model.replace(qp=None, qs=None))
    )
    assert misfit(along_axes(waves), true, axis=(1, 2)).max() < 0.02
    assert misfit(elastic, true) > 0.2


def test_a_negative_bulk_q_warns():
    model = LayeredModel([0, 2], 6.0, 3.0, 2.7, qp=[300, 600], qs=100)
    medium = model.to_grid(x=(0, 5), z=(0, 3), spacing=0.2)
    source = Source(x=1, z=1, force=(0, 0, 1), wavelet=Ricker(1, 1.4))
    with pytest.warns(UserWarning, match="qp is 2 times.*bulk Q is negative"):
        sn.fd.estimate(medium, source, 1)


def test_attenuation_adds_six_memory_variables_in_3d():
    assert len(Layout(3, mechanisms=1).groups[2]) == 6


def test_infinite_q_is_elastic():
    model, receivers = LayeredModel([0], 6.0, 3.4, 2.7), {"x": 4, "z": 0}
    source = Source(x=1, z=1, force=(0, 0, 1), wavelet=Ricker(1, 1.4))
    elastic, lossless = (
        sn.fd.simulate(m.to_grid(x=(0, 5), z=(0, 3), spacing=0.2), source, receivers, 4)
        for m in (model, model.replace(qp=np.inf, qs=np.inf))
    )
    np.testing.assert_array_equal(elastic, lossless)
