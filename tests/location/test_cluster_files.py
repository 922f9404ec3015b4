"""mloc's files and fault traces."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapefile
from pyproj import CRS

import seisnb as sn


def mnf_event(identifier, second):
    def hypocentre(mark, latitude):
        place = f"{latitude:8.4f} {-114.5:9.4f}"
        return f"H {mark} 2008/02/21 14 16 {second:5.2f}        {place}{10.0:22.1f}"

    lines = ["F   MNF v1.3.3", "E   Somewhere", f"I   ISC    {identifier}"]
    lines += [hypocentre(" ", 40), hypocentre("=", 41), "D =   7.5 w", "M   5.5  mb", "M = 5.8  Mw"]
    for mark, phase in ((" ", "PN"), ("x", "Sn")):
        lines.append(f"P {mark} ELK{'':16}{phase:8} 2008  2 21 14 17  2.738")
    return "\n".join([*lines, "STOP", "EOF", ""])


def hdf_line(second, latitude, identifier=""):
    start = f"2008  2 21 14 16{second:6.2f}{latitude:10.5f}{-114.5:11.5f}{9.0:7.2f}"
    return f"{start} mf 10.00 5.8Mw {identifier:>10}\n"


def test_a_bulletin_of_many_events(tmp_path):
    (tmp_path / "all.mnf").write_text(mnf_event(11, 4) + mnf_event(12, 7))
    cluster = sn.location.read_mloc(tmp_path)
    assert cluster.events.index.tolist() == ["11", "12"]
    assert cluster.events.iloc[0, 1:].tolist() == [41, -114.5, 7.5, 5.8]
    assert cluster.picks[["event", "phase", "flagged"]].values.tolist() == [
        [event, *pick] for event in ("11", "12") for pick in (["Pn", False], ["Sn", True])
    ]
    pd.testing.assert_frame_equal(sn.read_events(tmp_path / "all.mnf"), cluster.events)
    assert sn.read_picks(tmp_path / "all.mnf")["phase"].tolist() == ["Pn", "Pn"]


def test_which_hypocentres_are_calibrated(tmp_path):
    (tmp_path / "all.mnf").write_text(mnf_event(11, 4) + mnf_event(12, 7))
    (tmp_path / "run.hdf").write_text(hdf_line(4, 41.1))
    with pytest.warns(UserWarning, match="run.hdf is not calibrated"):
        assert sn.location.read_mloc(tmp_path).calibrated.empty
    (tmp_path / "run.hdf_dcal").write_text(hdf_line(4, 41.2) + hdf_line(5, 41.3))
    latitudes = sn.location.read_mloc(tmp_path).calibrated["latitude"]
    assert latitudes.to_dict() == {"11": 41.2, "12": 41.3}
    (tmp_path / "run.hdf_cal").write_text(hdf_line(6.9, 41.4, 11))
    assert sn.location.read_mloc(tmp_path).calibrated["latitude"].to_dict() == {"11": 41.4}


def test_wells_joined_into_one_file(mirror, tmp_path):
    folder = mirror / "data/wells-2008"
    (tmp_path / "all.mnf").write_bytes(b"".join(f.read_bytes() for f in folder.glob("*.mnf")))
    joined, apart = sn.location.read_mloc(tmp_path), sn.location.read_mloc(folder)
    assert len(joined.picks) == 10171 and joined.picks["event"].nunique() == 53
    assert joined.events.sort_values("time").values.tolist() == apart.events.values.tolist()


def test_projected_faults_come_back_in_degrees(tmp_path):
    trace, degrees = [[500_000, 0], [500_000, 110_530.2]], [[[51, 0], [51, 1]]]
    with shapefile.Writer(str(tmp_path / "a")) as shapes:
        shapes.field("name")
        shapes.line([trace])
        shapes.record("x")
    (tmp_path / "a.prj").write_text(CRS("EPSG:32639").to_wkt("WKT1_ESRI"))
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, part.name)
    crs = {"properties": {"name": "urn:ogc:def:crs:EPSG::32639"}}
    points = {"type": "MultiPoint", "coordinates": trace}
    line = {"type": "LineString", "coordinates": trace}
    (tmp_path / "c.json").write_text(json.dumps({"crs": crs, "geometries": [points, line]}))
    for name in ("a.shp", "b.zip", "c.json"):
        np.testing.assert_allclose(sn.location.read_faults(tmp_path / name), degrees, atol=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "Faults\nLatitude,Longitude\n30,50\n31,51\nNaN,NaN\n29,52\n28,53",
        "<kml>"
        + "".join(
            f"<LineString><coordinates>{points}</coordinates></LineString>"
            for points in ("50,30,0 51,31,0", "52,29 53,28")
        ),
    ],
)
def test_other_forms_of_faults(text, tmp_path):
    (tmp_path / "faults").write_text(text)
    traces = [trace.tolist() for trace in sn.location.read_faults(tmp_path / "faults")]
    assert traces == [[[50, 30], [51, 31]], [[52, 29], [53, 28]]]
