"""Each kind of table, saved in each way that people save them, gives the clean file's result."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

import seisnb as sn

TABLES = {
    "events": [
        ["event", "time", "latitude", "longitude", "depth", "magnitude", "region"],
        ["0012", "2019-06-14T13:57:24.04", 46.3955, 12.9933, 8.13, 3.85, "Forlì"],
        ["b", "2015-09-16T22:54:32.9", -31.57, -71.67, 22.4, 8.3, "Illapél"],
    ],
    "stations": [
        ["station", "latitude", "longitude", "elevation", "vault"],
        ["NA", 46.5479, 13.5149, 1715.0, "Höhle"],
        ["0012", -31.25, -71.125, -631.5, "pozo"],
    ],
    "picks": [
        ["event", "station", "phase", "time", "uncertainty", "remark"],
        ["0012", "NA", "P", "2019-06-14T13:57:31.91", 0.05, "très_net"],
        ["0012", "0012", "Sg", "2019-06-14T13:57:36.79", 0.2, "weak"],
    ],
    "model": [
        ["top", "vp", "vs", "density", "qp", "qs", "rock"],
        [0.0, 5.05, 2.91, 2.7, 200.0, 100.0, "grès"],
        [12.5, 8.1, 4.6, 3.3, 1200.0, 600.0, "mantle"],
    ],
}
READERS = {
    "events": lambda path: sn.read_events(path).reset_index(),
    "stations": lambda path: sn.read_stations(path).reset_index(),
    "picks": sn.read_picks,
    "model": lambda path: sn.earth.read_layered_model(path).to_dataframe(),
}


def text(rows, separator=",", decimal=".", end="\n", quote=""):
    def cell(value):
        return (
            quote + (value if isinstance(value, str) else str(value).replace(".", decimal)) + quote
        )

    return "".join(separator.join(map(cell, row)) + end for row in rows)


def workbook(rows, path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on this file"])
    sheet = book.create_sheet("Data")
    for row in [["Survey of 2019"], [], rows[0], [], *rows[1:]]:
        dates = [isinstance(cell, str) and ":" in cell for cell in row]
        sheet.append(
            [
                datetime.datetime.fromisoformat(c) if d else c
                for c, d in zip(row, dates, strict=True)
            ]
        )
    book.save(path)
    return path.read_bytes()


def recased(rows):
    return [[name.upper() for name in rows[0][:-1]] + rows[0][-1:], *rows[1:]]


FORMS = {
    "clean": lambda rows: text(rows).encode(),
    "byte-order mark": lambda rows: text(rows, end="\r\n").encode("utf-8-sig"),
    "UTF-16": lambda rows: text(rows, "\t", end="\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda rows: text(rows).encode("utf-16-be"),
    "carriage returns": lambda rows: text(rows, end="\r").encode(),
    "semicolons and decimal commas": lambda rows: text(rows, ";", ",").encode(),
    "quoted decimal commas": lambda rows: text(rows, ",", ",", quote='"').encode(),
    "separator line": lambda rows: ("sep=;\n" + text(rows, ";")).encode(),
    "trailing separators": lambda rows: text(rows, end=",,\n").encode(),
    "whitespace": lambda rows: text(rows, "   ").encode(),
    "whitespace, date apart": lambda rows: text(rows, " ").replace("T", " ").encode(),
    "commented headings": lambda rows: ("# " + text(rows, " ")).encode(),
    "bars": lambda rows: ("#" + text(rows, " | ")).encode(),
    "upper case": lambda rows: text(recased(rows)).encode(),
    "other order": lambda rows: text([row[::-1] for row in rows]).encode(),
    "title rows": lambda rows: ("Survey of 2019, final\nBy: us\n\n" + text(rows)).encode(),
    "comments and blank rows": lambda rows: text(
        [["# time, latitude"], rows[0], [""] * 5, rows[1], ["% checked"], [], rows[2], ["  "]]
    ).encode(),
    "rule": lambda rows: text([rows[0], ["---"] * len(rows[0]), *rows[1:]]).encode(),
    "joined files": lambda rows: (text(rows[:2]) + "\ufeff" + text(rows[::2])).encode(),
}


def expected(kind):
    table = pd.DataFrame(TABLES[kind][1:], columns=TABLES[kind][0])
    if "time" in table:
        table["time"] = pd.to_datetime(table["time"]).dt.as_unit("ns")
    return table.drop(columns="rock", errors="ignore")


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "table [1].txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", TABLES)
def test_text_forms(kind, form, saved):
    found = READERS[kind](saved(FORMS[form](TABLES[kind])))
    pd.testing.assert_frame_equal(found, expected(kind), check_exact=True)


@pytest.mark.parametrize("kind", TABLES)
def test_workbooks_and_data_frames(kind, tmp_path):
    workbook(TABLES[kind], tmp_path / "a.xlsx")
    for source in (tmp_path / "a.xlsx", expected(kind)):
        pd.testing.assert_frame_equal(READERS[kind](source), expected(kind), check_exact=True)


@pytest.mark.parametrize("kind", TABLES)
def test_a_legacy_code_page_is_read_with_a_warning(kind, saved):
    with pytest.warns(UserWarning, match="Windows-1252"):
        found = READERS[kind](saved(text(TABLES[kind]).encode("cp1252")))
    pd.testing.assert_frame_equal(found, expected(kind))


def test_other_code_pages_are_named_and_a_stray_byte_spoils_nothing_else(saved):
    content = "sta,lat,lon,town\nA,1,2,اهر\n"
    assert sn.read_stations(saved(content.encode("cp1256")), encoding="cp1256").town["A"] == "اهر"
    with pytest.warns(UserWarning):
        found = sn.read_stations(saved(content.encode() + b"B,1,2,Forl\xec\n"))
    assert found["town"].tolist() == ["اهر", "Forlì"]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Origin Time (UTC)", "2019-06-14 13:57:24.04Z"),
        ("datetime", "2019/06/14 17:27:24.04+03:30"),
        ("time", "14.06.2019 13:57:24.04"),
        ("time", "6/14/2019 1:57:24.04 PM"),
        ("time", "14 Jun 2019 13:57:24.040"),
        ("time", "20190614135724.04"),
        ("timestamp", "1560520644.04"),
        ("Date,Time", "2019-06-14,13:57:24.04"),
        ("date,hour,min,sec", "20190614,13,57,24.04"),
        ("YEAR,MONTH,DAY,HOUR,MINUTE,SECOND", "2019,6,14,13,57,24.04"),
        ("yyyy,mm,dd,hh,mm,ss", "2019,06,14,13,57,24.04"),
        ("yr,mo,dy,hr,mn,sec,ms", "2019,6,14,13,57,24,40"),
        ("year,jday,time", "2019,165,13:57:24.04"),
    ],
)
def test_date_and_time_in_one_column_or_several(headings, cells, saved):
    events = sn.read_events(saved(f"{headings},lat,lon\n{cells},46,13\n"))
    assert events["time"].tolist() == [pd.Timestamp("2019-06-14T13:57:24.04")]
    assert events.index.tolist() == ["20190614T135724.04"]
    assert events["magnitude"].isna().all()


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Lat,Long,Depth/km,ML", "-31.5,288.25,8.13,4"),
        ("evla,evlo,depth_m,Mw", "-31.5,-71.75,8130,4"),
        ("Latitude (°S),Longitude (°W),Depth [m],Magnitude (mb)", "31.5,71.75,8130,4"),
        ("ELAT,ELON,Depth in metres,mag", "31.5S,71°45'W,8 130,4"),
        ("lat,lon,depth,mag\n,deg,deg,m,", "−31.5,-71.75,8130,4"),
    ],
)
def test_names_units_and_longitudes(headings, cells, saved):
    events = sn.read_events(saved(f"time,{headings}\n2019-06-14 13:57:24,{cells}\n"))
    assert events.iloc[0, 1:].tolist() == [-31.5, -71.75, 8.13, 4]


def test_the_text_of_fdsn_services(saved):
    events = sn.read_events(
        saved(
            "#EventID|Time|Latitude|Longitude|Depth/km|Author|MagType|Magnitude|EventLocationName\n"
            "77|2015-09-16T22:54:32|-31.57|-71.67|22.4|us|mww|8.3|CHILE, COAST\n"
        )
    )
    assert events.loc["77", ["depth", "magnitude"]].tolist() == [22.4, 8.3]
    with pytest.warns(UserWarning, match="NA.0012 moved"):
        stations = sn.read_stations(
            saved(
                "#Network | Station | Latitude | Longitude | Elevation | StartTime\n"
                "NA|0012|12.5|-63|5|2010-01-01T00:00:00\nNA|0012|12|-63|5|2001-01-01T00:00:00\n"
            )
        )
    assert stations["latitude"].to_dict() == {"NA.0012": 12.5}


def test_a_model_by_thickness_in_si_units_or_without_headings(saved):
    path = saved(
        "Thickness (m)  Vp (m/s)  Vs (m/s)  rho (kg/m³)\n1500 5000 2900 2700\n0 8100 4600 3300"
    )
    model = sn.earth.read_layered_model(path).to_dataframe()
    np.testing.assert_array_equal(model, [[0, 5, 2.9, 2.7], [1.5, 8.1, 4.6, 3.3]])
    path = saved("2\n5 2.9 2.7 1.5\n8.1 4.6 3.3 0\n")
    bare = sn.earth.read_layered_model(path, columns=["vp", "vs", "density", "thickness"])
    pd.testing.assert_frame_equal(bare.to_dataframe(), model)


def test_picks_take_the_spelling_of_the_other_tables(saved):
    events = pd.DataFrame(index=["00969"])
    stations = pd.DataFrame(index=["OX.A", "OX.B", "NI.B"])
    path = saved("evid sta phase time\n969 A P 2019-06-14T13:57:31\n969 B P 2019-06-14T13:57:32")
    with pytest.warns(UserWarning, match="no single row of the table of stations: B"):
        picks = sn.read_picks(path, events=events, stations=stations)
    assert picks[["event", "station"]].values.tolist() == [["00969", "OX.A"], ["00969", "B"]]


def test_picks_without_a_clock_come_back_with_their_travel_times(tmp_path):
    picks = pd.DataFrame({"event": "e", "station": ["A", "B"], "phase": "S"})
    picks["time"] = pd.to_datetime(["2020-03-01 12:00:07.5", None]).as_unit("ns")
    path = sn.data.write_picks(picks.assign(travel_time=[7.5, 9.25]), tmp_path / "picks.csv")
    again = sn.read_picks(path)
    assert again["time"].equals(picks["time"])
    assert again["travel_time"].tolist() == [7.5, 9.25]
    with pytest.raises(ValueError, match="line 3: time"):
        sn.read_picks(sn.data.write_picks(picks, tmp_path / "blank.csv"))
