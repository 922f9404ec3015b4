"""The finite-difference figures in docs/accuracy.md, as misfits in per cent.

    python benchmarks/fd_accuracy.py [lamb] [edges] [q] [tilted] [hill] [steep] [loh1] [loh3]

Most need a reference set: see `seisnb data fetch`. Run it from a checkout, since it uses the
problems that the tests define.
"""

import sys

import numpy as np

from seisnb.earth import LayeredModel
from tests.problems import edges, misfit, peers, plane_waves, tilted


def show(label, values):
    print(f"{label:42}", " ".join(f"{100 * value:.3g}" for value in np.ravel(values)), flush=True)


def lamb():
    for spacing in (0.014, 0.01, 0.005, 0.0025):
        show(f"Lamb, {1e3 * spacing:g} m, worst trace", peers.lamb_misfits(spacing).max())


def edge_returns():
    models = {
        "half-space": LayeredModel([0], 3.2, 1.85, 2.0),
        "crust": LayeredModel([0, 20], [4, 6], [2, 3.46], [2.6, 2.7]),
        "mud on rock": LayeredModel([0, 8], [2, 5], [0.5, 3], [1.8, 2.7]),
    }
    for name, model in models.items():
        thicknesses = (40, 16) if name == "mud on rock" else (20, 8)
        show(
            f"Edges, {name}, {thicknesses} cells",
            [edges.edge_return(model, 6, n) for n in thicknesses],
        )


def q():
    for dimensions in (2, 3):
        for quality, exponent in ((50, 0), (20, 0), (100, 0.6)):
            errors = [
                plane_waves.plane_wave_errors(
                    wave, dimensions, quality, quality, exponent, along=axis
                )
                for wave in "ps"
                for axis in (0, 2)
            ]
            worst = np.abs(errors).max(axis=(0, 2))
            show(f"{dimensions}-D, Q = {quality} f^{exponent}: Q, speed", worst)


def tilted_planes():
    for dimensions, densities in ((2, (5, 6, 8, 12)), (3, (5, 7))):
        for degrees in (15, 30):
            worst = [tilted.tilted_misfits(degrees, n, dimensions).max() for n in densities]
            show(f"{dimensions}-D, {degrees}°, {densities} points", worst)


def hill():
    for spacing in (0.01, 0.005):
        ours, true = peers.hill_waves(spacing)
        early = misfit(ours[..., :850], true[..., :850])
        show(f"Hill, {1e3 * spacing:g} m: to 0.8 s, whole", [early, misfit(ours, true)])


def steep():
    for dimensions in (2, 3):
        medium = edges.steep_medium(dimensions)
        slope = np.degrees(np.arctan(np.abs(medium.surface.differentiate("x")).max().item()))
        show(
            f"{dimensions}-D, {slope:.0f}° relief, late / early",
            edges.late_over_early(medium, 50_000),
        )


def loh(number):
    show(f"LOH.{number} R, T, Z, all: SW4 at 50 m", peers.loh_sw4(number))
    show("  seisnb at 50 m", peers.loh_simulated(number, {1: 0.06, 3: 0.05}[number], 0.05))
    show("  seisnb at 80 m, 0.1 s pulse", peers.loh_simulated(number, 0.1, 0.08))


if __name__ == "__main__":
    parts = {"lamb": lamb, "edges": edge_returns, "q": q, "tilted": tilted_planes, "hill": hill}
    parts |= {"steep": steep, "loh1": lambda: loh(1), "loh3": lambda: loh(3)}
    for part in sys.argv[1:] or parts:
        parts[part]()
