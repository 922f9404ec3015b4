import numpy as np
import pytest

import seisnb as sn
from seisnb.earth import GaussianStep, LayeredModel, Ricker, SampledWavelet, Source, double_couple
from tests.problems import along_axes, full_space, misfit, peers

ROCK = LayeredModel(top=[0], vp=6.0, vs=3.4, density=2.7)
PULSE = Ricker(1, 1.4)
TENSOR = 1e15 * (double_couple(25, 55, 70) + 0.4 * np.eye(3))
IN_PLANE = TENSOR * np.array([[1, 0, 1], [0, 1, 0], [1, 0, 1]])


def full_space_misfits(model, source, spacing, points, quantity="velocity"):
    points = np.array(points)
    extents = {"x": (-1, 8), "z": (-1, 6), **({"y": (-1, 5)} if points.shape[1] == 3 else {})}
    medium = model.to_grid(**extents, spacing=spacing)
    receivers = dict(zip(sorted(extents), points.T, strict=True))
    waves = sn.fd.simulate(medium, source, receivers, 6, quantity=quantity, free_surface=False)
    rate = quantity == "velocity"
    true = [full_space.displacement(model, source, p, waves.time.values, rate) for p in points]
    return misfit(along_axes(waves), true, axis=(1, 2))


@pytest.mark.parametrize("push", [{"force": (1e9, 0, -2e9)}, {"moment_tensor": IN_PLANE}])
def test_line_sources_between_nodes_match_the_closed_form(push):
    source = Source(x=0.037, z=0.11, wavelet=PULSE, **push)
    assert full_space_misfits(ROCK, source, 0.17, [(7.5, 0.3), (5.01, 5.55), (0.5, 2)]).max() < 0.01


@pytest.mark.parametrize("push", [{"force": (1e9, 3e9, -2e9)}, {"moment_tensor": TENSOR}])
def test_point_sources_between_nodes_match_the_closed_form(push):
    source = Source(x=0.037, y=-0.2, z=0.11, wavelet=PULSE, **push)
    points = [(7.5, 0.1, 0.3), (5.01, 4.2, 5.55), (0.5, 2, 1)]
    assert full_space_misfits(ROCK, source, 0.14, points).max() < 0.01


def test_a_step_in_moment_leaves_the_static_displacement():
    source = Source(x=0, z=0, moment_tensor=TENSOR, wavelet=GaussianStep(0.2, 1.2))
    assert full_space_misfits(ROCK, source, 0.25, [(3, 2, 2)], "displacement").max() < 0.01


def test_an_explosion_in_water_matches_the_closed_form():
    water = LayeredModel(top=[0], vp=2.5, vs=0, density=1.0)
    source = Source(x=0.01, z=0.02, moment_tensor=1e9 * np.eye(3), wavelet=PULSE)
    assert full_space_misfits(water, source, 0.1, [(4, 3)]).max() < 0.01


def test_the_error_falls_as_the_fourth_power_of_the_spacing():
    source = Source(x=0.03, z=0.02, force=(1, 0, 1), wavelet=PULSE)
    coarse, fine = (full_space_misfits(ROCK, source, h, [(7.5, 1)])[0] for h in (0.24, 0.12))
    assert 12 < coarse / fine < 20


def test_lambs_problem_matches_ex2ddir_and_converges(mirror):
    errors = [peers.lamb_misfits(spacing).max() for spacing in (0.014, 0.01, 0.005)]
    assert errors[0] < 0.02
    assert errors[0] > 2 * errors[1] > 4 * errors[2]


@pytest.mark.parametrize("depth", [0.45, 1.5])
def test_a_buried_source_in_a_half_space_matches_pyprop8(depth):
    source = Source(x=0, y=0, z=depth, moment_tensor=TENSOR, force=(1e12, 0, 2e12), wavelet=PULSE)
    medium = ROCK.to_grid(x=(-1, 8), y=(-1, 5), z=(0, 3), spacing=0.2)
    x, y = [7.5, 3.1], [1.0, 4.4]
    waves = sn.fd.simulate(medium, source, {"x": x, "y": y, "z": 0}, 6, quantity="displacement")
    true = peers.pyprop8_displacement(ROCK, source, x, y, waves.time, 3.5, (600, 12 / depth))
    assert misfit(along_axes(waves), true, axis=(1, 2)).max() < 0.03


@pytest.mark.parametrize("number", [1, 3])
def test_a_layer_over_a_half_space_matches_prose(mirror, number):
    assert peers.loh_simulated(number, width=0.1, spacing=1 / 12.5)[-1] < 0.06


def test_an_interface_between_nodes_keeps_its_depth():
    def reflection(depth, spacing):
        model = LayeredModel(top=[0, depth], vp=[4, 6], vs=[2.3, 3.4], density=[2.4, 2.8])
        medium = model.to_grid(x=(-1, 3), z=(0, 6), spacing=spacing)
        source = Source(x=0, z=1, force=(1, 0, 1), wavelet=PULSE)
        return sn.fd.simulate(medium, source, {"x": 2, "z": 0}, 7)

    for depth in (3.0, 3.04, 3.11):
        true = reflection(depth, 0.025)
        assert misfit(reflection(depth, 0.15), true) < 0.02
    assert misfit(reflection(3.15, 0.025), true) > 0.02  # so rounding to a node would show


@pytest.mark.filterwarnings("ignore:.*bulk Q")  # Vp/Vs is random
@pytest.mark.parametrize("lossy_hill", [False, True])
def test_reciprocity_holds_in_a_random_medium(lossy_hill):
    model = ROCK.replace(qp=60, qs=30) if lossy_hill else ROCK
    medium = model.to_grid(x=(0, 6), y=(0, 5), z=(0, 4), spacing=0.2)
    random = np.random.default_rng(1)
    for name in ("vp", "vs", "density"):
        medium[name] = medium[name] * random.uniform(0.88, 1.12, medium[name].shape)
    if lossy_hill:
        medium["surface"] = 0.8 - 0.7 * np.exp(-((medium.x - 3) ** 2 + (medium.y - 2) ** 2) / 3)
    one, other = {"x": 1.13, "y": 0.9, "depth": 0}, {"x": 4.7, "y": 3.77, "depth": 2.1}

    def response(at, push, to, along):
        source = Source(**at, force=push, wavelet=Ricker(0.9, 1.6))
        return np.dot(along, along_axes(sn.fd.simulate(medium, source, to, 6))[0])

    first, second = (1, 2, -1), (0.5, -1, 2)
    forward, back = response(one, first, other, second), response(other, second, one, first)
    assert misfit(forward, back) < 1e-3


def test_many_sources_add_up_and_a_sampled_wavelet_equals_its_formula():
    medium, receivers = ROCK.to_grid(x=(0, 9), z=(0, 5), spacing=0.2), {"x": [8], "z": [0]}
    first = Source(x=1, z=1, moment_tensor=IN_PLANE, wavelet=PULSE)
    second = Source(x=2, depth=2, force=(0, 0, 1e12), wavelet=Ricker(1, 2.4))
    samples = SampledWavelet(PULSE(np.arange(0, 3, 0.02)), 0.02, delay=1)
    sampled = Source(x=2, z=2, force=(0, 0, 1e12), wavelet=samples)
    together, *apart = (
        sn.fd.simulate(medium, source, receivers, 7, sampling_rate=20).values
        for source in ([first, sampled], first, second)
    )
    assert misfit(together, sum(apart)) < 1e-3


@pytest.mark.parametrize("quantity", ["stress", "strain", "divergence", "curl"])
def test_derived_quantities_match_the_closed_form(quantity):
    source = Source(x=0, y=0, z=0, moment_tensor=TENSOR, wavelet=PULSE)
    medium = ROCK.to_grid(x=(-1, 4), y=(-1, 3), z=(-1, 3), spacing=0.17)
    at = np.array([3.3, 2.1, 2.5])
    receivers = dict(zip("xyz", at, strict=True))
    waves = sn.fd.simulate(medium, source, receivers, 5, quantity=quantity, free_surface=False)[0]

    def motion(point):
        rate = quantity in ("divergence", "curl")
        return full_space.displacement(ROCK, source, point, waves.time.values, rate)

    slope = full_space.gradient(motion, at, 0.005) / 1e3  # (along, component, time)
    strain, trace = (slope + slope.transpose(1, 0, 2)) / 2, np.trace(slope)
    rigidity = 2700 * 3400.0**2
    stress = (
        2 * rigidity * strain + (2700 * 6000.0**2 - 2 * rigidity) * np.eye(3)[..., None] * trace
    )
    if quantity == "divergence":
        true = [trace]
    elif quantity == "curl":
        true = [slope[b, c] - slope[c, b] for b, c in ((1, 2), (2, 0), (0, 1))]
    else:
        tensor = stress if quantity == "stress" else strain
        true = [tensor["xyz".index(a), "xyz".index(b)] for a, b in waves.component.values]
    assert misfit(waves, true) < 0.01
