"""Follow the binder/ files as repo2docker does, then run each chapter within Binder's means.

    python benchmarks/binder.py [FOLDER]

It builds from the last commit, in a new environment and home folder. Each chapter then runs on one
core with no network (which needs Linux's unshare) and no data mirror. Times include starting the
kernel and writing the report; memory is the peak of all the run's processes together. Given a
FOLDER, the build and the reports stay there, and a second call goes on where the first stopped.
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]
MOST_SECONDS, MOST_BYTES = 90, 1.5e9
OFFLINE = [
    *("unshare", "--net", *(["--map-root-user"] if os.geteuid() else [])),
    *("sh", "-c", 'ip link set lo up && exec "$@"', "-"),
]


def build(folder):
    home, prefix = folder / "home", folder / "environment"
    path = f"{prefix}/bin:/usr/bin:/bin:/usr/sbin:/sbin"
    environment = {"HOME": str(home), "PATH": path, "LANG": "C.UTF-8"}
    if not (folder / "built").exists():
        shutil.rmtree(home, ignore_errors=True)
        subprocess.run(["git", "clone", "--quiet", ROOT, home], check=True)
        python = (home / "binder/runtime.txt").read_text().strip().replace("-", "")
        subprocess.run([python, "-m", "venv", "--clear", prefix], check=True)
        install = [prefix / "bin/pip", "install", "--quiet", "-r", "binder/requirements.txt"]
        subprocess.run(install, cwd=home, check=True)
        subprocess.run([*OFFLINE, "binder/postBuild"], cwd=home, env=environment, check=True)
        (folder / "built").touch()
    return home, environment


def memory(process):
    total = 0
    with contextlib.suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            total += member.memory_info().rss
    return total


def measure(chapter, folder, home, environment):
    def kernels():
        return set(folder.rglob("*.nbc"))

    before, reports = kernels(), folder / "reports"
    shutil.rmtree(reports / chapter, ignore_errors=True)
    one_core = ["taskset", "-c", str(max(os.sched_getaffinity(0)))]
    command = [*OFFLINE, *one_core, "binder/start", "seisnb", "run", chapter, "--out", reports]
    start, peak = time.monotonic(), 0
    run = psutil.Popen(command, cwd=home, env=environment, stdout=subprocess.DEVNULL)
    while run.poll() is None:
        peak = max(peak, memory(run))
        time.sleep(0.1)
    seconds, compiled = time.monotonic() - start, len(kernels() - before)
    fits = not run.returncode and not compiled and seconds <= MOST_SECONDS and peak <= MOST_BYTES
    return {"seconds": seconds, "bytes": peak, "compiled": compiled, "fits": fits}


def main(folder):
    home, environment = build(folder)
    log = folder / "measured.json"
    rows = json.loads(log.read_text()) if log.exists() else {}
    for chapter in sorted(path.stem for path in home.glob("notebooks/*.ipynb")):
        if not rows.get(chapter, {}).get("fits"):
            rows[chapter] = measure(chapter, folder, home, environment)
            log.write_text(json.dumps(rows))
        row = rows[chapter]
        print(
            f"{chapter:24} {row['seconds']:4.0f} s  {row['bytes'] / 1e9:.2f} GB  "
            f"{row['compiled']} kernels compiled  {'fits' if row['fits'] else 'DOES NOT FIT'}",
            flush=True,
        )
    return not all(row["fits"] for row in rows.values())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path((sys.argv[1:] or [scratch])[0]).resolve()))
