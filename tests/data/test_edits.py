import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from seisnb._core.waveforms import make_waveforms
from seisnb.data import Edits
from seisnb.data.edits.edits import existing_edits
from seisnb.data.edits.records import windows_of

# Made-up values, written by format version 1.
SAMPLE = Path(__file__).parent / "samples" / "edits-v1.sqlite"
ORIGIN = pd.Timestamp("2020-01-02T03:04:05.123456789")

PICKER = """
import sys
from seisnb.data import Edits

path, station, count = sys.argv[1:]
edits = Edits(path)
print("ready", flush=True)
sys.stdin.readline()
for number in range(int(count)):
    edits.set_pick(str(number), station, "P", number)
    print(number, flush=True)
"""


@pytest.fixture
def edits(tmp_path):
    return Edits(tmp_path / "edits.sqlite")


def start_pickers(path, stations, count):
    """Processes that begin to pick at the same moment."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [sys.executable, "-c", PICKER, str(path)]
    processes = [subprocess.Popen([*command, name, str(count)], **pipes) for name in stations]
    for process in processes:
        assert process.stdout.readline() == "ready\n"
    for process in processes:
        print(file=process.stdin, flush=True)
    return processes


def test_the_stored_sample_opens(tmp_path):
    edits = Edits(shutil.copy(SAMPLE, tmp_path))
    picked = ORIGIN + pd.Timedelta(seconds=31.25)
    assert edits.picks().values.tolist() == [["sample", "XX.ONE", "Pn", picked, 31.25, "Z"]]
    assert edits.windows().values.tolist() == [["sample", "XX.ONE", "coda", 80, 125.5, ORIGIN]]
    assert edits.flags().values.tolist() == [["sample", "XX.ONE", "quality", "good"]]
    struck = pd.DataFrame({"event": ["sample"], "station": "XX.ONE", "phase": "Sn", "time": ORIGIN})
    assert list(edits.picks(amending=struck)["phase"]) == ["Pn"]
    assert edits.path.read_bytes() == SAMPLE.read_bytes()


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 2", "format version 2.*Upgrade"),
        ("PRAGMA application_id = 7", "another program's"),
    ],
)
def test_a_newer_or_foreign_database_is_refused_untouched(tmp_path, statement, message):
    opened_before = Edits(shutil.copy(SAMPLE, tmp_path))
    with closing(sqlite3.connect(opened_before.path)) as db:
        db.execute(statement)
    content = opened_before.path.read_bytes()
    with pytest.raises(ValueError, match=message):
        Edits(opened_before.path)
    with pytest.raises(ValueError, match=message):
        opened_before.set_pick("e", "s", "P", 1)
    assert opened_before.path.read_bytes() == content


def test_a_file_that_is_no_database_is_refused(tmp_path):
    (tmp_path / "picks.csv").write_text("event,station,phase,time\n" * 20)
    with pytest.raises(ValueError, match="not a usable file of edits"):
        Edits(tmp_path / "picks.csv")


def test_reading_creates_nothing_and_a_mistyped_path_is_an_error(edits):
    assert edits.picks().empty and edits.windows().empty and edits.flags().empty
    with pytest.raises(FileNotFoundError, match="no file of edits"):
        existing_edits(edits.path)


@pytest.mark.parametrize("name", ["0012", "NA", "1e5", "O'Neil\"; --", "زاگرس"])
def test_names_stay_text(edits, name):
    edits.set_pick(name, name, name, 1.5)
    assert edits.picks(events=[name]).iloc[0, :3].tolist() == [name] * 3


def test_impossible_times_are_refused(edits):
    with pytest.raises(ValueError, match="number of seconds"):
        edits.set_pick("e", "s", "P", np.nan)
    with pytest.raises(ValueError, match="end after it starts"):
        edits.set_window("e", "s", "coda", (5, 5))


def test_saved_picks_replace_remove_and_add_to_a_table(edits):
    given = pd.DataFrame({"event": "e", "station": ["A", "B", "C"], "phase": "P", "time": ORIGIN})
    for station, seconds in {"A": 2, "B": None, "D": 4}.items():
        edits.set_pick("e", station, "P", seconds, origin=ORIGIN)
    times = edits.picks(amending=given).set_index("station")["time"]
    assert (times - ORIGIN).dt.total_seconds().to_dict() == {"A": 2, "C": 0, "D": 4}


def test_a_window_stays_on_its_samples_when_the_origin_is_revised(edits):
    edits.set_window("e", "A", "coda", (50, 90), origin=ORIGIN)
    later = (ORIGIN + pd.Timedelta(seconds=2)).to_datetime64()
    records = {"event": ["e", "e"], "station": ["B", "A"], "origin_time": [later, later]}
    waves = make_waveforms(np.zeros((2, 1, 2)), [0, 1], ["Z"], records, "m/s")
    np.testing.assert_array_equal(windows_of(edits, waves, "coda"), [[np.nan] * 2, [48, 88]])


def test_undo_restores_but_never_overwrites_another_kernel(edits):
    first = edits.set_pick("e", "s", "P", 1, origin=ORIGIN)
    edits.undo(edits.set_pick("e", "s", "P", 2, origin=ORIGIN))
    assert edits.picks()["travel_time"].item() == 1
    Edits(edits.path).set_pick("e", "s", "P", 3)
    with pytest.raises(ValueError, match="changed elsewhere"):
        edits.undo(first)
    assert edits.picks()["travel_time"].item() == 3


def test_two_processes_pick_into_one_new_file(edits):
    for process in start_pickers(edits.path, "AB", 100):
        process.communicate()
        assert process.returncode == 0
    assert edits.picks()["station"].value_counts().to_dict() == {"A": 100, "B": 100}


def test_killed_processes_lose_no_pick_that_they_reported_as_saved(edits):
    processes = dict(zip("AB", start_pickers(edits.path, "AB", 10**6), strict=True))
    reported = {}
    for (station, process), delay in zip(processes.items(), [0.03, 0.07], strict=True):
        first = process.stdout.readline()
        time.sleep(delay)
        process.kill()
        with process:
            reported[station] = {int(line) for line in (first + process.stdout.read()).split()}
    picks = edits.picks()
    for station, numbers in reported.items():
        saved = set(picks["travel_time"][picks["station"] == station])
        assert numbers and numbers <= saved and len(saved) <= len(numbers) + 1
    with closing(sqlite3.connect(edits.path)) as db:
        assert db.execute("PRAGMA integrity_check").fetchone() == ("ok",)
