"""Numba's cache must notice an edit to any file that the sweep is built from."""

import ast
import importlib
from pathlib import Path
from types import ModuleType

from seisnb.fd._kernel import sweep


def built_from(module):
    """The files of a module, and of all the modules of seisnb that it imports in turn."""
    files = {Path(module.__file__)}
    for node in ast.walk(ast.parse(Path(module.__file__).read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("seisnb"):
            parent = importlib.import_module(node.module)
            named = [getattr(parent, alias.name) for alias in node.names]
            for imported in {one if isinstance(one, ModuleType) else parent for one in named}:
                files |= built_from(imported)
    return files


def test_an_edit_to_any_file_of_the_sweep_changes_its_key(monkeypatch):
    files, read = built_from(sweep), Path.read_bytes
    assert {"update.py", "simd.py", "closure.py", "layout.py"} < {file.name for file in files}
    keys = {sweep._source_fingerprint()}
    for edited in files:
        monkeypatch.setattr(Path, "read_bytes", lambda p, e=edited: read(p) + b"#" * (p == e))
        keys.add(sweep._source_fingerprint())
    assert len(keys) == len(files) + 1
