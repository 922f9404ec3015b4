"""How often the inversion recovers a crust, and how often its 90% intervals hold the truth.

The true models are continental cells of CRUST1.0, whose layers, Vp/Vs and densities the starting
model does not share; and draws from the inversion's own, much wider, prior. Each goes through
noisy records, the measurement of Rayleigh waves, and the inversion.

    SEISNB_DATA_DIR=... python benchmarks/dispersion_recovery.py [crust1|prior] [trials] [samples]
"""

import sys

import numpy as np
import pandas as pd

import seisnb as sn
from seisnb.dispersion._inverting.parameters import CONTINENT, Parameters


def continental_cells(random):
    folder = sn.catalog.folder("crust1")
    while True:
        model = sn.earth.crust1_model(folder, random.uniform(25, 60), random.uniform(30, 130))
        basement = model.top[np.argmax(model.vs > 3.1)]
        if model.top[-1] > 28 and basement < 8 and model.vs[-1] > 4.3:
            yield model, model.top.size - 1


def prior_draws(random):
    prior = Parameters(CONTINENT, vs_spread=0.04, moho_spread=0.3)
    while True:
        layers = prior.layers(prior.root @ random.standard_normal(len(prior.names)))
        if layers[2, -1] >= layers[2].max():  # or there is no guided wave at long periods
            yield sn.earth.LayeredModel(*layers), prior.mantle


def trial(model, mantle, seed, samples):
    waves = sn.dispersion.synthetic_surface_waves(model, 1000, noise=0.02, seed=seed)
    curve = sn.dispersion.measure_group_velocity(waves)
    result = sn.dispersion.invert_group_velocity(curve, samples=samples, seed=seed)
    mean_vs = np.average(model.vs[:mantle], weights=np.diff(model.top)[:mantle])
    row = {}
    for name, true in (("moho", model.top[mantle]), ("mean_vs", mean_vs)):
        low, high = result[f"{name}_interval"].values
        row |= {name: result[name].item() - true, f"{name} covered": low < true < high}
    return row | {"mean_vs": 100 * row["mean_vs"] / mean_vs}


def main(population="crust1", trials=40, samples=40):
    draw = {"crust1": continental_cells, "prior": prior_draws}[population]
    truths = zip(range(int(trials)), draw(np.random.default_rng(0)), strict=False)
    rows = pd.DataFrame([trial(*truth, seed, int(samples)) for seed, truth in truths])
    for name, unit, target in (("moho", " km", 3), ("mean_vs", "%", 2)):
        error = rows[name].abs()
        print(
            f"{population}, {name}: median error {error.median():.1f}{unit}; "
            f"{(error < target).sum()} of {len(rows)} within {target}{unit}; "
            f"{rows[f'{name} covered'].sum()} inside the interval"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
