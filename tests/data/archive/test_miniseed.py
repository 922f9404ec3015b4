"""The fast reader against ObsPy's libmseed."""

import io
import warnings
from pathlib import Path

import numpy as np
import obspy
import pytest

from seisnb.data.archive.files import formats, miniseed

EVER = (-(2**62), 2**62)
TYPES = {"INT16": "i2", "INT32": "i4", "FLOAT32": "f4", "FLOAT64": "f8", "STEIM1": "i4"}


def encoded(encoding):
    rng = np.random.default_rng(0)
    sizes = np.repeat(2.0 ** np.arange(0, 13 if encoding == "INT16" else 27), 200)
    samples = (rng.normal(size=sizes.size) * sizes).astype(TYPES.get(encoding, "i4"))
    stats = {"station": "ABC", "starttime": "1999-12-31T23:59:58.123456", "sampling_rate": 0.1}
    file = io.BytesIO()
    obspy.Trace(samples, stats).write(file, format="MSEED", encoding=encoding, reclen=256)
    return file.getvalue(), samples


@pytest.mark.parametrize("encoding", [*TYPES, "STEIM2"])
def test_every_width_of_every_encoding(encoding):
    content, samples = encoded(encoding)
    (run,), corrupt = miniseed.read(content, EVER)
    assert np.array_equal(run.samples, samples)
    assert (run.channel, run.start, run.rate, corrupt) == (".ABC..", 946684798123456000, 0.1, [])


def test_the_odd_files_that_obspy_collects():
    compared = 0
    for path in sorted((Path(obspy.__file__).parent / "io/mseed/tests/data").glob("*")):
        content = path.read_bytes() if path.is_file() else b""
        if not miniseed.scan(content) or not (found := miniseed.read(content, EVER)) or found[1]:
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            expected = formats.stream_runs(obspy.read(io.BytesIO(content), format="MSEED"))
        for name in {run.channel for run in expected}:
            ours, theirs = (
                sorted((run for run in runs if run.channel == name), key=lambda run: run.start)
                for runs in (found[0], expected)
            )
            assert (ours[0].start, ours[0].rate) == (theirs[0].start, theirs[0].rate), path.name
            joined = (np.sort(np.concatenate([r.samples for r in runs])) for runs in (ours, theirs))
            assert np.array_equal(*joined), path.name
        compared += 1
    assert compared > 20


def test_random_damage_never_crashes_or_gives_wrong_samples_in_a_sound_record():
    content, samples = encoded("STEIM2")
    rng = np.random.default_rng(0)
    for _ in range(500):
        damaged = np.frombuffer(content, np.uint8)[: rng.integers(2000, len(content))].copy()
        damaged[rng.integers(256, damaged.size, 20)] = rng.integers(0, 256, 20)
        if miniseed.scan(damaged.tobytes()) and (found := miniseed.read(damaged.tobytes(), EVER)):
            assert np.array_equal(found[0][0].samples[:100], samples[:100])
