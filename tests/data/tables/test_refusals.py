"""What is ambiguous, wrong or too large is refused with its place and its cure."""

import zipfile

import pytest

import seisnb as sn
from seisnb.data.tables import bulletins, cells

HEAD = "event,time,lat,lon,depth\n"
WHEN = "2019-06-14 13:57:24"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("event,lat,lon\na,1,2", "no column for time"),
        (f"{HEAD}a,03/04/2019 10:00:00,1,2,3", "line 2.*day_first"),
        (f'{HEAD}a,{WHEN},1,2,"1,234"', "line 2.*decimal="),
        (f"{HEAD}a,{WHEN},1,2,8130", "line 2.*outside -10 to 800 km.*unit in the heading"),
        (f"{HEAD}a,{WHEN},91,2,3", "line 2: latitude '91'"),
        (f"{HEAD}\n\na,{WHEN},,2,3", "line 4: latitude is blank"),
        (f"{HEAD}a,2019-02-30 10:00:00,1,2,3", "not a day of the calendar"),
        (f"{HEAD}a,2019-06-14,1,2,3", "time of day"),
        (f"{HEAD}a,{WHEN},1,5,2,5,3", "line 2: 7 cells stand under 5 headings"),
        (f"{HEAD}a,{WHEN},1,2,3\na,{WHEN},1,2,4", "lines 2 and 3: event 'a' is listed twice"),
        (f'{HEAD}"a,{WHEN},1,2,3\nb,{WHEN},1,2,3', "line 2.*never closed"),
        (f"lat,lon,time\n1,2,{WHEN}\n#REF!,2,{WHEN}", "line 3: latitude '#REF!'"),
        (f"Time (local),lat,lon\n{WHEN},1,2", "not in UTC"),
        (f"time,lat,lon,Depth (fathoms)\n{WHEN},1,2,3", "unit.*not known"),
        (f"time,lat,lon,lat\n{WHEN},1,2,3", "two columns headed 'lat'"),
        ("<?xml version='1.0'?><q:quakeml", "could not be read as QuakeML"),
        ("PK\x03\x04 cut short", "damaged workbook"),
        ("\x01\x02\x00\x03abcdefgh", "not a text table"),
    ],
)
def test_bad_events(content, message, tmp_path):
    (tmp_path / "events.csv").write_text(content)
    with pytest.raises(ValueError, match=f"events.csv.*{message}"):
        sn.read_events(tmp_path / "events.csv")


def test_options_settle_what_is_ambiguous(tmp_path):
    path = tmp_path / "events.csv"
    path.write_text('time,lat,lon,Centroid depth\n03/04/2019 10:00:00,1,2,"1,234"')
    with pytest.warns(UserWarning, match="'Centroid depth' was not taken as the depth"):
        assert sn.read_events(path, day_first=False)["time"].iloc[0].month == 3
    events = sn.read_events(path, day_first=True, decimal=",", columns={"depth": "centroid depth"})
    assert (events["time"].iloc[0].month, events["depth"].iloc[0]) == (4, 1.234)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("top,vp,vs,rho\n0,6,3,2.7\n0,8,4,3.3", "line 3: the top of each layer"),
        ("h,vp,vs,rho\n0,6,3,2.7\n0,8,4,3.3", "line 3: .*positive thickness"),
        ("top,vp,vs,rho\n0,6000,3000,2700", "line 2: vp '6000'.*unit in the heading"),
        ("top,vp,vs,rho\n0,3,6,2.7", "Layer 1"),
        ("vp,vs,rho\n6,3,2.7", "no column for top or thickness"),
    ],
)
def test_bad_models(content, message, tmp_path):
    (tmp_path / "model.txt").write_text(content)
    with pytest.raises(ValueError, match=f"model.txt.*{message}"):
        sn.earth.read_layered_model(tmp_path / "model.txt")


@pytest.mark.parametrize(
    ("start", "limit"),
    [(b"time,", cells.MAX_TABLE_BYTES), (b"<?xml", bulletins.MAX_BULLETIN_BYTES)],
)
def test_an_oversized_file_is_refused_unread(start, limit, tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.write(start)
        file.truncate(limit + 1)
    with pytest.raises(ValueError, match=f"the limit is {limit // 10**6} MB"):
        sn.read_events(tmp_path / "big")


def test_a_workbook_is_judged_by_its_unpacked_size(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/worksheets/sheet1.xml", bytes(cells.MAX_TABLE_BYTES + 1))
    with pytest.raises(ValueError, match="the limit is 100 MB"):
        sn.read_stations(tmp_path / "a.xlsx")


def test_too_many_columns_or_cells(tmp_path):
    path = tmp_path / "stations.csv"
    path.write_text("sta,lat,lon" + ",x" * cells.MAX_COLUMNS + "\nA,1,2")
    with pytest.raises(ValueError, match="over 1000 columns"):
        sn.read_stations(path)
    path.write_text("sta,lat,lon" + ",x" * 997 + "\nA,1,2" * 20_002)
    with pytest.raises(ValueError, match="over 20,000,000 cells"):
        sn.read_stations(path)
