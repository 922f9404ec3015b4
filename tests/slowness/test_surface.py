"""Arrays of stations."""

import numpy as np
import obspy
import pytest
from obspy.core.util import AttribDict
from obspy.signal.array_analysis import array_processing

import seisnb as sn
from seisnb._core.doubts import with_doubt
from seisnb._core.waveforms import make_waveforms
from seisnb.slowness import AliasingWarning, measure_slowness, slant_stack

TIME = np.arange(0, 30, 0.025)
OPTIONS = {"time": (10, 20), "band": (1, 4)}
WAVELET = sn.earth.Ricker(2, 15)


def crossing(back_azimuth=230.0, slowness=0.125, places=None, origin=(60.0, 179.99)):
    """A synthetic plane wave, at stations that straddle the date line."""
    places = np.random.default_rng(0).uniform(-3, 3, (2, 20)) if places is None else places
    north, east = places - places.mean(axis=1, keepdims=True)
    angle = np.radians(back_azimuth)
    delays = -slowness * (north * np.cos(angle) + east * np.sin(angle))
    latitude, longitude = sn.earth.to_geographic(north, east, origin=origin)
    records = {
        "event": ["one"] * north.size,
        "station": [f"XX.S{n}" for n in range(north.size)],
        "station_latitude": latitude,
        "station_longitude": longitude,
    }
    values = 1e-9 * WAVELET(TIME - delays[:, None])[:, None]
    return make_waveforms(values, TIME, ["Z"], records, "m/s")


@pytest.mark.parametrize(("back_azimuth", "slowness"), [(230, 0.125), (3, 0.29), (100, 0.05)])
def test_a_plane_wave_gives_its_direction_and_slowness(back_azimuth, slowness):
    found = measure_slowness(crossing(back_azimuth, slowness), **OPTIONS)
    assert float(found.back_azimuth) == pytest.approx(back_azimuth, abs=0.3)
    assert float(found.slowness) == pytest.approx(slowness, abs=3e-4)
    assert float(found.semblance) == pytest.approx(1, abs=0.002)


def test_the_beam_is_the_wave_itself():
    beams = slant_stack(crossing(270, 0.2).chunk(record=5), {"x": 0, "y": [-0.2, 0.2]})
    np.testing.assert_allclose(beams[0, 0, 1], 1e-9 * WAVELET(TIME), atol=3e-12)
    assert abs(beams[0, 0, 0]).max() < 3e-10


def test_records_with_gaps_or_no_signal_are_left_out():
    waves = crossing()
    waves[3, 0, 600], waves[7] = np.nan, 0
    found = measure_slowness(waves, **OPTIONS)
    assert list(found.station[~found.used]) == ["XX.S3", "XX.S7"]
    assert float(found.back_azimuth) == pytest.approx(230, abs=0.3)


def test_a_sparse_regular_array_is_warned_of():
    places = np.mgrid[:3, :3].reshape(2, -1) * 2.0
    with pytest.warns(AliasingWarning, match=r"nearest 0.2[45]\d* s/km"):
        measure_slowness(crossing(places=places), time=(10, 20), band=(1.8, 2.2))


def test_mistakes_are_named():
    waves = crossing()
    cases = {
        "of 2 events": waves.assign_coords(event=("record", ["a", "b"] * 10)),
        "aligned": waves.assign_coords(time_offset=("record", np.arange(20.0))),
        "no position": waves.drop_vars("station_latitude"),
        "needs 3": waves[:2],
        "on a line": crossing(places=np.array([np.arange(5.0), np.arange(5.0)])),
    }
    for message, records in cases.items():
        with pytest.raises(ValueError, match=message):
            measure_slowness(records, **OPTIONS)
    with pytest.raises(ValueError, match="0 of 20 records"):
        measure_slowness(waves, time=(100, 110), band=(1, 4))
    with pytest.raises(ValueError, match="between 0 and 20 Hz"):
        measure_slowness(waves, time=(10, 20), band=(1, 40))


@pytest.mark.parametrize(
    ("stations", "band", "time"),
    [("GR[ABC]?", (0.5, 2), (692, 712)), ("*", (0.03, 0.15), (670, 750))],
)
@pytest.mark.filterwarnings("ignore:The StationXML file", "ignore:The array is aliased")
def test_graefenberg_agrees_with_obspy(mirror, stations, band, time):
    folder = mirror / "data/graefenberg-1991"
    inventory, origin = (
        obspy.read_inventory(folder / "01.xml"),
        obspy.read_events(folder / "01.qml"),
    )
    stream = obspy.read(folder / "01.mseed").select(station=stations, component="Z")
    stream.remove_response(inventory)
    for trace in stream:
        place = inventory.get_coordinates(trace.id, trace.stats.starttime)
        trace.stats.coordinates = AttribDict(place | {"elevation": place["elevation"] / 1e3})
    start, end = (origin[0].origins[0].time + seconds for seconds in time)
    grid = {"sll_x": -0.07, "slm_x": 0.07, "sll_y": -0.07, "slm_y": 0.07, "sl_s": 0.0005}
    ((*_, back_azimuth, slowness),) = array_processing(
        stream,
        win_len=end - start,
        win_frac=1,
        semb_thres=-1e9,
        vel_thres=-1e9,
        frqlow=band[0],
        frqhigh=band[1],
        stime=start,
        etime=end + 1,
        prewhiten=0,
        **grid,
    )

    waves = sn.catalog.open_waveforms("graefenberg-1991")
    waves = waves[waves.station.isin([f"{t.stats.network}.{t.stats.station}" for t in stream])]
    found = measure_slowness(waves, time=time, band=band, max_slowness=0.07)
    print(
        f"{int(found.used.sum())} of {len(stream)} stations: {found.back_azimuth:.2f}°, "
        f"{found.slowness_per_degree:.3f} s/°; ObsPy {back_azimuth:.2f}°, {slowness * 111.195:.3f}"
    )
    assert found.used.sum() == len(stream)
    assert float(found.back_azimuth) == pytest.approx(back_azimuth, abs=2)
    assert float(found.slowness_per_degree) == pytest.approx(slowness * 111.195, abs=0.3)


@pytest.mark.parametrize("doubt", ["unsure timing", "unsure position", "marked poor"])
def test_a_doubtful_record_is_left_out_by_name(doubt):
    waves = with_doubt(crossing(), np.arange(20) == 4, doubt)
    waves[4] = 50 * waves[4].roll(time=40)
    found = measure_slowness(with_doubt(waves, np.ones(20), "no origin time"), **OPTIONS)
    assert (found.status, found.record_status[4], found.used.sum()) == ("ok", doubt, 19)
    assert float(found.slowness) == pytest.approx(0.125, abs=3e-4)
    with pytest.warns(UserWarning, match=rf"XX.S4 \({doubt}\)"):
        assert abs(slant_stack(waves, [0.0])).max() < 1e-9


def test_noise_and_a_wave_beyond_the_search_are_not_ok():
    waves, random = crossing(), np.random.default_rng(0)
    for _ in range(5):
        noise = waves.copy(data=random.standard_normal(waves.shape))
        with pytest.warns(UserWarning, match="incoherent"):
            assert measure_slowness(noise, **OPTIONS).status == "incoherent"
    assert measure_slowness(waves + 5e-10 * noise, **OPTIONS).status == "ok"
    with pytest.warns(UserWarning, match="raise max_slowness"):
        found = measure_slowness(crossing(90, 0.125), max_slowness=0.11, **OPTIONS)
    assert found.status == "at the edge"


def test_other_units_are_named():
    with pytest.warns(UserWarning, match="s/degree: did you mean 0.05036"):
        slant_stack(crossing(), [5.6])
    with pytest.raises(ValueError, match="s/m"):
        measure_slowness(crossing(), max_slowness=4e-4, **OPTIONS)
    with pytest.raises(ValueError, match="kg/m³"):
        sn.slowness.explosion_energy(WAVELET, [1, 2], vp=5, density=2700, dimensions=3)
