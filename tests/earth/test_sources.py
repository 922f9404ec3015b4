import numpy as np
import pytest

from seisnb import earth

WAVELETS = [
    earth.Ricker(2, delay=1),
    earth.Gaussian(0.1, delay=1),
    earth.GaussianStep(0.1, delay=1),
    earth.TriangleStep(0.5, delay=1),
    earth.BruneStep(2, delay=1),
    earth.SampledWavelet(np.hanning(41), 0.01, delay=1),
]
TIME = np.arange(0, 40, 1e-3)


@pytest.mark.parametrize("wavelet", WAVELETS, ids=lambda wavelet: type(wavelet).__name__)
def test_onset_and_max_frequency_mean_what_they_say(wavelet):
    values = wavelet(TIME)
    assert values.max() == pytest.approx(1, abs=1e-6)
    assert abs(values[wavelet.onset >= TIME]).max() < 1e-6
    spectrum = abs(np.fft.rfft(np.diff(values)))
    highest = np.fft.rfftfreq(TIME.size - 1, 1e-3)[spectrum > 0.05 * spectrum.max()][-1]
    assert wavelet.max_frequency == pytest.approx(highest, rel=0.03)


def test_spectra_are_the_named_ones():
    frequency = np.fft.rfftfreq(TIME.size, 1e-3)
    assert frequency[abs(np.fft.rfft(earth.Ricker(2, delay=1)(TIME))).argmax()] == 2
    rate = abs(np.fft.rfft(np.diff(earth.BruneStep(2)(TIME), prepend=0)))
    np.testing.assert_allclose(rate[:400], 1 / (1 + (frequency[:400] / 2) ** 2), rtol=1e-3)


def test_a_sampled_wavelet_interpolates_and_then_holds():
    step = earth.GaussianStep(0.1, delay=1)
    sampled = earth.SampledWavelet(step(np.arange(100) * 0.02), 0.02)
    np.testing.assert_allclose(sampled(TIME), step(TIME), atol=1e-5)


def test_double_couple_follows_aki_and_richards():
    s, d, r = np.radians([228, 35, 110])
    sin, cos = np.sin, np.cos
    xx = -(sin(d) * cos(r) * sin(2 * s) + sin(2 * d) * sin(r) * sin(s) ** 2)
    xy = sin(d) * cos(r) * cos(2 * s) + sin(2 * d) * sin(r) * sin(2 * s) / 2
    xz = -(cos(d) * cos(r) * cos(s) + cos(2 * d) * sin(r) * sin(s))
    yz = -(cos(d) * cos(r) * sin(s) - cos(2 * d) * sin(r) * cos(s))
    zz = sin(2 * d) * sin(r)
    expected = 3 * np.array([[xx, xy, xz], [xy, -xx - zz, yz], [xz, yz, zz]])
    np.testing.assert_allclose(earth.double_couple(228, 35, 110, 3), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"depth": 1}, "either z or its depth"),
        ({"x": np.nan}, "finite"),
        ({"force": None}, "moment_tensor"),
        ({"force": (0, 1)}, "even in 2-D"),
        ({"moment_tensor": np.triu(np.ones((3, 3)))}, "symmetric"),
        ({"wavelet": np.ones(5)}, "SampledWavelet"),
    ],
)
def test_bad_sources_are_refused(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        earth.Source(**{"x": 0, "z": 1, "force": (0, 0, 1), "wavelet": WAVELETS[0], **change})


def test_bad_wavelets_are_refused():
    with pytest.raises(ValueError, match="positive frequency in Hz"):
        earth.Ricker(0)
    with pytest.raises(ValueError, match="1 NaN"):
        earth.SampledWavelet([0, np.nan], 0.1)
