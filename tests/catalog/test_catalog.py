import hashlib
import json
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

import seisnb as sn
from seisnb import cli
from seisnb.catalog import entries


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A catalog of one set, "toy", whose origin is a server on loopback."""
    served, catalog, requests = tmp_path / "served", tmp_path / "catalog", []
    (served / "inner").mkdir(parents=True)
    catalog.mkdir()
    contents = {"a.txt": b"first", "inner/b.txt": b"second"}
    for name, content in contents.items():
        (served / name).write_bytes(content)

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            requests.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=served)) as http:
        origin = f"http://127.0.0.1:{http.server_port}/"
        entry = {"description": "Toy", "credit": "Nobody", "licence": "CC0", "bytes": 11}
        (catalog / "toy.json").write_text(
            json.dumps(entry | {"mirror": "data/toy", "origin": origin})
        )
        lines = [f"{name} {hashlib.sha256(text).hexdigest()}\n" for name, text in contents.items()]
        (catalog / "toy.files").write_text("".join(lines))
        monkeypatch.setattr(entries, "catalog_folder", lambda: catalog)
        monkeypatch.setenv("SEISNB_CACHE_DIR", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("SEISNB_DATA_DIR", raising=False)
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield served, requests
        http.shutdown()


def test_an_absent_set_gives_the_command_and_touches_no_network(server, capsys):
    assert not sn.catalog.available("toy", explain=True)
    assert "seisnb data fetch toy" in capsys.readouterr().out
    with pytest.raises(FileNotFoundError, match="seisnb data fetch toy"):
        sn.catalog.folder("toy")
    assert server[1] == []


def test_fetch_verifies_resumes_and_repairs(server, capsys):
    served, requests = server
    (served / "inner/b.txt").write_bytes(b"tampered")
    with pytest.raises(ValueError, match=r"b\.txt does not match its checksum"):
        sn.catalog.fetch("toy")
    (served / "inner/b.txt").unlink()
    assert cli.main(["data", "fetch", "toy"]) == 1
    assert "Fetch again to resume" in capsys.readouterr().err
    assert not sn.catalog.available("toy")

    (served / "inner/b.txt").write_bytes(b"second")
    assert cli.main(["data", "fetch", "toy"]) == 0
    assert "Credit: Nobody" in capsys.readouterr().out
    assert requests.count("/a.txt") == 1
    (sn.catalog.folder("toy") / "a.txt").write_bytes(b"edited")
    with pytest.raises(ValueError, match=r"a\.txt does not match its checksum"):
        sn.catalog.folder("toy")
    assert (sn.catalog.fetch("toy") / "a.txt").read_bytes() == b"first"


def test_fetch_outlasts_a_busy_server_and_goes_on_past_a_refusal(server, monkeypatch):
    serve, codes = SimpleHTTPRequestHandler.do_GET, {"/a.txt": [403], "/inner/b.txt": [503]}

    def answer(handler):
        queued = codes[handler.path]
        return handler.send_error(queued.pop()) if queued else serve(handler)

    monkeypatch.setattr(SimpleHTTPRequestHandler, "do_GET", answer)
    with pytest.raises(OSError, match=r"a\.txt could not be fetched \(HTTP 403 Forbidden\)"):
        sn.catalog.fetch("toy")
    assert (sn.catalog.fetch("toy") / "inner/b.txt").read_bytes() == b"second"
    assert sorted(server[1]) == ["/a.txt"] * 2 + ["/inner/b.txt"] * 2


def test_a_mirror_is_used_in_place(server, tmp_path, monkeypatch):
    (tmp_path / "mirror/data").mkdir(parents=True)
    copy = server[0].rename(tmp_path / "mirror/data/toy")
    monkeypatch.setenv("SEISNB_DATA_DIR", str(tmp_path / "mirror"))
    assert sn.catalog.fetch("toy") == copy
    assert server[1] == []


def test_grsn_is_built_in(monkeypatch, capsys):
    monkeypatch.delenv("SEISNB_DATA_DIR", raising=False)
    waves = sn.catalog.open_waveforms("grsn")
    assert waves.sizes == {"record": 24, "component": 3, "time": 4601}
    assert sorted(waves["distance"].values.round())[::23] == [38, 495]
    assert waves.notnull().all()
    assert cli.main(["data", "list"]) == 0
    assert "grsn                 here" in capsys.readouterr().out


def test_wrong_names_list_the_right_ones():
    with pytest.raises(ValueError, match=r"no data set 'gsrn'; choose from .*grsn"):
        sn.catalog.folder("gsrn")
    with pytest.raises(ValueError, match="crust1 is not an archive of waveforms"):
        sn.catalog.open_waveforms("crust1")


def test_every_set_matches_its_checksums_and_has_an_origin(mirror):
    for entry in map(entries.entry, entries.names()):
        if not entry.package:
            assert sn.catalog.folder(entry.name) == mirror / entry.mirror
            assert all(file.url.startswith("https://") for file in entry.files())
