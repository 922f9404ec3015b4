import numpy as np
import pandas as pd
import pytest
import xarray as xr
from obspy.geodetics import locations2degrees

import seisnb as sn
from seisnb._core.doubts import with_doubt
from seisnb._core.waveforms import make_waveforms
from seisnb_widgets import BootstrapExplorer

tp = sn.teleseismic
TIME = np.arange(0, 30, 0.025)
UNFILTERED = {"band": (None, None)}


def pulse(t, ratio=0.5):
    """Swings of ``ratio`` at 0.15 s and of -1 at 0.55 s, and then the largest of all."""
    bumps = [(ratio, 0.15), (-1, 0.55), (1.6, 0.95)]
    return sum(height * np.exp(-0.5 * ((t - at) / 0.08) ** 2) for height, at in bumps)


def records(rows, events="A"):
    count = len(rows)
    names = {"event": np.broadcast_to(events, count), "station": [f"XX.S{n}" for n in range(count)]}
    return make_waveforms(np.array(rows)[:, None], TIME, ["Z"], names, "m/s")


def picks_at(waves, time=15.0):
    names = {name: waves[name].values for name in ("event", "station")}
    return pd.DataFrame(names).assign(phase="P", travel_time=time)


def test_delays_between_samples_and_gains_are_recovered_and_the_ratio_is_the_pulses():
    delays = np.array([0.0, 0.113, -0.087, 0.041, -0.162])
    gains = np.array([1e-9, 3e-9, 2e-8, 1e-9, 5e-9])
    waves = records([g * pulse(TIME - 15 - d) for g, d in zip(gains, delays, strict=True)])
    aligned = tp.align_arrays(waves, picks_at(waves), **UNFILTERED)
    np.testing.assert_allclose(aligned.time_offset, 15 + delays, atol=1e-3)
    np.testing.assert_allclose(aligned.scale / aligned.scale[0], gains / gains[0], rtol=5e-3)
    stack = tp.stack_arrays(aligned).isel(stack=0)
    assert [stack.ratio, stack.a_time, stack.b_time] == pytest.approx([0.5, 0.15, 0.55], abs=1e-3)
    np.testing.assert_allclose(stack.waveform, 2 * pulse(stack.time), atol=0.01)


def test_the_bootstrap_error_is_the_standard_error_of_the_records_ratios():
    ratios = np.random.default_rng(0).normal(0.5, 0.05, 20)
    waves = records([pulse(TIME - 15, ratio) for ratio in ratios])
    stack = tp.stack_arrays(tp.align_arrays(waves, picks_at(waves), **UNFILTERED), samples=4000)
    assert stack.ratio.item() == pytest.approx(ratios.mean(), rel=3e-3)
    assert stack.error.item() == pytest.approx(ratios.std(ddof=1) / np.sqrt(20), rel=0.04)


def test_noise_that_all_records_share_escapes_the_bootstrap_but_not_the_error():
    hum = 0.02 * np.sin(2 * np.pi * TIME / 0.8)  # half a cycle from a to b
    waves = records([pulse(TIME - 15) + hum] * 5)
    stack = tp.stack_arrays(tp.align_arrays(waves, picks_at(waves), **UNFILTERED))
    assert stack.bootstrap_error.item() < 1e-6
    assert stack.error.item() == pytest.approx(0.5 * 0.02 / np.sqrt(2) * (1 / 0.5 - 1), rel=0.15)


@pytest.fixture
def untidy():
    rng = np.random.default_rng(1)
    rows = [pulse(TIME - 15) + rng.normal(0, 0.01, TIME.size) for _ in range(9)]
    rows[5] = -rows[5]
    rows[6] = np.where(abs(TIME - 15.5) < 0.1, np.nan, rows[6])
    rows[7] = rng.normal(0, 1, TIME.size)
    waves = records(rows)
    return waves, picks_at(waves)[:8], {"max_shift": 0.1, **UNFILTERED}


def test_bad_records_are_left_out_with_their_reasons(untidy):
    waves, picks, options = untidy
    aligned = tp.align_arrays(waves.chunk(record=4), picks, **options)
    reasons = ["unlike the others", "missing samples", "below the noise", "no pick"]
    assert aligned.status.values.tolist() == ["ok"] * 5 + reasons
    stack = tp.stack_arrays(aligned)
    assert (stack["count"].item(), stack.ratio.item()) == (5, pytest.approx(0.5, abs=0.02))
    assert tp.stack_arrays(aligned[6:]).status.item() == "no records"


def test_edits_change_only_their_own_records_and_choose_other_swings(untidy, tmp_path):
    waves, picks, options = untidy
    edits = sn.data.Edits(tmp_path / "edits.sqlite")
    edits.set_flag("A", "XX.S0", "stack", "rejected")
    edits.set_flag("A", "XX.S5", "polarity", "reversed")
    for station in ("XX.S5", "XX.S8"):
        edits.set_window("A", station, "stack", (15, 16))
    before, after = (tp.align_arrays(waves, picks, edits=e, **options) for e in (None, edits.path))
    assert after.status.values[[0, 5, 8]].tolist() == ["rejected", "ok", "ok"]
    np.testing.assert_array_equal(after[1:5], before[1:5])
    assert tp.stack_arrays(after, edits=edits).ratio.item() == pytest.approx(0.5, abs=0.02)

    rows = [pulse(TIME - 15) - 0.8 * np.exp(-0.5 * ((TIME - 16.4) / 0.08) ** 2)]
    edits.set_window("B", "all", "swings", (0.9, 1.45))
    later = records(rows, "B")
    stack = tp.stack_arrays(tp.align_arrays(later, picks_at(later), **options), edits=edits)
    assert stack.ratio.item() == pytest.approx(1.6 / 0.8, rel=2e-3)


def test_each_event_and_array_is_stacked_alone_in_its_own_band():
    rng = np.random.default_rng(2)
    rows = [pulse(TIME - 15) + rng.normal(0, 0.02, TIME.size) for _ in range(12)]
    waves = records(rows, ["A"] * 6 + ["B"] * 6)
    arrays = {name: "NS"[n % 2] for n, name in enumerate(waves.station.values)}
    bands = {"N": (0.3, 5), "S": (1, None)}
    together = tp.stack_arrays(tp.align_arrays(waves, arrays=arrays, band=bands))
    alone = tp.stack_arrays(tp.align_arrays(waves[7::2], arrays=arrays, band=(1, None)))
    assert together["count"].values.tolist() == [3] * 4
    assert together.isel(stack=[3]).identical(alone)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"arrays": {"XX.S0": "N"}}, "no array for XX.S1"),
        ({"band": {"N": (0.5, 5)}}, "no corners for all"),
        ({"band": 0.5}, r"\(low, high\)"),
        ({"band": (0.5, 25)}, "Nyquist"),
        ({"match": (0, 9)}, "within window"),
        ({"max_shift": 5}, "max_shift"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        tp.align_arrays(records([pulse(TIME - 15)] * 2), **options)


@pytest.mark.filterwarnings("ignore:Set aside")
def test_every_lop_nor_test_is_measured_and_its_p_times_follow_the_rays(mirror):
    aligned = tp.align_arrays(sn.catalog.open_waveforms("lop-nor-explosions"), band=(0.8, 5))
    stacks = tp.stack_arrays(aligned)
    assert stacks.status.values.tolist() == ["ok"] * 10
    used = aligned[aligned.status == "ok"]
    degrees = locations2degrees(41.6, 88.7, used.station_latitude, used.station_longitude)
    origin = pd.Series(used.time_offset.values - tp.trace_rays(degrees, 0).travel_time.values)
    residual = origin - origin.groupby(used.event.values).transform("median")
    assert len(used) > 70
    assert (residual.abs() < 1).mean() > 0.8  # the rest have wrong clocks


def test_the_korean_ratios_are_those_of_obspys_filter_read_at_the_same_swings(mirror):
    waves = sn.catalog.open_waveforms("korea-teleseismic").compute()
    aligned = tp.align_arrays(waves)
    stacks = tp.stack_arrays(aligned)
    for n in range(2):
        trace = sn.data.to_obspy(waves[[n]])[0].detrend("demean")
        trace.filter("bandpass", freqmin=0.5, freqmax=5, corners=2)
        early = trace.data[abs(trace.times() - aligned.time_offset.values[n] - 0.1) < 0.6]
        b = early.argmin()
        assert stacks.ratio[n] == pytest.approx(early[:b].max() / -early[b], rel=0.01)


@pytest.mark.parametrize(
    ("doubt", "status"),
    [
        ("unsure orientation", "unsure orientation"),
        ("sensitivity only", "sensitivity only"),
        ("marked poor", "marked poor"),
        ("unsure gain", "ok"),
        ("no origin time", "ok"),
    ],
)
def test_only_doubts_about_the_pulses_shape_leave_a_record_out(doubt, status):
    waves = records([pulse(TIME - 15, ratio) for ratio in (0.5, 0.5, 0.5, 0.7)])
    aligned = tp.align_arrays(
        with_doubt(waves, np.arange(4) == 3, doubt), picks_at(waves), **UNFILTERED
    )
    assert aligned.status.values.tolist() == ["ok", "ok", "ok", status]
    ratio = tp.stack_arrays(aligned).ratio.item()
    assert ratio == pytest.approx(0.55 if status == "ok" else 0.5, abs=0.005)


def test_noise_is_measured_whatever_the_window_and_its_lack_does_not_pass():
    waves = records(np.random.default_rng(0).standard_normal((2, TIME.size)))
    waves[1, 0, TIME < 14.3] = np.nan
    aligned = tp.align_arrays(waves, picks_at(waves), window=(-0.5, 3), **UNFILTERED)
    assert aligned.status.values.tolist() == ["below the noise", "noise unknown"]


def test_the_redrawn_ratios_open_in_the_bootstrap_explorer():
    ratios = np.random.default_rng(0).normal(0.5, 0.05, 21)
    waves = records([pulse(TIME - 15, ratio) for ratio in ratios], ["A"] + ["B"] * 20)
    stacks = tp.stack_arrays(tp.align_arrays(waves, picks_at(waves), **UNFILTERED))
    assert stacks.resampled_ratio[0].isnull().all()  # one record cannot be redrawn
    (summary,) = BootstrapExplorer(stacks).result.itertuples()
    assert summary.median == pytest.approx(ratios[1:].mean(), rel=0.01)
    assert summary.std == pytest.approx(ratios[1:].std(ddof=1) / np.sqrt(20), rel=0.1)


def test_an_ensemble_is_stacked_member_by_member():
    members = [records([pulse(TIME - 15, ratio)] * 3) for ratio in (0.4, 0.7)]
    waves = xr.concat(members, pd.Index([5, 6], name="seed"))
    stacks = tp.stack_arrays(tp.align_arrays(waves, picks_at(waves), **UNFILTERED))
    np.testing.assert_allclose(stacks.ratio.sel(seed=[5, 6]).squeeze(), [0.4, 0.7], atol=1e-3)
    with pytest.raises(ValueError, match="one member of any other dimension"):
        tp.search_sites(stacks, None)
