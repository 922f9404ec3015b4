"""Noise is measured without the signal in it."""

import numpy as np
import pandas as pd
import pytest
from obspy.taup import TauPyModel
from scipy.signal import butter, sosfreqz

import seisnb as sn

RATE = 20
TIME = np.arange(-60 * RATE, 220 * RATE) / RATE
WHITE = np.random.default_rng(0).normal(size=(40, TIME.size))


def white_rms(frequency):
    """What an octave's zero-phase filter leaves of unit white noise."""
    corners = frequency * 2.0 ** np.array([-0.5, 0.5])
    gain = np.abs(sosfreqz(butter(4, corners, "bandpass", fs=RATE, output="sos"), 4096)[1])
    return np.sqrt(np.mean(gain**4))


def with_signal(size):
    """At 400 km, P comes at 49 s: as early as the noise windows allow."""
    return WHITE + size * WHITE[::-1] * (TIME > 49) * np.exp(-0.02 * TIME)


def test_band_noise_is_the_same_under_any_signal_and_microseism(make_records):
    swell = 300 * np.sin(2 * np.pi * 0.15 * TIME)
    waves = make_records(with_signal(1e5) + swell, TIME, [400] * 40)
    rms = sn.signal.measure_amplitudes(waves, frequencies=[1, 4], component="Z")["rms"]
    found = np.sqrt((rms.sel(phase="noise") ** 2).mean("record"))
    np.testing.assert_allclose(found, [white_rms(1), white_rms(4)], rtol=0.07)


def test_coda_noise_is_the_same_under_any_signal(make_records):
    weak, strong = (
        sn.coda.measure_decay(make_records(with_signal(size), TIME, [400] * 40), component="Z")
        for size in (100, 1e5)
    )
    np.testing.assert_allclose(strong["noise"], weak["noise"], rtol=1e-3)
    # An envelope is √2 times the rms. Its geometric mean is a little less, most in narrow bands.
    assert strong["noise"][:, -1].mean() == pytest.approx(2**0.5 * white_rms(6), rel=0.05)


def test_a_coda_that_could_not_be_gated_is_not_ok(make_records):
    waves = make_records(np.where(TIME > 47, with_signal(100)[0], np.nan), TIME, [400])
    with pytest.warns(UserWarning, match="too little data before P"):
        decay = sn.coda.measure_decay(waves, component="Z")
    ungated = sn.coda.measure_decay(waves, component="Z", min_snr=None, correct_noise=False)
    assert (decay["status"].item(), ungated["status"].item()) == ("no noise window", "ok")
    np.testing.assert_array_equal(decay["chi"], ungated["chi"])


@pytest.mark.parametrize("depth", [0, 50, 200, 600])
def test_the_noise_ends_before_p_at_any_distance_and_depth(make_records, depth):
    distance, model = [30, 700, 2200, 2800, 4000, 8000], TauPyModel("iasp91")
    first = [model.get_travel_times(depth, x / 111.195, ["ttp"])[0].time for x in distance]
    waves = make_records(WHITE[0], TIME, distance, event_depth=[depth] * 6)
    end = sn.signal.phase_windows(waves, "noise")["end"][:, 0]
    assert (end < first).all()
    assert (end > 0.85 * np.array(first) - 3).all()


@pytest.mark.parametrize(("phase", "time"), [("P", 66.0), ("P", 62.0), ("Pg", 66.0)])
def test_the_noise_ends_before_a_pn_that_the_pick_missed(make_records, phase, time):
    picks = pd.DataFrame({"event": ["e"], "station": "XX.S0", "phase": phase, "travel_time": time})
    windows = sn.signal.phase_windows(make_records(WHITE[0], TIME, [400]), "noise", picks=picks)
    assert windows["end"].item() < 56.9  # Pn in ak135


def test_the_noise_at_mdj_before_the_2017_test(mirror):
    waves = sn.catalog.open_waveforms("korea-tests", output="displacement")
    waves = waves[waves["station"] == "IC.MDJ"].sortby("origin_time")[-1:, :1].compute()
    found = sn.signal.measure_amplitudes(waves, frequencies=1, component="Z")["rms"].squeeze()
    quiet = sn.signal.bandpass(waves.sel(time=slice(-300, -10)), (2**-0.5, 2**0.5))
    print(f"noise {found.sel(phase='noise'):.2g} m; before the origin {quiet.std():.2g} m")
    assert found.sel(phase="noise") == pytest.approx(quiet.std().item(), rel=0.5)
