"""Routine measurements on real records, against other programs and a network's bulletin."""

import numpy as np
import obspy
import pytest
from obspy.signal.polarization import flinn

import seisnb as sn

pytestmark = pytest.mark.filterwarnings("ignore::seisnb.data.ArchiveWarning")


def test_hv_agrees_with_geopsy(mirror):
    waves = sn.catalog.open_waveforms("hvsr-noise")
    found = sn.signal.measure_hv(waves).isel(record=0)
    assert found["peak_frequency"] == pytest.approx(0.708, rel=0.03)
    assert found["peak_ratio"] == pytest.approx(4.34, rel=0.10)
    frequency, ratio, *_ = np.loadtxt(mirror / "data/hvsr-noise/UT_STN11_c050.hv").T
    misfit = abs(sn.signal.measure_hv(waves, frequencies=frequency)["ratio"][0] / ratio - 1)
    print(f"{found['peak_ratio']:.3f} at {found['peak_frequency']:.4f} Hz")
    print(f"curve: median {misfit.median():.2%}, worst {misfit.max():.2%}")
    assert misfit.max() < 0.03


@pytest.fixture(scope="module")
def italy(mirror):
    folder = mirror / "data/ne-italy-2019"
    waves = sn.catalog.open_waveforms("ne-italy-2019").sel(time=slice(-15, 35)).compute()
    return folder, waves, sn.read_picks(folder / "OGS2019_assoc_all.txt")


def test_automatic_picks_agree_with_the_bulletin(italy):
    _, waves, picks = italy
    automatic = sn.signal.travel_times(waves, sn.signal.pick_first_arrivals(waves)).sel(phase="P")
    listed = sn.signal.travel_times(waves, picks).sel(phase="P")
    error = abs(automatic - listed).dropna("record")
    print(f"{error.size} of {listed.count():d}: median {error.median():.3f} s")
    print(f"within 0.1 s {(error <= 0.1001).mean():.0%}, 0.5 s {(error <= 0.5001).mean():.0%}")
    assert error.size > 0.95 * listed.count() > 280
    assert error.median() < 0.06
    assert (error < 0.5).mean() > 0.9


def test_polarization_agrees_with_obspy_from_the_raw_files(italy):
    folder, waves, picks = italy
    found = sn.signal.measure_polarization(waves, picks).set_index(record=["event", "station"])
    inventory = obspy.read_inventory(folder / "stas_xml/OX.BAD.xml")
    differences = []
    for pick in picks.query("station == 'BAD' and phase == 'P'").itertuples():
        stream = obspy.read(folder / f"mseeds/{pick.evid_inst:.0f}/OX.BAD*")
        stream.remove_response(inventory).filter("bandpass", freqmin=0.5, freqmax=2, corners=2)
        onset = obspy.UTCDateTime(str(pick.time))
        stream.trim(onset, onset + 0.99)
        azimuth = flinn([stream.select(component=name)[0].data for name in "ZNE"])[0]
        ours = found.sel(record=(pick.event, "OX.BAD"))
        if ours["snr"] >= 3:  # as for a misorientation; noise has no axis to agree on
            turn = ours["apparent_back_azimuth"].item() - azimuth
            differences.append(abs((turn + 90) % 180 - 90))  # ObsPy gives only the axis
    print(f"{len(differences)} records: worst {max(differences):.2f} degrees")
    assert len(differences) > 9
    assert max(differences) < 2
