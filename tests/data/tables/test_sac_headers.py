"""Picks, events and stations from SAC headers belong to the records of the same files."""

import numpy as np
import pandas as pd
import pytest
from obspy.io.sac import SACTrace

import seisnb as sn

ORIGIN = pd.Timestamp("2021-05-04 00:00:05")


def write(folder, station="ELM", channel="BHZ", **fields):
    header = {"delta": 0.1, "b": 0, "o": 5, "nzyear": 2021, "nzjday": 124, "knetwk": "XX"}
    header |= {"evla": 40, "evlo": 20, "evdp": 8, "stla": 41, "stlo": 20, "stel": 300}
    data = np.random.default_rng(0).normal(size=600).astype("f4")
    trace = SACTrace(data=data, kstnm=station, kcmpnm=channel, **header | fields)
    trace.write(str(folder / f"{station}.{channel}"))


def listed(picks):
    seconds = (picks["time"] - ORIGIN).dt.total_seconds()
    return sorted(zip(picks["station"], picks["phase"], seconds, strict=True))


def test_markers_and_their_labels(tmp_path):
    for channel in ("BHZ", "BHN"):
        write(tmp_path, "ELM", channel, a=24, ka="IPU0", t0=38.5, kt0="ES 2")
    write(tmp_path, "OAK", a=25, t0=40, t1=27, kt1="PG", t2=50)
    picks = sn.read_picks(tmp_path)
    assert listed(picks) == [
        ("XX.ELM", "P", 19),
        ("XX.ELM", "S", 33.5),
        ("XX.OAK", "P", 20),
        ("XX.OAK", "Pg", 22),
        ("XX.OAK", "S", 35),
        ("XX.OAK", "t2", 45),
    ]
    assert picks["weight"].dropna().tolist() == [1, 0.5]
    pd.testing.assert_frame_equal(sn.read_picks(tmp_path / "*.BH?"), picks)
    assert sn.read_events(tmp_path).iloc[0, :4].tolist() == [ORIGIN, 40, 20, 8]
    assert sn.read_stations(tmp_path).loc["XX.OAK"].tolist() == [41, 20, 300]


@pytest.mark.parametrize("catalogue", [None, "given", "in the folder"])
def test_picks_are_named_as_the_records_are(catalogue, tmp_path):
    write(tmp_path, a=24, kevnm="first")
    events = None
    if catalogue:
        place = {"id": ["us1"], "time": ORIGIN, "lat": 40, "lon": 20}
        events = sn.read_events(pd.DataFrame(place))
    if catalogue == "in the folder":
        row = {"event": ["us1"], "station": "A", "phase": "P", "time": ORIGIN}
        path = sn.data.write_picks(pd.DataFrame(row), tmp_path / "events.xml", events=events)
        before, _, rest = path.read_text().partition("<pick ")
        path.write_text(before + rest.partition("</pick>")[2])
        events = None
    waves = sn.open_waveforms(tmp_path, events=events, output="counts")
    picks = sn.read_picks(tmp_path, events=events)
    assert picks["event"].tolist() == ["us1" if catalogue else "first"]
    assert sn.signal.travel_times(waves, picks).values.tolist() == [[19]]


@pytest.mark.parametrize(
    "model",
    [{"t5": 24, "kt5": "P", "kuser1": "p_IncAng"}, {"t1": 24, "kt1": "Pn", "user1": 788.0}],
)
def test_predicted_times_are_not_picks(model, tmp_path):
    write(tmp_path, "ELM", a=24, **model)
    write(tmp_path, "OAK", a=25, **model)
    with pytest.warns(UserWarning, match="predicted are not picks"):
        assert listed(sn.read_picks(tmp_path)) == [("XX.OAK", "P", 20)]


def test_an_origin_that_is_a_guess_does_not_become_an_event(tmp_path):
    write(tmp_path, o=-12345)
    with pytest.raises(ValueError, match="no origin time"):
        sn.read_events(tmp_path)


def test_toba_has_crustal_speeds_and_korea_only_predictions(mirror):
    folder = mirror / "data/toba-2008"
    waves = sn.open_waveforms(folder, output="counts")
    times = sn.signal.travel_times(waves, sn.read_picks(folder))
    assert times.shape == (863, 2) and times.notnull().all()
    np.testing.assert_allclose((waves["distance"] / times).median("record"), [6.1, 3.4], rtol=0.05)
    with pytest.warns(UserWarning, match="predicted"):
        assert "P" not in set(sn.read_picks(mirror / "data/korea-tests")["phase"])
