import gzip
import os
import pickle

import numpy as np
import pytest

import seisnb as sn

BAND = (0.2, 0.6, 90, 100)  # spares the long periods at which a 1 Hz sensor feels a run's ends


def test_a_clean_archive_gives_the_ground_motion_and_an_empty_report(site):
    site.add("Z", "N", "E")
    archive = site.open()
    waves = archive.waveforms
    assert waves.dims == ("record", "component", "time")
    assert (waves.dtype, waves.attrs["units"], waves.chunks is not None) == ("f4", "m/s", True)
    assert waves["time"].values[[0, -1]].tolist() == [-20, 100]
    assert waves["station"].item() == "XX.AAA"
    # One degree of the parallel at 10°N on WGS84.
    assert waves["distance"].item() == pytest.approx(109.639, abs=0.001)
    assert waves["azimuth"].item() == pytest.approx(89.913, abs=0.001)
    assert waves["back_azimuth"].item() == pytest.approx(270.087, abs=0.001)
    site.assert_clean(waves)
    assert archive.report().empty


def test_no_taper_reaches_the_end_of_a_record(site):
    site.add("Z")
    waves = site.open().waveforms
    late = sn.signal.bandpass(waves, (2, 10)).sel(component="Z", time=slice(96, 99))
    truth = waves.copy(data=site.motion(waves["time"].values)[None, :1])
    expected = sn.signal.bandpass(truth, (2, 10)).sel(component="Z", time=slice(96, 99))
    assert abs(late - expected).max() < 0.01 * abs(expected).max()


@pytest.mark.parametrize("files", [1, 2])
def test_a_gap_is_nan_and_the_rest_is_clean(site, files):
    site.describe("Z")
    parts = [site.trace(end=40), site.trace(start=45.013)]
    for group in [parts] if files == 1 else parts:
        site.write(group)
    archive = site.open()
    assert archive.waveforms.sel(time=slice(40.01, 44.99)).isnull().all()
    for between in ((-10, 25), (60, 90)):
        assert site.misfit(archive.waveforms, between=between) < 5e-3
    (row,) = archive.report().itertuples()
    assert (row.cause, row.channel, str(row.time)) == (
        "gap",
        "XX.AAA..HHZ",
        "2020-03-01 12:00:40.020000",
    )


@pytest.mark.parametrize(
    "spans", [[(-20, 100)] * 2, [(-20, 50), (30, 100)], [(40.02, 100), (-20, 40)]]
)
def test_duplicates_overlaps_and_split_files_give_the_clean_result(site, spans):
    site.describe("Z")
    for start, end in spans:
        site.write(site.trace(start=start, end=end))
    archive = site.open()
    site.assert_clean(archive.waveforms, "Z")
    assert site.causes(archive) == []


@pytest.mark.parametrize("other", [{"gain": 2}, {"rate": 100}])
def test_an_overlap_that_differs_is_set_aside(site, other):
    site.add("Z")
    site.write(site.trace(start=30, end=40, **other))
    archive = site.open()
    assert archive.waveforms.sel(time=slice(30.1, 39.9)).isnull().all()
    assert site.misfit(archive.waveforms, between=(55, 90)) < 5e-3
    assert site.causes(archive) == ["overlap"]


def test_a_rate_of_99_99996_hz_keeps_true_time_late_in_a_long_file(site):
    site.describe("Z")
    site.write(site.trace(start=-7300.000001, rate=99.99996))  # 3 ms of drift: 13% at 7 Hz
    waves = site.open(window=(-10, 90), pre_filter=BAND).waveforms
    assert waves["sampling_rate"].item() == 100
    assert waves.sizes["time"] == 10001
    assert site.misfit(waves) < 1e-3


def test_mixed_rates_are_resampled_without_aliasing(site):
    site.add("Z", "XX.BBB..HHZ")
    site.add("XX.CCC..BHZ", rate=20)
    site.describe("XX.DDD..HHZ")
    fast = site.trace("XX.DDD..HHZ", rate=200)
    fast.data += (1e5 * np.sin(2 * np.pi * 47 * fast.times())).astype(np.int32)  # aliases to 3 Hz
    site.write(fast)
    waves = site.open(pre_filter=BAND).waveforms
    assert waves["sampling_rate"].values.tolist() == [50, 50, 20, 200]
    site.assert_clean(waves, "Z")
    site.assert_clean(site.open(sampling_rate=30, pre_filter=BAND).waveforms, "Z")


def test_components_that_start_a_fraction_of_a_sample_apart_are_aligned(site):
    for name, start in (("Z", -20), ("N", -19.9937), ("E", -20.0081)):
        site.add(name, start=start)
    site.assert_clean(site.open().waveforms)


@pytest.mark.parametrize(
    "channels",
    [
        {"Z": (0, -90), "1": (33, 0), "2": (123, 0)},
        {"Z": (0, -90), "1": (33, 0), "2": (303, 0)},
        {"Z": (0, -90), "N": (200, 0), "E": (283, 0)},
        {"Z": (0, 90), "N": (0, 0), "E": (90, 0)},
        {"U": (90, -35.26), "V": (210, -35.26), "W": (330, -35.26)},
    ],
    ids=["1/2", "left-handed", "not north", "reversed vertical", "triaxial"],
)
def test_orientation_comes_from_the_metadata(site, channels):
    for name, angles in channels.items():
        site.add(name, angles=angles)
    site.assert_clean(site.open().waveforms)


def test_a_missing_component_is_nan_and_spoils_no_other(site):
    site.add("Z", "N")
    archive = site.open()
    site.assert_clean(archive.waveforms, "ZN")
    assert archive.waveforms.sel(component="E").isnull().all()
    assert site.causes(archive, "kept") == ["missing component"]


@pytest.mark.parametrize(
    ("horizontals", "causes"),
    [
        ({"1": (33, 0)}, ["cannot orient"]),
        ({"N": (0, 0), "E": (0, 0)}, ["cannot orient"] * 2),
        ({"1": (None, None), "2": (None, None)}, ["no orientation"] * 2),
        ({"N": (0, -90)}, ["no orientation"]),
    ],
)
def test_horizontals_that_cannot_be_oriented_are_set_aside(site, horizontals, causes):
    site.add("Z")
    for name, angles in horizontals.items():
        site.describe(name, angles=angles)
        site.write(site.trace(name, angles=(33, 0)))
    archive = site.open()
    site.assert_clean(archive.waveforms, "Z")
    assert archive.waveforms.drop_sel(component="Z").isnull().all()
    assert site.causes(archive) == causes


def test_one_sensor_serves_a_station_and_another_can_be_chosen(site):
    for sensor in ("00.HN", "10.HH", "20.HH"):
        site.add(*(f"XX.AAA.{sensor}{c}" for c in "ZNE"))
    site.add("XX.AAA.00.HHZ")
    archive = site.open()
    assert archive.waveforms["sensor"].item() == "10.HH"
    assert site.causes(archive) == ["other sensor"] * 7
    site.assert_clean(archive.waveforms)
    assert site.open(channel="20.HH?").waveforms["sensor"].item() == "20.HH"


@pytest.mark.parametrize("rate", [20, 200])
def test_clipped_samples_are_set_aside_and_the_coda_stays(site, rate):
    site.describe("Z")
    trace = site.trace(rate=rate)
    trace.data[30 * rate : 35 * rate] *= 30
    trace.data = trace.data.clip(-300_000, 300_000)
    site.write(trace)
    archive = site.open(pre_filter=BAND)
    with pytest.warns(sn.data.ArchiveWarning, match="clipped"):
        assert archive.waveforms.sel(time=slice(10.5, 14.5)).isnull().all()
    assert site.misfit(archive.waveforms, between=(35, 90)) < 1e-3
    assert site.causes(archive) == ["clipped"]
    assert site.open(screen=False).waveforms.notnull().all()


@pytest.mark.parametrize(
    "samples",
    [
        lambda t: 3e4 * np.sin(2 * np.pi * t + np.pi / 50),
        lambda t: 3e4 * np.sin(2 * np.pi * 1.2345 * t),
        lambda t: 900 * np.sin(2 * np.pi * t / 15),
        lambda t: np.random.default_rng(0).normal(0, 0.4, t.size),
        lambda t: 1e5 * np.exp(-((t - 60) ** 2)) * np.sin(9 * t),
    ],
    ids=["periodic", "sine", "smooth", "quiet", "noise-free pulse"],
)
def test_sound_records_are_not_taken_for_clipped_or_dead(site, samples):
    site.describe("Z")
    trace = site.trace()
    trace.data = samples(trace.times()).round().astype(np.int32)
    site.write(trace)
    assert site.open().report().empty


def test_a_dead_channel_and_a_zero_filled_gap_are_nan(site):
    site.add("Z")
    traces = [site.trace("N"), site.trace("E")]
    traces[0].data[:], traces[1].data[2000:2500] = 17, 0
    site.write(traces)
    site.describe("N"), site.describe("E")
    archive = site.open()
    assert archive.waveforms.isnull().sum("time").values.tolist() == [[0, 6001, 500]]
    assert site.causes(archive) == ["dead", "dead"]


@pytest.mark.parametrize("options", [{"format": "MSEED", "reclen": 512}, {"format": "SAC"}])
def test_a_truncated_file_gives_what_it_has(site, options):
    site.describe("Z")
    path = site.write(site.trace(), **options)
    path.write_bytes(path.read_bytes()[:-2001])
    archive = site.open()
    assert site.misfit(archive.waveforms, between=(-10, 60)) < 2e-3
    assert site.causes(archive) == ["truncated"]


def test_a_corrupt_record_becomes_a_gap(site):
    (path,) = site.add("Z")
    content = bytearray(path.read_bytes())
    content[512 * 15 + 202] ^= 0x10
    path.write_bytes(content)
    archive = site.open()
    assert 100 < archive.waveforms.isnull().sum() < 300
    assert site.causes(archive) == ["damaged"]


def test_empty_and_stray_files_are_listed_and_stop_nothing(site):
    (good,) = site.add("Z")
    strays = {
        "empty.mseed": (b"", "empty file"),
        "stub.mseed": (good.read_bytes()[:100], None),
        "notes [1].txt": ("مشاهدات\n".encode(), "not waveforms"),
        ".DS_Store": (np.random.default_rng(0).bytes(7000), "not waveforms"),
        "picture.png": (b"\x89PNG\r\n\x1a\n" + bytes(900), "not waveforms"),
    }
    for name, (content, _) in strays.items():
        (site.folder / name).write_bytes(content)
    (site.folder / "loop").symlink_to(site.folder)
    (site.folder / "broken").symlink_to(site.folder / "nowhere")
    os.mkfifo(site.folder / "pipe")
    with pytest.warns(sn.data.ArchiveWarning, match=r"empty file \(\d\)"):
        site.assert_clean(sn.open_waveforms(site.folder, **site.arguments()), "Z")
    causes = site.open().report().set_index("file")["cause"]
    assert set(causes.index) == {*strays, "broken", "pipe"}
    assert all(cause in (None, causes[name]) for name, (_, cause) in strays.items())


def test_a_pickle_in_the_archive_is_never_loaded(site):
    site.add("Z")
    content = pickle.dumps(sn.data.to_obspy(site.open().waveforms), protocol=2)
    (site.folder / "stream.pickle").write_bytes(content)
    (site.folder / "stream.pickle.gz").write_bytes(gzip.compress(content))
    assert site.causes(site.open()) == ["not waveforms"] * 2


@pytest.mark.parametrize(
    "options",
    [
        {"format": "SAC", "byteorder": ">"},
        {"format": "MSEED", "byteorder": "<"},
        {"format": "GSE2"},
        {"format": "SLIST"},
        {"format": "SH_ASC"},
        "gz",
    ],
    ids=str,
)
def test_other_formats_give_the_same_result(site, options):
    site.describe("Z")
    if options == "gz":
        path = site.write(site.trace())
        path.with_name("packed.gz").write_bytes(gzip.compress(path.read_bytes()))
        path.unlink()
    else:
        site.write(site.trace(), **options)
    site.assert_clean(site.open().waveforms, "Z")
