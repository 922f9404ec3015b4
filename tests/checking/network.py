"""A made-up network whose ground motion is known: plane microseisms, P, S and a coda."""

import numpy as np
import obspy
import pandas as pd
import pyproj

import seisnb as sn

RATE, BEFORE, LENGTH = 20.0, 70.0, 140.0
TIME = np.arange(round(RATE * LENGTH)) / RATE - BEFORE
GEOD = pyproj.Geod(ellps="WGS84")


class Network:
    """``motion`` is (event, station, component, time) in m/s, as up, north and east."""

    def __init__(self, stations=12, events=4, seed=0):
        rng = np.random.default_rng(seed)
        side = int(np.ceil(np.sqrt(stations)))
        cells = np.column_stack(np.divmod(np.arange(stations), side)) - (side - 1) / 2
        km = 11 * (cells + rng.uniform(-0.3, 0.3, cells.shape))
        self.stations = pd.DataFrame(
            {"station": [f"XX.S{n:02}" for n in range(stations)], **_degrees(km), "elevation": 0.0}
        )
        angle = rng.uniform(0, 1) + 2 * np.pi * np.arange(events) / events
        self.events = pd.DataFrame(
            {
                "event": [f"e{n}" for n in range(events)],
                "time": pd.date_range("2020-01-01", periods=events, freq="D"),
                **_degrees(45 * np.column_stack([np.cos(angle), np.sin(angle)])),
                "depth": 8.0,
                "magnitude": 3 + np.arange(events) % 2 / 2,
            }
        )
        self.noise = np.array([_microseisms(rng, km) for _ in range(events)])
        self.motion = self.noise + [
            [_earthquake(rng, event, station) for station in self.stations.itertuples()]
            for event in self.events.itertuples()
        ]
        self.late = np.zeros((events, stations))

    def stream(self, components="ZNE"):
        traces = []
        for event, station, component in np.ndindex(*self.late.shape, len(components)):
            origin = obspy.UTCDateTime(str(self.events["time"][event]))
            header = {
                "network": "XX",
                "station": f"S{station:02}",
                "channel": "BH" + components[component],
                "sampling_rate": RATE,
                "starttime": origin - BEFORE + self.late[event, station],
            }
            traces.append(obspy.Trace(self.motion[event, station, component].copy(), header))
        return obspy.Stream(traces)

    def archive(self, components="ZNE", **options):
        given = {"stations": self.stations, "events": self.events, "input_units": "m/s"} | options
        given = {name: value for name, value in given.items() if value is not None}
        return sn.data.Archive(self.stream(components), **given)

    def turn(self, station, degrees):
        """Point the sensor's N axis clockwise of north."""
        north, east = self.motion[:, station, 1].copy(), self.motion[:, station, 2].copy()
        cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        self.motion[:, station, 1] = north * cosine + east * sine
        self.motion[:, station, 2] = east * cosine - north * sine


def _degrees(km):
    return {"latitude": 40 + km[:, 0] / 111.0, "longitude": 20 + km[:, 1] / 85.3}


def _microseisms(rng, km):
    frequency = np.fft.rfftfreq(TIME.size, 1 / RATE)
    band = (frequency > 0.05) & (frequency < 0.55)
    spectra = np.zeros((len(km), 3, frequency.size), complex)
    for heading in rng.vonmises(2.0, 1.0, 40):
        north, east = np.cos(heading), np.sin(heading)
        # Retrograde: with up as cos(wt), the motion along the heading is -sin(wt).
        for speed, axes in ((2.8, [1, 0.7j * north, 0.7j * east]), (3.2, [0, -east, north])):
            delay = km @ [north, east] / speed
            source = rng.normal(size=band.sum()) * np.exp(2j * np.pi * rng.random(band.sum()))
            wave = source * np.exp(-2j * np.pi * frequency[band] * delay[:, None])
            spectra[..., band] += wave[:, None] * np.array(axes)[:, None]
    waves = np.fft.irfft(spectra, TIME.size)
    return 1e-7 * (waves / waves.std() + 0.1 * rng.normal(size=waves.shape))


def _earthquake(rng, event, station):
    _, back, metres = GEOD.inv(event.longitude, event.latitude, station.longitude, station.latitude)
    path, back = np.hypot(metres / 1000, event.depth), np.radians(back)
    after_p, after_s = (np.clip(TIME - path / speed, 0, None) for speed in (6.1, 3.5))
    pulse = np.sin(2 * np.pi * 2 * after_p) * np.exp(-after_p / 0.5)
    motion = np.outer([1, -0.8 * np.cos(back), -0.8 * np.sin(back)], pulse)
    coda = 0.08 * (after_p > 0) * np.exp(-after_p / 10) + 3 * (after_s > 0) * np.exp(-after_s / 4)
    return 5e-4 / path * (motion + coda * rng.normal(size=motion.shape))
