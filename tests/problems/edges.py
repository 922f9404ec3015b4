"""What the absorbing edges send back, and whether anything grows in a long run."""

import numpy as np

import seisnb as sn
from seisnb.earth import LayeredModel, Ricker, Source


def edge_return(model, points_per_wavelength, absorbing_cells=None):
    """The largest change that the edges make beside them, over the largest incident amplitude."""
    frequency = model.vs.min() / points_per_wavelength / 2.61
    duration = 150 / model.vs.min() + 3 / frequency
    source = Source(x=50, z=5, force=(1, 0, 1), wavelet=Ricker(frequency, 1.4 / frequency))
    receivers = {"x": [98, 98, 50, 98], "z": [0, 30, 53, 53]}

    def run(margin):
        medium = model.to_grid(x=(-margin, 100 + margin), z=(0, 55 + margin), spacing=1)
        return sn.fd.simulate(
            medium, source, receivers, duration, absorbing_cells=absorbing_cells
        ).values

    true = run(int(duration * model.vp.max() / 2))
    return (np.abs(run(0) - true).max(axis=(1, 2)) / np.abs(true).max(axis=(1, 2))).max()


def late_over_early(medium, steps):
    """The largest velocity in the last half of a run, over the largest of all."""
    spacing = float(medium.x[1] - medium.x[0])
    frequency = float(medium.vs.where(medium.vs > 0, medium.vp).min()) / spacing / 14
    middle = {name: float(medium[name].mean()) + 0.3 * spacing for name in "xy" if name in medium}
    wavelet = Ricker(frequency, 1.4 / frequency)
    source = Source(**middle, depth=4.4 * spacing, moment_tensor=np.eye(3), wavelet=wavelet)
    duration = steps * sn.fd.estimate(medium, source, 1).time_step
    receivers = {**middle, "x": np.quantile(medium.x, [0, 0.4, 1]), "depth": [0, 0, 9 * spacing]}
    waves = np.abs(sn.fd.simulate(medium, source, receivers, duration).values)
    return waves[..., waves.shape[-1] // 2 :].max() / waves.max()


def steep_medium(dimensions):
    """The steepest spot of the San Gabriel tile, at its own 30 m spacing and unsmoothed."""
    path = sn.catalog.folder("relief") / "bigtujunga.tif"
    relief = sn.earth.read_relief(path, x=(-6, 6), y=(-6, 6), spacing=0.03)
    cells = 30 if dimensions == 2 else 10
    slope = np.abs(relief.differentiate("x"))[cells:-cells, cells:-cells]
    i, j = (cells + int(index) for index in slope.argmax(["x", "y"]).values())
    around = relief.isel(x=slice(i - cells, i + cells), y=slice(j - cells, j + cells))
    side = (0, (2 * cells - 1) * 0.03)
    medium = LayeredModel([0], 5.0, 2.8, 2.6).to_grid(
        x=side, y=side if dimensions == 3 else None, z=(0, 0.6), spacing=0.03
    )
    heights = around.values if dimensions == 3 else around.values[:, cells]
    return sn.earth.add_relief(medium, heights, datum=heights.min())
