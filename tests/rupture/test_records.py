"""Real records: preparing them, requesting them from a mock data centre, and Illapel."""

import io
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlparse

import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.core import inventory as xml
from obspy.taup import TauPyModel
from scipy import signal

import seisnb as sn
from seisnb.rupture import fetch_records, prepare_records

ORIGIN, HYPOCENTRE = obspy.UTCDateTime("2008-05-12T06:28:01.6"), (0.0, 100.0, 18.0)
DEGREES = {"AAA": 40, "BBB": 60, "CCC": 80, "NONE": 70}  # east, along the equator
POLES, GAIN, RATE = [-0.037 + 0.037j, -0.037 - 0.037j], 1e9, 10


def pulse(time):
    return 1e-4 * np.exp(-(((time - 20) / 4) ** 2))


def expected(time):
    fine = np.arange(-20, 130, 0.01)
    high = signal.butter(2, 0.005, "highpass", fs=100, output="sos")
    sections = np.vstack([high, signal.butter(4, 0.25, fs=100, output="sos")])
    return np.interp(time, fine, signal.sosfilt(sections, pulse(fine)))


@pytest.fixture(scope="module")
def holdings():
    """A pulse 20 s after P, through 120 s seismometers."""
    response = xml.Response.from_paz([0, 0], POLES, GAIN, 1, "M/S", "COUNTS")
    stations, stream, time = [], obspy.Stream(), np.arange(1500 * RATE) / RATE
    earth = TauPyModel("ak135")
    for code, degrees in DEGREES.items():
        place = (0, (280 + degrees) % 360 - 180, 0)
        sensors = [
            xml.Channel("BHZ", location, *place, 0, 0, -90, sample_rate=RATE, response=response)
            for location in ("00", "10")
        ]
        stations.append(xml.Station(code, *place, channels=sensors))
        arrival = earth.get_travel_times(18, degrees, ["P"])[0].time
        s = 2j * np.pi * np.fft.rfftfreq(time.size, 1 / RATE)
        seismometer = GAIN * s**3 / ((s - POLES[0]) * (s - POLES[1]))
        counts = np.fft.irfft(np.fft.rfft(pulse(time - arrival)) * seismometer)
        counts += 500 + np.random.default_rng(0).normal(0, 1, time.size)
        header = {"network": "XX", "station": code, "channel": "BHZ", "starttime": ORIGIN}
        header |= {"location": "10" if code == "BBB" else "00", "sampling_rate": RATE}
        if code != "NONE":
            stream += obspy.Trace(counts.round().astype(np.int32), header)
    return obspy.Inventory([xml.Network("XX", stations)]), stream


@pytest.fixture
def centre(holdings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address, body = urlparse(self.path), io.BytesIO()
            query = dict(parse_qsl(address.query))
            server.asked.append(query)
            if address.path == "/fdsnws/station/1/query" and query["network"] != "ZZ":
                holdings[0].write(body, format="STATIONXML")
            elif address.path == "/fdsnws/dataselect/1/query":
                if query["station"] == server.broken:
                    return self.send_error(503)
                if found := holdings[1].select(
                    station=query["station"], location=query["location"]
                ):
                    found.write(body, format="MSEED")
            self.send_response(200 if body.getvalue() else 204)
            self.end_headers()
            self.wfile.write(body.getvalue())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.broken = [], None
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_a_download_resumes_and_gives_the_ground_motion(centre, tmp_path):
    centre.broken = "CCC"
    with pytest.raises(OSError, match="Call again to resume"):
        fetch_records(ORIGIN, HYPOCENTRE, tmp_path, service=centre.url)
    search = centre.asked[0]
    assert (search["level"], float(search["longitude"])) == ("response", 100)
    assert (float(search["minradius"]), float(search["maxradius"])) == (31, 90)
    centre.broken, centre.asked = None, []
    with pytest.warns(UserWarning, match=r"no records of XX\.NONE"):
        folder = fetch_records("2008-05-12 06:28:01.6", HYPOCENTRE, tmp_path, service=centre.url)
    assert {query.get("station") for query in centre.asked} == {None, "CCC", "NONE"}

    records = prepare_records(folder)
    assert records.station.values.tolist() == ["XX.AAA", "XX.BBB", "XX.CCC"]
    for record in records.values[:, 0]:
        np.testing.assert_allclose(record, expected(records.time), atol=1e-6)


def test_a_fruitless_or_mixed_download_is_refused(centre, tmp_path):
    with pytest.raises(ValueError, match="no BHZ channel of ZZ at 31-90°"):
        fetch_records(ORIGIN, HYPOCENTRE, tmp_path, service=centre.url, network="ZZ")
    with pytest.raises(ValueError, match="Choose another folder"):
        fetch_records("2015-09-16", HYPOCENTRE, tmp_path, service=centre.url)


def opened(holdings, longitude=100, **options):
    event = {"time": str(ORIGIN), "latitude": 0, "longitude": longitude, "depth": 18}
    events = pd.DataFrame([{"event": "E", **event}])
    return sn.open_waveforms(holdings[1], stations=holdings[0], events=events, **options)


@pytest.mark.parametrize("output", ["displacement", "acceleration"])
def test_any_ground_motion_and_a_pick_serve(holdings, output):
    waves = opened(holdings, output=output)
    predicted = prepare_records(waves).time_offset.values
    pick = {"event": "E", "station": "XX.BBB", "phase": "P", "travel_time": predicted[1] + 3}
    records = prepare_records(waves, picks=pd.DataFrame([pick]))
    for record, late in zip(records.values[:, 0], [0, 3, 0], strict=True):
        np.testing.assert_allclose(record, expected(records.time + late), atol=2e-6)


def test_unusable_records_are_named(holdings):
    with pytest.warns(UserWarning, match=r"Left out XX\.CCC: samples are missing"):
        assert len(prepare_records(opened(holdings, window=(0, 780)))) == 2
    with pytest.raises(ValueError, match=r"only from 30° to 95°.*XX\.AAA \(20°\)"):
        prepare_records(opened(holdings, longitude=120))
    with pytest.raises(ValueError, match="origin time and depth"):
        prepare_records(opened(holdings).assign_coords(event_depth=np.nan))
    with pytest.raises(ValueError, match="Open them with their responses"):
        prepare_records(opened(holdings, output="counts"))


def test_illapel_from_the_raw_files(mirror):
    folder = mirror / "data/illapel-2015"
    records = prepare_records(sn.catalog.open_waveforms("illapel-2015"))
    vp, vs, density, thickness = np.loadtxt(folder / "vel_model.txt", skiprows=1)[:5, :4].T
    crust = sn.earth.LayeredModel(np.cumsum(thickness) - thickness, vp, vs, density)
    usgs = sn.rupture.read_fsp(folder / "us20003k7a.fsp")
    theirs = sn.rupture.simulate_records(usgs, sn.rupture.compute_greens(usgs, records, crust))
    assert (theirs.std("time") / records.std("time")).median() == pytest.approx(1, abs=0.15)

    plane = sn.rupture.Segment(
        strike=6.6, dip=19.3, length=330, width=135, top=0.7, columns=11, rows=4
    )
    fault = sn.rupture.make_fault(plane, hypocentre=(-31.57, -71.67, 22.4), along=165)
    greens = sn.rupture.compute_greens(fault, records, crust)
    setup = {"rakes": (65, 155), "rupture_velocity": 2.2, "windows": 8, "half_duration": 4}
    result = sn.rupture.invert_slip(records, greens, **setup)
    assert result.magnitude == pytest.approx(8.25, abs=0.15) and result.variance_reduction > 0.7
    assert result.centroid_latitude > -31.5
