import numpy as np
import pytest
from obspy.signal import filter as obspy_filter
from scipy.signal import sosfreqz

from seisnb._core.waveforms import make_waveforms
from seisnb.signal import bandpass
from seisnb.signal.filters import butterworth, butterworth_response, zero_phase_gain

RATE = 50.0
TIME = np.arange(6000) / RATE


def waves_of(samples, **records):
    return make_waveforms(np.asarray(samples)[:, None], TIME, ["Z"], records, "m/s")


@pytest.mark.parametrize("zero_phase", [True, False])
@pytest.mark.parametrize(("low", "high"), [(1, 5), (2, None), (None, 3)])
def test_agrees_with_obspy(low, high, zero_phase):
    samples = np.random.default_rng(0).normal(size=TIME.size) + 5
    name = "bandpass" if low and high else "highpass" if low else "lowpass"
    corners = [corner for corner in (low, high) if corner]
    expected = getattr(obspy_filter, name)(samples, *corners, RATE, zerophase=zero_phase)
    filtered = bandpass(waves_of([samples]), (low, high), zero_phase=zero_phase)
    np.testing.assert_allclose(filtered[0, 0, 500:-500], expected[500:-500], atol=1e-5)
    assert filtered.dtype == np.float32
    assert filtered.attrs["units"] == "m/s"


def test_a_gap_stays_a_gap_and_does_not_ring():
    samples = 1000 * np.sin(0.3 * TIME) + np.sin(2 * np.pi * 3 * TIME)
    samples[2000:2300] = np.nan
    filtered = bandpass(waves_of([samples]).chunk(time=1000), (2, 5))
    assert filtered.chunks is not None
    np.testing.assert_array_equal(np.isnan(filtered[0, 0]), np.isnan(samples))
    assert np.nanmax(np.abs(filtered)) < 1.3


def test_a_band_above_a_records_own_nyquist_is_missing():
    filtered = bandpass(waves_of(np.ones((2, TIME.size)), sampling_rate=[50, 10]), (6, 12))
    assert filtered.isnull().all("time").values.ravel().tolist() == [False, True]


@pytest.mark.parametrize("corners", [(5, 1), (1, 25), (None, None), (0, 2), (np.nan, 2)])
def test_impossible_corners_are_refused(corners):
    with pytest.raises(ValueError, match="0 < low < high < 25 Hz"):
        bandpass(waves_of([TIME]), corners)


@pytest.mark.parametrize("band", [(1.0, 4.0), (2.0, None), (None, 3.0)])
def test_the_responses_are_those_of_the_filter(band):
    frequency = np.linspace(0.1, 9.9, 50)
    _, fine = sosfreqz(butterworth(20_000, *band, 3), frequency, fs=20_000)
    np.testing.assert_allclose(butterworth_response(2j * np.pi * frequency, *band, 3), fine, 1e-4)


def test_the_analogue_response_holds_off_the_imaginary_axis():
    s = np.array([0.3 + 2j, 1.0, 5j])
    expected = 1 / (s**2 + np.sqrt(2) * s + 1)
    np.testing.assert_allclose(butterworth_response(s, None, 1 / (2 * np.pi), 2), expected)


def test_the_zero_phase_gain_is_that_of_the_filter_run_twice():
    frequency = np.linspace(0, 10, 51)
    _, once = sosfreqz(butterworth(20, 1, 4, 3), frequency, fs=20)
    np.testing.assert_allclose(zero_phase_gain(frequency, 20, 1, 4, 3), abs(once) ** 2, atol=1e-12)
