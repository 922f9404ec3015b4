import numpy as np
import obspy
import pytest
from obspy.io.sac import attach_paz
from scipy import signal

import seisnb as sn

pytestmark = pytest.mark.usefixtures("mirror")


def misfit(ours, theirs, band, rate):
    """Relative L2 within a band, away from the ends that ObsPy tapers."""
    sections = signal.butter(4, band, "bandpass", fs=rate, output="sos")
    window = signal.windows.tukey(theirs.size, 0.1)
    ours, theirs = (signal.sosfiltfilt(sections, x * window) for x in (ours, theirs))
    inner = slice(theirs.size // 10, -theirs.size // 10)
    return np.linalg.norm((ours - theirs)[inner]) / np.linalg.norm(theirs[inner])


def test_ne_italy_agrees_with_obspy_in_z_r_and_t():
    folder = sn.catalog.folder("ne-italy-2019")
    archive = sn.catalog.open_archive("ne-italy-2019")
    assert archive.waveforms.sizes == {"record": 404, "component": 3, "time": 18001}
    waves = sn.signal.rotate_to_radial(archive.waveforms).compute()
    whole = waves[waves.notnull().all(("component", "time"))]
    assert whole.sizes["record"] == 398  # the rest have dropouts, filled with 2**28
    errors = []
    for record in whole[np.unique(whole["station"], return_index=True)[1]]:
        name, start = (
            record["station"].item(),
            obspy.UTCDateTime(ns=record["origin_time"].item()) - 60,
        )
        inventory = obspy.read_inventory(folder / f"stas_xml/{name}.xml")
        stream = obspy.read(f"{folder}/mseeds/*/{name}.*__{start.strftime('%Y%m%dT%H%M')}*Z__*")
        stream.detrend().remove_response(inventory, pre_filt=(0.1, 0.2, 42, 48))
        places = (
            record[f"{e}_{a}"].item()
            for e in ("event", "station")
            for a in ("latitude", "longitude")
        )
        back_azimuth = obspy.geodetics.gps2dist_azimuth(*places)[2]
        stream.rotate("->ZNE", inventory=inventory).rotate("NE->RT", back_azimuth=back_azimuth)
        errors += [
            misfit(record.sel(component=t.id[-1]).values, t.data, (0.5, 30), 100) for t in stream
        ]
    print(f"{len(errors)} traces: median {np.median(errors):.1e}, worst {max(errors):.1e}")
    assert len(errors) >= 105
    assert max(errors) < 1e-3


def test_every_lop_nor_trace_is_delivered_or_reported():
    archive = sn.catalog.open_archive("lop-nor-explosions")
    waves, report = archive.waveforms, archive.report(read_samples=False)
    assert report["cause"].value_counts().to_dict() == {"no response": 22, "other sensor": 1}
    assert waves.notnull().any("time").all()
    delivered = {
        (event[:8], f"{station}.{sensor}Z")
        for event, station, sensor in zip(
            *(waves[n].values for n in ("event", "station", "sensor")), strict=True
        )
    }
    reported = set(zip(report["time"].dt.strftime("%Y%m%d"), report["channel"], strict=True))
    traces = obspy.read(f"{sn.catalog.folder('lop-nor-explosions')}/CHI*/*", headonly=True)
    assert (len(traces), len(delivered), len(archive.events)) == (116, 93, 10)
    assert delivered | reported == {(t.stats.starttime.strftime("%Y%m%d"), t.id) for t in traces}


def test_illapel_displacement_agrees_with_obspy_poles_and_zeros():
    folder = sn.catalog.folder("illapel-2015")
    record = sn.catalog.open_waveforms("illapel-2015", output="displacement", station="MPG")[0, 0]
    trace = obspy.read(folder / "G_MPG__BHZ00.sac")[0].detrend()
    attach_paz(trace, str(folder / "SAC_PZs_G_MPG_BHZ_00"))
    trace.simulate(trace.stats.paz, pre_filt=(0.001, 0.002, 8, 9), water_level=600, pitsasim=False)
    ours = record.dropna("time")
    assert ours["time"][0] == pytest.approx(0.1)
    assert misfit(ours.values, trace.data, (0.01, 1), 20) < 1e-3


def test_ahar_peak_acceleration_is_that_of_the_file():
    path = sn.catalog.folder("iran-ahar-2012") / "5520-1.V1"
    blocks = [block.strip().splitlines()[27:] for block in path.read_text().split("/&")[:3]]
    along, up, across = (np.array(" ".join(b).split(), float) * 0.980665 for b in blocks)
    record = sn.catalog.open_waveforms("iran-ahar-2012", output="acceleration", station="5520")[0]
    assert record.values[0] == pytest.approx(up, rel=1e-6)
    turn = np.radians(352)
    assert record.values[1] == pytest.approx(along * np.cos(turn) - across * np.sin(turn), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "shape", "distances"),
    [
        ("iran-ahar-2012", (6, 3), (26, 185)),
        ("korea-2017-regional", (7, 3), (368, 1177)),
        ("usarray-correlation", (1, 1), (224, 224)),
        ("graefenberg-1991", (19, 1), (8400, 8816)),
        ("illapel-2015", (10, 1), (4534, 9679)),
        ("korea-teleseismic", (2, 1), (np.nan, np.nan)),
        ("hvsr-noise", (1, 3), (np.nan, np.nan)),
    ],
)
def test_the_other_sets_open_whole(name, shape, distances):
    archive = sn.catalog.open_archive(name)
    waves = archive.waveforms
    assert waves.shape[:2] == shape
    assert np.sort(waves["distance"])[[0, -1]] == pytest.approx(distances, abs=0.6, nan_ok=True)
    assert waves.notnull().any("time").all()
    assert "set aside" not in set(archive.report()["action"])
