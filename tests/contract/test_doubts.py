"""A method is not "ok" where it depends on a doubtful fact, and is unchanged where it does not."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seisnb as sn
from seisnb._core import doubts
from seisnb._core.doubts import with_doubt

TIME = np.arange(-600, 4000) / 20
ANY = {doubts.POOR, doubts.UNSURE_ORIENTATION}
PREDICTED = {*doubts.LAPSE_TIME, doubts.UNSURE_POSITION, doubts.UNSURE_DEPTH}
CALIBRATION = {doubts.UNSURE_GAIN, doubts.SENSITIVITY_ONLY}
PICKS = pd.DataFrame(
    [("e", f"S{n}", phase, time) for n in (0, 1) for phase, time in (("Pg", 16.0), ("Sg", 28.0))],
    columns=["event", "station", "phase", "travel_time"],
)


@pytest.fixture(scope="module")
def waves(make_records):
    envelope = 1e-3 + (TIME > 16) * np.exp(-0.04 * TIME)
    values = 1e-6 * envelope * np.random.default_rng(0).normal(size=TIME.size)
    return make_records(values, TIME, [100, 100], back_azimuth=[10.0, 10.0])


def picked(waves):
    return sn.signal.phase_windows(waves, ["noise", "Pg", "Lg"], picks=PICKS)


def head_wave(waves, **options):
    reason = sn.spreading.measure_head_wave(waves[:, 0], 2, **options)["reason"]
    return reason.where(reason != "", "ok")


METHODS = {
    "coda": (
        lambda w: sn.coda.measure_decay(w, component="Z")["status"],
        ANY | PREDICTED - {doubts.UNSURE_DEPTH},
    ),
    "local coda of all components": (
        lambda w: sn.coda.measure_decay(w, component="3C", window="twice-s")["status"],
        {doubts.POOR} | PREDICTED,
    ),
    "amplitudes": (
        lambda w: sn.signal.measure_amplitudes(w)["status"].sel(phase="Lg"),
        ANY | PREDICTED | CALIBRATION,
    ),
    "picked spectra": (
        lambda w: sn.signal.measure_spectra(w, picked(w))["status"],
        ANY | CALIBRATION,
    ),
    "P/S": (lambda w: sn.signal.measure_ps_ratio(w, frequencies=4)["status"], ANY | PREDICTED),
    "picked P/S": (
        lambda w: sn.signal.measure_ps_ratio(w, picked(w), frequencies=4)["status"],
        ANY,
    ),
    "H/V": (lambda w: sn.signal.measure_hv(w, frequencies=2)["status"], ANY | {doubts.UNSURE_GAIN}),
    "polarisation": (
        lambda w: sn.signal.measure_polarization(w, PICKS)["status"],
        ANY | {doubts.UNSURE_GAIN, doubts.UNSURE_POSITION},
    ),
    "Pn": (head_wave, ANY | PREDICTED | CALIBRATION),
    "picked Pn": (
        lambda w: head_wave(w, onset=16).sel(window="fixed"),
        ANY | CALIBRATION | {doubts.UNSURE_POSITION},
    ),
}


@pytest.mark.parametrize("name", METHODS)
def test_each_method_names_just_the_doubts_that_it_depends_on(waves, name):
    measure, fatal = METHODS[name]
    for doubt in ANY | PREDICTED | CALIBRATION:
        status = measure(with_doubt(waves, np.array([True, False]), doubt))
        assert set(status[0].values.ravel()) == {doubt if doubt in fatal else "ok"}, doubt
        assert set(status[1].values.ravel()) == {"ok"}
        assert status["doubts"].values.tolist() == [doubt, ""]


def test_a_refused_coda_has_no_values_to_average(waves):
    decay = sn.coda.measure_decay(with_doubt(waves, [True, False], doubts.NO_ORIGIN), component="Z")
    assert decay[["chi", "qc", "gamma", "q0"]].isel(record=0).to_dataarray().isnull().all()
    assert sn.coda.average_decay(decay)["records"] == 1


@pytest.mark.parametrize("doubt", [doubts.NO_ORIGIN, doubts.NO_START])
@pytest.mark.parametrize("shift", [-15.0, 45.0])
def test_picks_give_the_same_spectra_wherever_time_zero_is(waves, doubt, shift):
    adrift = with_doubt(waves.assign_coords(time=TIME + shift), [True, True], doubt)
    moved = PICKS.assign(travel_time=PICKS["travel_time"] + shift)
    found = sn.amplitudes.s_wave_spectra(adrift, moved, min_snr=None)
    right = sn.amplitudes.s_wave_spectra(waves, PICKS, min_snr=None)
    np.testing.assert_allclose(found[["amplitude", "noise"]], right[["amplitude", "noise"]], 1e-5)
    with pytest.warns(UserWarning, match=f'2 of 2 records are left out for "{doubt}", at XX.S0'):
        assert sn.amplitudes.s_wave_spectra(adrift).empty
    onset = sn.signal.pick_first_arrivals(adrift)["travel_time"]
    np.testing.assert_allclose(onset, 16 + shift, atol=0.15)


def test_a_record_with_no_start_time_has_no_utc(waves):
    adrift = with_doubt(waves, [True, False], doubts.NO_START)
    picks = sn.signal.pick_first_arrivals(adrift)
    assert picks["time"].isna().tolist() == [True, False]
    bulletin = picks.drop(columns="travel_time").assign(time=pd.Timestamp("2020-01-01 00:00:16"))
    with pytest.warns(UserWarning, match="XX.S0, because their records have no start time"):
        times = sn.signal.travel_times(adrift, bulletin)
    np.testing.assert_array_equal(times[:, 0], [np.nan, 16])


def test_counts_keep_their_values_and_are_ok_only_in_ratios(waves):
    counts = (waves * 1e9).assign_attrs(units="counts")
    for measure, name in (
        (sn.signal.measure_amplitudes, "rms"),
        (sn.signal.measure_spectra, "amplitude"),
    ):
        found, right = (measure(each).sel(phase="Lg") for each in (counts, waves))
        assert (found["status"] == "in counts").all()
        np.testing.assert_allclose(found[name], 1e9 * right[name], rtol=1e-4)
    assert (head_wave(counts) == "in counts").all()
    assert (sn.signal.measure_ps_ratio(counts, frequencies=4)["status"] == "ok").all()
    assert (sn.coda.measure_decay(counts)["status"] == "ok").all()


def test_a_poor_record_leaves_every_result(waves, tmp_path):
    edits = sn.data.Edits(tmp_path / "edits.sqlite")
    edits.set_flag("e", "XX.S0", "quality", "poor")
    edits.set_flag("e", "XX.S1", "quality", "good")
    marked = edits.mark_poor(waves)
    assert marked["doubts"].values.tolist() == [doubts.POOR, ""]
    assert edits.mark_poor(waves[0])["doubts"] == doubts.POOR
    assert set(edits.drop_poor(PICKS)["station"]) == {"S1"}
    with warnings.catch_warnings(action="error"):
        for table in (
            sn.amplitudes.s_wave_spectra(waves, edits=edits),
            sn.amplitudes.s_wave_spectra(marked),
            sn.signal.pick_first_arrivals(marked),
        ):
            assert set(table["station"]) == {"XX.S1"}
    found = sn.signal.measure_spectra(waves, sn.signal.phase_windows(waves, "Lg", edits=edits))
    assert found["status"][:, 0, 0].values.tolist() == [doubts.POOR, "ok"]
    psa = sn.amplitudes.response_spectra(marked.assign_attrs(units="m/s**2"), [1])
    assert psa[:, 0, 0].isnull().values.tolist() == [True, False]
    edits.set_flag("e", "XX.S0", "coda", "accepted")
    assert (sn.coda.measure_decay(marked, edits=edits)["status"] == "ok").all()


def test_growing_and_slow_codas_have_a_status_and_stay_in_averages():
    gamma = [-0.02, 0.004, 0.06]  # t^-1 alone gives 0.016 /s here
    waves = sn.coda.synthetic_coda([100] * 3, gamma=gamma, qe=0, noise=1e-4)
    decay = sn.coda.measure_decay(waves, [3, 4.5, 6], component="Z")
    assert decay["status"].values.tolist() == ["growing", "negative q", "ok"]
    assert (decay["band_status"] == decay["status"]).all()
    np.testing.assert_allclose(decay["chi"].mean("frequency"), gamma, atol=0.004)
    assert sn.coda.average_decay(decay)["chi"].mean() == pytest.approx(np.mean(gamma), abs=0.003)
    assert sn.plot.coda_summary(decay).axes[0].get_title(loc="left").startswith("3 records")


def test_negative_kappa_and_q_have_a_status_and_keep_their_values():
    f, x = (each.ravel() for each in np.meshgrid(np.arange(10.0, 26), [20, 40, 60, 80]))
    table = pd.DataFrame({"event": "e", "station": x.astype(str), "distance": x, "frequency": f})
    table["amplitude"] = np.exp(-np.pi * f * (0.012 - 1e-3 * x / 3.5)) / x
    kappa = sn.amplitudes.measure_kappa(table)
    assert kappa["status"].tolist() == ["ok", "ok", "negative kappa", "negative kappa"]
    np.testing.assert_allclose(kappa["kappa"], 0.012 - 1e-3 * kappa["distance"] / 3.5)
    fit = sn.amplitudes.fit_q(table)
    curves = table.set_index(["distance", "frequency"])["amplitude"].to_xarray()
    law = sn.spreading.fit_power_law(xr.ones_like(curves) / curves["distance"])
    apparent = sn.spreading.apparent_q(curves, law, velocity=3.5)
    for found, inverse_q in ((fit, fit["q"]), (apparent, apparent["inverse_q"])):
        assert (found["status"] == "negative q").all()
        np.testing.assert_allclose(inverse_q, -1e-3)


def test_a_standard_model_with_negative_q_says_so():
    table = sn.amplitudes.synthetic_amplitudes("zagros", events=12, scatter=0).table
    assert sn.amplitudes.fit_standard_model(table)["status"] == "ok"
    table["amplitude"] *= np.exp(np.pi * table["frequency"] * table["distance"] / 3.5 * 1e-3)
    fit = sn.amplitudes.fit_standard_model(table)
    assert fit["status"] == "negative q"
    assert fit["q"] == pytest.approx(2.39e-4 - 1e-3)


def test_apparent_q_leaves_out_a_doubted_gain_and_names_a_mixture_of_events():
    distance, f = np.array([200.0, 300, 400, 500]), np.array([2.0, 4.0])
    values = np.exp(-np.pi * f * distance[:, None] / (300 * 8.1)) / distance[:, None]
    values[-1] *= 10
    labels = {"distance": distance, "station": list("ABCD"), "event": list("eeee")}
    labels["doubts"] = ["", "", "", "unsure gain"]
    coords = {name: ("record", column) for name, column in labels.items()} | {"frequency": f}
    amplitude = xr.DataArray(values, coords, ("record", "frequency"))
    law = sn.spreading.SpreadingLaw(
        np.array([[0, 0, 0], [0, 0, 1], [0, 0, 0]]), 0, (1, 999), (1, 9)
    )
    with pytest.warns(UserWarning, match="unsure gain"):
        assert sn.spreading.apparent_q(amplitude, law)["q"].values == pytest.approx(300)
    mixed = amplitude[:3].assign_coords(event=("record", list("eef")))
    assert set(sn.spreading.apparent_q(mixed, law)["status"].values) == {"several events"}
