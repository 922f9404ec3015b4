"""The Wenchuan inversion and one ten times larger, on one core; the solver beside SciPy's."""

import resource
import time

import numpy as np
from scipy import linalg, optimize

import seisnb as sn
from seisnb._core.machine.blas import serial_blas
from seisnb.rupture.problem import Problem
from seisnb.rupture.settings import Settings

ROCK = sn.earth.LayeredModel(top=[0], vp=5.57, vs=3.36, density=2.65)
OPTIONS = {"rakes": (90, 180), "smoothing": 0.1}


def wenchuan(split, rows):
    segments = [
        sn.rupture.Segment(
            strike=228,
            dip=dip,
            length=15 * n,
            width=24 / np.sin(np.radians(dip)),
            columns=split * n,
            rows=rows,
        )
        for dip, n in {70: 8, 50: 7, 35: 4}.items()
    ]
    return sn.rupture.make_fault(segments, hypocentre=(31, 103.32, 18), along=277.5)


def timed(function, *arguments, **options):
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def main():
    stations = sn.teleseismic.trace_rays(np.tile([40, 85, 55, 70], 10), np.arange(0, 360, 9))
    fine = wenchuan(2, 7)
    slip = 1 + 7 * np.exp(-(((fine.along + 45) / 28) ** 2) - ((fine.z - 11) / 10) ** 2)
    rake = np.interp(-fine.along, [30, 200], [110, 175])
    truth = sn.rupture.make_rupture(
        fine, ROCK, slip=slip, rake=rake, rupture_velocity=2.7, rise_time=6
    )
    own = sn.rupture.compute_greens(fine, stations, ROCK, duration=20)
    records = sn.rupture.simulate_records(
        truth, own, window=(-10, 140), band=(0.005, 0.5), noise=0.1
    )
    for fault, repeats in [(wenchuan(1, 3), 5), (wenchuan(3, 10), 1)]:
        setup, greens = timed(sn.rupture.compute_greens, fault, stations, ROCK, duration=20)
        runs = [timed(sn.rupture.invert_slip, records, greens, **OPTIONS) for _ in range(repeats)]
        print(
            f"{10 * fault.sizes['subfault']} unknowns, {records.size} samples: Green's functions "
            f"{setup:.2f} s, inversion {np.median([run[0] for run in runs]):.2f} s, variance "
            f"reduction {runs[0][1].variance_reduction:.1%}"
        )
    print(f"Peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")

    greens = sn.rupture.compute_greens(wenchuan(1, 3), stations, ROCK, duration=20)
    print(f"With ABIC: {timed(sn.rupture.invert_slip, records, greens, rakes=(90, 180))[0]:.2f} s")
    for split, rows in [(1, 3), (2, 5)]:
        greens = sn.rupture.compute_greens(wenchuan(split, rows), stations, ROCK, duration=20)
        problem = Problem(records, greens, Settings.checked(OPTIONS))
        normal, right = problem.equations()
        total = problem.smoothed(normal, problem.penalty(normal, OPTIONS["smoothing"]))
        ours, model = timed(sn.inverse.solve_nonnegative, total, right)
        # SciPy gets the square factor, which is far quicker for it than the whole design.
        factor = linalg.cholesky(total)
        data = linalg.solve_triangular(factor, right, trans="T")
        theirs, (reference, _) = timed(optimize.nnls, factor, data)
        print(
            f"Solver alone, {right.size} unknowns: {ours:.3f} s; scipy.optimize.nnls {theirs:.3f} "
            f"s ({theirs / ours:.1f} times), the same to {abs(model - reference).max():.0e} m"
        )


if __name__ == "__main__":
    with serial_blas():
        main()
