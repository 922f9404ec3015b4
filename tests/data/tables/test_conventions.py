"""The conventions of times, phases and units; hypoDD's files; compression and limits."""

import gzip
import os
import zipfile

import numpy as np
import obspy
import pandas as pd
import pytest

import seisnb as sn
from seisnb.data.tables import files

PHASES = """\
# 2021  5  4 10  0 60.00  40.0000  120.0000  8.00 2.1 0.1 0.2 0.05  501
ELM   3.250  -1.0  P
ELM   5.750  0.5  S
# 2021  5  4 11  0  1.50  40.1000  120.1000  9.00 2.2 0.1 0.2 0.05  502
OAK   4.500  0.2  P
"""


def saved(tmp_path, content, name="file"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return tmp_path / name


@pytest.mark.parametrize(
    ("written", "meant"),
    [("24:00:00", "2017-01-01 00:00:00"), ("23:59:60.25", "2017-01-01 00:00:00.25")],
)
@pytest.mark.parametrize("form", ["table", "QuakeML"])
def test_the_end_of_a_day_and_a_leap_second(written, meant, form, tmp_path):
    path = saved(tmp_path, f"event,station,phase,time\na,A,P,2016-12-31T{written}")
    if form == "QuakeML":
        picks = sn.read_picks(path).assign(time=pd.Timestamp("2016-12-31"))
        path = sn.data.write_picks(picks, tmp_path / "picks.xml")
        path.write_text(path.read_text().replace("00:00:00.000000", written))
    assert sn.read_picks(path)["time"].tolist() == [pd.Timestamp(meant)]


def test_hour_24_has_no_minutes(tmp_path):
    with pytest.raises(ValueError, match="not a time of day"):
        sn.read_events(saved(tmp_path, "time,lat,lon\n2016-12-31T24:10:00,1,2"))


def test_phases_take_their_standard_case_unless_case_tells_them_apart():
    given = ["PN", "pg", "LG", "s", "iPg", "P*", "pP", "PP", "sS", "SP", "PKiKP", "PKIKP", "IAML"]
    meant = ["Pn", "Pg", "Lg", "S", "Pg", "Pb", "pP", "PP", "sS", "SP", "PKiKP", "PKIKP", "IAML"]
    picks = pd.DataFrame({"event": "a", "station": "A", "phase": given, "time": "2020-01-01 00:00"})
    assert sn.read_picks(picks)["phase"].tolist() == meant


def depths(tmp_path, values, heading="depth"):
    rows = "".join(f"\n{k},2020-01-01 00:00,1,2,{value}" for k, value in enumerate(values))
    return sn.read_events(saved(tmp_path, f"id,time,lat,lon,{heading}{rows}"))["depth"].tolist()


def test_metres_are_decided_for_the_whole_column(tmp_path):
    with pytest.warns(UserWarning, match="whole column was read in metres"):
        assert depths(tmp_path, [8130, 500, 12000]) == [8.13, 0.5, 12]
    for values in ([8, 5, 8130], [999, 999, 10]):
        with pytest.raises(ValueError, match="outside -10 to 800 km"):
            depths(tmp_path, values)
    with pytest.raises(ValueError, match="outside -10 to 800 km"):
        depths(tmp_path, [8130, 9000], "depth (km)")


def test_km_where_metres_belong_are_questioned(tmp_path):
    with pytest.warns(UserWarning, match=r"looks like km.*elevation \(km\)"):
        sn.read_stations(saved(tmp_path, "sta,lat,lon,elev\nA,1,2,0.4\nB,1,3,1.25\nC,2,2,2.1"))
    catalog = obspy.read_events()
    for event in catalog:
        event.event_type, event.origins[0].depth = "earthquake", 12.0
    with pytest.warns(UserWarning, match="No event is deeper than 12 m"):
        sn.read_events(catalog)


def test_hypodd_phases_events_and_stations(tmp_path):
    events, picks = (read(saved(tmp_path, PHASES)) for read in (sn.read_events, sn.read_picks))
    assert events.loc["501"].tolist() == [pd.Timestamp("2021-05-04 10:01"), 40, 120, 8, 2.1]
    assert picks["time"].dt.strftime("%M:%S.%f").tolist() == [
        "01:03.250000",
        "01:05.750000",
        "00:06.000000",
    ]
    assert picks["weight"].tolist() == [1, 0.5, 0.2]
    listed = sn.read_events(saved(tmp_path, "20210504  150  40.0 120.0 8.0 2.1 0.1 0.2 0.05 7\n"))
    assert listed.loc["7", "time"] == pd.Timestamp("2021-05-04 00:00:01.5")
    stations = sn.read_stations(saved(tmp_path, "ELM 40.5 120.5 300\nOAK 39.5 119.5\n"))
    np.testing.assert_array_equal(stations, [[40.5, 120.5, 300], [39.5, 119.5, np.nan]])
    headed = sn.read_stations(saved(tmp_path, "# sta lon lat\nELM 20.5 40.5\n"))
    assert headed.loc["ELM", "latitude"] == 40.5
    with pytest.warns(UserWarning, match="latitude was taken to come before longitude"):
        sn.read_stations(saved(tmp_path, "ELM 20.5 40.5\n"))
    with pytest.raises(ValueError, match="line 3: 'x' is not a number"):
        sn.read_picks(saved(tmp_path, PHASES.replace("5.750", "x")))


def test_calaveras_agrees_with_obspy(mirror, tmp_path):
    folder = mirror / "data/calaveras"
    start = saved(tmp_path, "#".join((folder / "Calaveras.pha").read_text().split("#")[:11]))
    catalog = obspy.read_events(str(start), "HYPODDPHA")
    pd.testing.assert_frame_equal(sn.read_events(start), sn.read_events(catalog))
    pd.testing.assert_frame_equal(sn.read_picks(start).iloc[:, :4], sn.read_picks(catalog))
    events, moved = (sn.read_events(folder / name) for name in ("Calaveras.pha", "hypoDD.reloc"))
    assert len(events) == 308 and (moved - events)["latitude"].abs().max() < 0.05
    assert len(sn.read_stations(folder / "station.dat")) == 1961


@pytest.mark.parametrize("name", ["picks.csv", "picks.xml"])
def test_exported_picks_come_back_with_their_weights(name, tmp_path):
    events, picks = (read(saved(tmp_path, PHASES)) for read in (sn.read_events, sn.read_picks))
    path = sn.data.write_picks(picks, tmp_path / name, events=events)
    pd.testing.assert_frame_equal(sn.read_picks(path), picks)
    if name.endswith("xml"):
        pd.testing.assert_frame_equal(sn.read_events(path), events)
        assert obspy.read_events(str(path))[1].preferred_origin().depth == 9000


def test_exported_truth_values_and_zoned_times_come_back(tmp_path):
    time = pd.to_datetime(["2020-01-01 03:30+03:30"] * 2)
    table = pd.DataFrame({"time": time, "lat": [1, 2], "lon": 2, "id": ["a", "b"]})
    path = sn.data.write_table(table.assign(felt=[True, False]), tmp_path / "t.csv")
    assert sn.read_events(path)[["time", "felt"]].values.tolist() == [
        [pd.Timestamp("2020-01-01"), felt] for felt in (True, False)
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("# 1 2 0.0\nELM 0.1 0.9 P\n", "hypoDD's differential times"),
        ("<!DOCTYPE html><html>Busy</html>", "a web page"),
        ('<?xml version="1.0"?><FDSNStationXML/>', "StationXML, from which picks are not"),
        ('{"type": "FeatureCollection"}', "JSON"),
        ("ZEROS 3\nPOLES 0\nCONSTANT 1", "poles and zeros"),
        (b"000001D ELM  \0\0\0", "miniSEED"),
        ("%PDF-1.4", "a PDF"),
        (gzip.compress(PHASES.encode())[:40], "could not be unpacked"),
    ],
    ids=lambda value: value if isinstance(value, str) else "file",
)
def test_another_kind_of_file_is_named(content, cause, tmp_path):
    with pytest.raises(ValueError, match=f"^file .*{cause}"):
        sn.read_picks(saved(tmp_path, content))


def zipped(path, content):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("inner", content)
    return path


@pytest.mark.parametrize("name", ["picks.csv", "picks.xml"])
def test_compressed_files_and_names_that_are_not_utf8(name, tmp_path):
    picks = sn.read_picks(saved(tmp_path, PHASES))
    content = sn.data.write_picks(picks, tmp_path / name).read_bytes()
    odd = os.fsdecode(b"caf\xe9[1]")
    for path in (
        saved(tmp_path, content, odd),
        saved(tmp_path, gzip.compress(content), "a.gz"),
        zipped(tmp_path / "a.zip", content),
    ):
        pd.testing.assert_frame_equal(sn.read_picks(path), picks)


def test_every_reader_refuses_what_expands_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_TABLE_BYTES", 10**6)
    content = b"<?xml " + b" " * 10**6
    packed = saved(tmp_path, gzip.compress(content, 1), "a.gz")
    readers = (sn.read_events, sn.earth.read_layered_model, sn.earth.read_relief)
    for read in (*readers, sn.location.read_faults, sn.rupture.read_fsp):
        with pytest.raises(ValueError, match="the limit is 1 MB"):
            read(packed)
    with pytest.raises(ValueError, match="the limit is 1 MB"):
        sn.read_stations(zipped(tmp_path / "a.zip", content))
