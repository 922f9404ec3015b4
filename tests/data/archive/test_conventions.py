"""One known ground motion, written under random conventions, comes back or has a named cause."""

import gzip

import numpy as np
import pymseed
import pytest
from obspy.io.sac.util import utcdatetime_to_sac_nztimes

import seisnb as sn

RADIAL = 90.087  # the path's direction at the station; it leaves the source at 89.913
UNITS = {"m/s": (1, 0), "nm/s": (1e9, 0), "cm/s**2": (1e2, 1), "um": (1e6, -1)}
OMEGA = 2j * np.pi * np.array([0.71, 1.37, 2.93, 5.11, 7.31])
TIMES = (
    "2020-03-01T12:00:00Z",
    "2020-03-01 15:30:00+03:30",
    "2020/03/01 12:00:00.000",
    "1 Mar 2020 12:00:00",
    "2020-02-29T24:00:00-12:00",
)
# How a writer puts true angles into cmpaz and cmpinc.
HABITS = {
    "right": lambda azimuth, dip: (azimuth, dip + 90),
    "dip as inclination": lambda azimuth, dip: (azimuth, dip),
    "only azimuth": lambda azimuth, dip: (azimuth, None if dip == 0 else dip + 90),
}


def random_axes(rng):
    turn, vertical = float(rng.integers(360)), (0, rng.choice([-90, -90, 90]))
    return [
        {"Z": vertical, "N": (0, 0), "E": (90, 0)},
        {"Z": vertical, "N": (turn, 0), "E": ((turn + 90) % 360, 0)},
        {"Z": vertical, "1": (turn, 0), "2": ((turn + rng.choice([90, 270])) % 360, 0)},
        {"Z": (0, -90), "R": (RADIAL, 0), "T": (RADIAL + 90, 0)},
        {letter: ((turn + 120 * n) % 360, -35.264) for n, letter in enumerate("UVW")},
    ][rng.integers(5)]


def write_samples(site, trace, form, angles, rng):
    if form == "SAC":
        zero = site.origin - int(rng.choice([0, 20, 43200]))
        cmpaz, cmpinc = angles
        sac = {"stla": 10, "stlo": 21, "evla": 10, "evlo": 20, "o": site.origin - zero}
        sac |= utcdatetime_to_sac_nztimes(zero)[0]
        trace.stats.sac = sac | {"cmpaz": cmpaz} | ({} if cmpinc is None else {"cmpinc": cmpinc})
        path = site.write(trace, format="SAC", byteorder=str(rng.choice(["<", ">"])))
    elif form == "MSEED3":
        traces, kind = pymseed.MS3TraceList(), "i" if trace.data.dtype.kind == "i" else "f"
        name = pymseed.nslc2sourceid(*trace.id.split("."))
        traces.add_data(name, trace.data.tolist(), kind, 50.0, starttime=trace.stats.starttime.ns)
        encoding = pymseed.DataEncoding.STEIM2 if kind == "i" else pymseed.DataEncoding.FLOAT32
        traces.to_file(str(path := site.folder / trace.id), format_version=3, encoding=encoding)
    elif form == "MSEED":
        path = site.write(trace, format="MSEED", byteorder=str(rng.choice(["<", ">"])))
    else:
        path = site.write(trace, format=form)
    if rng.random() < 0.2:
        path.write_bytes(gzip.compress(path.read_bytes()))


@pytest.mark.parametrize("seed", range(40))
def test_the_motion_comes_back_or_the_cause_is_named(site, seed):
    rng = np.random.default_rng(seed)

    def choose(*options):
        return options[rng.integers(len(options))]

    axes, units = random_axes(rng), choose(None, None, None, None, *UNITS)
    form, habit = choose("SAC", "SAC", "MSEED", "MSEED3", "SLIST"), choose(*HABITS)
    metadata = choose("STATIONXML", "SACPZ", "STATIONTXT", "inventory", *[None] * 2 * bool(units))
    flat = metadata == "STATIONTXT"  # which has one gain
    for letter, angles in axes.items():
        trace = site.trace(letter, angles=angles, gains=site.gain if flat else None)
        if units:
            scale, power = UNITS[units]
            trace = site.trace(letter, angles=angles, gains=1e12 * (OMEGA / 20) ** power)
            trace.data = ((trace.data - 5000) * 1e-12 * scale * 20.0**power).astype("f4")
        write_samples(site, trace, form, HABITS[habit](*angles), rng)
        response = site.response(roots=([], [])) if flat else None
        site.describe(letter, angles=angles, response=response, start_date=site.origin - 9999)
    options = {"input_units": units, "pre_filter": (0.2, 0.5, 15, 20)}
    options["events"] = site.root / "events.csv"
    options["events"].write_text(f"event;time;lat;lon\nfirst;{choose(*TIMES)};10;20\n")
    options["stations"] = site.inventory() if metadata else None
    if metadata not in (None, "inventory"):
        options["stations"] = site.root / "metadata"
        site.inventory().write(str(options["stations"]), format=metadata)
    # Only these can leave a direction unknown or ambiguous.
    unstated = not metadata and (form != "SAC" or habit != "right" or axes.get("N", [0])[0] > 20)
    ambiguous = units and metadata and form != "SAC"
    miswritten = form == "SAC" and habit == "dip as inclination" and axes.get("Z") == (0, 90)
    if not metadata and form != "SAC" and "U" in axes:
        with pytest.raises(ValueError, match="no orientation"):
            sn.data.Archive(site.folder, **options)
        return
    if not metadata and form != "SAC":  # nothing could say that a letter is untrue
        options["stations"] = site.root / "channels.csv"
        rows = [f"AAA,HH{letter},10,21,{azimuth},{dip}" for letter, (azimuth, dip) in axes.items()]
        options["stations"].write_text("\n".join(["sta,cha,lat,lon,azimuth,dip", *rows]))
    archive = sn.data.Archive(site.folder, **options)
    waves = archive.waveforms.compute()
    if "unsure orientation" in waves["doubts"].item():
        assert unstated or ambiguous or miswritten
        assert "unsure orientation" in set(archive.report()["cause"])
    else:
        assert waves["doubts"].item() == ("sensitivity only" if flat and not units else "")
        assert waves["distance"].item() == pytest.approx(109.639, abs=0.001)
        assert max(site.misfit(waves, component) for component in "ZNE") < 3e-3
