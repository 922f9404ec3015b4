"""A store of waveforms under edits of its tables, kills, full disks and other writers."""

import errno
import os
import shutil
import subprocess
import sys
import threading
import warnings
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import obspy
import pandas as pd
import pytest

import seisnb as sn
from seisnb.data import opening
from seisnb.data.stores.writing import StoreWriter

START = pd.Timestamp("2020-03-01T12:00:00")
ORIGINS = np.array([100.0, 140.0, 300.0])  # s after START
STATIONS = ["XX.AAA", "XX.BBB", "XX.CCC"]
RATE = 10


class World:
    """Continuous files in which every sample tells its station and its time."""

    def __init__(self, root):
        self.folder, self.store = root / "archive", root / "store.zarr"
        self.folder.mkdir()
        for station in STATIONS:
            stats = {"network": "XX", "station": station[3:], "channel": "HHZ"}
            stats |= {"sampling_rate": RATE, "starttime": obspy.UTCDateTime(START)}
            counts = self.counts(station, np.arange(7300 * RATE) / RATE).astype(np.int32)
            obspy.Trace(counts, stats).write(str(self.folder / station), format="MSEED")
        self.origins, self.names = ORIGINS.copy(), None

    @staticmethod
    def counts(station, seconds):
        return 1e6 * (1 + STATIONS.index(station)) + np.round(seconds * RATE)

    def ingest(self, quakes=(0, 1, 2), store=None, **options):
        events = pd.DataFrame({"time": START + pd.to_timedelta(self.origins.round(1), "s")})
        events = events.assign(latitude=10.0, longitude=20.0, depth=8.0)
        events = events if self.names is None else events.assign(event=self.names)
        options |= {"output": "counts", "window": (0, 3), "screen": False, "progress": False}
        events = events.iloc[list(quakes)]
        return sn.data.ingest(self.folder, store or self.store, events=events, **options)

    def check(self, waves):
        """Each record's (earthquake, station), once its samples are seen to match its labels."""
        origins = (waves["origin_time"].values - START.to_numpy()) / np.timedelta64(1, "s")
        stations = waves["station"].values.tolist()
        for samples, origin, station in zip(waves.values, origins, stations, strict=True):
            assert np.array_equal(samples[0], self.counts(station, origin + waves["time"].values))
        quakes = np.abs(origins[:, None] - ORIGINS).argmin(axis=1).tolist()
        held = list(zip(quakes, stations, strict=True))
        assert len(set(held)) == len(held), "a record is there twice"
        names = waves["event"].values.tolist()
        assert len(set(zip(quakes, names, strict=True))) == len(set(quakes)) == len(set(names))
        return set(held)


@pytest.fixture
def world(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "block_size", lambda shape: 2)
    return World(tmp_path)


class KilledError(Exception):
    pass


@contextmanager
def before_each_write(store, action):
    """Every change to a store is a file that is moved into place, or deleted."""

    def spying(real, at):
        def spy(*paths, **options):
            if Path(paths[at]).is_relative_to(store) and Path(paths[at]).suffix != ".lock":
                action()
            return real(*paths, **options)

        return spy

    with pytest.MonkeyPatch.context() as patch:
        for name, at in (("replace", 1), ("link", 1), ("unlink", 0)):
            patch.setattr(os, name, spying(getattr(os, name), at))
        yield


@contextmanager
def killed_after(store, writes):
    """Nothing is written from then on, not even by the code that tidies up."""
    left = iter(range(writes))

    def count():
        if next(left, None) is None:
            raise KilledError

    with suppress(KilledError), before_each_write(store, count):
        yield


def everything(stations=STATIONS):
    return {(quake, station) for quake in range(3) for station in stations}


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_no_order_of_ingests_edits_kills_and_second_writers_loses_or_mislabels(world, seed):
    random, reported, readers = np.random.default_rng(seed), set(), []

    def second_writer(*_, real=StoreWriter.finish):
        with pytest.raises(BlockingIOError, match="Another ingest"):
            world.ingest(station=random.choice(STATIONS))
        real(*_)

    for step in range(14):
        if random.random() < 0.6:
            world.origins = ORIGINS + random.choice([0, 0.3, 1.2], 3)
        if random.random() < 0.4:
            world.names = [None, ["1", "2", "3"], ["2", "3", "1"], list("abc")][random.integers(4)]
        quakes = np.sort(random.permutation(3)[: random.integers(2, 4)])
        stations = random.permutation(STATIONS)[: random.integers(1, 4)].tolist()
        writes = random.integers(40) if step and random.random() < 0.5 else 10**6
        with pytest.MonkeyPatch.context() as patch, killed_after(world.store, writes):
            patch.setattr(StoreWriter, "finish", second_writer)
            stored = world.ingest(quakes, station=stations).waveforms
            assert world.check(stored) >= {(q, s) for q in quakes for s in stations} | reported
            reported = world.check(stored)
            readers.append(stored)
        for look in (lambda: sn.open_waveforms(world.store), *[r.copy for r in readers[-2:]]):
            try:
                waves = look().compute()
            except (ValueError, OSError) as error:
                assert "is incomplete" in str(error) or "Open the store again" in str(error)
            else:
                held = world.check(waves)
                assert held >= reported or look.__name__ == "copy"
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*incomplete")
        assert world.check(world.ingest().waveforms) == everything()
    assert not [*world.store.rglob("*.partial"), *world.store.parent.rglob(".*")]


def test_a_kill_at_any_write_of_a_revision_and_then_another_ingest_loses_nothing(world, tmp_path):
    world.ingest([0], station=STATIONS[:2])
    world.origins += 1.2
    states, in_turn = [], threading.Lock()

    def copy():
        with in_turn:
            ignore = shutil.ignore_patterns("*.lock", "*.partial")
            states.append(shutil.copytree(world.store, tmp_path / str(len(states)), ignore=ignore))
            for leftover in ("..journal.npz.0123abcd.partial", "event/c.0123.partial"):
                (states[-1] / leftover).touch()

    with before_each_write(world.store, copy):
        world.ingest([0], station=STATIONS[:2])
    assert len(states) > 12
    for state in states:
        held = world.check(world.ingest([0], state, station=STATIONS[2]).waveforms)
        assert held == {(0, station) for station in STATIONS}
        assert not list(state.rglob("*.partial"))


def test_records_that_an_interrupted_revision_did_not_reach_are_named(world, monkeypatch):
    world.ingest(station=STATIONS[:2])
    world.origins += 1.2

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
        patch.setattr(StoreWriter, "rewrite", interrupt)
        world.ingest()
    with pytest.warns(sn.data.ArchiveWarning, match="incomplete, with records 6 out of date"):
        stored = world.ingest(station=STATIONS[2])
    assert world.check(stored.waveforms) == everything()
    assert stored.report()["cause"].value_counts()["earlier origin"] == 6


@pytest.mark.parametrize(
    ("before", "after", "shift"),
    [
        (None, None, 1.2),
        (None, list("abc"), 8),
        (list("abc"), list("xyz"), 1.2),
        (list("123"), list("231"), -1.2),
        (list("abc"), list("abc"), 3600),
    ],
)
def test_revised_or_renamed_events_replace_their_earlier_selves(world, before, after, shift):
    world.names = before
    reader = world.ingest(station="AAA").waveforms
    world.names, world.origins = after, ORIGINS + shift
    waves = world.ingest(station="AAA").waveforms
    assert waves[:, 0, 0].values.tolist() == world.counts("XX.AAA", world.origins).tolist()
    assert after is None or waves["event"].values.tolist() == after
    with pytest.raises(OSError, match="Open the store again"):
        reader.compute()


def test_a_reader_goes_on_while_other_records_are_added(world):
    reader = world.ingest(station="BBB").waveforms
    world.ingest()
    assert world.check(reader) == everything(["XX.BBB"])


def test_other_events_with_the_same_name_or_a_close_time_replace_nothing(world):
    def ingest(name, seconds, latitude):
        time = START + pd.Timedelta(seconds, "s")
        events = pd.DataFrame(
            [{"event": name, "time": time, "latitude": latitude, "longitude": 20}]
        )
        options = {"events": events, "output": "counts", "window": (0, 3), "station": "AAA"}
        return sn.data.ingest(world.folder, world.store, screen=False, **options).waveforms

    ingest("1", 100, 10)
    with pytest.warns(sn.data.ArchiveWarning, match="1 is now 1-20200301T120140.00"):
        ingest("1", 900, 10.2)
    with pytest.warns(sn.data.ArchiveWarning, match="may be there twice: 1 and 2"):
        waves = ingest("2", 906, 10.2)
    assert waves["event"].values.tolist() == ["1-20200301T120140.00", "1", "2"]
    assert waves[:, 0, 0].values.tolist() == [1_001_000, 1_009_000, 1_009_060]


def test_an_event_with_two_origins_stays_one_when_it_loses_its_name(world):
    world.names = list("123")
    world.ingest([0], station="AAA")
    world.origins += 1.2
    world.ingest([0], station="BBB")
    world.names = list("312")
    world.check(world.ingest([1], station="AAA").waveforms)
    assert world.check(world.ingest().waveforms) == everything()


def test_a_catalogue_replaces_the_event_that_was_guessed_from_the_files(site):
    site.add("Z")
    stations, store = site.arguments()["stations"], site.root / "store"
    sn.data.ingest(site.folder, store, stations=stations)
    waves = sn.data.ingest(site.folder, store, **site.arguments()).waveforms
    assert waves["event"].values.tolist() == ["first"]
    site.assert_clean(waves[0], "Z", between=(0, 90))


def test_a_writer_with_another_cache_and_path_is_kept_out_until_it_is_killed(world, tmp_path):
    world.ingest(station="AAA")
    (tmp_path / "link").symlink_to(world.store)
    script = (
        "import pathlib, sys\n"
        "from seisnb.data.stores.writing import open_for_writing\n"
        "with open_for_writing(pathlib.Path('archive/../link')) as store:\n"
        "    store.begin(), print('writing', flush=True), sys.stdin.read()"
    )
    environment = os.environ | {"SEISNB_CACHE_DIR": str(tmp_path / "another cache")}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, cwd=tmp_path, env=environment, **pipes) as other:
        assert other.stdout.readline() == b"writing\n"
        with pytest.raises(BlockingIOError, match="Another ingest is writing"):
            world.ingest()
        other.kill()
    assert world.check(world.ingest().waveforms) == everything()
    assert not list(tmp_path.rglob("*.lock"))


def test_a_full_disk_names_the_store_and_the_next_ingest_finishes(world):
    world.ingest(station="AAA")
    room = iter(range(45))

    def write():
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    message = f"{world.store} could not be written: No space left"
    with before_each_write(world.store, write), pytest.raises(OSError, match=message):
        world.ingest()
    assert world.check(world.ingest().waveforms) == everything()
