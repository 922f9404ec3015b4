"""Rays, the 1-D Green's functions and the path, against closed forms, TauP and hudson96."""

import numpy as np
import obspy
import pytest
from obspy.taup import TauPyModel

import seisnb as sn
from seisnb.teleseismic._greens.path import attenuation, spreading
from tests.problems import misfit

tp = sn.teleseismic
ROCK = sn.earth.LayeredModel([0], 5.8, 3.46, 2.72)
TENSOR = sn.earth.double_couple(20, 50, 70, 1e15) + 3e14 * np.eye(3)
STEP = sn.earth.GaussianStep(0.08)


def pulse(time):
    return np.exp(-0.5 * (time / STEP.width) ** 2) / STEP.width / np.sqrt(2 * np.pi)


@pytest.fixture(scope="module")
def rays():
    return tp.trace_rays([36, 54, 73], [10, 130, 250], depth=5)


@pytest.fixture(scope="module")
def primitive(rays):
    return tp.layered_greens(ROCK, rays, {"z": 5}, STEP, 8, moment_tensor=TENSOR)[:, 0]


@pytest.mark.parametrize("depth", [0, 35, 600])
def test_rays_are_those_of_taup(depth):
    found, earth = tp.trace_rays([30, 61.3, 95], 0, depth=depth), TauPyModel("ak135")
    for n, degrees in enumerate(found.degrees.values):
        arrival = earth.get_travel_times(depth, degrees, ["P"])[0]
        assert found.travel_time[n] == pytest.approx(arrival.time, abs=0.01)
        assert found.ray_parameter[n] == pytest.approx(arrival.ray_param_sec_degree, rel=2e-3)


def test_spreading_in_a_uniform_sphere_is_one_over_the_chord(rays):
    half = np.radians(54) / 2
    parameter = np.radians(6371 / 5.8) * np.cos(half)
    ray = rays.isel(station=1).assign_coords(
        ray_parameter=parameter,
        ray_parameter_slope=np.radians(parameter) * np.tan(half) / 2,
        reference_depth=0,
    )
    assert spreading(ray, 5.8, 2.72, ROCK) == pytest.approx(1 / (2 * 6371e3 * np.sin(half)))


def test_a_half_space_gives_the_three_closed_form_phases(rays, primitive):
    phases = tp.depth_phases(ROCK, rays, 5, TENSOR)
    assert (abs(phases.amplitude) > 0.1 * abs(phases.amplitude).max()).all()
    exact = (phases.amplitude * pulse(primitive.time - phases.delay)).sum("phase")
    assert misfit(primitive, exact, -1).max() < 2e-4
    blast = tp.depth_phases(ROCK, rays, 5, np.eye(3)).amplitude
    np.testing.assert_allclose(blast.sel(phase="P"), 1 / (4 * np.pi * 2720 * 5800.0**3))


def test_points_are_delayed_and_an_early_one_does_not_wrap_round(rays):
    points = {"x": [0, 30, 200], "y": [0, -20, 0], "depth": [5, 12, 5]}
    found = tp.layered_greens(ROCK, rays, points, STEP, 9, start=-4, moment_tensor=np.eye(3))
    delay = tp.direct_delay(ROCK, rays, points)
    np.testing.assert_allclose(found.idxmax("time")[:, :2], delay[:, :2], atol=0.021)
    assert delay[0, 2] < -12 and abs(found[0, 2]).max() < 1e-3 * found.max()


def test_a_tensor_for_each_point(rays, primitive):
    greens = tp.layered_greens(ROCK, rays, {"z": [5, 5]}, STEP, 8)
    found = tp.apply_moment(greens, [TENSOR, -2 * TENSOR])
    assert found.units == "m2" and misfit(found[:, 1], -2 * primitive) < 1e-6


def test_the_receiver_has_the_free_surface_s_amplitudes(rays, primitive):
    """Aki & Richards (2002), problem 5.6."""
    waves = tp.seismograms(primitive, receiver=ROCK, t_star=0, quantity="displacement")
    assert waves.dims == ("record", "component", "time") and waves.units == "m"
    np.testing.assert_array_equal(waves.time_offset, rays.travel_time)
    ray = rays.isel(station=0)
    p = float(ray.ray_parameter) / 111.195
    eta, xi, bend = np.sqrt(5.8**-2 - p**2), np.sqrt(3.46**-2 - p**2), 3.46**-2 - 2 * p**2
    scale = 2 * 5.8 * eta / 3.46**2 / (bend**2 + 4 * p**2 * eta * xi)
    incident = primitive[0].values * spreading(ray, 5.8, 2.72, ROCK)
    assert misfit(waves[0], np.outer([bend, 2 * p * xi], scale * incident)) < 1e-4


def test_t_star_is_causal_and_keeps_the_area():
    omega = 2 * np.pi * np.fft.rfftfreq(2**14, 0.05)
    np.testing.assert_allclose(abs(attenuation(omega, 0.8)), np.exp(-0.4 * omega))
    response = np.fft.irfft(attenuation(omega, 0.8))
    assert abs(response[-400:-20]).max() < 1e-4 * response.max() < response[100]


def test_propagation_takes_any_shape_lazy_or_not(rays):
    greens = tp.layered_greens(ROCK, rays, {"z": [3, 5]}, STEP, 8)
    crusts = dict(zip(rays.station.values, [ROCK, sn.earth.EASTERN_KAZAKH, ROCK], strict=True))
    lazy = tp.propagate(greens.chunk(point=1), receiver=crusts, t_star=[1, 0.5, 1])
    assert lazy.chunks and lazy.dims == greens.dims and lazy.units == "m/(N m)"
    one = tp.propagate(greens[1, 1, 3], receiver=sn.earth.EASTERN_KAZAKH, t_star=0.5)
    assert misfit(lazy[1, 1, 3], one) < 2e-3


def read_model(path, layers):
    thickness, *columns = np.loadtxt(path, skiprows=12)[:layers, :6].T
    top = np.cumsum(thickness) - thickness
    return sn.earth.LayeredModel(top, *columns[:3], qp=columns[3], qs=columns[4])


@pytest.mark.parametrize(
    ("case", "file", "layers"),
    [("0100", "tak135sph.mod", 4), ("1000", "tak135sph.mod", 4), ("w0100", "sphavg.mod", 7)],
)
def test_hudson96(mirror, case, file, layers):
    folder, depth = mirror / "reference" / "tele-p-hudson96", int(case[-4:]) / 10
    rays = tp.trace_rays(50, 0, depth=depth)
    # Its parabolic pulse, 0.4 s long, has the centre and the variance of this one.
    wavelet = sn.earth.GaussianStep(np.sqrt(0.005), 0.2)
    greens = tp.layered_greens(
        read_model(folder / file, layers),
        rays,
        {"z": depth},
        wavelet,
        80,
        start=-10,
        sampling_rate=10,
    )
    path = {"receiver": read_model(folder / "tak135sph.mod", 4), "t_star": 1.23}
    tensors = {"EX": np.eye(3), "DD": np.diag([-1, -1, 2]), "SS": np.diag([1, -1, 0])}
    for name, tensor in (tensors | {"DS": [[0, 0, 1], [0, 0, 0], [1, 0, 0]]}).items():
        waves = tp.seismograms(tp.apply_moment(greens, tensor), **path)
        for component, ours in zip("ZR", waves.values[0].astype(float), strict=True):
            trace = obspy.read(folder / case / f"055597{case[-4:]}.{component}{name}")[0]
            theirs = trace.data[: ours.size].astype(float) * 1e-15
            assert np.corrcoef(ours, theirs)[0, 1] > 0.98
            assert np.ptp(ours) == pytest.approx(np.ptp(theirs), rel=0.2, abs=0)


@pytest.mark.parametrize(
    ("distance", "reason"),
    [(29, "upper mantle.*XX.B"), (96, "core.*XX.B"), (5000, "not km"), (np.nan, "missing")],
)
def test_distances_without_one_ray_are_refused(distance, reason):
    with pytest.raises(ValueError, match=reason):
        tp.trace_rays([50, distance], 0, station=["XX.A", "XX.B"])


def test_mistakes_are_named(rays, primitive):
    def greens(model=ROCK, rays=rays, points=None, **options):
        return tp.layered_greens(model, rays, points or {"z": 5}, STEP, 4, **options)

    ice = sn.earth.LayeredModel([0, 1, 2], [3.8, 1.5, 6], [1.9, 0, 3.5], [0.9, 1, 2.7])
    for call, reason in [
        (lambda: tp.trace_rays([40, 50], 0, station=["A", "A"]), "listed twice"),
        (lambda: tp.trace_rays([40, 50], [0, 1, 2]), "for each station"),
        (lambda: tp.trace_rays(40, 0, earth="mars"), "no model 'mars'"),
        (lambda: tp.trace_rays(40, 0, depth=5000), "in km"),
        (lambda: greens(ice), "only on top"),
        (lambda: greens(ROCK.replace(vp=13.5)), "turns"),
        (lambda: greens(rays=[40]), "trace_rays"),
        (lambda: greens(points={"z": -1}), "above the model"),
        (lambda: greens(points={"z": [1, np.nan]}), "Each point's z"),
        (lambda: greens(start=5), "later duration"),
        (lambda: greens(moment_tensor=np.triu(TENSOR)), "symmetric"),
        (lambda: tp.apply_moment(primitive, TENSOR), "already in"),
        (lambda: tp.seismograms(greens()), "apply_moment"),
        (lambda: tp.propagate(tp.propagate(primitive)), "not primitive"),
        (lambda: tp.propagate(primitive, t_star=-1), "t_star"),
        (lambda: tp.propagate(primitive, receiver={}), "no model for SY.T001"),
    ]:
        with pytest.raises((ValueError, TypeError), match=reason):
            call()
