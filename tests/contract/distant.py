"""Teleseismic P, for the methods that take it."""

from functools import cache

import numpy as np

import seisnb as sn
from seisnb._core.waveforms import make_waveforms

ROCK = sn.earth.LayeredModel(top=[0], vp=5.57, vs=3.36, density=2.65)
NO_STATUS = "a record that it cannot use gets a warning, and no weight or no place in the result"


@cache
def rays():
    return sn.teleseismic.trace_rays([40, 50, 60, 70, 80], [0, 70, 140, 210, 280], depth=10)


def p_waves():
    """Two swings of P over noise, at five stations."""
    time = np.arange(-30, 40, 0.05)
    swings = sum(a * np.exp(-(((time - at) / 0.12) ** 2)) for a, at in ((0.6, 0.2), (-1, 0.6)))
    samples = 1e-6 * (swings + np.random.default_rng(0).normal(0, 0.01, (5, 1, time.size)))
    records = {name: rays()[name].values for name in ("station", "distance", "degrees", "azimuth")}
    records |= {"event": ["blast"] * 5, "event_depth": np.full(5, 10.0)}
    records |= {"time_offset": rays()["travel_time"].values}
    return make_waveforms(samples, time, "Z", records, "m/s")


def aligned():
    return sn.teleseismic.align_arrays(p_waves())


def fault_greens(_=None):
    plane = sn.rupture.Segment(strike=0, dip=45, length=20, width=20, columns=2, rows=1, top=3)
    fault = sn.rupture.make_fault(plane, hypocentre=(0, 0, 10), along=5)
    return sn.rupture.compute_greens(fault, rays(), ROCK, duration=10)


def slip_records():
    greens = fault_greens()
    slip = sn.rupture.make_rupture(greens, ROCK, slip=1, rake=90, rupture_velocity=2.8, rise_time=8)
    return sn.rupture.simulate_records(slip, greens, window=(-5, 30), sampling_rate=10)
