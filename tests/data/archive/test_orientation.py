"""Stated angles against letters and partners. The station is due east of the event."""

import numpy as np
import obspy
import pytest
from obspy.io.sac import SACTrace

import seisnb as sn

TRUE = {"Z": (0, -90), "N": (0, 0), "E": (90, 0), "R": (89.913 + 0.174, 0), "T": (180.087, 0)}
ZERO = {"nzyear": 2020, "nzjday": 61, "nzhour": 12, "nzmin": 0, "nzsec": 0, "nzmsec": 0}
PLACES = {"evla": 10, "evlo": 20, "stla": 10, "stlo": 21, "o": 0}


def write(site, stated, true=None, places=PLACES):
    """SAC in m/s. ``stated`` has each letter's cmpaz and cmpinc."""
    for letter, (cmpaz, cmpinc) in stated.items():
        trace = site.trace(letter, angles=(TRUE | (true or {}))[letter], gains=1e12)
        angles = {k: v for k, v in (("cmpaz", cmpaz), ("cmpinc", cmpinc)) if v is not None}
        trace.data = ((trace.data - 5000) / 1e12).astype("f4")
        trace.stats.sac = ZERO | places | angles
        site.write(trace, format="SAC")


def opened(site, **options):
    return sn.data.Archive(site.folder, input_units="m/s", **options)


@pytest.mark.parametrize(
    ("stated", "causes"),
    [
        ({"Z": (None, None), "R": (None, None), "T": (None, None)}, set()),
        ({"Z": (0, 0), "R": (90, 90), "T": (180, 90)}, set()),
        ({"Z": (0, 0), "R": (0, 90), "T": (90, 90)}, {"angles overruled"}),
        ({"Z": (0, -90), "R": (90, 0), "T": (180, 0)}, {"angles overruled"}),
        ({"Z": (0, -90), "R": (90, -90), "T": (180, 0)}, {"angles overruled"}),
        ({"Z": (0, -90), "N": (0, 0), "E": (90, 0)}, {"angles overruled"}),
        ({"Z": (0, 0), "N": (0, 0), "E": (0, 0)}, {"angles overruled"}),
        ({"Z": (0, 90), "N": (0, 90), "E": (90, 90)}, {"angles overruled"}),
        (dict.fromkeys("ZNERT", (None, None)), {"not needed"}),
    ],
)
def test_conventions_that_the_letters_and_partners_settle(site, stated, causes):
    write(site, stated)
    archive = opened(site)
    site.assert_clean(archive.waveforms)
    assert set(archive.report()["cause"]) == causes
    assert archive.waveforms["doubts"].item() == ""


@pytest.mark.parametrize(
    ("stated", "true", "trust"),
    [
        ({"Z": (0, 90), "N": (0, 0), "E": (90, 0)}, {}, "letters"),
        ({"Z": (0, 0), "R": (30, 90), "T": (120, 90)}, {}, "letters"),
        ({"Z": (0, 0), "R": (90, 90), "T": (0, 90)}, {"R": (90, 0), "T": (0, 0)}, "headers"),
        ({"Z": (0, 90), "N": (0, 0), "E": (90, 90)}, {"Z": (0, 0), "N": (0, -90)}, "headers"),
        ({"Z": (0, 0), "N": (40, 90), "E": (90, 90)}, {}, "letters"),
        ({"Z": (0, 0), "N": (127, 90), "E": (37, 90)}, {}, "letters"),
    ],
    ids=["sign of Z", "off the path", "reversed T", "miswired", "skewed", "stale"],
)
def test_what_they_cannot_settle_is_a_doubt_until_the_user_chooses(site, stated, true, trust):
    write(site, stated, true)
    with pytest.warns(sn.data.ArchiveWarning, match=r"unsure orientation \(\d\) at XX.AAA"):
        waves = sn.open_waveforms(site.folder, input_units="m/s")
    assert waves["doubts"].item() == "unsure orientation"
    assert opened(site, accept="unsure orientation").waveforms["doubts"].item() == ""
    chosen = opened(site, orientation=trust).waveforms
    site.assert_clean(chosen)
    assert chosen["doubts"].item() == ""


def test_horizontals_that_sac_has_rotated_and_left_without_names(site):
    write(site, {"Z": (0, 0), "R": (90.087, 90), "T": (180.087, 90)})
    for path in site.folder.glob("*HH[RT]*"):
        trace = SACTrace.read(path)
        trace.kcmpnm = None
        trace.write(str(path))
    site.assert_clean(opened(site).waveforms)


def test_r_and_t_follow_the_path_that_they_were_rotated_for(site):
    write(site, dict.fromkeys("ZRT", (None, None)))
    site.assert_clean(opened(site, events=site.events.assign(latitude=10.5)).waveforms)


def test_r_and_t_without_positions_need_tables(site):
    write(site, dict.fromkeys("ZRT", (None, None)), places={"o": 0})
    assert site.causes(opened(site)) == ["no orientation"] * 2
    site.describe("Z")
    site.assert_clean(opened(site, **site.arguments()).waveforms)


def test_a_header_that_differs_from_the_metadata_is_a_doubt(site):
    write(site, {"Z": (0, 0), "N": (0, 90), "E": (90, 90)})
    for letter, angles in {"Z": (0, -90), "N": (20, 0), "E": (110, 0)}.items():
        site.describe(letter, angles=angles)
    assert opened(site, **site.arguments()).waveforms["doubts"].item() == "unsure orientation"
    site.assert_clean(opened(site, orientation="headers", **site.arguments()).waveforms)


@pytest.mark.parametrize("form", ["text", "table", "resp", "incidence"])
def test_angles_from_one_file_join_a_response_from_another(site, form):
    channels = {"Z": (0, 90), "1": (40, 0), "2": (130, 0)}
    lines = []
    for letter, (azimuth, dip) in channels.items():
        site.write(site.trace(letter, angles=(azimuth, dip)))
        site.describe(letter, angles=(azimuth, dip), start_date=site.origin - 999)
        comments = f"* DIP : {dip + 90}\n* AZIMUTH : {azimuth}\n" * (form == "incidence")
        roots = "ZEROS 3\nPOLES 2\n-4.44 4.44\n-4.44 -4.44\nCONSTANT 2e10\n"
        (site.folder / f"SAC_PZs_XX_AAA_HH{letter}").write_text(comments + roots)
        lines.append(f"XX.AAA;HH{letter};10;21;{azimuth};{dip}")
    path = site.root / "channels.txt"
    if form == "text":
        site.inventory().write(str(path), format="STATIONTXT", level="channel")
    elif form == "resp":
        text = "".join(
            f"B050F03     Station:     AAA\nB050F16     Network:     XX\n"
            f"B052F03     Location:    ??\nB052F04     Channel:     HH{letter}\n"
            f"B052F22     Start date:  2019,001\nB052F23     End date:    No Ending Time\n"
            f"#           Azimuth:     {azimuth}\n#           Dip:         {dip}\n#\n"
            for letter, (azimuth, dip) in channels.items()
        )
        (site.folder / "RESP.AAA").write_text(text)
    else:
        path.write_text("\n".join(["station;channel;lat;lon;azimuth;dip", *lines]))
    stations = path if form in ("text", "table") else None
    waves = sn.open_waveforms(site.folder, stations=stations, events=site.events)
    site.assert_clean(waves)
    assert waves["doubts"].item() == ""


def test_gse2_headers_give_their_angles(site):
    for letter, (azimuth, dip) in {"Z": (0, 90), "1": (40, 0), "2": (130, 0)}.items():
        trace = site.trace(letter, angles=(azimuth, dip), gains=1e11)
        trace.data -= 5000
        trace.stats.gse2 = {"hang": float(azimuth), "vang": dip + 90.0}
        site.write(trace, format="GSE2")
    waves = sn.open_waveforms(site.folder, events=site.events, output="counts")
    site.assert_clean(waves, gains=1e11)


def test_files_without_a_channel_take_it_from_their_names(site):
    for letter in "ZRT":
        data = site.trace(letter, angles=TRUE[letter], gains=1e12).data - 5000
        trace = SACTrace(data=data.astype("f4"), delta=0.02, b=-20, kstnm="AAA", **ZERO, **PLACES)
        trace.write(str(site.folder / f"AAA.{letter.lower()}"))
    site.assert_clean(sn.open_waveforms(site.folder, output="counts"), gains=1e12)


@pytest.mark.usefixtures("mirror")
@pytest.mark.parametrize(
    ("name", "files", "shape"),
    [("korea-tests", "2*/*", (4, 23, 3)), ("byron-2019", "sac/*", (1, 12, 3))],
)
def test_real_zrt_files_come_back_as_they_are(name, files, shape):
    folder = sn.catalog.folder(name)
    archive = sn.data.Archive(folder / files, output="counts", window=(-50, 290))
    waves = sn.signal.rotate_to_radial(archive.waveforms).compute()
    assert (len(archive.events), *waves.shape[:2]) == shape
    assert set(waves["doubts"].values) == {""}
    for path in folder.glob(files):
        (trace,) = obspy.read(path)
        zero = np.datetime64(SACTrace.read(path, headonly=True).reftime.datetime)
        own = (waves["origin_time"] == zero) & (waves["station"] == trace.id.rsplit(".", 2)[0])
        ours = waves[own][0].sel(component=trace.id[-1])
        start = obspy.UTCDateTime(str(zero)) + float(ours["time"][0])
        trace.interpolate(trace.stats.sampling_rate, "lanczos", start, ours.size, a=30)
        assert np.linalg.norm(ours - trace.data) < 0.01 * np.linalg.norm(trace.data), path.name


@pytest.mark.parametrize(
    ("change", "end"),
    [("2020-02-15", ""), ("15/02/2020 10:30", "31/12/2599"), ("Feb 15, 2020", "None")],
)
def test_a_table_of_channels_has_epochs_however_its_dates_are_written(site, change, end):
    site.write(site.trace(angles=(0, 90), gains=site.gain))
    rows = [f"AAA;hhz;10;21;-90;7;m/s;;{change}", f"AAA;hhz;10;21;90;2e10;m/s;{change};{end}"]
    path = site.root / "channels.csv"
    path.write_text("\n".join(["sta;cha;lat;lon;dip;scale;scale units;start;end", *rows]))
    options = {"stations": path, "events": site.events, "output": "velocity"}
    site.assert_clean(sn.open_waveforms(site.folder, **options), "Z")
    path.write_text(path.read_text().replace(change, "01/02/2020").replace("31/12/2599", ""))
    with pytest.raises(
        ValueError, match="line 3: start '01/02/2020' is not a date, or could be two"
    ):
        sn.open_waveforms(site.folder, **options)
