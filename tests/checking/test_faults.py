"""Faults that are planted in known ground motion are named, with their size, and no others."""

import numpy as np
import pytest

from seisnb.checking import check_archive
from tests.checking.network import Network


def named(network, *components, **options):
    table = check_archive(network.archive(*components, **options))
    rows = table[table["kind"] == "data"]
    return {(r.cause, r.station, r.event, r.component): r.value for r in rows.itertuples()}


def test_a_sound_network_raises_no_doubt_and_every_test_is_made():
    assert check_archive(Network().archive())[["cause", "detail"]].to_numpy().tolist() == []


def test_faults_of_gain_and_time_are_named_with_their_size():
    network = Network(seed=1)
    network.motion[:, 0] *= 10
    network.motion[:, 1] /= 10
    network.motion[:, 2, 2] *= 4
    network.motion[:, 3, 0] /= 10
    network.motion[2, 4] *= 20
    network.late[:, 5] = 2
    network.late[1, 6] = -3
    network.motion[3, 7] = network.noise[3, 7]
    assert named(network) == {
        ("wrong gain", "XX.S00", "", ""): pytest.approx(10, rel=0.3),
        ("wrong gain", "XX.S01", "", ""): pytest.approx(0.1, rel=0.3),
        ("wrong gain", "XX.S02", "", "E"): pytest.approx(4, rel=0.3),
        ("wrong gain", "XX.S03", "", "Z"): pytest.approx(0.1, rel=0.4),
        ("wrong gain", "XX.S04", "e2", ""): pytest.approx(20, rel=0.3),
        ("clock error", "XX.S05", "", ""): pytest.approx(2, abs=0.15),
        ("clock error", "XX.S06", "e1", ""): pytest.approx(-3, abs=0.15),
        ("only noise", "XX.S07", "e3", ""): pytest.approx(1.7, abs=0.7),
    }


def test_each_kind_of_reversal_and_turn_is_told_from_the_others():
    network = Network(stations=20, seed=2)
    network.motion[:, 1, 0] *= -1
    network.motion[:, 4] *= -1
    network.motion[:, 7, 1:] *= -1
    network.motion[:, 10, 1] *= -1
    network.motion[:, 13, 1:] = network.motion[:, 13, :0:-1].copy()
    network.turn(16, 30)
    network.turn(19, -70)
    assert named(network) == {
        ("reversed sensor", "XX.S01", "", "Z"): 180,
        ("reversed sensor", "XX.S04", "", "ZNE"): 180,
        ("reversed sensor", "XX.S07", "", "NE"): 180,
        ("reversed sensor", "XX.S10", "", "N"): 180,
        ("swapped horizontals", "XX.S13", "", "NE"): pytest.approx(np.nan, nan_ok=True),
        ("turned sensor", "XX.S16", "", "NE"): pytest.approx(30, abs=8),
        ("turned sensor", "XX.S19", "", "NE"): pytest.approx(-70, abs=8),
    }


def test_a_reversed_vertical_is_found_without_horizontals():
    network = Network(seed=3)
    network.motion[:, 5] *= -1
    assert named(network, "Z") == {("reversed sensor", "XX.S05", "", "Z"): 180}


def test_one_station_alone_cannot_tell_which_components_are_reversed():
    network = Network(stations=1)
    network.motion[:, 0, 0] *= -1
    assert named(network) == {("reversed sensor", "XX.S00", "", ""): 180}


def test_wrong_positions_and_origin_times_are_not_blamed_on_the_sensors():
    network = Network(events=7, seed=4)
    network.stations.loc[2, "longitude"] *= -1
    network.stations.loc[6, "latitude"] += 0.15
    network.events.loc[1, "longitude"] *= -1
    network.late[3] = 12
    found = named(network, "Z")
    assert set(found) == {
        ("wrong position", "XX.S02", "", ""),
        ("wrong position", "XX.S06", "", ""),
        ("wrong position", "", "e1", ""),
        ("wrong origin time", "", "e3", ""),
    }
    assert found["wrong position", "XX.S06", "", ""] == pytest.approx(0.15 * 111, abs=2)
    assert found["wrong origin time", "", "e3", ""] == pytest.approx(12, abs=0.5)


def test_a_sign_that_is_wrong_for_all_stations_is_one_doubt():
    network = Network(stations=4, events=2)
    network.stations["longitude"] *= -1
    assert list(named(network, "Z")) == [("wrong position", "", "", "")]
