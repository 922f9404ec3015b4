import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from seisnb._core.waveforms import make_waveforms
from seisnb.coda._decay.measuring import NoNoiseWarning

BANDS = np.array([0.75, 1.5, 3, 6])
TIME = np.arange(-30, 200, 0.05)
RAW = {"min_snr": None, "correct_noise": False}


def tones(gamma=0.02, qe=1e-3, *, beta=0, scales=(1,), distance=(130,), **records):
    """A tone at each band's centre, of amplitude ``scale`` at 50 s, with an exact decay."""
    t, f = np.maximum(TIME, 25), BANDS[:, None]
    envelope = (t / 50) ** -beta * np.exp(-(gamma + np.pi * qe * f) * (t - 50))
    trace = (envelope * np.sin(2 * np.pi * f * TIME)).sum(axis=0) * np.clip((TIME - 25) / 5, 0, 1)
    values = np.ones((len(distance), 1, 1)) * np.outer(scales, trace)
    records["distance"] = distance
    return make_waveforms(values, TIME, list("ZNE"[: len(scales)]), records, "m/s")


def test_an_exact_decay_gives_both_readings_and_its_amplitude():
    decay = sn.coda.measure_decay(tones(scales=[3e-7]), spreading=0, **RAW).squeeze()
    chi = 0.02 + np.pi * 1e-3 * BANDS
    np.testing.assert_allclose(decay["chi"], chi, rtol=1e-3)
    np.testing.assert_allclose(decay["qc"], np.pi * BANDS / chi, rtol=1e-3)
    np.testing.assert_allclose(decay["amplitude"], 3e-7, rtol=3e-3)
    eta, log_q0 = np.polyfit(np.log(BANDS), np.log(np.pi * BANDS / chi), 1)
    found = [decay[name].item() for name in ("gamma", "qe", "q0", "eta")]
    assert found == pytest.approx([0.02, 1e-3, np.exp(log_q0), eta], rel=2e-3)
    assert (decay["window_start"], decay["window_end"]) == (50, 95)


def test_a_power_law_gives_back_its_exponent_and_the_true_q():
    decay = sn.coda.measure_decay(tones(0, 1 / 800, beta=1.5), spreading=1.5, **RAW).squeeze()
    assert decay["beta"].item() == pytest.approx(1.5, rel=3e-3)
    np.testing.assert_allclose(decay["qc"], 800, rtol=0.02)


def test_an_elastic_coda_has_eta_of_one():
    decay = sn.coda.measure_decay(tones(0.03, 0), **RAW)
    assert decay["eta"].item() == pytest.approx(1, abs=2e-3)


def test_h2c_and_3c_sum_power():
    waves = tones(scales=[12, 3, 4])
    decay = sn.coda.measure_decay(waves, component=["Z", "H2C", "3C"], **RAW).squeeze()
    np.testing.assert_allclose(decay["amplitude"].sel(frequency=3), [12, 5, 13], rtol=3e-3)


def test_the_twice_s_window_starts_at_twice_the_slant_time():
    decay = sn.coda.measure_decay(tones(distance=[84], event_depth=[63]), window="twice-s", **RAW)
    assert (decay["window_start"].item(), decay["window_end"].item()) == (60, 90)


def test_aligned_records_are_windowed_by_time_after_origin():
    waves = tones(beta=2)
    aligned = waves.assign_coords(time=TIME - 40, time_offset=("record", [40.0]))
    gammas = [sn.coda.measure_decay(each, **RAW)["gamma"].item() for each in (waves, aligned)]
    assert gammas[0] == pytest.approx(gammas[1])


def test_every_unmeasured_record_says_why():
    waves = tones(distance=[130] * 5 + [450, np.nan, 130], sampling_rate=[20] * 7 + [5])
    waves[1, :, 2000] = np.nan
    waves[2, :, :1700] = np.nan
    waves[3], waves[4] = np.nan, 0
    decay = sn.coda.measure_decay(waves, component="Z", **RAW)
    expected = ["ok", "gap", "starts late", "no data", "no signal", "too short", "no window", "ok"]
    assert list(decay["status"].values) == expected
    assert list(np.isfinite(decay["gamma"])) == [status == "ok" for status in expected]
    assert list(decay["band_status"][7].values) == ["ok", "ok", "above nyquist", "above nyquist"]


def test_the_noise_floor_is_corrected_for_and_gated():
    waves = sn.coda.synthetic_coda([150] * 80, gamma=0.04, qe=0, noise=0.12, duration=110)
    raw = sn.coda.measure_decay(waves, **RAW)["chi"].mean().item()
    corrected = sn.coda.measure_decay(waves, min_snr=None)["chi"].mean().item()
    assert raw < 0.032
    assert corrected == pytest.approx(0.04, rel=0.04)
    gated = sn.coda.measure_decay(waves, min_snr=1.2)
    assert 0 < (gated["band_status"] == "low snr").mean() < 1
    assert ((gated["snr"] < 1.2) == gated["chi"].isnull()).all()


def test_records_with_no_noise_before_p_are_measured_with_a_warning():
    with pytest.warns(NoNoiseWarning, match="1 of 1 records"):
        decay = sn.coda.measure_decay(tones().sel(time=slice(30, None)))
    assert decay["gamma"].item() == pytest.approx(0.02, rel=2e-3)


def test_chunking_changes_nothing():
    waves = sn.coda.synthetic_coda([90, 120, 150], gamma=0.02, qe=1e-3, noise=0.01)
    lazy = sn.coda.measure_decay(waves.chunk(record=2, time=1000))
    xr.testing.assert_allclose(lazy, sn.coda.measure_decay(waves), rtol=1e-4)


def test_a_poor_record_is_left_out_unless_its_coda_was_accepted(tmp_path):
    waves = tones(distance=[130] * 3, event=["e"] * 3, station=list("ABC"))
    edits = sn.data.Edits(tmp_path / "edits.sqlite")
    for station in "AB":
        edits.set_flag("e", station, "quality", "poor")
    edits.set_flag("e", "B", "coda", "accepted")
    table = sn.coda.decay_table(sn.coda.measure_decay(waves, edits=edits, **RAW))
    assert list(table["status"]) == ["rejected", "ok", "ok"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": "sn"}, "'lg', 'twice-s'"),
        ({"window": (90, 50)}, "end after it starts"),
        ({"window": ([1, 2], [3, 4])}, r"one per record \(1 here\)"),
        ({"component": "H2C"}, "choose from Z"),
        ({"frequencies": [1, -2]}, "positive"),
        ({"min_snr": -1}, "min_snr"),
        ({"spreading": np.nan}, "spreading"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(ValueError, match=message):
        sn.coda.measure_decay(tones(), **options)
