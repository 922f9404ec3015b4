"""QuakeML, Nordic and ISF in; CSV and QuakeML out."""

import csv

import obspy
import pandas as pd
import pytest
from obspy.core import event as quakeml
from obspy.io.quakeml.core import _validate

import seisnb as sn

ORIGIN = obspy.UTCDateTime("2019-06-14T23:59:54.1")
PICKS = [("ACOM", "Pg", "2019-06-14T23:59:58.5"), ("0012", "Sg", "2019-06-15T00:00:07.25")]

ISF = """\
DATA_TYPE BULLETIN IMS1.0:short
A made-up bulletin
Event      969 Northern Italy

   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist Qual   Author      OrigID
2019/06/14 23:59:54.10               46.3950   12.9930                   8.1                                       uk TEST             1

Magnitude  Err Nsta Author      OrigID
ML     3.8          TEST             1

Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def   SNR       Amp   Per Qual Magnitude    ArrID
ACOM    0.22  67.0 Pg       23:59:58.5                                   T__                        __                   1
0012    0.40 260.0 Sg       00:00:07.25                                  T__                        __                   2

STOP
"""  # noqa: E501


def written_by_obspy(path, form):
    origin = quakeml.Origin(time=ORIGIN, latitude=46.395, longitude=12.993, depth=8100)
    picks = [
        quakeml.Pick(
            time=obspy.UTCDateTime(time),
            phase_hint=phase,
            waveform_id=quakeml.WaveformStreamID("", station, "", "HHZ"),
            evaluation_mode="automatic",
        )
        for station, phase, time in PICKS
    ]
    size = quakeml.Magnitude(mag=3.8, magnitude_type="ML")
    event = quakeml.Event(origins=[origin], picks=picks, magnitudes=[size])
    obspy.Catalog([event]).write(str(path), format=form)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("encoding", [None, "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", ["QUAKEML", "NORDIC", "ISF"])
def test_bulletins_give_events_and_picks_across_midnight(form, encoding, tmp_path):
    path = tmp_path / "bulletin"
    if form == "ISF":
        path.write_text(ISF)
    else:
        written_by_obspy(path, form)
    if encoding:
        content = path.read_text().replace(" encoding='utf-8'", "")
        path.write_text(content, encoding=encoding, newline="\r\n")
    events, picks = sn.read_events(path), sn.read_picks(path)
    assert events.values.tolist() == [[pd.Timestamp(ORIGIN.datetime), 46.395, 12.993, 8.1, 3.8]]
    assert events.index.tolist() == ["969" if form == "ISF" else "20190614T235954.10"]
    assert picks.iloc[:, :4].values.tolist() == [
        [events.index[0], station, phase, pd.Timestamp(time)] for station, phase, time in PICKS
    ]


def test_an_unlocated_event_is_named_and_does_not_stop_the_rest():
    catalog = obspy.read_events() + quakeml.Event(resource_id="smi:local/felt-only")
    with pytest.warns(UserWarning, match="origin time and place.*felt-only"):
        assert len(sn.read_events(catalog)) == 3


def test_real_tables_agree_with_the_same_networks_xml(mirror):
    folder = mirror / "data/ne-italy-2019"
    from_xml = sn.read_events(folder / "event_qml").set_index("time").sort_index()
    from_text = sn.read_events(folder / "OGS2019_events_all.txt").set_index("time")
    names = ["latitude", "longitude", "depth"]
    assert len(from_xml) == 12
    pd.testing.assert_frame_equal(from_text.loc[from_xml.index, names], from_xml[names])
    stations = sn.read_stations(folder / "OGS2019_stas_all.txt")
    difference = (sn.read_stations(folder / "stas_xml") - stations)[names[:2]].dropna()
    assert len(difference) > 30
    assert difference.abs().max().max() < 0.01


def some_picks(**more):
    time = pd.to_datetime(["2019-06-14T13:57:31.910001", "2019-06-14T13:57:36.790000"])
    columns = {"event": "0012", "station": ["NA", "OX.0012"], "phase": ["P", "Sg"]}
    return pd.DataFrame(columns | {"time": time.as_unit("ns")} | more)


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", " =A1", "'=A1"])
def test_exported_text_is_never_a_formula(text, tmp_path):
    path = sn.data.write_picks(some_picks(**{text: text}, residual=-0.5), tmp_path / "p.csv")
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert [row[4] for row in rows] == ["'" + text] * 3
    assert rows[1][5] == "-0.5"


def test_exported_quakeml_is_valid_and_keeps_the_origin(tmp_path):
    picks = some_picks(uncertainty=[0.05, float("nan")])
    (tmp_path / "e.csv").write_text("id,time,lat,lon,dep,ml\n0012,2019-06-14 13:57:24,46,13,8,3")
    events = sn.read_events(tmp_path / "e.csv")
    path = sn.data.write_picks(picks, tmp_path / "p.xml", events=events)
    assert _validate(str(path))
    pd.testing.assert_frame_equal(sn.read_picks(path), picks)
    pd.testing.assert_frame_equal(sn.read_events(path), events)


def test_a_refused_export_leaves_the_old_file(tmp_path):
    path = sn.data.write_picks(some_picks(), tmp_path / "p.xml")
    with pytest.raises(ValueError, match="Write CSV instead"):
        sn.data.write_picks(some_picks(time=pd.NaT), path)
    assert len(sn.read_picks(path)) == 2
    assert list(tmp_path.iterdir()) == [path]


def test_any_table_is_written_with_its_index_and_guarded(tmp_path):
    table = pd.DataFrame(
        {"latitude": [-1.5], "longitude": [2.0]}, pd.Index(["=A1"], name="station")
    )
    path = sn.data.write_table(table, tmp_path / "t.csv")
    rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    assert rows == [["station", "latitude", "longitude"], ["'=A1", "-1.5", "2.0"]]
    with pytest.raises(ValueError, match=r"must end in \.csv"):
        sn.data.write_table(table, tmp_path / "t.xlsx")
