"""What steps save is never stale, and what users saved is never lost."""

import json

import pandas as pd
import pytest

from seisnb.chapters import Chapter

TABLE = pd.DataFrame({"q": [173]})


@pytest.fixture
def start(tmp_path):
    def start(**options):
        chapter = Chapter("test")
        chapter.save_in(tmp_path, **options)
        return chapter

    return start


def save(chapter, name, *needs):
    with chapter.step(name, saves=[f"{name}.csv"]):
        chapter.needs(*needs)
        chapter.save(f"{name}.csv", TABLE)


def files(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.csv"))


def test_a_step_that_runs_again_takes_away_what_was_built_on_it(start, tmp_path):
    chapter = start()
    for step in (["picks"], ["spectra", "picks"], ["q", "spectra"], ["coda"]):
        save(chapter, *step)
    save(chapter, "picks", "absent")
    assert files(tmp_path) == chapter.saved == ["coda.csv"]
    assert "Run it again" in chapter.steps["q"]
    start()
    assert files(tmp_path) == []


def test_edited_and_foreign_files_are_moved_and_inputs_stay(start, tmp_path):
    chapter = start()
    save(chapter, "picks")
    save(chapter, "q")
    for text in ("edited", "again"):
        (tmp_path / "q.csv").write_text(text)
        chapter = start(inputs=[None, [tmp_path / "pi*s.csv"]])
        save(chapter, "picks")
        save(chapter, "q", "absent")
    assert files(tmp_path) == ["earlier/q-2.csv", "earlier/q.csv", "picks-new.csv", "picks.csv"]
    assert (tmp_path / "earlier/q.csv").read_text() == "edited"


def test_a_manifest_cannot_delete_outside_its_folder(start, tmp_path):
    save(start(), "q")
    checksum = json.loads((tmp_path / ".seisnb-results.json").read_text())["files"]["q.csv"]
    (tmp_path / "inner").mkdir()
    manifest = {"version": 1, "files": {"../q.csv": checksum}}
    (tmp_path / "inner/.seisnb-results.json").write_text(json.dumps(manifest))
    Chapter("test").save_in(tmp_path / "inner")
    assert files(tmp_path) == ["q.csv"]
