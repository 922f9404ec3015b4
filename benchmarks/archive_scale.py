"""Index and reopen generated archives of 25,000 and 250,000 files.

Each step runs in a new process. With --folder the generated files are kept there and reused.
"""

import argparse
import io
import json
import os
import resource
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import obspy
import pandas as pd

STATIONS = [f"S{number:03d}" for number in range(62)]
FIRST = obspy.UTCDateTime("2010-01-01")
RECORD = 512


def inventory():
    """Every channel has its own copy of a real response with FIR stages."""
    whole = obspy.read_inventory().select(station="RJOB")
    model = whole[0][-1]
    whole.networks, whole[0].code, whole[0].stations = whole.networks[:1], "XX", []
    for number, code in enumerate(STATIONS):
        station = model.copy()
        station.code = code
        for part in (station, *station):
            part.latitude, part.longitude = 28 + number // 8, 50 + number % 8
        whole[0].stations.append(station)
    return whole


def generate(folder, files, events):
    """Three components at 62 stations; some are split in two, to reach the number of files."""
    samples = np.random.default_rng(0).normal(0, 20, 3000).astype(np.int32)
    buffer = io.BytesIO()
    trace = obspy.Trace(samples, {"network": "XX", "sampling_rate": 50, "starttime": FIRST})
    trace.write(buffer, format="MSEED", reclen=RECORD)
    content = bytearray(buffer.getvalue())
    records = np.frombuffer(content, np.uint8).reshape(-1, RECORD)
    spare = files - events * len(STATIONS) * 3
    origins = [FIRST + 86400 * number + 10 for number in range(events)]
    for number, origin in enumerate(origins):
        place = folder / "files" / f"E{number:04d}"
        place.mkdir(parents=True, exist_ok=True)
        records[:, 20:24] = list(struct.pack(">HH", origin.year, origin.julday))
        for name in (f"{station}   EH{part}" for station in STATIONS for part in "ZNE"):
            records[:, 8:18] = list(name.encode())
            parts = [content[: 4 * RECORD], content[4 * RECORD :]] if spare > 0 else [content]
            spare -= 1
            for part, piece in enumerate(parts):
                (place / f"XX.{name[:4]}..{name[-3:]}.{part}.mseed").write_bytes(piece)
    inventory().write(str(folder / "stations.xml"), format="STATIONXML")
    table = {"event": [f"E{number:04d}" for number in range(events)], "time": origins}
    table |= {"latitude": 31.5, "longitude": 53.5, "depth": 10, "magnitude": 4}
    pd.DataFrame(table).to_csv(folder / "events.csv", index=False)


def measure(folder):
    from seisnb import open_waveforms

    start = time.perf_counter()
    metadata = {"stations": folder / "stations.xml", "events": folder / "events.csv"}
    waves = open_waveforms(folder / "files", **metadata, progress=False)
    seconds = time.perf_counter() - start
    assert waves[[0, -1]].notnull().all()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps([waves.sizes["record"], seconds, peak]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        return measure(arguments.measure)
    with tempfile.TemporaryDirectory() as scratch:
        for files, events in ((25_000, 130), (250_000, 1300)):
            folder = (arguments.folder or Path(scratch)) / str(files)
            if not (folder / "events.csv").exists():
                generate(folder, files, events)
            assert sum(len(names) for *_, names in os.walk(folder / "files")) == files
            for step in ("first index", "reopening", "reopening"):
                command = [sys.executable, __file__, "--measure", folder]
                output = subprocess.check_output(
                    command, env=os.environ | {"SEISNB_CACHE_DIR": scratch}
                )
                records, seconds, peak = json.loads(output)
                print(
                    f"{files:7,} files, {records:6,} records, {step:<11}: "
                    f"{seconds:5.2f} s, {peak:.0f} MB",
                    flush=True,
                )


if __name__ == "__main__":
    main()
