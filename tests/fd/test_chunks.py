import gc
import os
import signal
import threading
import time

import dask
import numpy as np
import pytest
from distributed import Client, LocalCluster

import seisnb as sn
from seisnb.earth import LayeredModel, Ricker, Source
from seisnb.fd import _run
from seisnb.fd._step import bands

MODEL = LayeredModel([0, 2], [5, 6.5], [3, 3.7], [2.5, 2.8])
SOURCE = Source(x=3.1, y=2.2, depth=1, moment_tensor=np.eye(3), wavelet=Ricker(1, 1.4))
RECEIVERS = {"x": [0.3, 4.0, 7.9], "y": [1, 3.03, 4.4], "depth": [0, 1.5, 0]}


def rough(dimensions, lossy_hill=False):
    model = MODEL.replace(qp=70, qs=40) if lossy_hill else MODEL
    across = {"y": (0, 5)} if dimensions == 3 else {}
    medium = model.to_grid(x=(0, 8 if across else 60), z=(0, 4), spacing=0.2, **across)
    medium["vs"] = medium.vs * np.random.default_rng(0).uniform(0.95, 1.05, medium.vs.shape)
    return medium.assign(surface=0.3 + 0.3 * np.sin(medium.x)) if lossy_hill else medium


def assert_same(one, other, tolerance=1e-6):
    assert float(np.abs(one - other).max()) <= tolerance * float(np.abs(other).max())


@pytest.mark.parametrize(
    ("dimensions", "lossy_hill", "chunks"),
    [(2, False, {"x": 7}), (2, True, {"x": 101, "z": 5}), (3, True, {"x": 21, "y": 15})],
)
def test_chunks_change_nothing(dimensions, lossy_hill, chunks):
    medium = rough(dimensions, lossy_hill)
    lazy = sn.fd.simulate(medium.chunk(chunks), SOURCE, RECEIVERS, 4)
    assert dask.is_dask_collection(lazy)
    assert_same(lazy.compute(), sn.fd.simulate(medium, SOURCE, RECEIVERS, 4))


def test_chunks_change_no_frame():
    medium = rough(2, lossy_hill=True)
    region = sn.fd.Region(quantities=["strain", "curl"], x=(0, 20), spacing=0.3, sampling_rate=5)
    whole = sn.fd.simulate_wavefield(medium, SOURCE, region, 4)
    lazy = sn.fd.simulate_wavefield(medium.chunk(x=37), SOURCE, region, 4)
    assert dask.is_dask_collection(lazy)
    for name, values in lazy.compute().items():
        assert_same(values, whole[name], 1e-5)


def test_the_graph_does_not_grow_with_the_steps():
    medium = rough(2).chunk(x=50)
    short, long = (len(sn.fd.simulate(medium, SOURCE, RECEIVERS, t).data.dask) for t in (1, 1000))
    assert short == long < 5


@pytest.mark.parametrize("dimensions", [2, 3])
def test_threads_change_nothing(dimensions, monkeypatch):
    monkeypatch.setattr(bands, "_CALL_BYTES", 1)  # so that this small grid is shared out
    medium = rough(dimensions)
    one, three = (sn.fd.simulate(medium, SOURCE, RECEIVERS, 4, threads=n) for n in (1, 3))
    assert_same(one, three, 1e-7)  # a receiver's columns may be summed in another order


def test_skipping_changes_wanted_samples_by_under_a_thousandth():
    medium = sn.earth.EASTERN_KAZAKH.to_grid(x=(0, 400), z=(0, 60), spacing=0.5)
    source = Source(x=5, z=1, moment_tensor=np.eye(3), wavelet=Ricker(0.44, 3.2))
    x = np.array([60, 250, 395])
    durations = x / 7.6 + 14  # the weak first arrivals only
    lean, full = (
        sn.fd.simulate(medium, source, {"x": x, "z": 0}, durations, skip=skip)
        for skip in (True, False)
    )
    for record, duration in enumerate(durations):
        assert_same(lean[record], full[record], 1e-3)
        assert (lean[record].isnull() == (lean.time > duration)).all()


def test_skipping_is_safe_where_the_wave_is_as_fast_as_it_can_be():
    medium = LayeredModel([0], 6, 3.4, 2.7).to_grid(x=(0, 300), z=(0, 4), spacing=0.25)
    source = Source(x=2, z=2, force=(1, 0, 0), wavelet=Ricker(1, 1.4))
    lean, full = (
        sn.fd.simulate(medium, source, {"x": 290, "z": 2}, 50, free_surface=False, skip=skip)
        for skip in (True, False)
    )
    assert_same(lean, full, 1e-3)


@pytest.mark.parametrize("chunked", [False, True])
def test_an_interrupt_stops_the_run_and_its_threads(chunked, monkeypatch):
    medium = MODEL.to_grid(x=(0, 400), z=(0, 60), spacing=0.2)
    legs, add = [], _run.Recorder.add

    def interrupt_once(self, outcomes, steps):
        legs.append(steps.stop)
        if len(legs) == 1:
            threading.Timer(0.01, os.kill, (os.getpid(), signal.SIGINT)).start()
        add(self, outcomes, steps)

    monkeypatch.setattr(_run.Recorder, "add", interrupt_once)
    medium = medium.chunk(x=1000) if chunked else medium
    with pytest.raises(KeyboardInterrupt):
        sn.fd.simulate(medium, SOURCE, RECEIVERS, 3000, skip=False, threads=2).compute()
    for thread in threading.enumerate():
        if thread.name.startswith("seisnb-"):
            thread.join(60)
            assert not thread.is_alive()
    assert legs[-1] < 20_000  # of about 170,000 steps


def test_a_cluster_gives_the_same_result_even_if_a_worker_dies(tmp_path, request):
    medium = rough(2)
    whole = sn.fd.simulate(medium, SOURCE, RECEIVERS, 60)
    region = sn.fd.Region(times=[2, 3])
    frames = sn.fd.simulate_wavefield(medium, SOURCE, region, 3)
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:

        def holdings(dask_worker):
            # An actor is None while it is being made, and has no stepper once it has left.
            held = [a.stepper for a in dask_worker.state.actors.values() if hasattr(a, "stepper")]
            columns = sum(len(one.state.chunk.window[0]) for one in held if one.step)
            return os.getpid(), columns, bool(dask_worker.state.long_running)

        # A finished run must free its blocks itself, however seldom garbage is collected.
        request.addfinalizer(gc.enable)
        gc.disable()
        client.run(gc.disable)
        chunked = medium.chunk(x=151).persist()
        stored = sn.fd.simulate_wavefield(chunked, SOURCE, region, 3, store=tmp_path / "w")
        assert [columns for _, columns, _ in client.run(holdings).values()] == [0, 0]
        assert_same(stored.velocity_z.compute(), frames.velocity_z, 1e-5)

        lazy = sn.fd.simulate(medium.chunk(x=151), SOURCE, RECEIVERS, 60, skip=False)
        assert_same(lazy.compute(), whole, 1e-5)
        assert [columns for _, columns, _ in client.run(holdings).values()] == [0, 0]

        running = client.compute(lazy)
        held = client.run(holdings)
        while not all(columns for _, columns, _ in held.values()):
            assert not running.done()
            time.sleep(0.01)
            held = client.run(holdings)
        assert max(columns for _, columns, _ in held.values()) < medium.x.size
        os.kill(next(pid for pid, _, drives in held.values() if not drives), signal.SIGKILL)
        assert_same(running.result(timeout=120), whole, 1e-5)
