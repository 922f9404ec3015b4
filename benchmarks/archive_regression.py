"""Opening archives and measuring their codas, beside another checkout of seisnb.

    python benchmarks/archive_regression.py OTHER_CHECKOUT

The two take turns, each in a new process, and the best of each one's rounds counts. Imports and
compilation are left out.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

ROUNDS = 3


def measure(generated):
    import archive_coda

    import seisnb as sn

    def timed(work):
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    def open_generated():
        tables = {"stations": generated / "stations.xml", "events": generated / "events.csv"}
        sn.open_waveforms(generated / "files", **tables, progress=False)

    warnings.simplefilter("ignore")
    archive_coda.with_seisnb()
    seconds = {"ne-italy-2019, from files to coda decay": timed(archive_coda.with_seisnb)}
    with tempfile.TemporaryDirectory() as os.environ["SEISNB_CACHE_DIR"]:
        seconds["25,000 files, first index"] = timed(open_generated)
        seconds["25,000 files, reopening"] = min(timed(open_generated) for _ in range(3))
    print(json.dumps(seconds))


def main(other):
    import archive_scale

    rounds = {Path(__file__).parents[1]: [], other: []}
    with tempfile.TemporaryDirectory() as generated:
        archive_scale.generate(Path(generated), 25_000, 130)
        for checkout in [*rounds] * ROUNDS:
            environment = os.environ | {"PYTHONPATH": str(checkout), "SEISNB_PROGRESS": "0"}
            command = [sys.executable, __file__, "--measure", generated]
            rounds[checkout].append(json.loads(subprocess.check_output(command, env=environment)))
    for task in rounds[other][0]:
        ours, theirs = (min(times[task] for times in own) for own in rounds.values())
        print(f"{task:42} {ours:6.2f} s against {theirs:6.2f} s: {ours / theirs:.2f} times")


if __name__ == "__main__":
    (measure if sys.argv[1] == "--measure" else main)(Path(sys.argv[-1]).absolute())
