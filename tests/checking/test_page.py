"""The table and the page, on small, odd and large archives."""

import csv
from html.parser import HTMLParser

import numpy as np
import obspy
import pytest

import seisnb as sn
from seisnb.checking import check_archive
from seisnb.checking.evidence import reading
from tests.checking.network import Network


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.links = [], "", []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def untested(table):
    return " ".join(table.loc[table["cause"] == "not tested", "detail"])


def test_the_page_stands_alone_shows_each_doubt_and_keeps_text_as_text(tmp_path):
    network = Network(stations=6, events=2)
    name = "=1+<script>$_$</script>"
    network.events.loc[0, "event"] = name
    network.motion[:, 0] *= 10
    network.motion[0, 1] = network.noise[0, 1]
    network.motion[1, 2, 0, 200:300] = 0
    network.stations.loc[3, "longitude"] *= -1
    network.late[:, 4] = 3
    network.turn(5, 60)
    table = network.archive().check(tmp_path / "new" / "folder")
    causes = {"wrong gain", "only noise", "dead", "wrong position", "clock error", "turned sensor"}
    assert set(table["cause"]) == causes | {"not tested"}
    assert table.loc[table["cause"] == "dead", ["station", "event"]].values.tolist() == [
        ["XX.S02", "e1"]
    ]

    folder = tmp_path / "new" / "folder"
    assert sorted(path.name for path in folder.iterdir()) == ["doubts.csv", "index.html"]
    page = Page(folder / "index.html")
    assert "script" not in page.tags and name in page.text
    assert all(link.startswith(("data:image/png", "#")) for link in page.links)
    assert page.tags.count("img") == 2 + len(causes)
    for row in table[table["cause"].isin(causes)].itertuples():
        assert row.detail in page.text and row.cure in page.text
    with (folder / "doubts.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == len(table) and f"'{name}" in [row["event"] for row in rows]


def test_tests_that_cannot_be_made_are_listed_with_what_they_need():
    network = Network(stations=3, events=1)
    text = untested(check_archive(network.archive("Z", input_units=None, output="counts")))
    assert "Gains of stations: not tested at any station. It needs ground motion" in text
    assert "Directions of the horizontals: not tested at any station. It needs three" in text
    assert "Clocks: not tested at any station" in text


@pytest.mark.parametrize(
    ("samples", "rate"), [(np.ones(500), 10), (np.arange(40) % 7, 100), (np.arange(900) % 11, 0.1)]
)
def test_one_odd_file_without_metadata_gives_a_page(tmp_path, samples, rate):
    trace = obspy.Trace(samples.astype("f4"), {"station": "A", "channel": "BHZ"})
    trace.stats.sampling_rate = rate
    trace.write(str(tmp_path / "one.sac"), format="SAC")
    table = check_archive(sn.data.Archive(tmp_path / "one.sac"), tmp_path / "out")
    assert "no origin time" in set(table["cause"])
    assert "Positions: not tested at any station. It needs an origin time" in untested(table)
    assert "No position is known" in Page(tmp_path / "out" / "index.html").text


def test_a_store_gives_the_doubts_of_its_files(tmp_path):
    network = Network(stations=5, events=2)
    network.motion[:, 2] *= 10
    options = {"stations": network.stations, "events": network.events, "input_units": "m/s"}
    network.stream("Z").write(tmp_path / "all.mseed", format="MSEED")
    options["window"] = (-70, 69)
    sn.data.ingest(tmp_path / "all.mseed", tmp_path / "store.zarr", **options)
    direct = check_archive(sn.data.Archive(tmp_path / "all.mseed", **options))
    assert direct.loc[0, ["cause", "station"]].tolist() == ["wrong gain", "XX.S02"]
    assert check_archive(sn.data.Archive(tmp_path / "store.zarr")).equals(direct)


def test_a_huge_archive_is_sampled_through_time_and_says_so(monkeypatch):
    monkeypatch.setattr(reading, "MOST_RECORDS", 16)
    network = Network(stations=4, events=8)
    network.motion[:, 1] *= 10
    archive = network.archive("Z")
    chosen = archive.waveforms["event"].values[reading.chosen_rows(archive.waveforms)]
    assert sorted(set(chosen)) == ["e1", "e3", "e5", "e7"]  # the larger of each two
    table = check_archive(archive)
    assert "only 16 of its 32 records" in untested(table)
    assert table.loc[0, ["cause", "station"]].tolist() == ["wrong gain", "XX.S01"]


def test_wrong_arguments_are_refused_before_the_work(tmp_path):
    archive = Network(stations=1, events=1).archive()
    (tmp_path / "page").write_text("mine")
    with pytest.raises(NotADirectoryError, match="is a file"):
        check_archive(archive, tmp_path / "page")
    with pytest.raises(TypeError, match="takes an Archive"):
        check_archive(archive.waveforms)
