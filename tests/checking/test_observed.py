"""Faults planted in the files of a real network."""

import shutil

import obspy
import pytest

import seisnb as sn


def test_four_faults_planted_in_the_italian_files_are_named(mirror, tmp_path):
    root = sn.catalog.folder("ne-italy-2019")
    shutil.copytree(root / "mseeds", tmp_path / "mseeds", copy_function=shutil.copyfile)
    for path in (tmp_path / "mseeds").glob("*/OX.MPRI.*"):
        stream = obspy.read(path)
        for trace in stream:
            trace.stats.starttime += 2
        stream.write(path, format="MSEED")
    inventory = obspy.read_inventory(root / "stas_xml" / "*.xml")
    for station in (station for network in inventory for station in network):
        for channel in station:
            vertical = channel.code.endswith("Z")
            if station.code == "BOO":
                channel.dip = -channel.dip
                channel.azimuth = channel.azimuth if vertical else (channel.azimuth + 180) % 360
            elif station.code == "PTCC" and not vertical:
                channel.azimuth = (channel.azimuth - 30) % 360
            elif station.code == "ZOU2":
                channel.response.response_stages[0].stage_gain /= 10
                channel.response.instrument_sensitivity.value /= 10

    events = root / "OGS2019_events_all.txt"
    archive = sn.data.Archive(
        tmp_path / "mseeds", stations=inventory, events=events, distance=(0, 45), sampling_rate=50
    )
    table = archive.check().query("kind == 'data' and event == ''")
    found = {(row.station, row.cause, row.component): row.value for row in table.itertuples()}
    assert found.pop(("OX.BOO", "reversed sensor", "ZNE")) == 180
    assert found.pop(("OX.ZOU2", "wrong gain", "")) == pytest.approx(10, rel=0.35)
    assert found.pop(("IV.PTCC", "turned sensor", "NE")) == pytest.approx(30, abs=10)
    assert found.pop(("OX.MPRI", "clock error", "")) == pytest.approx(2, abs=0.3)
    # These are in doubt in the untouched files too.
    known = {"NI.POLC", "NI.PURA", "NI.VINO", "OX.APGO", "OX.DRE", "RF.GEPF"}
    assert {station for station, _, _ in found} <= known
