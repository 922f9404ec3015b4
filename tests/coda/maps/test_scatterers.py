"""Scatterer imaging, on waveforms summed from thousands of separate echoes."""

import numpy as np
import pytest
from pyproj import Geod
from scipy.signal import fftconvolve

import seisnb as sn
from seisnb._core.waveforms import make_waveforms

PLANTED = np.array([[33.37, 50.71], [30.93, 53.28]])


@pytest.fixture(scope="module")
def survey():
    rng = np.random.default_rng(0)
    events, stations = (rng.uniform(-1.5, 1.5, (n, 2)) + np.array([32, 52]) for n in (25, 12))
    points = np.vstack([PLANTED, rng.uniform(-5, 5, (12000, 2)) + np.array([32, 52])])
    strength = np.r_[25, 25, rng.normal(size=12000)]

    def km(ends, others):
        a, b = np.broadcast_arrays(ends[:, None], others)
        return Geod(ellps="WGS84").inv(a[..., 1], a[..., 0], b[..., 1], b[..., 0])[2] / 1000

    out, back = km(events, points), km(stations, points)
    event, station = np.indices((25, 12)).reshape(2, -1)
    spikes = [
        np.bincount(
            np.round((out[i] + back[j]) / 3.5 * 20).astype(int),
            strength / (out[i] * back[j]),
            minlength=4500,
        )[:4500]
        for i, j in zip(event, station, strict=True)
    ]
    wavelet = sn.earth.Ricker(3, 0)(np.arange(-10, 11) / 20)
    size = rng.lognormal(0, 1, 25)[event, None]
    columns = {"distance": km(events, stations).ravel()}
    for end, places in (("event", events[event]), ("station", stations[station])):
        columns |= {f"{end}_latitude": places[:, 0], f"{end}_longitude": places[:, 1]}
    values = size * fftconvolve(spikes, wavelet[None], "same")
    waves = make_waveforms(values[:, None], np.arange(4500) / 20, ["Z"], columns, "1")
    options = {"component": "Z", "min_snr": None, "correct_noise": False}
    return waves, sn.coda.measure_decay(waves, [1.5, 3, 6], **options)


@pytest.mark.parametrize("normalize", ["source", "record"])
def test_the_strongest_peaks_are_within_two_cells_of_the_planted_scatterers(survey, normalize):
    image = sn.coda.image_scatterers(*survey, normalize=normalize).intensity
    for place, half in zip(PLANTED, (slice(32, None), slice(None, 32)), strict=True):
        own = image.sel(latitude=half)
        peak = own[own.argmax(...)]
        assert np.hypot(peak.latitude - place[0], peak.longitude - place[1]) < 2 * 0.2


def test_units_and_alignment_do_not_matter(survey):
    waves, decay = survey[0], survey[1].isel(record=slice(60, 90))
    moved = (1e6 * waves).assign_coords(time=waves.time - 50, time_offset=waves.time_offset + 50)
    first, second = (sn.coda.image_scatterers(w, decay).intensity for w in (waves, moved))
    np.testing.assert_allclose(first, second, atol=1e-3 * float(first.max()))


def test_mistakes_are_named(survey):
    with pytest.raises(ValueError, match="at most 9 s"):
        sn.coda.image_scatterers(*survey, interval=20)
    with pytest.raises(ValueError, match="for these waveforms"):
        sn.coda.image_scatterers(survey[0][:5], survey[1])
