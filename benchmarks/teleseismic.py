"""The cost of teleseismic Green's functions, beside a plain simulation of the same grid.

python benchmarks/teleseismic.py
"""

import os
import time

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import seisnb as sn

tp = sn.teleseismic
ROCK = sn.earth.LayeredModel([0], 5.57, 3.36, 2.65)
WAVELET = sn.earth.GaussianStep(0.1)
SOURCE = sn.earth.Source(x=0, depth=0.7, moment_tensor=1e15 * np.eye(3), wavelet=WAVELET)
QUIET = {"threads": 1, "progress": False}
DURATION, START = 2.0, -0.8


def timed(function):
    start = time.process_time()
    return function(), time.process_time() - start


def main():
    rays = tp.trace_rays(np.linspace(30, 90, 40), 9 * np.arange(40))
    crust, depths = sn.earth.EASTERN_KAZAKH, {"depth": np.linspace(1, 40, 20)}
    slow = sn.earth.TriangleStep(4)
    _, seconds = timed(lambda: tp.layered_greens(crust, rays, depths, slow, 100))
    print(f"Nine layers, 40 stations, 20 depths, 100 s: {seconds:.2f} s")

    flat = ROCK.to_grid(x=(-4, 4), y=(-4, 4), z=(0, 2.5), spacing=0.1)
    plan = flat.isel(z=0, drop=True)
    relief = sn.earth.random_field(plan, rms=120, correlation_length=1, kind="gaussian", seed=1)
    medium = tp.embed(sn.earth.add_relief(flat, relief), ROCK)
    receiver = {"x": 0, "y": 0, "depth": 0}

    def plain(duration):
        return sn.fd.simulate(medium, SOURCE, receiver, duration, skip=False, **QUIET)

    plain(0.01)  # loads the kernels
    _, base = timed(lambda: plain(DURATION))
    print(f"A plain simulation: {base:.1f} s")
    region = sn.fd.Region(x=(-2, 2), y=(-2, 2), depth=(0.2, 1.0))
    options = {"start": START, "moment_tensor": np.eye(3), **QUIET}
    one = rays.isel(station=[0])
    greens, seconds = timed(
        lambda: tp.reciprocal_greens(medium, ROCK, one, region, WAVELET, DURATION, **options)
    )
    print(
        f"Reciprocity, {greens[..., 0].size} sources: {seconds:.1f} s, {seconds / base:.2f} times"
    )
    box, seconds = timed(lambda: tp.collect_box(medium, ROCK, SOURCE, DURATION, **QUIET))
    print(f"collect_box, {box.sizes['node']} nodes: {seconds:.1f} s, {seconds / base:.2f} times")
    _, seconds = timed(lambda: tp.integrate_box(box, ROCK, rays, start=START))
    print(f"integrate_box, 40 stations: {seconds:.1f} s, {seconds / base:.2f} times")


if __name__ == "__main__":
    main()
