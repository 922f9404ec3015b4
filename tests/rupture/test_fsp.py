"""SRCMOD files: one worked by hand, two published ones, and our own."""

import numpy as np
import pytest

import seisnb as sn
from seisnb.rupture import read_fsp, write_fsp

DATA_LABELS = ("Data", "PHIm", "Rmin")
SMALL = """\
% Event : Ölfus, LAT = 9
% Loc  : LAT = 0.0  LON = 10.0  DEP = 4.0
% Size : LEN = 20.0 km  WID = 8.0 km  Mw = 6.6  Mo = 1.08e+19 Nm
% Mech : STRK = 0.0  DIP = 30.0  RAKE = 90.0  Htop = 1.0 km
% Rupt : HypX = 5.0 km  HypZ = 6.0 km  avTr = 2.0 s  avVr = 2.5 km/s
% Invs : Nx = 2  Nz = 2
% Invs : Dx = 10.0 km  Dz = 4.0 km
% Invs : Ntw = 1  Nsg = 1
%   DEPTH  P-VEL  S-VEL  DENS
%   0.00   5.50   3.00   3.00
%   9.00   6.50   3.70   3.00
% SOURCE MODEL PARAMETERS
% Coordinates are given for top-center of each subfault or segment: |'|
%  LAT  LON  X==EW  Y==NS  Z  SLIP
0.00000  9.95332  -5.196  0.000  1.000  1.000
0.09044  9.95332  -5.196  10.000  1.000  2.000
0.00000  9.98444  -1.732  0.000  3.000  3.000
0.09044  9.98444  -1.732  10.000  3.000  4.000
"""


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "model.fsp").write_bytes(text.encode(encoding))
    return read_fsp(tmp_path / "model.fsp")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (SMALL, "utf-8"),
        (SMALL.replace("\n", "\r\n\r\n").replace("  ", "\t"), "utf-16"),
        (SMALL.replace(".", ",").replace("-5", "−5"), "utf-8-sig"),
    ],
)
def test_a_small_file_by_hand(tmp_path, text, encoding):
    model = read(tmp_path, text, encoding)
    np.testing.assert_allclose(model.x, [0, 10, 0, 10], atol=0.01)
    np.testing.assert_allclose(model.y, [-3.464, -3.464, 0, 0], atol=0.01)
    np.testing.assert_allclose(model.z, [2, 2, 4, 4])
    np.testing.assert_allclose(
        model.rupture_time, np.hypot([4, 4, 0, 0], [0, 10] * 2) / 2.5, atol=0.01
    )
    assert model.moment == pytest.approx(27e9 * 40e6 * 10) and model.mean_rake == pytest.approx(90)
    assert model.row.values.tolist() == [0, 0, 1, 1] and model.column.values.tolist() == [0, 1] * 2
    assert model.attrs["event"] == "Ölfus, LAT = 9"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SMALL.rsplit("0.09044", 1)[0], "3 subfaults, but its header says 4"),
        (SMALL.replace("  3.000  4.000", "  3.000"), "line 18 has 5 values"),
        (SMALL.replace("4.000", "4.OOO"), "line 18: SLIP is '4.OOO'"),
        (SMALL.replace("Dx = 10.0", ""), "does not give DX"),
        (SMALL.replace("Nsg = 1", "Nsg = 2"), "1 of its 2 segments"),
        ("latitude,longitude\n1,2\n", "Is it a SRCMOD"),
    ],
)
def test_damage_is_named(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"model.fsp: .*{message}"):
        read(tmp_path, text)


def test_slip_that_does_not_make_the_stated_moment_is_doubted(tmp_path):
    with pytest.warns(UserWarning, match="Check that slip is in m"):
        read(tmp_path, SMALL.replace("e+19", "e+17"))


def test_unknown_timing_stays_unknown(tmp_path, stations, rock):
    model = read(tmp_path, SMALL.replace("avVr = 2.5", "avVr = 999"))
    again = read_fsp(write_fsp(model, tmp_path / "again.fsp"))
    assert again.rupture_time.isnull().all() and "moment_rate" not in again
    with pytest.raises(ValueError, match="no timing"):
        sn.rupture.simulate_records(again, sn.rupture.compute_greens(again, stations, rock))


def test_an_inversion_keeps_its_seismograms_through_a_file(records, greens, tmp_path):
    result = sn.rupture.invert_slip(records, greens, rakes=(90, 180), smoothing=0.1)
    again = read_fsp(write_fsp(result, tmp_path / "ours.fsp", event="Two\nlines"))
    assert again.attrs["event"] == "Two lines" and again.sizes["window"] == 5
    assert again.moment == pytest.approx(float(result.moment), rel=1e-5)
    waves = sn.rupture.simulate_records(again, greens, window=(-5, 70)).squeeze()
    np.testing.assert_allclose(waves, result.synthetic, atol=1e-4 * float(abs(waves).max()))


def test_the_published_files(mirror):
    usgs = read_fsp(mirror / "data/illapel-2015/us20003k7a.fsp")
    assert usgs.moment == pytest.approx(3.147e21, rel=1e-3) and usgs.z.min() == 2.688
    assert (usgs.column.max(), usgs.row.max()) == (22, 8)
    fielding = read_fsp(mirror / "data/wenchuan-slip/s2008WENCHU02FIEL.fsp")
    assert np.bincount(fielding.segment).tolist() == [98, 72, 84, 80, 48]
    assert len(set(zip(fielding.column.values, fielding.row.values, strict=True))) == 382
    assert fielding.moment == pytest.approx(9.1e20, rel=0.1)


def test_stated_units_and_marks_of_the_unknown(tmp_path):
    clean = read(tmp_path, SMALL)
    in_cm = read(tmp_path, SMALL.replace("e+19 Nm", "e+24 dyne-cm") + "% SLIP in cm\n")
    np.testing.assert_allclose(in_cm.slip, clean.slip / 100)
    assert in_cm.attrs["stated_moment"] == pytest.approx(1.08e17)
    no_speeds = read(tmp_path, SMALL.replace("3.00   3.00", "999   999"))
    assert no_speeds.moment == pytest.approx(1.08e19)
    with pytest.raises(ValueError, match="RAKE of 999 means unknown"):
        read(tmp_path, SMALL.replace("RAKE = 90.0", "RAKE = 999"))


def test_the_data_lines_are_written_and_come_back(tmp_path):
    stations = {"azimuth": ("record", [0, 90, 200, 300]), "distance": ("record", [5e3, 4e3] * 2)}
    model = read(tmp_path, SMALL).assign(weight=("record", [1, 1, 1, 0])).assign_coords(stations)
    text = write_fsp(model, tmp_path / "a.fsp").read_text()
    rows = [line.split(":")[1].split() for line in text.splitlines() if line[2:6] in DATA_LABELS]
    column = rows[0].index("TELE")
    assert [float(row[column]) for row in rows[1:]] == [3, 160, 4000]
    back = read_fsp(tmp_path / "a.fsp")
    assert read_fsp(write_fsp(back, tmp_path / "b.fsp")).attrs["data"] == back.attrs["data"]
