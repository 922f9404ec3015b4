"""Wavefields and ensembles, when runs meet, are killed, or fill the disk."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from seisnb._core.storage.drafts import drafting
from seisnb.earth import LayeredModel, Ricker, Source
from seisnb.fd import Region, _run, open_wavefield, run_ensemble, simulate_wavefield

MEDIUM = LayeredModel([0], 6, 3.5, 2.7).to_grid(x=(0, 8), z=(0, 4), spacing=0.25)
SOURCE = Source(x=4, z=1, force=(0, 0, 1), wavelet=Ricker(1, 1.2))


def snapshot(store, time, **options):
    return simulate_wavefield(MEDIUM, SOURCE, Region(times=[time]), 2, store=store, **options)


def during_the_run(monkeypatch, action):
    def once(*arguments):
        monkeypatch.undo()
        action()
        _run.Recorder.add(*arguments)

    monkeypatch.setattr(_run.Recorder, "add", once)


def test_a_wavefield_that_appears_during_a_run_is_kept_and_so_is_the_run(tmp_path, monkeypatch):
    store = tmp_path / "w.zarr"
    during_the_run(monkeypatch, lambda: snapshot(store, 1))
    with pytest.raises(FileExistsError, match="The new wavefield is in") as caught:
        snapshot(store, 2)
    (other,) = set(tmp_path.iterdir()) - {store}
    assert str(other) in str(caught.value)
    xr.testing.assert_equal(open_wavefield(store), snapshot(None, 1))
    xr.testing.assert_equal(open_wavefield(other), snapshot(None, 2))


@pytest.mark.parametrize("overwrite", [False, True])
@pytest.mark.parametrize("name", ["w", "w/notes.txt"])
def test_other_files_that_appear_are_never_replaced(tmp_path, monkeypatch, overwrite, name):
    notes = tmp_path / name
    during_the_run(monkeypatch, lambda: (notes.parent.mkdir(exist_ok=True), notes.write_text("a")))
    with pytest.raises(FileExistsError, match="not a wavefield"):
        snapshot(tmp_path / "w", 2, overwrite=overwrite)
    assert notes.read_text() == "a"


def test_an_open_wavefield_never_gives_the_frames_of_its_successor(tmp_path):
    first = snapshot(tmp_path / "w", 1)
    snapshot(tmp_path / "w", 2, overwrite=True)
    with pytest.raises(OSError, match=r"replaced.*Open it again"):
        first.compute()


def test_a_store_that_a_killed_run_had_moved_out_comes_back(tmp_path):
    first = snapshot(tmp_path / "w", 1).load()
    (tmp_path / "w").rename(tmp_path / ".w.replaced")
    xr.testing.assert_identical(open_wavefield(tmp_path / "w").load(), first)
    assert [path.name for path in tmp_path.iterdir()] == ["w"]


@pytest.mark.parametrize("kind", ["wavefield", "ensemble"])
def test_the_drafts_of_killed_runs_go_and_those_of_live_runs_stay(tmp_path, kind):
    script = (
        "import os, pathlib, sys\n"
        "from seisnb._core.storage.drafts import drafting\n"
        "with drafting(pathlib.Path(sys.argv[1])) as draft:\n"
        "    draft.mkdir(), (draft / 'frames').touch(), os.kill(os.getpid(), 9)"
    )
    killed = subprocess.run([sys.executable, "-c", script, tmp_path / "other"])
    assert killed.returncode == -signal.SIGKILL
    (tmp_path / ".w.0123abcd.partial").mkdir()  # as an earlier release left it, with no lock
    assert len(list(tmp_path.iterdir())) == 3
    with drafting(tmp_path / "w") as live:
        live.mkdir()
        if kind == "wavefield":
            snapshot(tmp_path / "w", 1)
        else:
            run_ensemble(lambda seed: seed, seeds=1, store=tmp_path, workers=1)
        assert {path.name for path in tmp_path.glob(".*")} == {live.name, f"{live.name}.lock"}
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("kind", ["wavefield", "ensemble"])
def test_a_full_disk_names_the_store_and_leaves_no_draft(tmp_path, monkeypatch, kind):
    def replace(source, target, *, real=os.replace):
        if Path(target).name == "0":  # a chunk
            raise OSError(errno.ENOSPC, "No space left on device")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    store = tmp_path / "store"
    attempts = {
        "wavefield": lambda: snapshot(store, 1),
        "ensemble": lambda: run_ensemble(lambda seed: np.ones(3), seeds=1, store=store, workers=1),
    }
    with pytest.raises(OSError, match=f"{store}.* could not be written: No space") as caught:
        attempts[kind]()
    assert caught.value.errno == errno.ENOSPC
    assert not list(tmp_path.rglob(".*"))
