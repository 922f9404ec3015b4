"""Two ensemble workers against one: on threads, or with --cluster on two processes."""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import xarray as xr
from distributed import Client

import seisnb as sn
from seisnb._core.machine.limits import cores_limited_to

SEEDS, DURATION, ROUNDS = 4, 80, 3
MODEL = sn.earth.LayeredModel(top=[0, 40], vp=[6.5, 8.1], vs=[3.75, 4.6], density=[2.7, 3.3])
SOURCE = sn.earth.Source(x=10, z=15, moment_tensor=np.eye(3), wavelet=sn.earth.Ricker(0.8, 1.8))


def member(seed, duration):
    medium = MODEL.to_grid(x=(0, 300), z=(0, 120), spacing=0.25)
    medium = sn.earth.add_heterogeneity(
        medium, rms=0.01, correlation_length=40, vertical_length=3, z=(40, None), seed=seed
    )
    receivers = {"x": np.arange(100, 300, 10), "z": 0}
    return sn.fd.simulate(medium, SOURCE, receivers, duration, progress=False)


def sweep(workers, duration=DURATION):
    with tempfile.TemporaryDirectory() as store, cores_limited_to(workers):
        options = {"seeds": SEEDS, "store": store, "workers": workers, "progress": False}
        return sn.fd.run_ensemble(member, {"duration": [duration]}, **options).compute()


def bare_threads():
    """What the machine gives two threads when nothing is hashed or stored."""

    def alone(seed):
        with cores_limited_to(1):
            member(seed, DURATION)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(alone, range(SEEDS)))


def compare(**others):
    runs = {"one worker": lambda: sweep(1), "two workers": lambda: sweep(2), **others}
    seconds, results = {name: [] for name in runs}, {}
    sweep(2, duration=1)
    for _ in range(ROUNDS):
        for name, run in runs.items():
            start = time.perf_counter()
            results[name] = run()
            seconds[name].append(time.perf_counter() - start)
    xr.testing.assert_equal(results["one worker"], results["two workers"])
    for name, times in seconds.items():
        gain = min(seconds["one worker"]) / min(times)
        print(f"{name}: {min(times):.2f} s, {gain:.2f} times; rounds {np.round(times, 2)}")


if __name__ == "__main__":
    if "--cluster" in sys.argv:
        with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None):
            compare()
    else:
        compare(bare_threads=bare_threads)
