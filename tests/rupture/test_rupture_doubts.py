import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from seisnb import rupture
from seisnb._core.doubts import with_doubt
from seisnb._core.waveforms import make_waveforms

QUICK = {"rakes": (90, 180), "smoothing": 0.1, "progress": False}
PLANE = {"strike": 30, "dip": 40, "length": 45, "width": 20, "columns": 3, "rows": 2}
EVEN = {"slip": 1, "rake": 90, "rupture_velocity": 2.8, "rise_time": 5}


@pytest.fixture
def raw():
    """Four records at 60°, where P takes 607 s."""
    time = np.arange(500, 800, 0.5)
    columns = {"event": ["e"] * 4, "station": list("ABCD"), "azimuth": [0, 90, 180, 270]}
    columns |= {"degrees": [60.0] * 4, "event_depth": [10.0] * 4}
    values = np.broadcast_to(1e-4 * np.exp(-(((time - 630) / 4) ** 2)), (4, 1, time.size))
    return make_waveforms(values, time, ["Z"], columns, "m")


def pick(station, seconds):
    return pd.DataFrame({"event": "e", "station": [station], "phase": "P", "travel_time": seconds})


@pytest.mark.parametrize(
    "doubt",
    ["unsure gain", "unsure orientation", "sensitivity only", "unsure timing", "marked poor"],
)
def test_a_doubtful_record_is_left_out_by_name(raw, doubt):
    with pytest.warns(UserWarning, match=rf"Left out B \({doubt}\)"):
        kept = rupture.prepare_records(with_doubt(raw, raw.station == "B", doubt))
    assert kept.station.values.tolist() == ["A", "C", "D"]
    with pytest.raises(ValueError, match=doubt):
        rupture.prepare_records(with_doubt(raw, np.ones(4), doubt))


def test_a_pick_cures_a_doubtful_clock_unless_it_is_wild(raw):
    late = with_doubt(raw, raw.station == "B", "unsure timing")
    assert rupture.prepare_records(late, picks=pick("B", 610.0)).time_offset[1] == 610
    with pytest.warns(UserWarning, match=r"C \(its pick is \+3600 s"):
        assert len(rupture.prepare_records(raw, picks=pick("C", 4206.7))) == 3


def test_a_record_marked_poor_later_gets_no_weight(records, greens):
    with pytest.warns(UserWarning, match=r"XX.S3 \(marked poor\)"):
        marked = with_doubt(records, records.station == "XX.S3", "marked poor")
        found = rupture.invert_slip(marked, greens, **QUICK)
    with warnings.catch_warnings(action="error"):
        without = rupture.invert_slip(records.drop_isel(record=3), greens, **QUICK)
    assert without.status == "ok"
    np.testing.assert_allclose(found.slip, without.slip, atol=1e-4)


@pytest.mark.parametrize(
    ("factor", "status", "message"),
    [
        (1e3, "unphysical slip", "units"),
        (np.resize([1, -1], 12), "poor fit", "explains only"),
        (np.r_[-1, np.ones(11)], "ok", "XX.S0 worse than silence"),
        (np.r_[1e-3, np.ones(11)], "poor fit", "XX.S0 is .* times the size"),
    ],
)
@pytest.mark.filterwarnings("ignore:The slip explains")
def test_records_that_no_slip_explains_are_named(records, greens, factor, status, message):
    with pytest.warns(UserWarning, match=message):
        found = rupture.invert_slip(records * np.reshape(factor, (-1, 1, 1)), greens, **QUICK)
    assert found.status == status


def test_subfaults_and_stations_go_by_label(fault, rock, truth, greens, records):
    made = rupture.make_rupture(fault, rock, **EVEN | {"slip": truth.slip[::-1]})
    np.testing.assert_allclose(made.slip, truth.slip)
    backwards = greens.isel(subfault=slice(None, None, -1))
    xr.testing.assert_equal(*(rupture.simulate_records(truth, g) for g in (greens, backwards)))
    elsewhere = greens.assign_coords(azimuth=greens.azimuth + 40)
    with pytest.raises(ValueError, match=r"XX.S0 has azimuth = 5 in the records, and 45"):
        rupture.invert_slip(records, elsewhere, **QUICK)


def test_slips_of_the_hand_are_named(fault, rock, records, greens):
    plane = rupture.Segment(**PLANE)
    for call, slip in (
        (lambda: rupture.Segment(**PLANE | {"length": 45_000}), "did you mean 45 km"),
        (lambda: rupture.make_fault(plane, hypocentre=(103, 31, 10), along=5), "comes first"),
        (lambda: rupture.make_rupture(fault, rock, **EVEN | {"slip": 300}), "in cm"),
        (lambda: rupture.make_rupture(fault, rock, **EVEN | {"rupture_velocity": 2800}), "m/s"),
        (lambda: rupture.moment_magnitude(3.2e28), "dyne cm"),
        (lambda: rupture.invert_slip(records, greens, moment=7.9, **QUICK), "a magnitude"),
        (
            lambda: rupture.invert_slip(records, greens, half_duration=2000, **QUICK),
            "in milliseconds",
        ),
        (lambda: rupture.prepare_records(records, band=(4, 200)), "a period"),
    ):
        with pytest.raises(ValueError, match=slip):
            call()
    with pytest.warns(UserWarning, match="radians"):
        rupture.Segment(**PLANE | {"strike": 3.98, "dip": 0.61})
