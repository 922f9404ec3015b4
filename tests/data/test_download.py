"""Downloads from a mock data centre on loopback, which misbehaves on request."""

import io
import threading
from collections import defaultdict
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlparse

import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.core import inventory as xml

import seisnb as sn
from seisnb.data.download import web

EVENTS = pd.DataFrame(
    {
        "event": ["first", "../second"],
        "time": ["2021-05-04T10:00:00", "2021-06-01T23:59:50"],
        "latitude": 40.0,
        "longitude": 20.0,
        "depth": 8.0,
    }
)
CODES, GAIN, RATE = ("AAA", "BBB", "CCC"), 1e9, 10
ANGLES = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}
PAGE = b"<!DOCTYPE html><html><body>Please log in</body></html>"


def motion(time):
    return 1e-5 * np.sin(2 * np.pi * time) * np.exp(-(((time - 50) / 10) ** 2))


def station_xml():
    response = xml.Response.from_paz([], [], GAIN, 1, "M/S", "COUNTS")
    stations = []
    for number, code in enumerate(CODES):
        place = (41 + number, 20, 0)
        channels = [
            xml.Channel(band + letter, "", *place, 0, *angles, sample_rate=RATE, response=response)
            for band in ("BH", "HH")
            for letter, angles in ANGLES.items()
        ]
        stations.append(xml.Station(code, *place, channels=channels))
    body = io.BytesIO()
    obspy.Inventory([xml.Network("XX", stations)]).write(body, format="STATIONXML")
    return body.getvalue()


def miniseed(query, seconds=None):
    start, end = (obspy.UTCDateTime(query[name]) for name in ("starttime", "endtime"))
    time = np.arange((seconds or end - start) * RATE) / RATE - 60
    counts = GAIN * motion(time) + np.random.default_rng(0).normal(0, 3, time.size)
    head = {"network": "XX", "station": query["station"], "starttime": start, "sampling_rate": RATE}
    traces = [
        obspy.Trace(counts.astype("i4"), head | {"channel": channel})
        for channel in query["channel"].split(",")
    ]
    body = io.BytesIO()
    obspy.Stream(traces).write(body, format="MSEED")
    return body.getvalue()


@pytest.fixture
def centre(monkeypatch):
    """``faults[station]``, or ``faults["*"]`` for the station service, queues the next replies."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlparse(self.path)
            query = dict(parse_qsl(address.query))
            server.asked.append(query)
            queue = server.faults[query.get("station", "*")]
            fault = queue.pop(0) if queue else {}
            is_waveform = address.path == "/fdsnws/dataselect/1/query"
            body = miniseed(query, fault.get("seconds")) if is_waveform else station_xml()
            body = fault.get("body", body if "code" not in fault else b"")
            self.send_response(fault.get("code", 200))
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Retry-After", fault.get("after", ""))
            self.end_headers()
            self.wfile.write(body[: fault.get("cut")])

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.waits, server.faults = [], [], defaultdict(list)
        server.url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(web, "_pause", server.waits.append)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def fetch(centre, tmp_path):
    def fetch(events=EVENTS[:1], **options):
        centre.asked.clear()
        return sn.data.fetch_waveforms(events, tmp_path / "got", service=centre.url, **options)

    return fetch


def stations_in(folder):
    return sorted(path.stem for path in folder.rglob("*.mseed"))


def test_the_folder_opens_as_it_is_and_gives_the_ground_motion(centre, fetch, tmp_path):
    folder = fetch(EVENTS, distance=(0, 444.78))
    assert float(centre.asked[0]["maxradius"]) == pytest.approx(4, abs=1e-3)
    assert centre.asked[1]["channel"] == "HHE,HHN,HHZ"
    waves = sn.open_waveforms(folder)
    assert waves["event"].values.tolist() == ["first"] * 3 + ["../second"] * 3
    assert waves["distance"].values == pytest.approx([111.0, 222.1, 333.2] * 2, abs=0.1)
    assert abs(waves - motion(waves["time"])).max(skipna=False) < 5e-8
    assert [path.name for path in tmp_path.iterdir()] == ["got"]
    assert len(list((folder / "stations").iterdir())) == 3

    fetch(EVENTS)
    assert [query["station"] for query in centre.asked] == ["*", "*"]
    with pytest.raises(ValueError, match="holds an event first of 2021-05-04"):
        fetch(EVENTS[1:].assign(event="first"))


def test_a_busy_server_is_asked_again_when_it_says(centre, fetch):
    centre.faults["*"] = [{"code": 503}, {"code": 502}]
    centre.faults["AAA"] = [{"code": 429, "after": "17"}]
    centre.faults["BBB"] = [{"code": 503, "after": formatdate(0, usegmt=True)}, {"cut": 700}]
    assert stations_in(fetch()) == ["XX.AAA", "XX.BBB", "XX.CCC"]
    assert centre.waits == [0.5, 1, 17, 0.5, 1]


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ({"code": 403}, "HTTP 403 Forbidden"),
        ({"code": 204}, "has no"),
        ({"body": b""}, "an empty reply"),
        ({"body": PAGE}, "a web page"),
        ({"body": b"Error: try later"}, "not whole"),
    ],
)
def test_a_bad_reply_is_named_and_the_rest_is_fetched(centre, fetch, fault, said):
    centre.faults["*"] = [fault]
    with pytest.raises((OSError, ValueError), match=said):
        fetch()
    centre.faults["AAA"] = [fault] * 2
    with pytest.warns(UserWarning, match=rf"{said}.* XX\.AAA in first"):
        assert stations_in(fetch()) == ["XX.BBB", "XX.CCC"]
    assert centre.waits == []


def test_a_station_that_stays_busy_is_left_for_the_next_call(centre, fetch, tmp_path):
    centre.faults["AAA"] = [{"code": 503}] * 5
    with pytest.raises(OSError, match=r"503.*XX\.AAA in first\. The 2 records .* Call again"):
        fetch()
    assert len(stations_in(fetch())) == 3
    assert [query["station"] for query in centre.asked] == ["*", "AAA"]


def test_a_long_pause_is_not_sat_through(centre, fetch):
    centre.faults["AAA"] = [{"code": 429, "after": "3600"}]
    with pytest.raises(OSError, match="a pause of 60 minutes"):
        fetch()
    assert (len(centre.asked), centre.waits) == (2, [])


def test_a_fragment_gives_way_to_another_sensor_or_to_the_next_call(centre, tmp_path):
    def fetch():
        place = (EVENTS["time"][0], (0, 20, 8), tmp_path)
        sn.rupture.fetch_records(*place, service=centre.url)
        return [obspy.read(tmp_path / f"XX.{code}.mseed")[0].stats.npts / RATE for code in CODES]

    centre.faults["AAA"], centre.faults["BBB"] = [{"seconds": 15}] * 2, [{"seconds": 15}]
    with pytest.warns(UserWarning, match=r"only a part.* XX\.AAA \(1%\)\.$"):
        assert fetch() == [15, 1500, 1500]
    (tmp_path / "XX.CCC.mseed").write_bytes(PAGE)
    assert fetch() == [1500] * 3


def test_slips_are_refused_before_any_request(centre, fetch):
    with pytest.raises(ValueError, match="looks like a value in metres"):
        fetch(distance=(0, 300_000))
    with pytest.raises(ValueError, match="window must be two rising numbers"):
        fetch(window=(60, -60))
    assert centre.asked == []
