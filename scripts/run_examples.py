"""Run the examples of the README and the manual: ``python -m scripts.run_examples [PAGE...]``.

Each page runs from its top in a process of its own, with ``np`` and ``sn`` imported. Its folder
holds the built-in records as a user's files. A block fenced as ``python no-run`` is only compiled.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import obspy

import seisnb as sn
from seisnb.chapters.runner import kernel_environment

ROOT = Path(__file__).resolve().parents[1]
_BLOCK = re.compile(r"^```python( no-run)?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_RUN = """import sys, numpy as np, seisnb as sn
exec(compile(sys.stdin.read(), sys.argv[1], "exec"))"""


def program(page: Path) -> str:
    """The page's blocks, each on its own lines, so that a traceback points into the page."""
    text, code = page.read_text(encoding="utf-8"), ""
    for block in _BLOCK.finditer(text):
        compile(block[2], str(page), "exec")
        if not block[1]:
            code += "\n" * (text.count("\n", 0, block.start(2)) - code.count("\n")) + block[2]
    return code


def write_user_files(folder: Path) -> None:
    built_in, archive = sn.catalog.folder("grsn"), sn.catalog.open_archive("grsn")
    (folder / "archive").mkdir()
    for number, trace in enumerate(obspy.read(built_in / "example_data.mseed")):
        trace.write(folder / "archive" / f"{number}.mseed")
    shutil.copyfile(built_in / "example_inventory.xml", folder / "stations.xml")
    sn.data.write_table(archive.events, folder / "events.csv")
    archive.stations.to_excel(folder / "stations.xlsx")
    sn.data.write_picks(sn.signal.pick_first_arrivals(archive.waveforms), folder / "picks.csv")
    (folder / "crust.txt").write_text("top vp vs density\n0 6.5 3.75 2.7\n40 8.1 4.6 3.3\n")


def main() -> int:
    pages = [*map(Path, sys.argv[1:])] or [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    status = 0
    with tempfile.TemporaryDirectory() as scratch:
        files = Path(scratch) / "files"
        files.mkdir()
        write_user_files(files)
        environment = kernel_environment() | {"SEISNB_PROGRESS": "0"}
        for page in pages:
            if not (code := program(page)):
                continue
            start = time.monotonic()
            done = subprocess.run(
                [sys.executable, "-c", _RUN, page.resolve()],
                input=code,
                text=True,
                stdout=subprocess.DEVNULL,
                cwd=shutil.copytree(files, Path(scratch) / page.name),
                env=environment,
            )
            outcome = "FAILED" if done.returncode else "ran"
            print(f"{page.name} {outcome} in {time.monotonic() - start:.0f} s", flush=True)
            status |= bool(done.returncode)
    return status


if __name__ == "__main__":
    sys.exit(main())
