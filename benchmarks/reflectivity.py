"""Reflectivity beside pyprop8, on one core, at the same accuracy; and the cost of Pn runs.

    python benchmarks/reflectivity.py [pyprop8] [pn] [ensemble]

pyprop8's wavenumbers and highest frequency are its user's to choose. It is timed up a ladder of
settings, until it is as near to its own converged answer as seisnb is, or nearly.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np

import seisnb as sn
from tests.problems import along_axes, misfit, peers

MODEL = sn.earth.EASTERN_KAZAKH
TENSOR = sn.earth.double_couple(30, 60, 45, 1e15)
SOURCE = sn.earth.Source(x=0, z=8, moment_tensor=TENSOR, wavelet=sn.earth.Ricker(0.25, 6))
X, Y = np.linspace(10, 60, 6), np.linspace(5, 30, 6)
DURATION = 36
# Wavenumber count and limit (1/km), and highest frequency (Hz).
LADDER = [(60, 1.3, 0.75), (80, 1.3, 0.75), (110, 1.7, 0.8), (140, 1.9, 0.9), (170, 2.1, 0.95)]
CONVERGED = (500, 2.6, 1.0)
DISTANCES = np.arange(350.0, 1501, 25)


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def ours():
    options = {"quantity": "displacement", "threads": 1, "progress": False}
    return sn.layered.simulate(MODEL, SOURCE, {"x": X, "y": Y, "z": 0}, DURATION, **options)


def compare_with_pyprop8():
    times = ours().time.values
    waves, seconds = min((timed(ours) for _ in range(5)), key=lambda run: run[1])

    def theirs(setting):
        *wavenumbers, highest = setting
        return peers.pyprop8_displacement(MODEL, SOURCE, X, Y, times, highest, wavenumbers)

    true = theirs(CONVERGED)
    print(f"seisnb: {seconds:.3f} s, misfit {misfit(along_axes(waves), true, -1).max():.3%}")
    for setting in LADDER:
        values, taken = timed(theirs, setting)
        error = misfit(values, true, -1).max()
        print(f"pyprop8 {setting}: {taken:.2f} s, misfit {error:.3%}, {taken / seconds:.0f} times")


def time_pn():
    _, seconds = timed(sn.spreading.compute_spreading, DISTANCES, 12)
    print(f"Pn at 12 Hz, at {DISTANCES.size} distances: {seconds:.1f} s of CPU")


def time_ensemble():
    """Six of the 120 runs of 10-pn-spreading, two at a time."""
    basic, moho = sn.spreading.basic_section(), float(sn.earth.flattened_depth(40))

    def member(rough, seed):
        random = {"correlation_length": 40, "seed": seed}
        if rough == "moho":
            medium = sn.earth.roughen_interface(basic, moho, rms=1.2, **random)
        else:
            lid = {"vertical_length": 3, "z": (moho, 140)}
            medium = sn.earth.add_heterogeneity(basic, rms=0.01, **lid, **random)
        return sn.spreading.simulate_section(medium, DISTANCES, progress=False)

    sn.spreading.simulate_section(basic.sel(x=slice(210)), [200], progress=False)  # compiles
    with tempfile.TemporaryDirectory() as store:
        start = time.perf_counter()
        sn.fd.run_ensemble(member, {"rough": ["lid", "moho"]}, seeds=3, store=store, workers=2)
        seconds = time.perf_counter() - start
    print(f"6 runs: {seconds:.1f} s, or {seconds / 3:.1f} minutes for 120")


if __name__ == "__main__":
    parts = {"pyprop8": compare_with_pyprop8, "pn": time_pn, "ensemble": time_ensemble}
    for name in sys.argv[1:] or parts:
        parts[name]()
