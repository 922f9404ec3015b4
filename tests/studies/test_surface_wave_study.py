"""The models and experiments of Bradley & Jones (1999). Chapters 07 and 08 draw their figures."""

import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

import seisnb as sn
from seisnb._studies.paths import coarse_q, tarim_basin, western_china

MODEL = sn.earth.LayeredModel(
    [0, 5, 48],
    [5.6, 6.1, 7.7],
    [2.8, 3.5, 4.7],
    [2.5, 2.8, 3.3],
    qp=[100, 400, 800],
    qs=[53, 219, 419],
)


def test_stand_in_epicentres_lie_at_their_distances_and_bearings():
    ends = ("station_latitude", "station_longitude", "event_latitude", "event_longitude")
    for record in western_china.stand_in_records(noise=0):
        metres, bearing, _ = gps2dist_azimuth(*(record[name].item() for name in ends))
        assert metres / 1e3 == pytest.approx(record["distance"].item(), abs=0.01)
        assert bearing == pytest.approx(record["back_azimuth"].item(), abs=0.01)


def test_a_top_layer_of_the_same_rock_changes_nothing():
    split = western_china.with_top_layer(western_china.TIBET, 1)
    assert split.top.tolist() == [0, 1, 36, 54, 72]
    assert western_china.mean_vs(split) == pytest.approx(3.5 / 2 + 3.65 / 4 + 3.82 / 4)


def test_an_explosions_rayleigh_wave_has_the_half_spaces_speed():
    rock = sn.earth.LayeredModel([0], 3.5 * np.sqrt(3), 3.5, 2.7)
    vertical = western_china.explode(rock, [150], spacing=1.5).sel(component="Z")[0]
    energy = vertical.sel(time=slice(35, 60)) ** 2
    arrival = (energy * energy["time"]).sum() / energy.sum()
    assert arrival.item() == pytest.approx(150 / (0.9194 * 3.5), rel=0.02)


def test_the_basin_and_the_moho_lie_at_their_distances_from_aak():
    vs = tarim_basin.path_medium("2-D", 1300, model=MODEL, spacing=2)["vs"]
    tibet, tarim = (vs.sel(x=x, z=[2, 20, 56]).values for x in (100, 750))
    assert tibet == pytest.approx([3.5, 3.5, 3.5])
    assert tarim == pytest.approx([2.8, 3.5, 4.7])


def test_the_fault_has_its_moment():
    tensor = tarim_basin.event("double couple", depth=2, spacing=1).moment_tensor
    assert np.linalg.eigvalsh(tensor) / 1e16 == pytest.approx([-1, 0, 1], abs=1e-9)


def test_the_schemes_agree_on_long_waves_and_part_at_four_cells():
    apart = coarse_q.scheme_difference(tarim_basin.rock_of(MODEL, 0), width=0.1, duration=40)
    assert apart.loc[8:80].max() < 3 < 10 < apart.loc[3:4.1].median()
