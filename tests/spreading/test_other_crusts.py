"""Crusts other than the default one, against closed forms and a spherical ray tracer."""

import numpy as np
import pytest
import xarray as xr
from obspy.taup import TauPyModel

import seisnb as sn
from seisnb import spreading
from seisnb._core.geodesy import EARTH_RADIUS, KM_PER_DEGREE
from seisnb._core.waveforms import make_waveforms
from seisnb.earth import LayeredModel

THIN = LayeredModel([0, 12, 28], vp=[5.8, 6.7, 7.9], vs=[3.3, 3.8, 4.45], density=[2.6, 2.9, 3.25])
UNCURVED = -7.9 / EARTH_RADIUS  # the gradient that flattening cancels
IASP91 = LayeredModel(
    top=[0, 20, 35, 77.5],
    vp=[5.8, 6.5, 8.0425, 8.0475],
    vs=[3.36, 3.75, 4.4775, 4.4925],
    density=[2.72, 2.92, 3.32, 3.35],
)


def flat_ray(speeds, depth):
    """The critical distance, intercept and vertical slownesses, from THIN's lower crust."""
    vertical = np.sqrt(speeds[:2] ** -2 - speeds[2] ** -2)
    legs = np.array([12, 16 + 28 - depth])
    return legs @ (1 / (speeds[2] * vertical)), legs @ vertical, vertical


@pytest.mark.parametrize(("phase", "speeds"), [("Pn", THIN.vp), ("Sn", THIN.vs)])
def test_the_time_is_that_of_a_head_wave_when_the_lid_cancels_the_curvature(phase, speeds):
    x = np.array([150.0, 400, 1200])
    found = spreading.predict_travel_time(x, phase=phase, model=THIN, gradient=UNCURVED, depth=20)
    along_the_moho = x * (1 - 28 / EARTH_RADIUS) / speeds[2]
    np.testing.assert_allclose(found, along_the_moho + flat_ray(speeds, 20)[1], atol=0.06)


@pytest.mark.parametrize("depth", [5, 30])
def test_times_in_a_layered_sphere_are_taups(depth):
    x, taup = np.array([250.0, 600, 1100]), TauPyModel("iasp91")
    true = [taup.get_travel_times(depth, d, ["P"])[0].time for d in x / KM_PER_DEGREE]
    found = spreading.predict_travel_time(x, model=IASP91, depth=depth)
    np.testing.assert_allclose(found, true, atol=0.06)


def test_sn_has_the_size_and_decay_of_the_head_wave():
    """The branch-line integral at first order, carried up through the upper crust."""
    x, depth, (_, beta, mantle) = np.arange(600.0, 1201, 200), 26, THIN.vs
    options = {"model": THIN, "phase": "Sn", "depth": depth, "gradient": UNCURVED}
    found = spreading.compute_spreading(x, 2, **options).sel(window="onset").squeeze()

    offset, _, vertical = flat_ray(THIN.vs, depth)
    sine, rigidity = beta / mantle, THIN.density * THIN.vs**2
    head = 2 * rigidity[2] / rigidity[1] * sine * beta / (1 - sine**2) / (2 * np.pi * 2)
    passed = 2 * rigidity[1] * vertical[1] / (rigidity[:2] @ vertical)
    true = 2 * sine * passed * head / np.sqrt(x * (x - offset) ** 3)
    print((found / true).values)
    np.testing.assert_allclose(found, true, rtol=0.04)
    assert found.moho == 28


def test_finite_differences_agree_with_reflectivity_and_arrive_on_time():
    x, options = np.array([250.0, 350, 450]), {"model": THIN, "depth": 6}
    medium = sn.earth.flatten_earth(THIN.to_grid(x=(-10, 460), z=(0, 110), spacing=0.4))
    records = spreading.simulate_section(medium, x, frequency=0.8, **options)
    ratio = spreading.measure_spreading(records) / spreading.compute_spreading(x, 0.8, **options)
    print(ratio.values.squeeze())
    assert abs(ratio - 1).max() < 0.1
    onset = spreading.measure_head_wave(records, 0.8).start.sel(window="onset").squeeze() + 0.2
    late = onset - spreading.predict_travel_time(x, **options)
    assert ((late > 0) & (late < 0.5 / (0.72 * 0.8))).all()  # the wavelet's first half period
    with pytest.warns(UserWarning, match="Pass the medium's layers as model="):
        spreading.simulate_section(medium.sel(x=slice(215), z=slice(60)), [200], frequency=0.3)


def test_a_gradient_in_the_models_own_layers_acts_as_the_keyword_does():
    x, steps = [400.0, 700], spreading.basic_model(gradient=0.003, bottom=130, thickness=1.5)
    built_in = spreading.compute_spreading(x, 1.2, model=steps)
    np.testing.assert_allclose(built_in, spreading.compute_spreading(x, 1.2, gradient=0.003), 0.03)


def impulses(x, times):
    time = np.arange(0, 150, 0.05)
    values = 20.0 * (np.arange(time.size) == time.searchsorted(times)[:, None, None])
    return make_waveforms(values, time, ["Z"], {"distance": x, "event_depth": 20 + 0 * x}, "m/s")


def test_the_windows_follow_the_model():
    x = np.array([300.0, 600])
    arrival = x / 7.9 + flat_ray(THIN.vp, 20)[1]
    found = spreading.measure_head_wave(impulses(x, arrival + 0.5), 2, model=THIN).squeeze()
    np.testing.assert_allclose(found.amplitude, 1, rtol=1e-6)
    np.testing.assert_allclose(found.start.sel(window="fixed"), arrival - 4, atol=0.02)
    lengths = (found.end - found.start).sel(window="velocity")
    np.testing.assert_allclose(lengths, x * 8.1 / 7.9 * (1 / 7.6 - 1 / 8.2))
    assert (found.status == "ok").all()


def test_each_member_can_have_its_own_picks():
    x, seeds = np.array([300.0, 600]), xr.DataArray([4, 9], dims="seed")
    waves = xr.concat([impulses(x, x / 8 + late) for late in (1, 21)], seeds)
    picks = xr.concat([waves.distance / 8, waves.distance / 8 + 20], seeds)[::-1, ::-1]
    np.testing.assert_allclose(
        spreading.measure_head_wave(waves, 2, onset=picks).amplitude, 1, 1e-6
    )


def test_an_ensemble_keeps_its_model_and_refuses_to_mix_two(tmp_path):
    def member(model):
        return spreading.simulate_head_wave([250], frequency=0.3, model=model, progress=False)

    own = sn.fd.run_ensemble(member, {"model": {"thin": THIN}}, store=tmp_path, workers=1)
    assert spreading.measure_spreading(own).moho == 28
    models = {"model": {"thin": THIN, "iasp91": IASP91}}
    both = sn.fd.run_ensemble(member, models, store=tmp_path, workers=1)
    with pytest.raises(ValueError, match="different models"):
        spreading.measure_spreading(both)
    found = spreading.measure_spreading(both.sel(model="thin"), model=THIN)
    np.testing.assert_allclose(found, spreading.measure_spreading(own)[0])


def test_the_moho_is_found_or_stated_and_a_sea_is_left_out():
    def time(model, **options):
        return spreading.predict_travel_time(300, model=model, **options)

    slow = THIN.replace(vp=[5.8, 6.7, 7.4])
    expected = 300 * (1 - 28 / EARTH_RADIUS) / 7.4 + flat_ray(slow.vp, 15)[1]
    assert time(slow, moho=28) == pytest.approx(expected, abs=0.06)
    sea = LayeredModel([-3, *THIN.top], [1.5, *THIN.vp], [0, *THIN.vs], [1, *THIN.density])
    assert time(sea, phase="Sn") == time(THIN.replace(qp=200, qs=100), phase="Sn")
    with pytest.raises(ValueError, match="give the Moho's depth as moho="):
        time(slow)
    with pytest.raises(ValueError, match="nearest is 28 km"):
        time(THIN, moho=30)
    with pytest.raises(ValueError, match="There is no Sn"):
        time(THIN.replace(vs=[3.3, 4.5, 4.45]), phase="Sn")
    with pytest.raises(ValueError, match="no crust"):
        time(LayeredModel([0], 8, 4.5, 3.3))
    with pytest.raises(TypeError, match="read_layered_model"):
        time("crust.csv")


def test_distances_start_at_the_crossover_and_sources_lie_in_the_crust():
    delay = flat_ray(THIN.vp, 15)[1] - 12 * np.sqrt(5.8**-2 - 6.7**-2)
    assert round(delay / (1 / 6.7 - 1 / 7.9), -1) == 120
    with pytest.raises(ValueError, match="at least 120 km"):
        spreading.compute_spreading([115], 1, model=THIN)
    with pytest.raises(ValueError, match="just above the Moho at 28 km"):
        spreading.compute_spreading([300], 1, model=THIN, depth=30)
    ocean = LayeredModel([4, 6, 11], vp=[5, 6.8, 8.1], vs=[2.8, 3.8, 4.6], density=[2.6, 2.9, 3.3])
    assert spreading.simulate_head_wave([60], model=ocean).event_depth == 4 + 0.75 * 7


def test_displacement_gives_the_spreading_that_velocity_does():
    velocity = spreading.simulate_head_wave([400], frequency=1.5, model=THIN).fillna(0)
    spectrum = np.fft.rfft(velocity.values)
    omega = 2 * np.pi * np.fft.rfftfreq(velocity.time.size, float(velocity.time[1]))
    spectrum = spectrum * (omega > 1) / (1j * np.maximum(omega, 1))
    moved = velocity.copy(data=np.fft.irfft(spectrum, velocity.time.size)).assign_attrs(units="m")
    found, usual = (spreading.measure_spreading(w).sel(window="fixed") for w in (moved, velocity))
    np.testing.assert_allclose(found, usual, rtol=0.02)
