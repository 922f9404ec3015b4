"""Sweeps of real simulations, in processes that the tests start and then kill."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import xarray as xr

from seisnb import fd

# Each member notes its start in a folder. Those from seed 3 on wait while the folder holds "hold".
SWEEP = """
import os, pathlib, time, uuid
import seisnb as sn

medium = sn.earth.EASTERN_KAZAKH.to_grid(x=(0, 10), z=(0, 5), spacing=0.1)
source = sn.earth.Source(x=1, z=1, force=(0, 0, 1), wavelet=sn.earth.Ricker(1.5, 1))

def member(seed):
    notes = pathlib.Path(NOTES)
    (notes / f"{seed}-{os.getpid()}-{uuid.uuid4().hex}").touch()
    while seed >= 3 and (notes / "hold").exists():
        time.sleep(0.02)
    rough = sn.earth.add_heterogeneity(medium, rms=0.05, correlation_length=1, seed=seed)
    return sn.fd.simulate(rough, source, {"x": [9], "z": 0}, 3, progress=False)
"""


@pytest.fixture
def sweep(tmp_path):
    notes = tmp_path / "notes"
    notes.mkdir()
    source, scope = f"NOTES = {str(notes)!r}\n{SWEEP}", {"__name__": "__main__"}
    exec(source, scope)
    expected = xr.concat([scope["member"](seed) for seed in range(6)], "seed")
    for note in notes.iterdir():
        note.unlink()
    (notes / "hold").touch()
    return source, scope["member"], notes, expected.assign_coords(seed=range(6))


def wait_until_held(notes):
    deadline = time.monotonic() + 180
    while len(list(notes.glob("[34]-*"))) < 2:
        assert time.monotonic() < deadline
        time.sleep(0.02)


def starts(notes):
    return [len(list(notes.glob(f"{seed}-*"))) for seed in range(6)]


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_or_interrupted_sweep_resumes(sweep, tmp_path, blow):
    source, member, notes, expected = sweep
    store = tmp_path / "store"
    script = (
        f"{source}\nimport signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"sn.fd.run_ensemble(member, seeds=6, store={str(store)!r}, workers=2)"
    )
    process = subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL)
    try:
        wait_until_held(notes)
        process.send_signal(blow)
        assert process.wait(60) == -blow  # although its members would wait for ever
    finally:
        process.kill()
    (notes / "hold").unlink()
    xr.testing.assert_equal(fd.run_ensemble(member, seeds=6, store=store), expected)
    assert starts(notes) == [1, 1, 1, 2, 2, 1]


def test_a_killed_worker_costs_only_its_running_member(sweep, tmp_path):
    from distributed import Client

    _, member, notes, expected = sweep
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        Client(n_workers=2, threads_per_worker=1, **options) as client,
        ThreadPoolExecutor() as pool,
    ):
        workers = set(client.run(os.getpid).values())
        result = pool.submit(fd.run_ensemble, member, seeds=6, store=tmp_path / "store")
        try:
            wait_until_held(notes)
            victim = int(next(notes.glob("3-*")).name.split("-")[1])
            assert victim in workers
            os.kill(victim, signal.SIGKILL)
        finally:
            (notes / "hold").unlink()
        waves = result.result(180)
    xr.testing.assert_equal(waves, expected)
    assert starts(notes) == [1, 1, 1, 2, 1, 1]
