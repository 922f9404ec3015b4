"""A stand-in for the study's Zagros records, as waveforms from a known Earth.

It shares no code with the mapping: distances are on the ellipsoid, and a coda decays at the mean
rate along its scattered rays, which is neither of the mapping's kernels.
"""

from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import fft

from seisnb._core.geodesy import great_circle
from seisnb._core.machine.progress import progress_bar
from seisnb._core.waveforms import make_waveforms
from seisnb._studies.codas.random_codas import spectral_slices
from seisnb.earth import to_geographic, to_local

_ORIGIN = (32.0, 52.0)
_STRIKE = np.exp(1j * np.radians(135))  # of the belt; a place is north + i east, in km
_STATIONS, _EVENTS_PER_RECORD = 62, 777 / 2000
_DISTANCES = (60.0, 400.0)  # km
_VELOCITY, _WINDOW_VELOCITY, _WINDOW = 3.5, 2.6, 45.0
_QE = 8.35e-5
_RATE, _START, _END = 20.0, -20.0, 205.0
_SCATTERERS = ((33.6, 48.3), (31.5, 51.9), (28.9, 52.7), (34.3, 51.5))
_ECHO_POWER, _ECHO_WIDTH = 2.0, 1.0  # over the coda's own power; s


class Survey(NamedTuple):
    """The records, the true ``gamma`` and ``qe`` on a 0.2° grid, and the planted scatterers."""

    waves: xr.DataArray
    truth: xr.Dataset
    scatterers: pd.DataFrame


def synthetic_survey(records: int = 2000, *, noise: float = 0.002, seed: int = 0) -> Survey:
    """Three-component Lg codas at 62 stations in and around a Zagros-like belt.

    Each is white noise that decays as exp(-(gamma + pi qe f) t) / t, with gamma from 0.005 to
    0.04 /s by place and qe = 8.35e-5, and holds an echo from each of four scatterers. Events and
    sites differ in strength. ``noise`` is the background's rms, relative to a typical coda's onset.
    """
    if not (isinstance(records, Integral) and 10 <= records <= 20_000 and 0 <= noise < np.inf):
        raise ValueError(
            f"records must be from 10 to 20,000, and noise 0 or more; got {records} and {noise}."
        )
    rng = np.random.default_rng(seed)
    events = _places(rng, max(round(_EVENTS_PER_RECORD * records), 4), in_belt=0.7)
    stations = _places(rng, _STATIONS, in_belt=0.4)
    apart = np.abs(events[:, None] - stations)
    pairs = np.argwhere((apart > _DISTANCES[0]) & (apart < _DISTANCES[1]))
    event, station = pairs[np.sort(rng.permutation(len(pairs))[:records])].T
    source, receiver = _geographic(events[event]), _geographic(stations[station])
    distance, azimuth, back_azimuth = great_circle(*source, *receiver)
    gamma = _along_rays(events[event], stations[station])
    echoes = [great_circle(*source, *at)[0] + great_circle(*receiver, *at)[0] for at in _SCATTERERS]
    strength = rng.lognormal(0, 0.7, events.size)[event] * rng.lognormal(0, 0.2, _STATIONS)[station]

    time = np.arange(_START * _RATE, _END * _RATE) / _RATE
    centres, slices = (a.astype(np.float32) for a in spectral_slices(time.size, _RATE, 2))
    values = np.empty((event.size, 3, time.size), np.float32)
    with progress_bar(event.size, "Stand-in records", "record") as bar:
        for k, onset in enumerate(distance / _VELOCITY):
            elapsed = (time - onset).clip(0)
            delays = time - np.array([path[k] for path in echoes])[:, None] / _VELOCITY
            bursts = np.exp(-((delays / _ECHO_WIDTH) ** 2).clip(0, 50) / 2).sum(axis=0)
            level = strength[k] * (time >= onset) * np.sqrt(1 + _ECHO_POWER * bursts)
            decay = np.exp(-(gamma[k] + np.pi * _QE * centres) * elapsed) / (1 + elapsed / onset)
            white, background = rng.standard_normal((2, 3, time.size), np.float32)
            bands = fft.irfft(fft.rfft(white)[:, None] * slices, time.size)
            values[k] = (bands * (level * decay).astype(np.float32)).sum(axis=1)
            values[k] += noise * background
            bar.update()
    columns = {
        "event": np.array([f"stand-in {number}" for number in event]),
        "station": np.array([f"XX.S{number:02d}" for number in station]),
        "distance": distance,
        "azimuth": azimuth,
        "back_azimuth": back_azimuth,
        "event_latitude": source[0],
        "event_longitude": source[1],
        "station_latitude": receiver[0],
        "station_longitude": receiver[1],
    }
    waves = make_waveforms(values, time, ["Z", "N", "E"], columns, "1")
    planted = pd.DataFrame(_SCATTERERS, columns=["latitude", "longitude"])
    return Survey(waves.assign_attrs(evidence="stand-in"), _truth(), planted)


def _places(rng: np.random.Generator, count: int, in_belt: float) -> np.ndarray:
    along = rng.uniform(-650, 650, count)
    belt, plateau = rng.normal(150, 70, count), rng.uniform(-500, 150, count)
    return (along + 1j * np.where(rng.random(count) < in_belt, belt, plateau)) * _STRIKE


def _geographic(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return to_geographic(places.real, places.imag, origin=_ORIGIN)


def _gamma(places: np.ndarray) -> np.ndarray:
    """High in the belt, most of all in its south-east, and in a range to the north."""
    turned = places / _STRIKE
    belt = np.exp(-(((turned.imag - 170) / 170) ** 2)) * (
        0.026 + 0.008 * np.tanh(turned.real / 300)
    )
    return 0.005 + belt + 0.02 * np.exp(-((np.abs(places - (430 + 30j)) / 170) ** 2))


def _along_rays(sources: np.ndarray, receivers: np.ndarray) -> np.ndarray:
    """The mean of gamma along both legs of the rays that arrive in the middle of each window."""
    middle, focus = (sources + receivers)[:, None] / 2, (receivers - sources)[:, None] / 2
    major = _VELOCITY * (2 * np.abs(focus) / _WINDOW_VELOCITY + _WINDOW / 2) / 2
    minor, angle = np.sqrt(major**2 - np.abs(focus) ** 2), np.arange(24) * np.pi / 12
    turns = middle + focus / np.abs(focus) * (major * np.cos(angle) + 1j * minor * np.sin(angle))
    shares = (np.arange(8)[:, None, None] + 0.5) / 8
    legs = (
        np.abs(turns - end) * _gamma(end + shares * (turns - end)).mean(axis=0)
        for end in (middle - focus, middle + focus)
    )
    return (sum(legs) / (2 * major)).mean(axis=1)


def _truth() -> xr.Dataset:
    latitude, longitude = np.arange(100, 221) / 5, np.arange(190, 331) / 5
    north, east = to_local(latitude[:, None], longitude, origin=_ORIGIN)
    gamma, dims = _gamma(north + 1j * east), ("latitude", "longitude")
    return xr.Dataset(
        {
            "gamma": (dims, gamma, {"units": "1/s"}),
            "qe": (dims, np.full_like(gamma, _QE), {"units": "1"}),
        },
        {"latitude": latitude, "longitude": longitude},
    )
