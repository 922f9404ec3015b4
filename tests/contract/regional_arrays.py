"""Records for the methods of slowness and spreading."""

import numpy as np

from seisnb._core.waveforms import make_waveforms
from tests.contract.records import regional


def small_array():
    """A pulse that crosses twelve stations at 0.1 s/km, 10 s after origin."""
    random, time = np.random.default_rng(0), np.arange(0, 20, 0.05)
    x, y = random.uniform(-6, 6, (2, 12))
    lag = time - 10 - (0.06 * x + 0.08 * y)[:, None, None]
    samples = np.exp(-(lag**2) / 0.08) * lag + 1e-3 * random.normal(size=(12, 1, time.size))
    records = {"event": ["quake"] * 12, "station": [f"XX.S{n}" for n in range(12)], "x": x, "y": y}
    return make_waveforms(1e-5 * samples, time, "Z", records, "m/s")


def as_simulated():
    """The regional records, labelled as those of a known line source."""
    return regional().assign_attrs(phase="Pn", dominant_frequency=2.0, source="line")
