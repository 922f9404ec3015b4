"""Responses that no instrument could have. Counts are made with the sound one, by SciPy."""

import re
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.core import inventory as inv
from scipy import signal

import seisnb as sn
from seisnb.data.archive.channels import response_checks

TAPS = signal.firwin(101, 22, fs=200, window=("kaiser", 9))
CAUSAL = signal.minimum_phase(np.convolve(TAPS, TAPS))
FREQUENCIES = np.array([0.71, 1.37, 2.93, 5.11, 7.31])
OBSPY = Path(obspy.__file__).parent


def decimation(rate=200, factor=4, delay=0.25):
    values = {"input_sample_rate": rate, "factor": factor, "offset": 0}
    return {
        f"decimation_{k}": v for k, v in (values | {"delay": delay, "correction": delay}).items()
    }


def chain(site, taps=TAPS[:51], symmetry="ODD", **timing):
    """A geophone, a digitiser and a filter."""
    response = site.response()
    response.response_stages[0].stage_gain /= 1e7
    response.response_stages[0].output_units = "V"
    empty = {"numerator": [], "denominator": []} | decimation(factor=1, delay=0)
    response.response_stages += [
        inv.CoefficientsTypeResponseStage(2, 1e7, 5, "V", "COUNTS", "DIGITAL", **empty),
        inv.FIRResponseStage(
            3, 1, 5, "COUNTS", "COUNTS", symmetry, coefficients=list(taps), **decimation(**timing)
        ),
    ]
    return response


def changed(part, **values):
    def make(site):
        response = chain(site)
        target = response.response_stages[part] if part >= 0 else response.instrument_sensitivity
        for name, value in values.items():
            setattr(target, name, value(getattr(target, name)) if callable(value) else value)
        return response

    return make


def without_digitiser(site):
    response = chain(site)
    del response.response_stages[1:]
    return response


def opened(site, response, trace=None, **options):
    site.describe("Z", response=response, sample_rate=50)
    site.write(trace or site.trace())
    return site.open(**options)


REPAIRS = {
    "centre tap first": lambda site: chain(site, TAPS[50:]),
    "whole listed as half": lambda site: chain(site, TAPS),
    "half listed as whole": lambda site: chain(site, TAPS[:51], "NONE"),
    "wrong parity": lambda site: chain(site, TAPS[:51], "EVEN"),
    "output rate as input rate": lambda site: chain(site, rate=50),
    "listed three times": lambda site: chain(site, np.tile(TAPS, 3), "NONE"),
    "half a decimation": changed(2, decimation_offset=None),
    "mislabelled units": changed(2, input_units="V"),
    "A0 of 1000": changed(0, normalization_factor=1000.0),
    "growing poles": changed(0, poles=lambda poles: [-pole for pole in poles]),
    "acceleration in the first stage": changed(0, input_units="M/S**2"),
    "no digitiser": without_digitiser,
}


def test_the_sound_chain_needs_no_remark(site):
    archive = opened(site, chain(site))
    site.assert_clean(archive.waveforms, "Z")
    assert archive.report().empty


@pytest.mark.parametrize("fault", REPAIRS)
def test_the_sound_part_is_used_and_the_station_is_named(site, fault):
    archive = opened(site, REPAIRS[fault](site))
    assert site.misfit(archive.waveforms) < 2e-3
    assert archive.waveforms["doubts"].item() == ""
    assert re.search(r"response repaired \(\d\) at XX.AAA", repr(archive))


def test_a_causal_filter_listed_backwards_would_shift_the_record(site):
    gains = signal.freqs_zpk(
        [0, 0], [-4.44 + 4.44j, -4.44 - 4.44j], site.gain, 2 * np.pi * FREQUENCIES
    )[1]
    trace = site.trace(gains=gains * signal.freqz(CAUSAL, worN=FREQUENCIES, fs=200)[1])
    archive = opened(site, chain(site, CAUSAL[::-1], "NONE", delay=0), trace)
    assert site.misfit(archive.waveforms) < 5e-3
    assert site.causes(archive, "kept") == ["response repaired"]


def test_poles_in_hertz_that_are_called_radians(site):
    roots = ([0j, 0j], [-4.44 + 4.44j, -4.44 - 4.44j, -400 + 0j])
    response = site.response(400, roots=roots)
    stage = response.response_stages[0]
    stage.poles = [pole / 2 / np.pi for pole in roots[1]]
    stage.normalization_factor /= 2 * np.pi
    gains = signal.freqs_zpk(*roots, 400 * site.gain, 2 * np.pi * FREQUENCIES)[1]
    site.assert_clean(opened(site, response, site.trace(gains=gains)).waveforms, "Z")


@pytest.mark.parametrize(
    ("response", "doubt"),
    [
        (changed(-1, value=lambda value: 1.07 * value), ""),
        (changed(-1, value=lambda value: 4 * value), "unsure gain"),
        (changed(-1, input_units="NM/S"), "unsure gain"),
        (changed(-1, value=lambda value: -value), "unsure orientation"),
        (changed(0, normalization_factor=lambda value: -value), "unsure orientation"),
        (changed(0, poles=[-4.44 + 4.44j] * 2), "unsure response"),
    ],
)
def test_what_cannot_be_settled_travels_with_the_record(site, response, doubt):
    archive = opened(site, response(site))
    assert doubt in archive.waveforms["doubts"].item().split("; ")
    assert not archive.report().empty


@pytest.mark.parametrize("zeros", [2, 4])
def test_poles_and_zeros_with_a_zero_too_few_or_too_many(site, zeros):
    site.write(site.trace())
    roots = f"ZEROS {zeros}\nPOLES 2\n-0.037 0.037\n-0.037 -0.037\nCONSTANT 2e10\n"
    (site.folder / "SAC_PZs_XX_AAA_HHZ").write_text(roots)
    assert sn.open_waveforms(site.folder, events=site.events)["doubts"].item() == "unsure response"


@pytest.mark.parametrize("counts", [True, False])
def test_a_response_in_volts_serves_only_samples_in_volts(site, counts):
    response, trace = without_digitiser(site), site.trace()
    response.instrument_sensitivity.value /= 1e7
    response.instrument_sensitivity.output_units = "V"
    trace.data = trace.data if counts else trace.data / 1e7
    archive = opened(site, response, trace)
    assert site.causes(archive) == ["response ends in volts"] * counts
    assert archive.waveforms.isnull().all() if counts else site.misfit(archive.waveforms) < 1e-3


@pytest.mark.parametrize(
    ("gain", "scale", "cause"), [(1, 5e-11, "corrected already"), (1e-9, 1, "impossible size")]
)
def test_samples_that_the_response_cannot_have_given(site, gain, scale, cause):
    trace = site.trace()
    trace.data = trace.data * float(scale)
    archive = opened(site, site.response(gain), trace)
    with pytest.warns(sn.data.ArchiveWarning, match=rf"{cause} \(1\) at XX.AAA"):
        assert archive.waveforms.isnull().all()


@pytest.mark.parametrize(
    ("date", "message"),
    [
        ("2019-12-31T24:00:00", "no response at 2020-03-01"),
        ("2016-12-31T23:59:60Z", "no response at 2020-03-01"),
        ("31/12/2019", "the date '31/12/2019' is not of the form"),
    ],
)
def test_an_epoch_never_loses_its_end(site, date, message):
    site.write(site.trace())
    site.describe("Z", end_date=obspy.UTCDateTime(2020, 1, 1))
    path = site.arguments()["stations"]
    path.write_text(re.sub(r'endDate="[^"]*"', f'endDate="{date}"', path.read_text()))
    with pytest.raises(ValueError, match=message):
        sn.open_waveforms(site.folder, stations=path, events=site.events)


@pytest.mark.parametrize("name", ["CL.AIO.dataless", "RESP.NZ.CRLZ.10.HHZ", "BW_GR_misc.xml"])
def test_real_chains_with_compensating_or_causal_filters_are_left_alone(name):
    for station in obspy.read_inventory(str(min(OBSPY.glob(f"**/{name}"))))[0]:
        for channel in station:
            found = response_checks.from_obspy(channel.response, channel.sample_rate, channel.code)
            assert found[1] == []


@pytest.mark.usefixtures("mirror")
def test_byron_agrees_with_obspy_once_its_taps_are_reversed():
    folder, corners = sn.catalog.folder("byron-2019"), (0.05, 0.1, 12, 15)
    with pytest.warns(sn.data.ArchiveWarning, match="BK.BUCR, BK.OAKV, BK.QRDG, BK.RUSS, BK.WELL"):
        waves = sn.catalog.open_waveforms("byron-2019", pre_filter=corners, channel="BHZ").compute()
    assert waves.sizes["record"] == 12
    for record in waves.sel(component="Z", time=slice(-30, 200)):
        inventory = obspy.read_inventory(folder / f"stations/{record['station'].item()}.xml")
        for stage in inventory.select(channel="BHZ")[0][0][0].response.response_stages:
            if getattr(stage, "symmetry", "") == "ODD" and np.argmax(stage.coefficients) == 0:
                stage.coefficients = stage.coefficients[::-1]
        (trace,) = obspy.read(f"{folder}/waveforms/{record['station'].item()}.*BHZ*")
        trace.detrend().remove_response(inventory, pre_filt=corners, water_level=None)
        start = obspy.UTCDateTime(ns=record["origin_time"].item()) + float(record["time"][0])
        trace.interpolate(40, "lanczos", start, record.size, a=30)
        assert np.linalg.norm(record - trace.data) < 2e-3 * np.linalg.norm(trace.data)
