from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.core import inventory as inv

import seisnb as sn

OMEGA = 2j * np.pi * np.array([0.71, 1.37, 2.93, 5.11, 7.31])
POLES_ZEROS = "ZEROS 3\nPOLES 2\n-4.44 4.44\n-4.44 -4.44\nCONSTANT {:e}\n"
OBSPY = Path(obspy.__file__).parent


@pytest.mark.parametrize(
    ("output", "units", "power"), [("displacement", "m", -1), ("acceleration", "m/s**2", 1)]
)
def test_other_outputs(site, output, units, power):
    site.add("Z")
    waves = site.open(output=output, pre_filter=(0.2, 0.5, 15, 20)).waveforms
    assert waves.attrs["units"] == units
    site.assert_clean(waves, "Z", gains=OMEGA**power)


def test_counts_are_the_files_own_numbers(site):
    site.add("Z")
    assert np.array_equal(site.open(output="counts").waveforms[0, 0], site.trace().data)


def test_each_record_takes_its_own_epoch(site):
    change = site.origin + 86400
    site.events.loc[1] = ["second", (site.origin + 2 * 86400).datetime, 10, 20, 8, 4]
    site.describe("Z", end_date=change)
    site.describe("Z", response=site.response(gain=4), angles=(0, 90), start_date=change)
    site.write(site.trace())
    site.write(site.trace(start=172780, end=172900, gain=4, angles=(0, 90)))
    waves = site.open().waveforms
    site.assert_clean(waves[0], "Z")
    site.assert_clean(waves[1], "Z", shift=172800)


@pytest.mark.parametrize(("gain", "start", "causes"), [(1, None, []), (2, None, 1), (2, 30, 1)])
def test_epochs_that_overlap_or_change_are_ambiguous_only_if_they_differ(site, gain, start, causes):
    site.add("Z", "XX.BBB..HHZ")
    site.describe("Z", response=site.response(gain), start_date=start and site.origin + start)
    archive = site.open()
    assert site.causes(archive) == (["conflicting epochs"] if causes else [])
    site.assert_clean(archive.waveforms, "Z")


def test_a_missing_response_names_the_channel_the_time_and_the_cure(site):
    site.write(site.trace(), "late.mseed")
    site.describe("Z", start_date=obspy.UTCDateTime("2021-05-06"))
    message = (
        r"XX.AAA..HHZ has no response at 2020-03-01T11:59:40; stations.xml covers it from "
        r'2021-05-06\. Add that epoch, or pass output="counts"'
    )
    with pytest.raises(ValueError, match=message):
        site.open()
    site.add("XX.BBB..HHZ")
    archive = site.open()
    assert archive.waveforms["station"].values.tolist() == ["XX.BBB"]
    assert archive.report()[["file", "cause"]].values.tolist() == [["late.mseed", "no response"]]
    assert site.open(output="counts").waveforms.sizes["record"] == 2


def test_an_archive_without_any_response_is_in_counts_with_a_warning(site):
    site.write(site.trace())
    with pytest.warns(sn.data.ArchiveWarning, match="There are no responses"):
        assert sn.open_waveforms(site.folder).attrs["units"] == "counts"
    with pytest.raises(ValueError, match="no response"):
        sn.open_waveforms(site.folder, output="velocity")


@pytest.mark.parametrize("stages", [True, False], ids=["stages", "sensitivity only"])
@pytest.mark.parametrize(
    ("units", "scale", "power"),
    [("m/s", 1, 0), ("NM/S", 1e-9, 0), ("nm", 1e-9, -1), ("M/S**2", 1, 1), ("cm/s/s", 1e-2, 1)],
)
def test_any_sensor_in_any_units(site, units, scale, power, stages):
    response = site.response(scale, units, roots=([], []))
    if not stages:
        response.response_stages = []
    site.describe("Z", response=response)
    site.write(site.trace(gains=site.gain * OMEGA**power))
    archive = site.open(pre_filter=(0.2, 0.5, 15, 20))
    site.assert_clean(archive.waveforms, "Z")
    assert site.causes(archive, "kept") == ([] if stages else ["sensitivity only"])
    # Without a pre-filter, the longest periods remain, at which the record's ends are felt.
    assert site.misfit(site.open().waveforms) < (0.2 if power > 0 else 1e-3)


def test_pressure_and_a_wrong_sensitivity_are_reported(site):
    wrong = site.response()
    wrong.instrument_sensitivity.value *= 2
    site.describe("Z", response=wrong)
    site.describe("XX.BBB..HDZ", response=site.response(units="PA"))
    site.describe("XX.CCC..HHZ", response=inv.Response(resource_id="empty"))
    site.write([site.trace(name) for name in ("Z", "XX.BBB..HDZ", "XX.CCC..HHZ")])
    archive = site.open()
    site.assert_clean(archive.waveforms, "Z")
    assert site.causes(archive) == ["no response", "not ground motion"]
    assert site.causes(archive, "kept") == ["sensitivity disagrees"]


@pytest.mark.parametrize(
    "name",
    [
        "SAC_PZs_XX_AAA_HHZ___",
        "SAC_PZs_XX_AAA_HHZ__2019.001.00.00.00.0000_2599.365.23.59.59.99999",
        "SACPZ.XX.AAA.--.HHZ",
    ],
)
def test_poles_and_zeros_named_by_their_file(site, name):
    site.write(site.trace())
    (site.folder / name).write_text(POLES_ZEROS.format(site.gain), newline="\r\n")
    site.assert_clean(sn.open_waveforms(site.folder, events=site.events), "Z")


def test_poles_and_zeros_of_several_channels_and_epochs_in_one_file(site):
    for name, angles in (("Z", (0, -90)), ("1", (40, 0)), ("2", (130, 0))):
        dates = {"start_date": site.origin - 99}
        site.describe(name, angles=angles, **dates)
        dates = {"start_date": site.origin - 999, "end_date": site.origin - 99}
        site.describe(name, angles=angles, response=site.response(3), **dates)
        site.write(site.trace(name, angles=angles))
    site.inventory().write(str(site.root / "all.pz"), format="SACPZ")
    waves = sn.open_waveforms(site.folder, events=site.events, responses=site.root / "all.pz")
    site.assert_clean(waves)
    assert waves["distance"].item() == pytest.approx(109.639, abs=0.001)


@pytest.mark.parametrize(
    "pattern", ["**/dataless.seed.BW_FURT", "**/RESP.BW.FURT..EHZ", "**/BW_RJOB.xml"]
)
def test_real_responses_with_fir_stages_agree_with_obspy(pattern):
    path = min(OBSPY.glob(pattern))
    inventory, corners = obspy.read_inventory(str(path)), (0.2, 0.4, 80, 90)
    channel = inventory.select(channel="EHZ")[0][0][-1]
    stats = {"network": "BW", "station": inventory[0][0].code, "channel": "EHZ"}
    stats |= {"starttime": channel.start_date + 1000, "sampling_rate": 200}
    samples = np.random.default_rng(0).normal(0, 1e4, 20000) * np.hanning(20000) ** 2
    trace = obspy.Trace(samples, stats)
    waves = sn.data.from_obspy(trace, responses=path, pre_filter=corners)
    expected = trace.copy().remove_response(inventory, pre_filt=corners).data
    assert np.linalg.norm(waves[0, 0] - expected) < 1e-3 * np.linalg.norm(expected)
    assert np.isnan(waves["station_latitude"].item()) == path.name.startswith("RESP")


def test_one_broken_metadata_file_stops_nothing_else(site):
    site.add("Z")
    good = site.arguments()["stations"]
    broken = site.root / "broken.xml"
    broken.write_bytes(good.read_bytes()[:900])
    archive = site.open(stations=[good, broken])
    site.assert_clean(archive.waveforms, "Z")
    assert archive.report()["file"].tolist() == [str(broken)]
    with pytest.raises(ValueError, match=r"broken\.xml: Its responses could not be read"):
        site.open(stations=broken)


def test_sac_that_is_corrected_already_needs_its_units(site):
    site.add("XX.BBB..HHZ")
    site.describe("Z")
    trace = site.trace()
    trace.data = (site.motion(trace.times() - 20)[0] * 1e9).astype(np.float32)
    trace.stats.sac = {"idep": 7}
    site.write(trace, format="SAC")
    assert site.causes(site.open()) == ["unknown units"]
    site.assert_clean(site.open(input_units="nm/s", station="AAA").waveforms, "Z")
