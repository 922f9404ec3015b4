"""What headers say of the event, the time and the size of the samples; and exports."""

import struct

import numpy as np
import obspy
import pandas as pd
import pytest
import xarray as xr
from obspy.io.sac import SACTrace

import seisnb as sn

ZERO = {"nzyear": 2020, "nzjday": 61, "nzhour": 12, "nzmin": 3, "nzsec": 17, "nzmsec": 0}
NOISE = np.random.default_rng(0).normal(size=4000).astype("f4")


def write(site, name="AAA", **fields):
    own = {"b": 0, "evla": 10, "evlo": 20, "stla": 10, "stlo": 21, "kstnm": name, "kcmpnm": "BHZ"}
    path = site.folder / f"{name}.{len(list(site.folder.iterdir()))}"
    SACTrace(data=NOISE, **({"delta": 0.025} | ZERO | own | fields)).write(str(path))
    return path


def opened(site, **options):
    return sn.open_waveforms(site.folder, **({"output": "counts"} | options))


@pytest.mark.parametrize(
    ("files", "plain"),
    [
        ([{"b": -20}, {"b": -22}], False),
        ([{"b": -49.9875}], True),
        ([{"b": -20, "a": 19}], True),
        ([{"b": -20, "kevnm": "20200301_120317"}], True),
        ([{"b": 5, "iztype": "io"}], True),
        ([{"b": -20}], False),
        ([{"b": 0}, {"b": 0}], False),
        ([{"b": 0}, {"b": -3}], False),
        ([{"b": -20, "a": 0}, {"b": -20, "a": 0.2}], False),
        ([{"b": -20}, {"b": -20, "nzsec": 25}], False),
        ([{"o": 0}, {"o": 0, "nzsec": 25}], False),
    ],
)
def test_the_reference_time_is_the_origin_only_where_that_is_plain(site, files, plain):
    for name, fields in zip(("AAA", "BBB"), files, strict=False):
        write(site, name, **fields)
    waves = opened(site)
    assert np.unique(waves["event"]).size == 1
    assert set(waves["doubts"].values) == {"" if plain else "no origin time"}
    if plain:
        assert waves["origin_time"].values[0] == np.datetime64("2020-03-01T12:03:17")


@pytest.mark.parametrize(
    ("stated", "depths", "doubts"),
    [([12, 500], [12, 500], ["", ""]), ([12000, 500, 0], [12, 0.5, 0], ["", "unsure depth", ""])],
)
def test_one_archive_has_one_unit_of_depth(site, stated, depths, doubts):
    for day, depth in enumerate(stated, 1):
        write(site, o=0, nzjday=day, evdp=depth)
    waves = opened(site)
    assert (waves["event_depth"].values.tolist(), waves["doubts"].values.tolist()) == (
        depths,
        doubts,
    )


def test_scale_is_not_applied_and_matters_only_to_corrected_files(site):
    write(site, o=0, scale=100)
    assert opened(site)["doubts"].item() == ""
    waves = opened(site, input_units="nm/s", output="velocity")
    assert waves.values[0, 0] == pytest.approx(1e-9 * NOISE, rel=1e-6)
    assert waves["doubts"].item() == "unsure gain"


@pytest.mark.parametrize(("longitude", "doubt"), [(-21, "unsure position"), (21.2, "")])
def test_a_table_that_differs_from_the_header(site, longitude, doubt):
    write(site, o=0)
    table = pd.DataFrame({"station": ["AAA"], "latitude": [10], "longitude": [longitude]})
    archive = sn.data.Archive(site.folder, stations=table, output="counts")
    assert archive.waveforms["doubts"].item() == doubt
    assert site.causes(archive, "kept") == [doubt or "positions differ"]


@pytest.mark.parametrize(("footer_origin", "time"), [(8_000_010.123, 10.123), (5.0, 10.0)])
def test_version_7_has_its_times_in_the_footer_unless_that_is_stale(site, footer_origin, time):
    path = write(site, b=8e6, o=8_000_010.123)
    content = bytearray(path.read_bytes())
    content[304:308] = struct.pack("<i", 7)
    footer = [0.025, 8e6, 8e6 + 99.975, footer_origin, *[-12345] * 12, 20, 10, 21, 10, 0, 0]
    path.write_bytes(content + struct.pack("<22d", *footer))
    origin = np.datetime64("2020-03-01T12:03:17") + np.timedelta64(round(8e9 + time * 1e3), "ms")
    assert abs(opened(site)["origin_time"].values[0] - origin) < np.timedelta64(1, "us")


def test_knet_has_the_peak_acceleration_of_its_own_header():
    path = obspy.core.util.get_example_file("test.knet")
    knet = obspy.read(path)[0].stats.knet
    waves = sn.open_waveforms(path, output="acceleration")
    assert float(abs(waves.sel(component="E")).max()) == pytest.approx(knet.accmax / 100, rel=1e-3)
    assert waves["station_latitude"].item() == knet.stla
    assert waves["doubts"].item() == "no origin time"  # it is rounded to the minute
    told = sn.open_waveforms(path, input_units="m/s**2", accept="no origin time")
    assert told["doubts"].item() == "unsure gain"


def test_a_store_exports_to_miniseed(site):
    site.add("Z")
    waves = sn.data.ingest(site.folder, site.root / "store", **site.arguments()).waveforms
    sn.data.to_obspy(waves).write(site.root / "out.mseed")
    assert np.array_equal(obspy.read(site.root / "out.mseed")[0].data, waves[0, 0])


@pytest.mark.parametrize("output", ["velocity", "displacement", "counts"])
def test_exported_sac_is_neither_corrected_nor_turned_twice(site, output):
    for letter, angles in {"Z": (0, 90), "N": (20, 0), "E": (110, 0)}.items():
        site.add(letter, angles=angles)
    waves = (
        site.open(output=output)
        .waveforms.compute()
        .assign_coords(doubts=("record", ["unsure gain"]))
    )
    sn.data.to_obspy(waves).write(str(site.root / "out.sac"), format="SAC")
    assert (SACTrace.read(site.root / "out01.sac").idep is None) == (output == "counts")
    for tables in (site.arguments(), {}):
        again = sn.open_waveforms(site.root / "out*.sac", output=output, **tables)
        xr.testing.assert_identical(again.compute(), waves)


def test_exported_miniseed_is_not_corrected_twice(site):
    site.add("Z")
    sn.data.to_obspy(site.open().waveforms).write(site.root / "out.mseed", format="MSEED")
    archive = sn.data.Archive(site.root / "out.mseed", **site.arguments())
    assert site.causes(archive) == ["corrected already"]
    again = sn.open_waveforms(site.root / "out.mseed", input_units="m/s", **site.arguments())
    site.assert_clean(again, "Z")


def test_a_corrected_copy_beside_the_raw_file_does_not_spoil_it(site):
    site.add("Z")
    (trace,) = sn.data.to_obspy(site.open().waveforms)
    site.write(trace, "corrected")
    archive = site.open()
    site.assert_clean(archive.waveforms, "Z")
    assert archive.report()[["file", "cause"]].values.tolist() == [
        ["corrected", "corrected already"]
    ]


def test_miniseed_does_not_merge_stations_with_long_names(site):
    write(site, "ARRAY01", o=0), write(site, "ARRAY02", o=0)
    stream = sn.data.to_obspy(opened(site))
    with pytest.raises(ValueError, match=r"both \.ARRAY01\.\.BHZ and \.ARRAY02\.\.BHZ"):
        stream.write(site.root / "out.mseed")
    assert not (site.root / "out.mseed").exists()
    with pytest.warns(sn.data.ArchiveWarning, match="short codes"):
        stream[:1].write(site.root / "out.mseed", format="MSEED")
