"""A synthetic archive whose ground motion is a sum of sines, known at any time and in any units."""

import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.core import inventory as inv
from scipy import signal

import seisnb as sn

FREQUENCIES = np.array([0.71, 1.37, 2.93, 5.11, 7.31])
PHASES = np.random.default_rng(1).uniform(0, 2 * np.pi, (3, FREQUENCIES.size))
GEOPHONE = ([0j, 0j], [-4.44 + 4.44j, -4.44 - 4.44j])  # 1 Hz
ANGLES = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}


class Site:
    origin = obspy.UTCDateTime("2020-03-01T12:00:00")
    gain = 2e10

    def __init__(self, root):
        self.root, self.folder = root, root / "archive"
        self.folder.mkdir()
        self.channels = {}
        self.events = pd.DataFrame(
            {"event": ["first"], "time": [self.origin.datetime], "latitude": [10.0]}
        ).assign(longitude=20.0, depth=8.0, magnitude=4.0)

    @staticmethod
    def motion(time, gains=1):
        """Up, north and east in m/s, or as seen through a complex gain at each frequency."""
        waves = np.exp(1j * (2 * np.pi * FREQUENCIES * time[:, None, None] + PHASES))
        return 1e-6 * (waves * gains).real.sum(axis=-1).T

    def trace(
        self, name="Z", *, start=-20.0, end=100.0, rate=50.0, angles=None, gain=1, gains=None
    ):
        """Counts from the geophone, or through ``gains``. A short name is at station XX.AAA."""
        name = self.full(name)
        azimuth, dip = np.radians(angles or ANGLES[name[-1]])
        axis = [-np.sin(dip), np.cos(dip) * np.cos(azimuth), np.cos(dip) * np.sin(azimuth)]
        if gains is None:
            gains = signal.freqs_zpk(*GEOPHONE, self.gain * gain, 2 * np.pi * FREQUENCIES)[1]
        time = start + np.arange(round((end - start) * rate) + 1) / rate
        counts = np.round(axis @ self.motion(time, gains) + 5000).astype(np.int32)
        stats = dict(
            zip(("network", "station", "location", "channel"), name.split("."), strict=True)
        )
        return obspy.Trace(
            counts, stats | {"starttime": self.origin + start, "sampling_rate": rate}
        )

    @staticmethod
    def full(name):
        return {1: "XX.AAA..HH", 3: "XX.AAA.."}.get(len(name), "") + name

    def write(self, traces, name=None, **options):
        stream = obspy.Stream([traces] if isinstance(traces, obspy.Trace) else traces)
        path = self.folder / (name or f"{stream[0].id}.{len(list(self.folder.iterdir()))}")
        path.parent.mkdir(parents=True, exist_ok=True)
        stream.write(str(path), **(options or {"format": "MSEED", "reclen": 512}))
        return path

    def response(self, gain=1, units="M/S", roots=GEOPHONE):
        at_5_hz = abs(signal.freqs_zpk(*roots, 1, [10 * np.pi])[1][0])
        value = self.gain * gain * at_5_hz
        kind = "LAPLACE (RADIANS/SECOND)"
        stage = inv.PolesZerosResponseStage(
            1, value, 5, units, "COUNTS", kind, 5, *roots, normalization_factor=1 / at_5_hz
        )
        overall = inv.InstrumentSensitivity(value, 5, units, "COUNTS")
        return inv.Response(instrument_sensitivity=overall, response_stages=[stage])

    def describe(self, name, *, angles=None, response=None, **dates):
        network, station, location, code = self.full(name).split(".")
        azimuth, dip = angles or ANGLES.get(code[-1], (None, None))
        channel = inv.Channel(code, location, *self.place(station), 0, azimuth, dip, **dates)
        channel.response = response or self.response()
        self.channels.setdefault((network, station), []).append(channel)

    @staticmethod
    def place(station):
        return 10.0, 21.0 + ord(station[0]) - ord("A"), 300.0

    def add(self, *names, **options):
        """Write and describe channels."""
        for name in names:
            self.describe(name, angles=options.get("angles"))
        return [self.write(self.trace(name, **options)) for name in names]

    def inventory(self):
        return obspy.Inventory(
            [
                inv.Network(network, [inv.Station(station, *self.place(station), channels)])
                for (network, station), channels in self.channels.items()
            ]
        )

    def arguments(self):
        path = self.root / "stations.xml"
        self.inventory().write(str(path), format="STATIONXML")
        return {"stations": path, "events": self.events}

    def open(self, **options):
        return sn.data.Archive(self.folder, **(self.arguments() | options))

    def misfit(self, waves, component="Z", between=(-10, 90), shift=0, gains=1):
        """The largest error as a share of the peak; NaN if any sample is missing."""
        part = waves.sel(component=component, time=slice(*between))
        truth = self.motion(part["time"].values + shift, gains)["ZNE".index(component)]
        return np.abs(part.values - truth).max() / np.abs(truth).max()

    def assert_clean(self, waves, components="ZNE", **options):
        for component in components:
            assert self.misfit(waves, component, **options) < 1e-3, component

    @staticmethod
    def causes(archive, action="set aside"):
        report = archive.report()
        return sorted(report["cause"][report["action"] == action])


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "archive":
            item.add_marker(pytest.mark.filterwarnings("ignore::seisnb.data.ArchiveWarning"))
