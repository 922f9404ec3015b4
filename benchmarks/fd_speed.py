"""The whole `simulate` call beside Devito, on 2 threads, with no cells skipped.

    python benchmarks/fd_speed.py [2d] [3d] [variants] [scaling] [memory]

Rates count the medium's cells only, so seisnb pays for its absorbing layers, its free surface, its
checks and its set-up. Devito runs the interior update alone, in place. Compilation is left out.
Rivals take turns, and each keeps its best time.
"""

import os
import sys
import time
import tracemalloc
import warnings

os.environ.update(DEVITO_LANGUAGE="openmp", DEVITO_LOGGING="ERROR", OMP_NUM_THREADS="2")

import numpy as np

import seisnb as sn

SHAPES = {"2d": (6000, 800), "3d": (240, 240, 200)}
STEPS = {"2d": 1000, "3d": 240}
SPACING = 0.1
CRUST = sn.earth.LayeredModel(top=[0, 10], vp=[6.0, 6.8], vs=[3.4, 3.8], density=[2.7, 2.9])
SOURCE = sn.earth.Source(x=5, y=5, z=3, moment_tensor=np.eye(3), wavelet=sn.earth.Ricker(2.5, 0.56))


def medium_of(shape, model=CRUST):
    names = "xz" if len(shape) == 2 else "xyz"
    extents = {name: (0, (size - 1) * SPACING) for name, size in zip(names, shape, strict=True)}
    return model.to_grid(**extents, spacing=SPACING)


def ours(medium, steps):
    """A run of about this many steps, which returns its count of cell updates."""
    duration = (steps - 45) * sn.fd.estimate(medium, SOURCE, 1).time_step
    receivers = {"x": np.linspace(1, float(medium.x[-1]), 10), "y": 4, "depth": 0}

    def run(duration=duration, medium=medium):
        options = {"skip": False, "threads": 2, "progress": False, "sampling_rate": 100}
        waves = sn.fd.simulate(medium, SOURCE, receivers, duration, **options).compute()
        return medium.vp.size * waves.steps

    run(0.01, medium.isel(z=slice(40)))
    return run


def devito(shape, steps):
    import devito as dv

    warnings.simplefilter("ignore")  # SymPy deprecations
    grid = dv.Grid(shape=shape, extent=tuple(100.0 * (n - 1) for n in shape), dtype=np.float32)
    in_place = {"grid": grid, "space_order": 4, "time_order": 1, "save": dv.Buffer(1)}
    velocity = dv.VectorTimeFunction(name="v", **in_place)
    stress = dv.TensorTimeFunction(name="s", **in_place)
    materials = {}
    for name, value in (("lame", 3e10), ("rigidity", 3e10), ("buoyancy", 1 / 2700)):
        materials[name] = dv.Function(name=name, grid=grid, space_order=4)
        materials[name].data_with_halo[:] = value
    # Noise everywhere keeps denormal numbers from slowing it down.
    velocity[0].data[0] = np.random.default_rng(0).normal(scale=1e-3, size=shape)
    dt, slopes = grid.stepping_dim.spacing, dv.grad(velocity.forward)
    rate = materials["lame"] * dv.diag(dv.div(velocity.forward))
    rate += materials["rigidity"] * (slopes + slopes.transpose(inner=False))
    push = materials["buoyancy"] * dv.div(stress)
    operator = dv.Operator(
        [dv.Eq(velocity.forward, velocity + dt * push), dv.Eq(stress.forward, stress + dt * rate)]
    )

    def run(steps=steps):
        operator(time_m=0, time_M=steps - 1, dt=0.005)
        return np.prod(shape) * steps

    run(2)
    return run


def race(title, rivals, rounds=2):
    """Print each rival's rate, and its ratio to the first one's."""
    best = dict.fromkeys(rivals, 0.0)
    for _ in range(rounds):
        for name, run in rivals.items():
            start = time.perf_counter()
            updates = run()
            best[name] = max(best[name], updates / (time.perf_counter() - start) / 1e6)
    first = next(iter(best.values()))
    for name, rate in best.items():
        print(f"{title:9} {name:12} {rate:6.0f} million updates/s   {rate / first:.2f} times")


def beside_devito(case):
    shape, steps = SHAPES[case], STEPS[case]
    layered = medium_of(shape)
    # Blocks with the same materials share them in cache, which random media do not allow.
    noise = np.random.default_rng(0).uniform(0.99, 1.01, shape).astype(np.float32)
    random = layered.assign(density=layered.density * noise)
    rivals = {"layered": ours(layered, steps), "random": ours(random, steps)}
    race(case, {"Devito": devito(shape, steps), **rivals})


def variants():
    for case, shape in SHAPES.items():
        medium, steps = medium_of(shape), STEPS[case]
        rivals = {
            "elastic": medium,
            "attenuation": medium_of(shape, CRUST.replace(qp=200, qs=100)),
            "chunks": medium.chunk(x=1500 if case == "2d" else 120),
            "1 km relief": medium.assign(surface=0.5 + 0.5 * np.sin(medium.x / 2)),
        }
        race(case, {name: ours(variant, steps) for name, variant in rivals.items()})


def scaling():
    for case, larger in (("2d", (19000, 2530)), ("3d", (517, 517, 431))):
        sizes = {"as above": (SHAPES[case], STEPS[case]), "10 x cells": (larger, STEPS[case])}
        race(case, {name: ours(medium_of(s), steps) for name, (s, steps) in sizes.items()}, 1)


def memory():
    for case, shape in SHAPES.items():
        run = ours(medium_of(shape), 50)
        tracemalloc.start()
        run()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{case:9} peak of the call: {peak / np.prod(shape):.1f} bytes a cell")


if __name__ == "__main__":
    parts = {"variants": variants, "scaling": scaling, "memory": memory}
    for part in sys.argv[1:] or [*SHAPES, *parts]:
        beside_devito(part) if part in SHAPES else parts[part]()
