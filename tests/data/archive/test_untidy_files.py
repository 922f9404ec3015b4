"""Filled gaps, drifting clocks, bundles, odd file systems and files that are too large."""

import bz2
import gzip
import lzma
import os
import shutil

import numpy as np
import obspy
import pymseed
import pytest

import seisnb as sn
from seisnb.data.archive.files import formats, listing, miniseed, other_formats


@pytest.mark.parametrize("dtype", ["i4", "f4", "f8"])
@pytest.mark.parametrize(("fill", "seconds"), [("interpolate", 10), ("interpolate", 0.5), (0, 0.5)])
def test_a_filled_gap_is_nan(site, fill, seconds, dtype):
    site.describe("Z")
    stream = obspy.Stream([site.trace(end=40), site.trace(start=40 + seconds)])
    for trace in stream:
        trace.data = (trace.data + 0.25 * (dtype != "i4")).astype(dtype)
    site.write(stream.merge(fill_value=fill))
    archive = site.open()
    assert abs(archive.waveforms.isnull().sum() - seconds * 50) <= 3
    assert site.causes(archive) == ["filled gap"]


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize("rate", [49.95, 50.04])
def test_a_drifting_clock_is_followed(site, rate, order):
    """The digitiser runs at ``rate``, says 50 Hz, and stamps each record with the true time."""
    site.describe("Z")
    whole, records = site.trace(rate=rate), []
    for first in range(0, whole.stats.npts, 100):
        records.append(obspy.Trace(whole.data[first : first + 100], {"sampling_rate": 50}))
        records[-1].id, records[-1].stats.starttime = whole.id, whole.stats.starttime + first / rate
    site.write(records, format="MSEED", reclen=512, byteorder=order)
    archive = site.open()
    assert site.misfit(archive.waveforms) < 3e-3
    assert list(archive.report()["cause"]) == ["clock drift"]


def test_miniseed_3(site):
    site.describe("Z")
    trace, traces = site.trace(), pymseed.MS3TraceList()
    samples = trace.data.tolist()
    traces.add_data("FDSN:XX_AAA__H_H_Z", samples, "i", 50.0, starttime=trace.stats.starttime.ns)
    traces.to_file(str(path := site.folder / "new"), format_version=3, max_record_length=512)
    assert path.read_bytes()[:3] == b"MS\3"
    site.assert_clean(site.open().waveforms, "Z")
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0x10
    path.write_bytes(content[:-100])
    assert site.causes(site.open()) == ["damaged", "truncated"]


def test_an_event_costs_only_its_own_part_of_a_long_file(site, monkeypatch):
    site.describe("Z")
    path = site.write(site.trace(start=-9000, end=9000), format="MSEED", encoding="INT32")
    decoded, read = [], miniseed.read
    monkeypatch.setattr(miniseed, "read", lambda *part: decoded.append(len(part[0])) or read(*part))
    site.assert_clean(site.open(window=(-20, 100)).waveforms.compute(), "Z")
    assert 0 < sum(decoded) < path.stat().st_size / 5


@pytest.mark.parametrize("form", ["zip", "gztar", gzip, bz2, lzma])
def test_bundles_and_compressed_files_whatever_they_are_called(site, form):
    site.add("Z", "N", "E")
    arguments = site.arguments()
    if isinstance(form, str):
        source = shutil.make_archive(str(site.root / "bundle"), form, site.folder)
    else:
        source = site.folder
        for path in (*site.folder.iterdir(), arguments["stations"]):
            path.write_bytes(form.compress(path.read_bytes()))
    site.assert_clean(sn.open_waveforms(source, **arguments))


def test_a_small_file_that_expands_beyond_the_limit_is_not_expanded(site, monkeypatch):
    (path,) = site.add("Z")
    (site.folder / "bomb.gz").write_bytes(gzip.compress(path.read_bytes()[:512] * 20_000) * 400)
    written = []
    monkeypatch.setattr(formats, "_scan_member", written.append)
    assert (site.causes(site.open()), written) == (["too large"], [])


def test_a_large_text_file_is_judged_by_its_beginning(site, monkeypatch):
    site.describe("Z")
    site.write(site.trace(start=-1000, end=100), format="TSPAIR")
    (site.folder / "log.txt").write_text("1.0 2.0 3.0 4.0\n" * 500_000)
    sizes, plugin = [], other_formats._plugin

    def spy(name, function):
        def asked(path):
            sizes.append(os.stat(path).st_size)  # noqa: PTH116
            return plugin(name, function)(path)

        return asked if function == "isFormat" else plugin(name, function)

    monkeypatch.setattr(other_formats, "_plugin", spy)
    archive = site.open()
    site.assert_clean(archive.waveforms, "Z")
    assert site.causes(archive) == ["not waveforms"]
    assert max(sizes) < 1_100_000


def test_folders_that_all_have_inode_0(site, monkeypatch):
    for letter in "ZNE":
        site.describe(letter)
        site.write(site.trace(letter), f"{letter}/deeper/file")
    (site.folder / "Z/loop").symlink_to(site.folder)
    visit = listing._Walk.visit

    def without_inode(self, name, status):
        fields = [status[0], 0, *status[2:]]
        visit(self, name, os.stat_result(fields, {"st_mtime_ns": status.st_mtime_ns}))

    monkeypatch.setattr(listing._Walk, "visit", without_inode)
    archive = site.open()
    site.assert_clean(archive.waveforms)
    assert archive.report().empty


def test_names_that_are_not_utf_8(site):
    (path,) = site.add("Z")
    path.rename(site.folder / os.fsdecode(b"s\xe9isme.mseed"))
    (site.folder / os.fsdecode(b"r\xe9sum\xe9.txt")).write_text("notes")
    store = sn.data.ingest(site.folder, site.root / "store", **site.arguments())
    for archive in (site.open(), store):
        site.assert_clean(archive.waveforms, "Z")
        sn.data.write_table(archive.report(), site.root / "report.csv")
        assert archive.report()["file"].tolist() == [r"r\xe9sum\xe9.txt"]
        (site.root / "report.csv").unlink()


def test_a_fast_reader_gives_a_slice_of_a_long_sac_file(site):
    site.describe("Z")
    site.write(site.trace(start=-4000, end=4000), format="SAC")
    waves = site.open(window=(-20, 100)).waveforms
    site.assert_clean(waves, "Z")
    assert np.isfinite(waves).all()


def test_miniseed_without_blockettes():
    path = obspy.core.util.get_example_file("mseed_not_a_single_blkt_48byte_data_offset.mseed")
    east = sn.open_waveforms(path, output="counts")[0].sel(component="E")
    assert np.array_equal(east, obspy.read(path)[0].data)


def test_a_tapered_file_is_named_unless_the_window_leaves_its_ends_out(site):
    site.describe("Z")
    trace = site.trace(start=-400, end=400)
    site.write(trace.detrend("demean").taper(0.05), format="SAC")
    with pytest.warns(sn.data.ArchiveWarning, match=r"tapered \(1\) at XX.AAA"):
        site.open().waveforms.compute()
    assert site.open(window=(-20, 100)).report().empty
