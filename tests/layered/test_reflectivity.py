"""Reflectivity against closed forms and other codes, at absolute amplitude."""

import numpy as np
import pytest

import seisnb as sn
from seisnb.earth import GaussianStep, LayeredModel, Ricker, Source
from seisnb.layered import simulate
from seisnb.layered.recursion import jump_response
from seisnb.layered.stack import materials_at, split
from tests.problems import along_axes, full_space, misfit, peers

ROCK = LayeredModel(top=[0], vp=6, vs=3.5, density=2.7)
CRUST = LayeredModel(top=[0, 1.5, 5], vp=[4, 5.8, 7], vs=[2.3, 3.3, 4], density=[2.3, 2.7, 3])
TENSOR = 1e15 * np.array([[0.3, 0.8, -0.5], [0.8, -1.0, 0.6], [-0.5, 0.6, 0.9]])
MECHANISMS = {"moment": {"moment_tensor": TENSOR}, "force": {"force": (1e12, -2e12, 1.5e12)}}
LOSSES = {
    "elastic": {},
    "constant Q": {"qp": 40, "qs": 20},
    "power-law Q": {"qp": 40, "qs": 20, "q_exponent": 0.4, "reference_frequency": 2},
}


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_full_space(mechanism, loss):
    model = ROCK.replace(**LOSSES[loss])
    source = Source(x=1, y=2, z=5, wavelet=Ricker(2, 0.8), **MECHANISMS[mechanism])
    # Above, below, level with the source, straight under it, and above the model's top.
    points = np.array([[7, -3, 1], [-4, 6, 9], [5, 9, 5], [1, 2, 8], [3, 3, -2]])
    waves = simulate(model, source, dict(zip("xyz", points.T, strict=True)), 5, free_surface=False)
    true = [full_space.displacement(model, source, p, waves.time, rate=True) for p in points]
    assert misfit(along_axes(waves), true, axis=(1, 2)).max() < 1e-3


def test_static_offset_of_a_buried_explosion_is_mogis():
    source = Source(x=0, z=2, moment_tensor=1e15 * np.eye(3), wavelet=GaussianStep(0.3, 2))
    x = np.array([0, 1, 3])
    waves = simulate(ROCK, source, {"x": x, "y": 0, "z": 0}, 40, quantity="displacement")
    rigidity, modulus = 2700 * 3500.0**2, 2700 * 6000.0**2
    strength = 1e15 / (2 * np.pi * (modulus - rigidity)) / (1e3 * np.hypot(x, 2)) ** 3
    true = strength[:, None] * np.column_stack([2e3 + 0 * x, 1e3 * x, 0 * x])
    assert misfit(waves.isel(time=-1), true) < 2e-3


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_pyprop8(mechanism):
    source = Source(x=0, y=0, z=3, wavelet=Ricker(0.5, 3), **MECHANISMS[mechanism])
    x, y = [8, -5], [3, 12]
    waves = simulate(CRUST, source, {"x": x, "y": y, "z": 0}, 10, quantity="displacement")
    true = peers.pyprop8_displacement(CRUST, source, x, y, waves.time, 1.6, (250, 5.5))
    assert misfit(along_axes(waves), true, axis=-1).max() < 0.02


@pytest.mark.parametrize(("number", "width"), [(1, 0.06), (3, 0.05)])
def test_layer_over_half_space(mirror, number, width):
    model, source = peers.loh_model(number), peers.loh_source(width)
    waves = simulate(model, source, {"x": 6, "y": 8, "z": 0}, 9, sampling_rate=125)
    assert peers.loh_misfits(number, width, waves.time, along_axes(waves)[0]).max() < 0.06


def test_finite_differences_in_3d():
    model = CRUST.replace(qp=[80, 200, 400], qs=[40, 100, 200])
    source = Source(x=0, y=0, z=3, moment_tensor=TENSOR, wavelet=Ricker(0.6, 2.4))
    receivers = {"x": [8, 3, 6], "y": [3, 5, 0], "z": [0, 0.8, 6]}
    medium = model.to_grid(x=(-1.6, 9.6), y=(-1.6, 6.6), z=(0, 7.6), spacing=0.2)
    gridded = sn.fd.simulate(medium, source, receivers, 8)
    waves = simulate(model, source, receivers, 8)
    assert waves.dims == gridded.dims and set(waves.coords) == set(gridded.coords)
    assert misfit(gridded, waves, axis=(1, 2)).max() < 0.03


def test_reciprocity_between_the_surface_and_a_deep_layer():
    def motion(origin, end, axis):
        source = Source(x=origin[0], y=origin[1], z=origin[2], force=axis, wavelet=Ricker(1, 1.5))
        return along_axes(simulate(CRUST, source, dict(zip("xyz", end, strict=True)), 8))[0]

    a, b = (0, 0, 0), (5, 7, 6)
    there = np.array([motion(a, b, axis) for axis in np.eye(3)])
    back = np.array([motion(b, a, axis) for axis in np.eye(3)])
    assert misfit(there, back.swapaxes(0, 1)) < 1e-4


def test_thick_layers_at_high_frequency_stay_exact():
    """A thousand wavelengths per layer would overflow a propagator matrix."""
    sliced = LayeredModel(top=[0, 100, 200, 300], vp=6, vs=3.5, density=2.7)
    source = Source(x=0, z=150, moment_tensor=TENSOR, wavelet=Ricker(20, 0.08))
    waves = simulate(sliced, source, {"x": 1, "y": 1, "z": 151}, 0.8)
    true = full_space.displacement(ROCK, source, (1, 1, 151), waves.time, rate=True)
    assert misfit(along_axes(waves)[0], true) < 1e-3


def test_the_recursion_gives_a_layers_plane_wave_resonance():
    soil = LayeredModel(top=[0, 0.1], vp=[1, 4], vs=[0.4, 2], density=[1.8, 2.5])
    for omega in 2 * np.pi * np.array([0.3, 1, 2.2]):
        materials = materials_at(soil, omega)
        response = jump_response(np.zeros(1, complex), materials, *split(soil, 0.1, 0, True))
        by_v, by_t = response[0, 8:]
        surface = -(by_v + by_t * 1j * omega * 2.5 * 2)  # under a rising SH wave of unit size
        phase, contrast = omega * 0.1 / 0.4, 1.8 * 0.4 / (2.5 * 2)
        assert surface == pytest.approx(2 / (np.cos(phase) + 1j * contrast * np.sin(phase)))


def test_a_slowness_window_in_reduced_time_keeps_pn():
    model = LayeredModel(top=[0, 40], vp=[6.5, 8.1], vs=[3.75, 4.6], density=[2.7, 3.3])
    source = Source(x=0, z=15, moment_tensor=TENSOR, wavelet=Ricker(0.7, 1.5))
    x = np.array([450, 700])
    receivers, start = {"x": x, "y": 0, "z": 0}, x / 8.1 + 2
    whole = simulate(model, source, receivers, 9, start=start)
    windowed = simulate(model, source, receivers, 9, start=start, slowness=(0.115, 0.13))
    np.testing.assert_array_equal(windowed.time_offset, start)
    assert misfit(windowed, whole, axis=(1, 2)).max() < 0.01


def test_a_slowness_window_removes_the_rayleigh_wave():
    source = Source(x=0, z=0.5, force=(0, 0, 1e12), wavelet=Ricker(2, 0.8))
    receivers = {"x": 300, "y": 0, "z": 0}
    whole = simulate(ROCK, source, receivers, 98)
    fast = simulate(ROCK, source, receivers, 98, slowness=(0, 0.19))
    p, rayleigh = {"time": slice(49, 53)}, {"time": slice(91, 98)}
    assert misfit(fast.sel(p), whole.sel(p)) < 0.02
    assert abs(fast.sel(rayleigh)).max() < 1e-3 * abs(whole.sel(rayleigh)).max()


def test_flattening_gives_straight_rays_in_a_uniform_sphere():
    source = Source(x=0, z=300, moment_tensor=1e15 * np.eye(3), wavelet=Ricker(0.3, 5))
    angle, inner, outer = 1200 / 6371, 6371 - 300, 6371 - 100
    north, down = outer * np.sin(angle), inner - outer * np.cos(angle)
    receiver = {"x": 1200, "y": 0, "z": 100}
    start = np.floor(np.hypot(north, down) / 6)
    options = {"free_surface": False, "flatten": True, "slowness": (0.14, 0.18)}
    waves = simulate(ROCK, source, receiver, 10, start=start, **options)
    time = np.arange(0, start + 10.01, 1 / float(waves.sampling_rate[0]))
    x, y, z = full_space.displacement(ROCK, source, (north, 0, 300 + down), time, rate=True)
    local = [x * np.cos(angle) + z * np.sin(angle), y, z * np.cos(angle) - x * np.sin(angle)]
    assert misfit(along_axes(waves)[0], np.array(local)[:, -waves.time.size :]) < 0.02
