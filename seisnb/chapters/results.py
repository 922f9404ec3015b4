"""A folder of results that never holds stale ones, and never loses a file of the user's."""

import glob
import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

from seisnb._core.storage.drafts import write_whole

_MANIFEST = ".seisnb-results.json"
_VERSION = 1
_ASIDE = "earlier"


class Results:
    """A file is ours while it has the checksum that the manifest gives it. Only ours are deleted.

    ``inputs`` are the paths that the run reads, which stay where they are, whoever wrote them.
    """

    def __init__(self, folder: str | os.PathLike[str], inputs: Any) -> None:
        self.folder = Path(folder).expanduser().absolute()
        self._inputs = set(_paths(inputs))
        self._ours = self._read_manifest()
        self.withdraw(list(self._ours))

    def make_room(self, name: str) -> Path:
        """The free path to write ``name`` to. Someone else's file there is moved, and that said."""
        self.withdraw([name])
        path = self.folder / name
        if not os.path.lexists(path):
            return path
        if {path.resolve(), path.parent.resolve()} & self._inputs:
            return self.make_room(Path(name).with_stem(f"{path.stem}-new").as_posix())
        first = self.folder / _ASIDE / name
        tried = (first.with_stem(f"{first.stem}-{n}") if n > 1 else first for n in count(1))
        aside = next(each for each in tried if not os.path.lexists(each))
        aside.parent.mkdir(parents=True, exist_ok=True)
        path.rename(aside)
        print(f"{name} is edited or not from this chapter's last run, and was moved to {aside}.")
        return path

    def record(self, paths: Iterable[Path]) -> list[str]:
        """Take those of these files that were written for ours, and return their names."""
        written = {
            path.relative_to(self.folder).as_posix(): _checksum(path)
            for path in paths
            if path.is_file()
        }
        if written:
            self._ours |= written
            self._write_manifest()
        return list(written)

    def withdraw(self, names: Iterable[str]) -> None:
        for name in [name for name in names if name in self._ours]:
            path, checksum = self.folder / name, self._ours.pop(name)
            inside = path.resolve().is_relative_to(self.folder.resolve())
            free = inside and path.resolve() not in self._inputs
            if free and path.is_file() and _checksum(path) == checksum:
                path.unlink()
            if self.folder.is_dir():
                self._write_manifest()

    def _read_manifest(self) -> dict[str, str]:
        try:
            manifest = json.loads((self.folder / _MANIFEST).read_bytes())
            return dict(manifest["files"]) if manifest["version"] == _VERSION else {}
        except (OSError, ValueError, KeyError, TypeError):
            return {}  # so that every file is taken for the user's

    def _write_manifest(self) -> None:
        text = json.dumps({"version": _VERSION, "files": self._ours}, indent=1)
        write_whole(self.folder / _MANIFEST, text.encode())


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _paths(source: Any) -> Iterator[Path]:
    if isinstance(source, list | tuple):
        for item in source:
            yield from _paths(item)
    elif isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        matches = [] if path.exists() else glob.glob(str(path), recursive=True)  # noqa: PTH207
        yield from (each.resolve() for each in (path, *map(Path, matches)))
