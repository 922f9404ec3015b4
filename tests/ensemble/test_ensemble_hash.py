import os
import shutil
import subprocess
import sys

import pytest

from seisnb import fd
from seisnb.ensemble import hashing
from seisnb.ensemble.hashing import fingerprint

NOTEBOOK = """
import dataclasses, functools
import numba, numpy as np, pandas as pd, seisnb as sn
from numpy import sin

model = sn.earth.LayeredModel([0], 6.0, 3.5, 2.7)
medium = model.replace(vp=6.1).to_grid(x=(0, 1), z=(0, 1), spacing=0.5)
lazy = sn.earth.add_heterogeneity(medium.chunk(x=2), rms=0.01, correlation_length=1, seed=11)
receivers = pd.DataFrame({"station": ["A", "B"], "x": [1.5, 2.5]})
wavelet = sn.earth.Ricker(4)
x = "unrelated"

@dataclasses.dataclass
class Window:
    start: float = 12.0
    @property
    def end(self):
        return self.start + 13

@numba.njit
def compiled(value):
    return value + 14

@functools.cache
def recursive(n):
    return 15 if n == 0 else recursive(n - 1)

def make(scale):
    def member(seed, shift=16):
        open("input.txt")
        used = [model, medium.x, lazy, receivers, wavelet, Window(), compiled, sin, np.cos, sn.fd]
        return [scale * recursive(seed) + shift + 17 for _ in used if _ in {"a", "b", "c"}]
    return member

member = functools.partial(make(18), seed=19)
"""


def hash_of(source, cell="<cell 1>"):
    scope = {"__name__": "__main__"}
    exec(compile(source, cell, "exec"), scope)
    return fingerprint(scope["member"])


@pytest.mark.parametrize(
    "edit",
    [
        *((str(number), str(number + 100)) for number in range(11, 20)),
        ("6.0", "6.2"),
        ("6.1", "6.2"),
        ("2.5]", "2.6]"),
        ('"B"', '"C"'),
        ("Ricker", "Gaussian"),
        ("+ shift", "- shift"),
        ("import sin", "import tan as sin"),
    ],
)
def test_every_input_changes_the_hash(edit):
    assert edit[0] in NOTEBOOK
    assert hash_of(NOTEBOOK.replace(*edit)) != hash_of(NOTEBOOK)


def test_comments_cell_numbers_and_other_variables_do_not():
    edited = "# a note\n\n" + NOTEBOOK.replace("unrelated", "changed")
    assert hash_of(edited, "<cell 9>") == hash_of(NOTEBOOK)


def test_files_and_the_users_modules_count(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    hashes = set()
    for text in ("one", "two"):
        (tmp_path / "input.txt").write_text(text)
        (tmp_path / "own_tools.py").write_text(f"def tool(): return {text!r}")
        hashes.add(hash_of(NOTEBOOK))
        hashes.add(hash_of("def member():\n import own_tools"))
    source = "import own_tools\nown_tools.gain = 1\ndef member(): return own_tools.gain"
    hashes |= {hash_of(source), hash_of(source.replace("1", "2"))}
    assert len(hashes) == 6


def test_another_process_finds_the_same_hash():
    script = NOTEBOOK + "from seisnb.ensemble.hashing import *; print(fingerprint(member))"
    environment = os.environ | {"PYTHONHASHSEED": "123"}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert output.strip() == hash_of(NOTEBOOK)


def test_an_edit_anywhere_in_seisnb_runs_the_members_again(tmp_path, monkeypatch, request):
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(hashing._PACKAGE, tmp_path / "seisnb", ignore=ignored)
    monkeypatch.setattr(hashing, "_PACKAGE", package)
    request.addfinalizer(hashing.package_fingerprint.cache_clear)

    def members_after_a_run():
        hashing.package_fingerprint.cache_clear()  # as in a new process
        fd.run_ensemble(lambda seed: seed, seeds=1, store=tmp_path / "store", progress=False)
        return len(list((tmp_path / "store").glob("*.zarr")))

    assert [members_after_a_run(), members_after_a_run()] == [1, 1]
    edited = ["fd/_kernel/update.py", "_studies/__init__.py", "signal/__init__.py"]
    for count, name in enumerate(edited, start=2):
        (package / name).write_bytes((package / name).read_bytes() + b"GAIN = 2\n")
        assert members_after_a_run() == count
