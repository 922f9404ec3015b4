"""Geometry and the summaries of a rupture, against closed forms and ObsPy."""

import numpy as np
import pytest
from obspy.imaging.beachball import MomentTensor, aux_plane, mt2plane

import seisnb as sn
from seisnb.rupture import Segment, make_fault, make_rupture

SHAPE = {"length": 20, "width": 10, "columns": 2, "rows": 2}


def test_a_bent_fault_by_hand():
    segments = [Segment(strike=0, dip=30, top=1, **SHAPE), Segment(strike=90, dip=90, **SHAPE)]
    fault = make_fault(segments, hypocentre=(0, 0, 2.25), along=5)
    across = 2.25 * np.sqrt(3)  # from the trace to the epicentre
    np.testing.assert_allclose(fault.x, [0, 10, 0, 10, 15, 15, 15, 15], atol=1e-9)
    np.testing.assert_allclose(fault.y[:4], np.repeat([0, 2.5 * np.sqrt(3)], 2), atol=1e-9)
    np.testing.assert_allclose(fault.y[4:] + across, [5, 15, 5, 15])
    np.testing.assert_allclose(fault.z, np.repeat([2.25, 4.75, 2.5, 7.5], 2))
    assert fault.rupture_distance[5] == pytest.approx(30, abs=0.01)  # round the bend
    assert fault.latitude[1] == pytest.approx(10 / 110.574, rel=1e-4)


def test_an_offset_segment_is_not_smoothed_into_its_neighbour():
    second = Segment(strike=0, dip=90, offset=(0, 8), **SHAPE)
    fault = make_fault([Segment(strike=0, dip=90, **SHAPE), second], hypocentre=(0, 0, 5), along=0)
    assert fault.y[4] == pytest.approx(8) and np.unique(fault.column).tolist() == [0, 1, 3, 4]


@pytest.mark.parametrize(
    ("strike", "dip", "rake"), [(228, 35, 140), (10, 90, -175), (300, 60, -80)]
)
def test_uniform_slip_has_its_own_mechanism_and_moment(rock, strike, dip, rake):
    fault = make_fault(Segment(strike=strike, dip=dip, **SHAPE), hypocentre=(5, 5, 3), along=10)
    rupture = make_rupture(fault, rock, slip=2, rake=rake, rupture_velocity=3, rise_time=1.7)
    moment = 2650 * 3360**2 * 200e6 * 2
    assert rupture.moment == pytest.approx(moment)
    assert rupture.moment_rate.integrate("source_time") == pytest.approx(moment, rel=1e-6)
    found = [rupture.mean_strike, rupture.mean_dip, rupture.mean_rake]
    np.testing.assert_allclose(found, [strike, dip, rake], atol=1e-4)
    expected = sn.earth.double_couple(strike, dip, rake, moment)
    np.testing.assert_allclose(rupture.moment_tensor, expected, atol=1e-9 * moment)


def test_the_mean_mechanism_of_two_segments_is_obspys(truth):
    m = truth.moment_tensor.values
    plane = mt2plane(MomentTensor(m[2, 2], m[0, 0], m[1, 1], m[0, 2], -m[1, 2], -m[0, 1], 0))
    planes = np.array([[plane.strike, plane.dip, plane.rake]] * 2)
    planes[1] = aux_plane(*planes[0])
    ours = [truth.mean_strike, truth.mean_dip, truth.mean_rake]
    np.testing.assert_allclose(ours, planes[np.argmin(abs(planes[:, 0] - 40))], atol=0.01)


def test_the_studys_magnitudes():
    assert sn.rupture.moment_magnitude([4.7e20, 6.2e20]).round(2).tolist() == [7.71, 7.79]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"top": -1.5}, "1.50 km above the surface"),
        ({"depths": [1, 6]}, "1.50 km above the surface"),
        ({"dip": 110}, "add 180° to the strike"),
        ({"rows": 2.5}, "count subfaults"),
        ({"top": 12}, "spans 12.0 to 22.0 km"),
        ({"length": 4}, "runs from 0 to 4 km"),
    ],
)
def test_impossible_faults_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        segment = Segment(**{"strike": 0, "dip": 90, **SHAPE, **change})
        make_fault(segment, hypocentre=(0, 0, 5), along=5)


def test_a_fault_in_the_air_or_the_sea_gets_no_greens_functions(fault, stations, rock):
    with pytest.raises(ValueError, match="above the surface"):
        sn.rupture.compute_greens(fault.assign_coords(z=fault.z - 5), stations, rock)
    sea = sn.earth.LayeredModel(top=[0, 5], vp=[1.5, 6], vs=[0, 3.5], density=[1, 2.7])
    with pytest.raises(ValueError, match="below the sea floor"):
        sn.rupture.compute_greens(fault, stations, sea)
