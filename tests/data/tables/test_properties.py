"""Seeded property tests of the table readers."""

import csv
import datetime
import io

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import seisnb as sn

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

codes = st.from_regex(r"[A-Z0-9]{1,5}", fullmatch=True) | st.sampled_from(["NA", "NAN", "1E5"])
times = st.datetimes(datetime.datetime(1900, 1, 1), datetime.datetime(2100, 1, 1))
styles = st.tuples(
    st.sampled_from([",", ";", "\t", "|", " "]),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["", "A title\n\n", "# a comment\n"]),
)


def decimals(low, high):
    return st.integers(low * 10**4, high * 10**4).map(lambda n: n / 10**4)


def save(path, headings, rows, style):
    separator, decimal, encoding, end, preamble = style
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator=end)
    writer.writerow(headings.split())
    for row in rows:
        writer.writerow(f"{c:.4f}".replace(".", decimal) if type(c) is float else c for c in row)
    path.write_bytes((preamble + out.getvalue()).encode(encoding))
    return path


def tables(*columns):
    return st.lists(st.tuples(*columns), min_size=1, max_size=5, unique_by=lambda row: row[0])


def rows_of(table):
    return list(table.itertuples(index=table.index.name is not None, name=None))


@seeded
@given(tables(codes, times, decimals(-90, 90), decimals(-179, 180), decimals(0, 700)), styles)
def test_events_come_back_exactly(tmp_path, rows, style):
    path = save(tmp_path / "t", "event time lat lon depth", rows, style)
    assert rows_of(sn.read_events(path).drop(columns="magnitude")) == rows


@seeded
@given(tables(codes, decimals(-90, 90), decimals(-179, 180), decimals(-5000, 8000)), styles)
def test_stations_come_back_exactly(tmp_path, rows, style):
    assert rows_of(sn.read_stations(save(tmp_path / "t", "sta lat lon elev", rows, style))) == rows


@seeded
@given(tables(decimals(0, 600), decimals(6, 9), decimals(1, 4), decimals(2, 4)), styles)
def test_models_come_back_exactly(tmp_path, rows, style):
    path = save(tmp_path / "t", "top vp vs rho", sorted(rows), style)
    assert rows_of(sn.earth.read_layered_model(path).to_dataframe()) == sorted(rows)


names = st.text("aZ09=+-@'\",;#%!<&é \n\t", min_size=1, max_size=6).map(str.strip).filter(bool)


@seeded
@given(tables(names, names, names, times), st.sampled_from(["p.csv", "p.xml"]))
def test_exported_picks_come_back_exactly(tmp_path, rows, name):
    if name == "p.xml":
        rows = [(event, "XX.A", "P", time) for event, _, _, time in rows]
    picks = pd.DataFrame(rows, columns=["event", "station", "phase", "time"])
    assert rows_of(sn.read_picks(sn.data.write_picks(picks, tmp_path / name))) == rows


CLEAN = (
    b"event,station,phase,time,lat,lon,top,vp,vs,rho\n"
    b"a,B,P,2019-06-14T13:57:24.04,46.4,13,0,6,3.5,2.7\n"
    b"c,D,S,2019-06-15T03:07:04,-6.4,213,9,8,4.5,3.3\n"
)
damage = st.binary(max_size=3) | st.text('",;\n\t #-.e9:/°', max_size=4).map(str.encode)


@settings(seeded, max_examples=150)
@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 30), damage), max_size=3))
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, edits):
    content = CLEAN
    for start, length, replacement in edits:
        content = content[:start] + replacement + content[start + length :]
    (tmp_path / "damaged").write_bytes(content)
    for read in (sn.read_events, sn.read_stations, sn.read_picks, sn.earth.read_layered_model):
        try:
            read(tmp_path / "damaged")
        except ValueError as error:
            assert str(error).startswith("damaged")
