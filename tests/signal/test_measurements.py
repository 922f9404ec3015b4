"""Window measurements against closed forms. All records here are synthetic."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from seisnb import signal
from seisnb._core.waveforms import make_waveforms
from seisnb.data import Edits

RATE = 50
TIME = np.arange(-30 * RATE, 200 * RATE) / RATE
ORIGIN = np.datetime64("2020-01-01T00:00:00", "ns")


def records(values, distance, **more):
    count = len(distance)
    columns = {
        "event": [f"e{i}" for i in range(count)],
        "station": ["XX.A"] * count,
        "distance": np.array(distance, dtype=float),
        "origin_time": np.full(count, ORIGIN),
    }
    values = np.broadcast_to(values, (count, 3, TIME.size)).copy()
    return make_waveforms(values, TIME, "ZNE", columns | more, "m/s")


def picks_at(rows):
    table = pd.DataFrame(rows, columns=["event", "phase", "seconds"])
    return table.assign(station="A", time=ORIGIN + pd.to_timedelta(table.pop("seconds"), unit="s"))


def noise(count, seed=0):
    return np.random.default_rng(seed).standard_normal((count, 3, TIME.size))


def test_windows_follow_group_velocities_and_never_overlap():
    windows = signal.phase_windows(records(0.0, [360, 12]))
    far, near = windows.isel(record=0), windows.isel(record=1)
    np.testing.assert_allclose(far["start"][1:], 360 / np.array([8, 6.3, 4.6, 3.6, 2.6]))
    assert far["end"].sel(phase="Lg") == pytest.approx(120)
    assert near["basis"].sel(phase=["Pn", "Sn"]).values.tolist() == ["none", "none"]
    assert near["end"].sel(phase="Pg") == near["start"].sel(phase="Lg")
    assert near["end"].sel(phase="noise") < near["start"].sel(phase="Pg")


def test_picks_and_saved_edits_move_the_windows(tmp_path):
    waves = records(0.0, [360, 60])
    edits = Edits(tmp_path / "edits.sqlite")
    edits.set_pick("e1", "XX.A", "Sg", 19.0, origin=ORIGIN)
    edits.set_window("e1", "XX.A", "coda", (40, 70), origin=ORIGIN)
    picks = picks_at([("e0", "P", 51.0), ("e1", "P", 11.0), ("e1", "S", 30.0)])
    names = ["noise", "Pn", "Pg", "S", "coda"]
    windows = signal.phase_windows(waves, names, picks=picks, edits=edits)
    assert windows["basis"].values.tolist() == [
        ["pick", "pick", "velocity", "velocity", "velocity"],
        ["pick", "none", "pick", "pick", "pick"],
    ]
    np.testing.assert_allclose(windows["end"].sel(phase="noise"), [50, 10])
    np.testing.assert_allclose(windows["start"][1, 2:], [10.85, 19 - 0.05 * 10 / 3, 40])


def test_close_in_a_p_pick_times_s_whatever_the_catalogue_depth():
    waves = records(0.0, [2], event_depth=[9.0])
    windows = signal.phase_windows(waves, ["Pg", "Lg"], picks=picks_at([("e0", "P", 0.8)]))
    np.testing.assert_allclose([windows["end"][0, 0], windows["start"][0, 1]], 0.8 * 6.3 / 3.6)


def test_a_late_first_arrival_is_pg_even_beyond_the_crossover():
    picks = picks_at([("e0", "P", 29.0)])
    windows = signal.phase_windows(records(0.0, [170]), ["noise", "Pn", "Pg"], picks=picks)
    assert windows["basis"].values.tolist() == [["pick", "none", "pick"]]
    assert windows["end"][0, 0] < windows["start"][0, 2] < 29 < windows["end"][0, 2]


def test_a_sine_has_its_own_rms_and_peak_in_its_own_band():
    waves = records(2e-6 * np.sin(2 * np.pi * 2 * TIME + 0.3), [400])
    found = signal.measure_amplitudes(waves, frequencies=[2, 8, 24], component=["Z", "3C"])
    lg = found.sel(record=0, phase="Lg")
    np.testing.assert_allclose(lg["rms"][:, 0], 2e-6 * np.sqrt([0.5, 1.5]), rtol=0.005)
    assert lg["peak"][0, 0] == pytest.approx(2e-6, rel=0.01)
    assert lg["rms"][0, 1] < 1e-9
    assert lg["status"][0, 2] == "above Nyquist"
    assert signal.measure_amplitudes(waves + 1e-5)["rms"][0, 0, 4] == pytest.approx(1.414e-6, 0.01)


def test_a_gap_or_a_short_record_spoils_only_the_windows_that_meet_it():
    values = noise(2)
    values[0, 0, (TIME > 115) & (TIME < 116)] = np.nan
    values[:, :, TIME < 40] = np.nan
    waves = records(values, [400, 500])
    for measure, name in ((signal.measure_amplitudes, "rms"), (signal.measure_spectra, "snr")):
        found = measure(waves)
        bad = np.argwhere(found["status"].values != "ok").tolist()
        assert bad == [[0, 0, 4], [1, 0, 5], [1, 1, 5], [1, 2, 5]]
        assert found["status"][0, 0, 4] == "missing samples"
        assert found[name][0, 0, 4].isnull().all()
        assert found[name][0, 1, 4].notnull().any()


def test_a_pulse_has_its_closed_form_spectrum():
    shifted = (TIME - 122) / 0.05
    waves = records(1e-6 * shifted * np.exp(-(shifted**2) / 2), [400], sampling_rate=[20.0])
    f = np.array([0.02, 1, 2, 4, 12])
    found = signal.measure_spectra(waves, frequencies=f, component="Z").sel(record=0, phase="Lg")
    angle = 2 * np.pi * f * 0.05
    exact = 1e-6 * 0.05 * np.sqrt(2 * np.pi) * angle * np.exp(-(angle**2) / 2)
    np.testing.assert_allclose(found["amplitude"][1:4], exact[1:4], rtol=0.01)
    assert found["amplitude"][[0, 4]].isnull().all()
    assert found["amplitude"].units == "m"


def test_steady_noise_has_unit_snr_in_windows_of_any_length():
    found = signal.measure_spectra(records(noise(20), [400] * 20), frequencies=[8, 12, 16])
    np.testing.assert_allclose(found["snr"].median(["record", "component", "frequency"]), 1, 0.06)


def test_the_ps_ratio_is_unbiased_by_noise_and_gated_by_it():
    size = 3.0 * ((TIME > 60) & (TIME < 83)) + 6.0 * ((TIME > 108) & (TIME < 137))
    values = noise(20, 1) * size + noise(20, 2)
    values[0] = noise(1, 3)
    found = signal.measure_ps_ratio(records(values, [400] * 20), frequencies=[10], component="3C")
    assert found["ratio"].mean() == pytest.approx(0.5, rel=0.02)
    assert found["status"][0, 0] == "low snr"


@pytest.mark.parametrize(
    "measure", [signal.measure_amplitudes, signal.measure_spectra, signal.measure_hv]
)
def test_results_do_not_depend_on_chunks_alignment_or_selection(measure):
    waves = records(noise(3), [200, 300, 400])
    windows = signal.phase_windows(waves, ["Lg"])
    whole = measure(waves, windows)
    xr.testing.assert_allclose(measure(waves.chunk(record=2), windows), whole)
    xr.testing.assert_allclose(measure(waves.isel(record=2), windows), whole.isel(record=2))
    aligned = waves.assign_coords(time=TIME - 7, time_offset=waves["time_offset"] + 7)
    xr.testing.assert_allclose(
        measure(aligned, windows).drop_vars("time_offset"), whole.drop_vars("time_offset")
    )


def test_windows_of_other_records_are_refused():
    windows = signal.phase_windows(records(0.0, [200], station=["XX.B"]))
    with pytest.raises(ValueError, match="other stations"):
        signal.measure_amplitudes(records(0.0, [200]), windows)


def test_hv_of_scaled_copies_is_their_scale_and_skips_gaps():
    values = noise(1)[:, :1] * np.array([1.0, 3.0, 4.0])[:, None]
    values[0, 1, 100] = np.nan
    found = signal.measure_hv(records(values, [10]), segment=20, frequencies=[1, 5])
    np.testing.assert_allclose(found["ratio"], np.sqrt(12.5), rtol=1e-5)
    assert found["count"] == 10


def p_waves(back_azimuth, turn, distance):
    """Up-and-away pulses of either sign, in noise, on a sensor turned clockwise by ``turn``."""
    lag = np.maximum(TIME - distance[:, None] / 6, 0)
    pulse = 60 * np.sin(2 * np.pi * 3 * lag) * np.exp(-2 * lag)
    pulse[::2] *= -1
    away = np.radians(back_azimuth + 180)
    north, east = 0.5 * np.cos(away), 0.5 * np.sin(away)
    cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    axes = np.column_stack([0.87 + 0 * away, north * cos + east * sin, east * cos - north * sin])
    values = axes[:, :, None] * pulse[:, None] + noise(distance.size)
    return records(values, distance, back_azimuth=back_azimuth)


@pytest.mark.parametrize("turn", [25, -25, 179])
def test_a_turned_sensor_is_found(turn):
    waves = p_waves(np.arange(0, 360, 30.0), turn, np.linspace(40, 300, 12))
    polarization = signal.measure_polarization(waves)
    found = signal.estimate_misorientation(polarization).loc["XX.A"]
    print(f"turned {turn}: found {found['misorientation']:.2f} ± {found['error']:.2f}")
    assert abs((found["misorientation"] - turn + 180) % 360 - 180) < 2
    assert (found["count"], found["azimuth_span"]) == (12, 330)
    assert polarization["incidence"].median() == pytest.approx(30, abs=1)


def test_records_that_disagree_give_no_misorientation():
    waves = p_waves(np.arange(0, 360, 60.0), 0, np.linspace(40, 300, 6))
    wrong = waves.assign_coords(back_azimuth=waves["back_azimuth"] * 0)
    found = signal.estimate_misorientation(signal.measure_polarization(wrong)).loc["XX.A"]
    assert found["status"] == "records disagree"
    assert np.isnan(found["misorientation"])


def test_first_arrivals_are_picked_and_noise_is_not():
    distance = np.linspace(40, 300, 12)
    waves = p_waves(np.zeros(12), 0, distance)
    waves[0] = noise(1)[0]
    waves[1, :, : 30 * RATE] = np.nan
    picks = signal.pick_first_arrivals(waves.chunk(record=5))
    assert picks["event"].tolist() == [f"e{i}" for i in range(1, 12)]
    np.testing.assert_allclose(picks["travel_time"], distance[1:] / 6, atol=1.5 / RATE)
    np.testing.assert_allclose(signal.travel_times(waves, picks)[1:, 0], picks["travel_time"])


def test_the_mean_curve_follows_a_bend_and_ignores_blunders():
    distance = np.linspace(20, 500, 120)
    true = np.minimum(distance / 6, distance / 8 + 7)
    picked = true + np.random.default_rng(0).normal(0, 0.2, 120) + 30 * (np.arange(120) % 15 == 7)
    picks = picks_at([*((f"e{i}", "P", t) for i, t in enumerate(picked)), ("e0", "S", 6.0)])
    found = signal.mean_travel_times(records(0.0, distance), picks, distances=[60, 400, 900])
    np.testing.assert_allclose(found["travel_time"][0], [10, 57, np.nan], atol=0.15)
    assert found["scatter"][0] == pytest.approx(0.2, abs=0.08)
    assert found["travel_time"].sel(phase="S").isnull().all()


def test_picks_named_in_another_way_are_not_ignored_in_silence():
    picks = picks_at([("969", "P", 9.0), ("982", "P", 14.0)])
    with pytest.warns(UserWarning, match="No pick belongs.*'969'.*'e0'"):
        signal.phase_windows(records(0.0, [50, 80]), picks=picks)


def test_no_picks_give_no_curves():
    waves = records(0.0, [50, 80])
    assert signal.mean_travel_times(waves, signal.pick_first_arrivals(waves)).sizes["phase"] == 0


def test_a_pair_of_speeds_may_come_in_either_order():
    waves = p_waves(np.zeros(2), 0, np.array([90.0, 180.0]))
    windows = signal.phase_windows(waves, "Lg", velocities={"Lg": (2.0, 3.0)})
    assert [windows[side][1].item() for side in ("start", "end")] == [60, 90]
    for pair in ((5, 8), (8, 5), (100, 5)):
        picks = signal.pick_first_arrivals(waves, velocities=pair)
        np.testing.assert_allclose(picks["travel_time"], [15, 30], atol=1.5 / RATE)


def test_an_early_onset_after_exact_silence_is_picked():
    after = TIME - 3
    waves = records(np.sin(20 * after) * (after > 0) * np.exp(-abs(after)), [18])
    picks = signal.pick_first_arrivals(waves.sel(time=slice(0, None)), band=(None, None))
    assert picks["travel_time"].item() == pytest.approx(3, abs=1.5 / RATE)


def test_each_member_of_an_ensemble_keeps_its_own_picks_and_windows():
    waves = p_waves(np.zeros(3), 0, np.full(3, 60.0)).assign_coords(
        back_azimuth=("record", np.zeros(3))
    )
    members = xr.concat([waves, waves.roll(time=RATE)], pd.Index([4, 1], name="seed"))
    picks = signal.pick_first_arrivals(members)
    late = members.sel(seed=1)
    np.testing.assert_allclose(signal.travel_times(late, picks), 11, atol=1.5 / RATE)
    windows = signal.phase_windows(members, "P", picks=picks)
    starts = signal.measure_spectra(members, windows.sortby("seed"), frequencies=[5])["start"]
    np.testing.assert_allclose(starts.diff("seed"), 1)
    assert (signal.measure_amplitudes(late, windows)["start"] == starts.sel(seed=1)).all()
    with pytest.raises(ValueError, match="Select one seed"):
        signal.measure_amplitudes(waves, windows)
    sensors = signal.estimate_misorientation(signal.measure_polarization(members, picks))
    assert sensors[["seed", "count"]].values.tolist() == [[4, 3], [1, 3]]
