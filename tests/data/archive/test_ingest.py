import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import zarr

import seisnb as sn
from seisnb import cli
from seisnb.data.stores.writing import StoreWriter, alone

SAMPLE = Path(__file__).parents[1] / "samples" / "waveforms-v1.zarr"


@pytest.fixture
def archive(site):
    site.add("Z", "N", "E", "XX.CCC..HHZ")
    site.write([site.trace("XX.CCC..HHZ", start=30, end=31, gain=2), site.trace("XX.DDD..HHZ")])
    site.store = site.root / "store.zarr"
    site.ingest = lambda **options: sn.data.ingest(
        site.folder, site.store, **(site.arguments() | options)
    )
    return site


@pytest.fixture
def written(monkeypatch):
    rows = []
    for name in ("write", "rewrite"):

        def spy(*arguments, real=getattr(StoreWriter, name)):  # noqa: B008
            rows.extend(arguments[1].tolist())
            real(*arguments)

        monkeypatch.setattr(StoreWriter, name, spy)
    return rows


def assert_same(stored, direct):
    xr.testing.assert_identical(stored.waveforms.compute(), direct.waveforms.compute())
    pd.testing.assert_frame_equal(stored.report(), direct.report())


def test_a_store_reads_as_its_archive_does_and_opens_in_plain_xarray(archive):
    with pytest.warns(sn.data.ArchiveWarning, match=r"no response \(1\) at XX.DDD; overlap \(1\)"):
        stored = archive.ingest()
    assert_same(stored, archive.open())
    plain = xr.open_zarr(archive.store, consolidated=False)["waveforms"]
    assert np.array_equal(plain, stored.waveforms, equal_nan=True)
    assert np.array_equal(plain["origin_time"], stored.waveforms["origin_time"])


def test_a_rerun_writes_only_what_is_new_or_changed(archive, written):
    archive.ingest()
    written.clear()
    archive.ingest()
    assert written == []
    archive.add("XX.BBB..HHZ", "XX.CCC..HHN")
    assert_same(archive.ingest(), archive.open())
    assert sorted(written) == [1, 2]
    written.clear()
    archive.channels["XX", "BBB"][0].response = archive.response(gain=2)
    assert_same(archive.ingest(), archive.open())
    assert written == [2]


def test_records_stay_when_their_files_leave(archive):
    before = archive.ingest().waveforms.compute()
    for path in archive.folder.glob("XX.AAA*"):
        path.unlink()
    xr.testing.assert_identical(archive.ingest().waveforms.compute(), before)


@pytest.mark.parametrize("update", [False, True], ids=["new store", "update"])
def test_stopping_at_any_write_leaves_no_false_store_and_resumes(archive, monkeypatch, update):
    start = archive.root / "start"
    start.mkdir()
    if update:
        archive.ingest()
        shutil.copytree(archive.store, start, dirs_exist_ok=True)
        archive.add("XX.BBB..HHZ", "XX.CCC..HHN")
    arguments, direct = archive.arguments(), archive.open()

    # Zarr makes each file appear at once, so a kill leaves some first part of this sequence.
    writes = []
    for name, real in (("replace", os.replace), ("link", os.link)):

        def spy(source, target, *, real=real, **options):
            real(source, target, **options)
            if Path(target).is_relative_to(archive.store):
                writes.append((Path(target).relative_to(archive.store), Path(target).read_bytes()))

        monkeypatch.setattr(os, name, spy)
    sn.data.ingest(archive.folder, archive.store, **arguments)
    monkeypatch.undo()
    assert len(writes) > 30
    for count, (name, content) in enumerate(writes[:-1]):
        (start / name).parent.mkdir(parents=True, exist_ok=True)
        (start / name).write_bytes(content)
        with pytest.raises(ValueError, match="is incomplete"):
            sn.open_waveforms(start)
        if count % 9 == 0 or count > len(writes) - 7:
            resumed = shutil.copytree(start, archive.root / f"resumed-{count}")
            assert_same(sn.data.ingest(archive.folder, resumed, **arguments), direct)


def test_a_killed_command_resumes(archive, capsys, written):
    archive.events.to_csv(archive.root / "events.csv", index=False)
    command = ["ingest", archive.folder, "--stations", archive.arguments()["stations"]]
    command += ["--events", archive.root / "events.csv", "--out", archive.store]
    script = (
        "import os, sys\n"
        "from seisnb import cli\n"
        "from seisnb.data import opening\n"
        "from seisnb.data.stores import writing as store\n"
        "write, opening.block_size = store.StoreWriter.write, lambda shape: 1\n"
        "store.StoreWriter.write = lambda *a: (write(*a), os.kill(os.getpid(), 9))\n"
        "cli.main(sys.argv[1:])"
    )
    assert subprocess.run([sys.executable, "-c", script, *command]).returncode == -signal.SIGKILL
    with pytest.raises(ValueError, match="Run the same ingest again"):
        sn.open_waveforms(archive.store)
    assert cli.main([*map(str, command), "--report", str(archive.root / "report.csv")]) == 0
    assert written == [1]
    assert "holds 2 records" in capsys.readouterr().out
    assert set(pd.read_csv(archive.root / "report.csv")["cause"]) >= {"overlap", "no response"}
    assert_same(sn.data.Archive(archive.store), archive.open())


def test_a_missing_chunk_is_an_error_until_ingest_restores_it(archive):
    waves = archive.ingest().waveforms
    shutil.rmtree(archive.store / "waveforms/c/1")
    with pytest.raises(FileNotFoundError, match="moved or deleted"):
        waves.compute()
    assert_same(archive.ingest(), archive.open())
    (archive.store / "distance/c.0").unlink()
    with pytest.raises(FileNotFoundError, match="moved or deleted"):
        sn.open_waveforms(archive.store)


def test_what_would_spoil_a_store_or_a_folder_is_refused(archive):
    with pytest.raises(FileExistsError, match="not a store"):
        sn.data.ingest(archive.folder, archive.folder, **archive.arguments())
    archive.ingest()
    with pytest.raises(ValueError, match="ingested with output='velocity', not 'counts'"):
        archive.ingest(output="counts")
    with pytest.raises(ValueError, match="window was settled"):
        sn.open_waveforms(archive.store, window=(0, 1))
    with alone(archive.store), pytest.raises(OSError, match="Another ingest"):
        archive.ingest()
    archive.add("XX.BBB..HHZ", end=200)
    assert "beyond the store's window" in archive.causes(archive.ingest())


def test_a_store_of_version_1_opens():
    stored = sn.data.Archive(SAMPLE)
    waves = stored.waveforms
    assert (waves["station"].item(), waves.attrs["units"]) == ("XX.SYN", "counts")
    assert waves["distance"].item() == pytest.approx(109.639, abs=0.001)
    assert np.array_equal(waves[0, 0], np.arange(20) ** 2)
    assert stored.report()["cause"].tolist() == ["empty file"]


def test_a_store_of_version_2_opens():
    stored = sn.data.Archive(SAMPLE.with_name("waveforms-v2.zarr"))
    waves = stored.waveforms
    assert (waves["station"].item(), waves["doubts"].item()) == ("XX.SYN", "no origin time")
    assert waves["distance"].item() == pytest.approx(109.639, abs=0.001)
    assert np.array_equal(waves[0, 0], np.arange(20) ** 2)
    assert stored.report()["cause"].tolist() == ["no origin time", "empty file"]
    accepted = sn.open_waveforms(SAMPLE.with_name("waveforms-v2.zarr"), accept="no origin time")
    assert accepted["doubts"].item() == ""


def as_version_1(store, remarks=()):
    """Turn a store into what the first release wrote, with other fingerprints."""
    shutil.rmtree(store / "doubts")
    group = zarr.open_group(store)
    group.attrs["version"] = 1
    group["fingerprint"][:] += np.uint64(2)
    report = [*json.loads(group["report"][:].tolist()[0]), *remarks]
    group["report"][:] = np.array([json.dumps(report)], object)
    return group


def test_a_store_of_version_1_has_its_doubts_and_is_corrected_by_the_next_ingest(archive, written):
    archive.ingest()
    remarks = [
        [file, "XX.AAA..HHZ", 0, "first", "kept", cause, ""]
        for file, cause in (("caf\udce9", "sensitivity disagrees"), ("gone", "no origin time"))
    ]
    as_version_1(archive.store, remarks)["waveforms"][1] *= 13
    old = sn.data.Archive(archive.store)
    assert old.waveforms["doubts"].values.tolist() == ["no origin time; unsure gain", ""]
    assert "caf\\xe9" in old.report()["file"].tolist()
    written.clear()
    stored = archive.ingest(station="CCC").waveforms
    assert written == [1]
    assert zarr.open_group(archive.store).attrs["version"] == 2
    assert stored["doubts"].values.tolist() == ["no origin time; unsure gain", ""]
    assert np.array_equal(stored, archive.open().waveforms, equal_nan=True)


def test_the_sample_of_version_1_takes_more_records(tmp_path):
    store = shutil.copytree(SAMPLE, tmp_path / "store")
    old = sn.open_waveforms(store).compute()
    traces = sn.data.to_obspy(old)
    traces[0].stats.station = "TWO"
    events = sn.data.Archive(store).events
    waves = sn.data.ingest(traces, store, events=events, output="counts").waveforms
    assert waves["station"].values.tolist() == ["XX.SYN", "XX.TWO"]
    xr.testing.assert_identical(waves[:1].compute(), old)
    assert np.array_equal(waves[1], old[0])


def test_records_that_the_first_release_lost_are_named(archive):
    archive.ingest()
    as_version_1(archive.store)["fingerprint"][0] = 0
    with pytest.warns(sn.data.ArchiveWarning, match="incomplete.*1 missing: first at XX.AAA"):
        sn.open_waveforms(archive.store)
    assert_same(archive.ingest(), archive.open())


def test_a_record_whose_response_turns_out_bad_is_kept_with_that_doubt(archive):
    archive.ingest()
    archive.channels["XX", "CCC"][0].response.response_stages[0].stage_gain = np.inf
    stored = archive.ingest()
    assert stored.waveforms["doubts"].values.tolist() == ["", "unsure response"]
    assert "out of date" in archive.causes(stored, "kept")


def test_a_record_keeps_its_components_when_some_of_its_files_leave(archive):
    before = archive.ingest().waveforms.compute()
    next(archive.folder.glob("XX.AAA..HHN*")).unlink()
    stored = archive.ingest()
    xr.testing.assert_identical(stored.waveforms.compute(), before)
    assert "files missing" in archive.causes(stored, "kept")


def test_a_name_that_is_not_utf8_stays_in_the_report_once(archive):
    odd = archive.folder / os.fsdecode(b"caf\xe9.mseed")
    next(archive.folder.glob("XX.CCC*")).rename(odd)
    archive.ingest()
    assert_same(stored := archive.ingest(), archive.open())
    assert "caf\\xe9.mseed" in stored.report()["file"].tolist()


def test_a_newer_store_is_refused_and_left_alone(archive):
    shutil.copytree(SAMPLE, archive.store)
    root = json.loads((archive.store / "zarr.json").read_text())
    root["attributes"]["version"] = 3
    (archive.store / "zarr.json").write_text(json.dumps(root))
    for attempt in (lambda: sn.open_waveforms(archive.store), archive.ingest):
        with pytest.raises(ValueError, match="format version 3, and this seisnb reads up to 2"):
            attempt()
    assert json.loads((archive.store / "zarr.json").read_text()) == root


def test_a_record_stays_whole_when_one_of_its_continuous_files_leaves(site):
    site.describe("Z")
    older = site.write(site.trace(start=-7500, end=49.98))
    site.write(site.trace(start=50, end=7500))
    options = site.arguments() | {"window": (-20, 100)}
    sn.data.ingest(site.folder, site.root / "store", **options)
    older.unlink()
    again = sn.data.ingest(site.folder, site.root / "store", **options)
    site.assert_clean(again.waveforms, "Z")
    assert "files missing" in set(again.report()["cause"])


def test_mending_the_sign_of_an_unnamed_event_does_not_double_it(site):
    site.add("Z")
    right = site.events.drop(columns="event")
    wrong = right.assign(latitude=-10.0, time=(site.origin + 1).datetime)
    for events in (wrong, right):
        stored = sn.data.ingest(
            site.folder, site.root / "store", **site.arguments() | {"events": events}
        )
    assert stored.waveforms["event_latitude"].values.tolist() == [10]
