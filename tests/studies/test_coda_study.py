"""What the coda chapters call in `seisnb._studies`."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from obspy.geodetics import gps2dist_azimuth

from seisnb._core.waveforms import make_waveforms
from seisnb._studies.codas import coda_study, elastic_coda


def test_the_stand_in_qc_maps_hold_their_gamma_q_and_cone():
    qc = coda_study.footprint_qc_maps(0.02, 1000)
    chi = (np.pi * qc.frequency / qc).sel(x=-200, y=0)
    np.testing.assert_allclose(chi, 0.02 - 0.006 + np.pi * qc.frequency / 1000, rtol=0.06)


def test_one_stations_events_lie_at_their_distances():
    for record in coda_study.one_station((24, 86), 3, gamma=0.01, qe=0, beta=1):
        event = record.event_latitude.item(), record.event_longitude.item()
        assert gps2dist_azimuth(24, 86, *event)[0] / 1000 == pytest.approx(record.distance.item())


def test_peaks_are_matched_to_planted_places_in_cells():
    axis = np.arange(10) / 2
    image = xr.DataArray(np.zeros((10, 10)), {"latitude": axis, "longitude": axis})
    image[1, 1], image[1, 2], image[8, 8] = 3, 2, 1  # the second is the first one's shoulder
    planted = pd.DataFrame({"latitude": [0.5, 4], "longitude": [0.5, 3]})
    np.testing.assert_allclose(coda_study.peak_misses(image, planted), [0, 2])


def test_the_best_map_is_not_one_of_its_rivals():
    ranking = pd.DataFrame({"method": ["lapse time", "rim", "mean"], "skill": [0.5, 0.3, 0]})
    margin, words = coda_study.best_map(ranking.assign(skill_error=0.1))
    assert margin == pytest.approx(3) and "removes 30%" in words and "lapse time 50%" in words


def test_a_coda_that_is_a_multiple_of_the_floor_gives_that_ratio():
    time = np.arange(0, 80, 0.05)
    samples = np.random.default_rng(0).normal(size=(2, 1, time.size))
    one = make_waveforms(samples, time, ["Z"], {"distance": [20.0, 40]}, "m/s")
    one = one.expand_dims(loss=["elastic"], seed=[0])
    waves = one * xr.DataArray([5, 20], {"structure": ["a", "b"]})
    ratios = elastic_coda.floor_ratios(waves, one.expand_dims(structure=["half-space"]), [1, 2])
    np.testing.assert_allclose(ratios.to_dataarray(), [[5, 20]] * 2, rtol=1e-4)
