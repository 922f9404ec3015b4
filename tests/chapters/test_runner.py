import asyncio
import json
import os
import pty
import select
import signal
import subprocess
import sys

import nbformat
import psutil
import pytest
from jupyter_client.manager import AsyncKernelManager
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from seisnb import chapters, cli
from seisnb.chapters import runner

GOOD = """
import os, ipywidgets, seisnb as sn
chapter = sn.chapters.Chapter("good")
assert os.path.isfile(os.environ["SEISNB_DATA_DIR"] + "/present")
chapter.claims.compare("Size", source="s", published=2, computed=chapter.by_size(demo=1, full=2),
                       tolerance=0, evidence="analytic")
chapter.claims.bound("<b>Wrong</b>", source="s", computed=1, above=2, evidence="analytic")
class Dial(ipywidgets.VBox):
    def figure(self):
        return sn.plot.subplots()[0]
Dial()
"""


def write_notebook(path, *sources):
    cells = [new_markdown_cell(r"Decay $e^{-\gamma t}$"), *map(new_code_cell, sources)]
    nbformat.write(new_notebook(cells=cells), path)


def test_a_run_writes_an_offline_report_and_outlasts_a_failing_chapter(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SEISNB_DATA_DIR", "mirror")
    for stale in ("mirror/present", "out/bad/claims.json"):
        (tmp_path / stale).parent.mkdir(parents=True)
        (tmp_path / stale).touch()
    write_notebook("good.ipynb", GOOD, "chapter.claims")
    write_notebook("bad.ipynb", "1 / 0")

    assert cli.main(["run", "bad.ipynb", "good.ipynb", "--size", "full", "--out", "out"]) == 1

    printed = capsys.readouterr()
    assert "bad stopped at ZeroDivisionError" in printed.err
    assert "ZeroDivisionError" in (tmp_path / "out/bad/report.html").read_text()
    assert not (tmp_path / "out/bad/claims.json").exists()
    assert str(tmp_path / "out/good/report.html") in printed.out
    claims = json.loads((tmp_path / "out/good/claims.json").read_text())
    assert [claim["verdict"] for claim in claims] == ["agrees", "differs"]
    report = (tmp_path / "out/good/report.html").read_text()
    assert report.count("data:image/png") == 1
    assert "<math" in report
    assert "<script" not in report
    assert "<b>Wrong" not in report


LONG = """
import os, time, seisnb as sn
from seisnb._core.machine.progress import progress_bar
saved = sn.chapters.Chapter("long").work / "kernel"
resumed = saved.exists()
saved.write_text(str(os.getpid()))
with progress_bar(600, "Counting", "step") as bar:
    for _ in range(15 if resumed else 600):
        time.sleep(0.1)
        bar.update()
print(f"{resumed=}")
"""


def test_a_long_run_shows_its_progress_stops_on_ctrl_c_and_keeps_its_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SEISNB_PROGRESS", raising=False)
    write_notebook("long.ipynb", LONG)
    write_notebook("next.ipynb", "1")
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "seisnb", "run", "long.ipynb", "next.ipynb"],
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        shown = b""
        while b"cell 2 of 2: Counting" not in shown and process.poll() is None:
            shown += os.read(screen, 4096) if select.select([screen], [], [], 1)[0] else b""
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
    assert os.read(screen, 65536).split(b"\r")[-2] == b"seisnb: interrupted"
    os.close(screen)
    os.close(terminal)
    assert not psutil.pid_exists(int((tmp_path / "reports/long/work/long/demo/kernel").read_text()))
    assert not (tmp_path / "reports/next").exists()

    report = (chapters.run("long.ipynb") / "report.html").read_text()
    assert "resumed=True" in report
    assert "Counting " not in report


def test_nothing_still_listens_to_a_kernel_when_ctrl_c_ends_it(tmp_path, monkeypatch):
    listening, shut_down = [], AsyncKernelManager.shutdown_kernel

    async def spy(manager, **options):
        listening.append((asyncio.all_tasks() - {asyncio.current_task()}, options))
        await shut_down(manager, **options)

    monkeypatch.setattr(AsyncKernelManager, "shutdown_kernel", spy)
    press = f"import os, signal; os.kill({os.getpid()}, signal.SIGINT); signal.pause()"
    write_notebook(tmp_path / "waits.ipynb", press)
    with pytest.raises(KeyboardInterrupt):
        chapters.run(tmp_path / "waits.ipynb", out=tmp_path)
    assert listening == [(set(), {"now": True})]


STEPS = """
import pathlib, seisnb.chapters
chapter = seisnb.chapters.Chapter("steps")
with chapter.step("Reading"):
    text = pathlib.Path("beside.txt").read_text()
with chapter.step("Counting"):
    chapter.needs("Reading")
    float(text)
"""


def test_paths_start_at_the_notebook_and_steps_not_done_are_told(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("full", "empty"):
        (tmp_path / name).mkdir()
        write_notebook(tmp_path / name / f"{name}.ipynb", STEPS)
    (tmp_path / "full/beside.txt").write_text("many")

    assert cli.main(["run", "full/full"]) == 0
    printed = capsys.readouterr().out
    assert "Counting was not done. could not convert string to float: 'many'" in printed
    assert "Reading" not in printed

    assert cli.main(["run", "empty/empty.ipynb"]) == 1
    assert "empty did nothing. Reading was not done" in capsys.readouterr().err
    assert not (tmp_path / "reports/empty/claims.json").exists()


@pytest.mark.parametrize("name", ["15", "your-data", "15-your-data", "15-your-data.ipynb"])
def test_a_copy_of_a_chapter_comes_before_the_original(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_notebook("15-your-data.ipynb")
    assert cli.main(["run", name]) == 1
    printed = capsys.readouterr()
    assert f"your notebook {tmp_path / '15-your-data.ipynb'}" in printed.out
    assert "has no code to run" in printed.err


def test_a_dead_kernel_and_a_damaged_notebook_are_reported(tmp_path):
    write_notebook(tmp_path / "dies.ipynb", "import os; os._exit(1)")
    (tmp_path / "damaged.ipynb").write_text("{")
    for name, message in (("dies", "dead kernel"), ("damaged", "not a notebook")):
        with pytest.raises(chapters.ChapterError, match=message):
            chapters.run(tmp_path / f"{name}.ipynb", out=tmp_path)


def test_an_unknown_chapter_lists_the_choices(capsys):
    assert cli.main(["run", "99"]) == 1
    assert "00-start" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["0", "00", "start", "00-start"])
def test_a_chapter_is_found_by_number_or_title(name):
    assert runner.find(name).name == "00-start.ipynb"


def test_lab_copies_the_chapters_and_never_overwrites(tmp_path, monkeypatch):
    started = []
    monkeypatch.setattr(os, "execve", lambda _, command, env: started.append(command))
    (tmp_path / "00-start.ipynb").write_text("mine")
    cli.main(["lab", str(tmp_path), "--no-browser"])
    assert (tmp_path / "00-start.ipynb").read_text() == "mine"
    assert sorted(path.stem for path in tmp_path.iterdir()) == chapters.available()
    assert started[0][-2:] == [f"--ServerApp.root_dir={tmp_path}", "--no-browser"]


@pytest.mark.parametrize("name", chapters.available())
def test_chapters_are_valid_hold_no_outputs_and_show_their_claims(name):
    notebook = nbformat.read(runner.find(name), as_version=4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    assert any(cell.source.rstrip().endswith("claims") for cell in code)
