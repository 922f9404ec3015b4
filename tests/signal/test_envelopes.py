import numpy as np
import pytest
import xarray as xr
from obspy.signal.filter import bandpass, envelope

from seisnb._core.waveforms import make_waveforms
from seisnb.signal import band_envelopes

RATE = 100.0
TIME = np.arange(12001) / RATE - 20


@pytest.fixture
def noise():
    samples = 1e-9 * np.random.default_rng(1).normal(size=(3, 3, TIME.size))
    return make_waveforms(samples, TIME, "ZNE", {"sampling_rate": [100, 100, 20]}, "m/s")


@pytest.mark.parametrize("frequency", [0.5, 3, 24])
def test_agrees_with_obspy_in_absolute_amplitude(noise, frequency):
    trace = noise[0, 0].values.astype(float)
    filtered = bandpass(trace, frequency / 2**0.5, frequency * 2**0.5, RATE, zerophase=True)
    expected = np.sqrt(np.convolve(envelope(filtered) ** 2, np.ones(201) / 201, "same"))
    found = band_envelopes(noise[0, 0], [frequency]).sel(frequency=frequency, time=slice(0, 80))
    error = found / np.interp(found["time"], TIME, expected) - 1
    assert np.sqrt((error**2).mean()) < 0.025
    assert abs(error.mean()) < 0.005


def test_a_modulated_sine_gives_its_modulation_with_no_delay():
    shape = 3 * np.exp(-(((TIME - 40) / 10) ** 2))
    waves = make_waveforms((shape * np.sin(8 * np.pi * TIME))[None, None], TIME, "Z", {}, "m/s")
    found = band_envelopes(waves, [4], smoothing=0.5).squeeze()
    np.testing.assert_allclose(found, np.interp(found["time"], TIME, shape), atol=1e-3)


def test_sums_of_components_do_not_depend_on_orientation(noise):
    cos, sin = np.cos(0.7), np.sin(0.7)
    turned = noise.copy(data=np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]]) @ noise.values)
    turned["component"] = ["Z", "R", "T"]
    first, second = (band_envelopes(w, [2], component=["Z", "H2C", "3C"]) for w in (noise, turned))
    xr.testing.assert_allclose(first, second, rtol=1e-4, atol=0)
    each = band_envelopes(noise, [2]).astype(float)
    np.testing.assert_allclose(first[:, 1], np.hypot(each[:, 1], each[:, 2]), rtol=1e-5)
    np.testing.assert_allclose(first[:, 2], np.hypot(first[:, 0], first[:, 1]), rtol=1e-5)


def test_lazy_stays_lazy_and_agrees(noise):
    lazy = band_envelopes(noise.chunk(record=2, time=5000), [1, 4], component="3C")
    assert lazy.chunks is not None
    assert lazy.dims == ("record", "frequency", "time")
    xr.testing.assert_allclose(lazy, band_envelopes(noise, [1, 4], component="3C"), atol=0)


def test_gaps_and_bands_past_nyquist_are_missing(noise):
    noise[0, 1, 3000:4000] = np.nan
    found = band_envelopes(noise, [2, 8, 40], component="H2C")
    time = found["time"]
    np.testing.assert_array_equal(found[0, 0].isnull(), (time >= 10) & (time < 20))
    missing = found.isnull().all("time").values.tolist()
    assert missing == [[False, False, True], [False, False, True], [False, True, True]]


def test_errors_list_the_choices(noise):
    with pytest.raises(ValueError, match="choose from Z, N, E, H2C, 3C"):
        band_envelopes(noise, [1], component="T")
    with pytest.raises(ValueError, match="distinct positive"):
        band_envelopes(noise, [1, -2])
    with pytest.raises(ValueError, match="even steps"):
        band_envelopes(noise.isel(time=[0, 1, 5]), [1])


def test_smoothing_time_is_the_newer_name_of_smoothing(noise):
    old, new = (band_envelopes(noise[0], [2], **{n: 5}) for n in ("smoothing", "smoothing_time"))
    xr.testing.assert_identical(old, new)
    assert new.sizes["time"] < band_envelopes(noise[0], [2]).sizes["time"] / 2
    with pytest.raises(ValueError, match="Pass only smoothing_time"):
        band_envelopes(noise, [2], smoothing=1, smoothing_time=5)
