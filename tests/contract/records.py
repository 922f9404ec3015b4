"""The small arrays that the methods are tried on."""

import numpy as np
import pandas as pd

from seisnb._core.geodesy import destination
from seisnb._core.waveforms import make_waveforms


def regional():
    """One event at four stations, in Z, N, E at 20 Hz: noise, Pn, Pg, and Lg with its coda."""
    time = np.arange(-30, 220, 0.05)
    distance, azimuth = np.array([200.0, 230, 260, 290]), np.array([20.0, 110, 200, 290])
    envelope = np.full((4, 1, time.size), 1e-3)
    for speed, size, decay in ((7.8, 0.2, 5), (6.1, 0.4, 10), (3.5, 1, 35)):
        after = time - distance[:, None, None] / speed
        envelope += size * (after > 0) * np.exp(-np.abs(after) / decay)
    samples = 1e-5 * envelope * np.random.default_rng(0).normal(size=(4, 3, time.size))
    latitude, longitude = destination(np.full(4, 40.0), np.full(4, 100.0), azimuth, distance)
    records = {
        "event": ["quake"] * 4,
        "station": [f"XX.S{n}" for n in range(4)],
        "origin_time": np.full(4, np.datetime64("2020-01-01", "ns")),
        "magnitude": np.full(4, 4.0),
        "distance": distance,
        "azimuth": azimuth,
        "back_azimuth": (azimuth + 180) % 360,
        "event_latitude": np.full(4, 40.0),
        "event_longitude": np.full(4, 100.0),
        "event_depth": np.full(4, 10.0),
        "station_latitude": latitude,
        "station_longitude": longitude,
    }
    return make_waveforms(samples, time, "ZNE", records, "m/s")


def picks(waves):
    """Pn and Sg on each of the `regional` records."""
    table = pd.DataFrame({name: waves[name].values for name in ("event", "station")})
    return pd.concat(
        table.assign(phase=phase, travel_time=waves["distance"].values / speed)
        for phase, speed in (("Pn", 7.8), ("Sg", 3.5))
    )


def accelerations():
    return regional().assign_attrs(units="m/s**2")
