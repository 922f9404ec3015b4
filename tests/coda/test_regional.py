"""Corrections, regional means, the stand-in survey and the source of simulated codas."""

import numpy as np
import pytest
import xarray as xr

import seisnb as sn


def test_the_noise_trend_is_removed_down_to_its_intercept():
    gamma = xr.DataArray([0.01, 0.03, np.nan, 0.06], dims="record")
    found = sn.coda.remove_noise_trend(xr.Dataset({"gamma": gamma, "qe": 1e-4 - 0.03 * gamma}))
    np.testing.assert_allclose(found, [1e-4, 1e-4, np.nan, 1e-4])
    assert found.slope == pytest.approx(-0.03)


def test_a_coda_of_pure_lg_spreading_has_no_gamma_left():
    time = np.linspace(100, 145, 4001)
    slope = np.polyfit(time, np.log(((3.5 * time / 260) ** 2 - 1) ** -0.25), 1)[0]
    decay = xr.Dataset({"gamma": -slope, "window_start": 100, "window_end": 145})
    found = sn.coda.remove_lg_spreading(decay.assign(distance=("record", [260, 400])))
    np.testing.assert_allclose(found, [0, np.nan], atol=1e-6)


def test_the_regional_mean_reads_an_elastic_coda_as_q_proportional_to_f():
    waves = sn.coda.synthetic_coda(np.full(60, 60), gamma=0.05, qe=0, noise=1e-6, duration=80)
    decay = sn.coda.measure_decay(waves, component="Z", spreading=0)
    mean = sn.coda.average_decay(decay)
    assert mean.records == 60 and abs(mean.qe) < 2e-4
    np.testing.assert_allclose([mean.gamma, mean.q0, mean.eta], [0.05, np.pi / 0.05, 1], rtol=0.06)
    slower = decay.assign(chi_corrected=decay.chi - 0.06 * (decay.frequency == 6))
    assert sn.coda.average_decay(slower).q0.isnull()


def test_the_stand_in_maps_back_to_its_truth():
    waves, truth, _ = sn.coda.synthetic_survey(400)
    decay = sn.coda.measure_decay(waves, component="3C")
    maps = sn.coda.map_decay(decay, ["gamma_corrected", "qe"], method="interior")
    maps = maps.where(maps.coverage >= 20)
    assert abs(maps.gamma_corrected - truth.gamma).mean() < 0.004
    assert xr.corr(maps.gamma_corrected, truth.gamma) > 0.8
    assert decay.qe.mean() == pytest.approx(8.35e-5, abs=5e-5)


def test_the_white_wavelet_makes_white_waves_from_a_line_source():
    model = sn.earth.LayeredModel(top=[0], vp=6, vs=3.5, density=2.7)
    medium = model.to_grid(x=(0, 70), z=(0, 8), spacing=0.25)
    wavelet = sn.coda.white_wavelet((0.4, 2))
    source = sn.earth.Source(x=4, z=4, moment_tensor=1e12 * np.eye(3), wavelet=wavelet)
    waves = sn.fd.simulate(medium, source, {"x": [64], "z": 4}, 20, free_surface=False)
    trace = waves.sel(component="R")[0]
    f = np.array([0.5, 0.8, 1.2, 1.6, 2.3])
    spectrum = abs(np.exp(-2j * np.pi * f[:, None] * trace.time.values) @ trace.values)
    np.testing.assert_allclose(spectrum / spectrum[1], [1, 1, 1, 1, 0], atol=0.04)
