"""Matching files to events, selecting, indexing, limits, and ObsPy streams."""

import pickle

import numpy as np
import obspy
import pytest
import xarray as xr

import seisnb as sn
from seisnb.data.archive import cache
from seisnb.data.archive.files import formats, listing


def add_event(site, name, delay, magnitude=4.0):
    site.events.loc[len(site.events)] = [name, (site.origin + delay).datetime, 10, 20, 8, magnitude]


def test_continuous_files_are_cut_around_each_event_across_their_ends(site):
    site.describe("BHZ")
    for start, end in ((-7500, 49.95), (50, 7500), (50_000, 57_500)):
        site.write(site.trace("BHZ", start=start, end=end, rate=20))
    add_event(site, "second", 5000)
    add_event(site, "unrecorded", 20_000)
    archive = site.open()
    waves = archive.waveforms
    assert waves["event"].values.tolist() == ["first", "second"]
    site.assert_clean(waves[0], "Z", between=(-60, 600))
    site.assert_clean(waves[1], "Z", between=(-60, 600), shift=5000)
    assert site.causes(archive) == ["not needed"]
    assert site.open(window=(5, 15)).waveforms.sizes["time"] == 201


def test_a_cut_may_start_long_after_its_event_but_not_a_day_after(site):
    site.add("Z", start=200, end=300)
    site.write(site.trace(start=86400, end=86500), "lost")
    archive = site.open()
    site.assert_clean(archive.waveforms, "Z", between=(210, 290))
    assert archive.report()[["file", "cause"]].values.tolist() == [["lost", "no event"]]


@pytest.mark.parametrize("folders", [("first", "second"), ("a", "b")])
def test_cuts_that_hold_two_events(site, folders):
    site.describe("Z")
    add_event(site, "second", 10)
    site.write(site.trace(), f"{folders[0]}/z")
    site.write(site.trace(start=-10, end=110), f"{folders[1]}/z")
    archive = site.open()
    site.assert_clean(archive.waveforms[0], "Z")
    site.assert_clean(archive.waveforms[1], "Z", shift=10)
    assert bool(site.causes(archive, "kept")) == (folders[0] == "a")


def test_sac_headers_alone_are_enough(site):
    reference = {"nzyear": 2020, "nzjday": 61, "nzhour": 11, "nzmin": 59, "nzsec": 0, "nzmsec": 0}
    place = {"evla": 10, "evlo": 20, "evdp": 8000, "mag": 4.1, "stla": 10, "stlo": 21, "o": 60}
    for name, (azimuth, dip) in {"Z": (0, 90), "1": (25, 0), "2": (115, 0)}.items():
        trace = site.trace(name, angles=(azimuth, dip), gains=1e12)
        trace.data -= 5000
        trace.stats.sac = reference | place | {"cmpaz": azimuth, "cmpinc": dip + 90, "kevnm": "Q1"}
        site.write(trace, format="SAC")
    waves = sn.open_waveforms(site.folder, output="counts")
    site.assert_clean(waves, gains=1e12)
    assert [waves[n].item() for n in ("event", "event_depth", "magnitude")] == ["Q1", 8, 4.1]
    assert waves["origin_time"].values[0] == np.datetime64("2020-03-01T12:00")
    assert waves["distance"].item() == pytest.approx(109.639, abs=0.001)


def test_a_table_of_stations_outranks_other_positions(site):
    site.add("Z")
    table = site.root / "stations.csv"
    table.write_text("sta;lat;lon\nAAA;11,0;20,0\n")
    waves = site.open(stations=[table, site.arguments()["stations"]]).waveforms
    assert (waves["station_latitude"].item(), waves["azimuth"].item()) == (11, 0)
    site.assert_clean(waves, "Z")


@pytest.fixture
def network(site):
    add_event(site, "second", 1000, magnitude=5.5)
    for name in ("XX.AAA..HHZ", "XX.BBB..HHZ", "YY.CCC..HHZ"):
        site.add(name)
        site.write(site.trace(name, start=980, end=1100))
    return site


@pytest.mark.parametrize(
    ("options", "records"),
    [
        ({"event": "second"}, "sA sB sC"),
        ({"station": "XX.*"}, "fA fB sA sB"),
        ({"station": ["CCC", "XX.AAA"], "event": "f*"}, "fA fC"),
        ({"distance": (150, 250)}, "fB sB"),
        ({"magnitude": (5, None), "distance": (None, 250)}, "sA sB"),
    ],
)
def test_selection_from_an_archive_and_from_its_store(network, options, records):
    store = network.root / "store"
    sn.data.ingest(network.folder, store, **network.arguments())
    for archive in (network.open(**options), sn.data.Archive(store, **options)):
        names = zip(
            archive.waveforms["event"].values, archive.waveforms["station"].values, strict=True
        )
        assert " ".join(event[0] + station[3] for event, station in names) == records
        assert archive.report().empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"station": "ZZZ"}, "No station matches 'ZZZ'. There are XX.AAA, XX.BBB"),
        ({"distance": (900, 999)}, "from 900 to 999; theirs are from 109.6"),
        ({"output": "VEL"}, "displacement, velocity, acceleration, counts"),
        ({"window": (5, 1)}, r"window must be \(start, end\)"),
        ({"window": (0, 2e6)}, "100,000,001 samples; it must have 2 to 50,000,000"),
        ({"window": (5e4, 6e4)}, "no usable record"),
        ({"pre_filter": (1, 2)}, "four rising frequencies"),
        ({"pre_filter": (20, 30, 50, 100)}, "in Hz, not seconds"),
        ({"sampling_rate": -1}, "positive"),
        ({"input_units": "volts"}, "units of ground motion"),
    ],
)
def test_bad_options_are_refused_with_the_numbers(network, options, message):
    with pytest.raises(ValueError, match=message):
        network.open(**options)


def test_events_in_the_wrong_year_and_wrong_paths_are_explained(site):
    with pytest.raises(FileNotFoundError, match="no file or folder"):
        sn.open_waveforms(site.root / "typo")
    with pytest.raises(ValueError, match="holds no files"):
        sn.open_waveforms(site.folder)
    site.add("Z")
    with pytest.raises(ValueError, match=r"files run from 2020-03-01.*events from 2021"):
        site.open(events=site.events.assign(time="2021-01-01T00:00:00"))


def test_limits_on_size(network, monkeypatch):
    with (network.folder / "huge").open("wb") as file:
        file.truncate(formats.MAX_FILE_BYTES + 1)
    assert network.causes(network.open()) == ["too large"]
    monkeypatch.setattr(listing, "MAX_FILES", 5)
    with pytest.raises(ValueError, match="over 5 files"):
        network.open()


def test_reopening_scans_only_new_and_changed_files(network, monkeypatch):
    before = network.open().waveforms.compute()
    scanned, scan = [], formats.scan_file
    monkeypatch.setattr(formats, "scan_file", lambda *file: scanned.append(file[0]) or scan(*file))
    xr.testing.assert_identical(network.open().waveforms.compute(), before)
    assert scanned == []
    first, second, *_ = sorted(network.folder.iterdir())
    first.unlink()
    network.write(network.trace(start=980, end=1100, gain=2), second.name)
    (new,) = network.add("XX.DDD..HHZ")
    after = network.open().waveforms.compute()
    assert sorted(scanned) == [str(second), str(new)]
    for path in cache.cache_folder().glob("*/*.npz"):
        path.write_bytes(path.read_bytes()[:-50])
    xr.testing.assert_identical(network.open().waveforms.compute(), after)
    assert after.sizes["record"] == 6


def test_files_moved_or_changed_after_indexing_raise(site):
    moved, changed = site.add("Z", "XX.BBB..HHZ")
    waves = site.open().waveforms
    changed.write_bytes(changed.read_bytes()[:2048])
    with pytest.raises(OSError, match=f"{changed.name} was changed"):
        waves.compute()
    moved.rename(site.root / "elsewhere")
    with pytest.raises(FileNotFoundError, match=f"{moved.name} was moved or deleted"):
        waves.compute()


def test_lazy_waveforms_survive_pickling_and_any_selection(network):
    waves = network.open().waveforms
    whole = waves.compute()
    assert len(waves.data.dask) < waves.sizes["record"]
    copy = pickle.loads(pickle.dumps(waves))
    for key in ({"record": 4}, {"record": [5, 0]}, {"component": 0, "time": slice(9, 2, -2)}):
        xr.testing.assert_identical(copy.isel(key).compute(), whole.isel(key))
    assert np.array_equal(waves.data[None, 2:4, 0, None].compute(), whole.data[None, 2:4, 0, None])
    assert waves[:0].compute().shape == (0, 1, 6001)


def test_one_record_of_one_component_reads_one_file(site):
    paths = site.add("Z", "N", "E", "XX.BBB..HHZ")
    waves = site.open().waveforms
    for path in paths[1:]:
        path.unlink()
    assert waves[0, 0].compute().notnull().all()


def test_streams_round_trip_with_gaps_and_through_sac(site):
    site.add("N", "E")
    site.describe("Z")
    site.write([site.trace(end=40), site.trace(start=50)])
    waves = site.open().waveforms.compute()
    stream = sn.data.to_obspy(waves)
    assert [trace.id[-1] for trace in stream] == list("ZZNE")
    assert stream[1].stats.starttime == site.origin + 50
    xr.testing.assert_identical(sn.data.from_obspy(stream), waves)
    stream.write(str(site.root / "out.sac"), format="SAC")
    again = sn.open_waveforms(site.root / "out*.sac", input_units="m/s")
    xr.testing.assert_identical(again.compute(), waves)
    assert len(sn.data.to_obspy(waves.isel(record=0).sel(component="N"))) == 1


def test_a_raw_stream_is_corrected_and_left_unchanged(site):
    site.describe("Z")
    stream = obspy.Stream([site.trace(end=70), site.trace(start=80)]).merge()
    before = stream.copy()
    waves = sn.data.from_obspy(stream, stations=site.inventory(), events=site.events)
    assert site.misfit(waves, between=(-10, 50)) < 2e-3
    assert waves.sel(time=slice(71, 79)).isnull().all()
    assert np.ma.allequal(stream[0].data, before[0].data)
