import warnings

import numpy as np
import pytest

from seisnb import earth

MODEL = earth.LayeredModel([0, 30], [6, 8], [3.5, 4.5], [2.7, 3.3])
MEDIUM = MODEL.to_grid(x=(0, 40), z=(0, 50), spacing=2)
STEP = earth.GaussianStep(0.5)


def source(**changes):
    return earth.Source(**{"x": 0, "depth": 5, "moment_tensor": np.eye(3), **changes}, wavelet=STEP)


def rough(**changes):
    return earth.add_heterogeneity(MEDIUM, **{"rms": 0.05, "seed": 0, **changes})


@pytest.mark.parametrize(
    ("call", "slip"),
    [
        (lambda: MODEL.replace(qp=0.002, qs=0.004), "qp = 0.002.*looks like 1/Q"),
        (lambda: MODEL.replace(qp=500, qs=[200, 0.004]), "Layer 2.*looks like 1/Q"),
        (lambda: MODEL.replace(vs=[3500, 4500]), "not m/s"),
        (lambda: MODEL.replace(vp=MODEL.vs, vs=MODEL.vp), "swapped"),
        (lambda: MODEL.replace(top=[0, 30_000]), "metres: did you mean 30 km"),
        (lambda: MODEL.to_grid(x=(0, 2e5), z=(0, 50), spacing=1), "did you mean 200 km"),
        (lambda: MODEL.to_grid(x=(0, 200), z=(0, 50), spacing=250), "not metres"),
        (lambda: source(depth=5000), "did you mean 5 km"),
        (lambda: source(moment_tensor=3e25 * np.eye(3)), "dyne cm: did you mean 3e.18 N m"),
        (lambda: earth.double_couple(35, 228, 90), "follows strike"),
        (lambda: earth.GaussianStep(5000), "in milliseconds"),
        (lambda: earth.Ricker(2, delay=1.6e9), "after the origin"),
        (lambda: earth.perturb_velocity(MEDIUM, 5), "per cent: did you mean 0.05"),
        (lambda: rough(correlation_length=2, density_ratio=50), "per cent"),
        (lambda: earth.move_interface(MEDIUM, 30, to=35_000), "did you mean 35 km"),
        (lambda: earth.add_basin(MEDIUM, MODEL, depth=3000), "did you mean 3 km"),
        (
            lambda: earth.roughen_interface(MEDIUM, 30, rms=500, correlation_length=5, seed=0),
            "did you mean 0.5 km",
        ),
        (lambda: earth.add_relief(MEDIUM, -32768), "elevation must be"),
        (lambda: earth.add_relief(MEDIUM, 100, smoothing=1, smoothing_length=1), "both were"),
        (lambda: earth.add_relief(MEDIUM, 100, smoothing=200), "did you mean 0.2 km"),
        (lambda: earth.flattened_depth(35_000), "metres"),
        (lambda: earth.to_local(129, 41, origin=(41, 129)), "Latitude comes first"),
        (lambda: earth.to_geographic(1.2e5, 0, origin=(41, 129)), "did you mean 120 km"),
    ],
)
def test_a_slip_is_refused_by_name(call, slip):
    with pytest.raises(ValueError, match=slip):
        call()


@pytest.mark.parametrize(
    ("call", "slip"),
    [
        (lambda: earth.LayeredModel([0, 500], [2, 5], [1, 2.8], 2.4), "not metres"),
        (lambda: earth.double_couple(*np.radians([228, 35, 90])), "radians"),
        (lambda: earth.double_couple(35, 120, 90), "dip"),
        (lambda: earth.double_couple(0, 45, 90, 6.0), "magnitude: did you mean 1.259e.18"),
        (lambda: rough(correlation_length=500), "not metres"),
    ],
)
def test_a_value_that_may_be_meant_is_warned_of(call, slip):
    with pytest.warns(UserWarning, match=slip):
        call()


def test_unusual_but_real_values_pass_in_silence():
    with warnings.catch_warnings(action="error"):
        sea = earth.LayeredModel([0, 4, 660], [1.5, 1.6, 10.8], [0, 0.05, 6], 2, qp=5, qs=[0, 3, 9])
        assert sea.qs.tolist() == [0, 3, 9]
        assert np.abs(earth.double_couple(0, 1, 0, 2e23)).max() == pytest.approx(2e23, rel=1e-3)
        assert source(depth=700).depth == 700
        assert rough(correlation_length=1e4, vertical_length=2)["vp"].std() > 0
