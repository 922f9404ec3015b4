"""The entries of ``data_catalog/``: NAME.json describes a set, and NAME.files lists its files."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from seisnb._core.bundled import bundled_folder


class File(NamedTuple):
    name: str
    sha256: str
    url: str


@dataclass(frozen=True)
class Entry:
    name: str
    description: str
    credit: str
    licence: str
    bytes: int
    mirror: str = ""  # its folder within a mirror
    origin: str = ""  # the address that its files' names are appended to
    package: str = ""  # its folder within an installed package, if it is built in
    waveforms: dict[str, Any] = field(default_factory=dict)  # the arguments that open it

    def files(self) -> list[File]:
        """Each line is a name, a SHA-256 and, unless it follows from the origin, an address."""
        lines = (catalog_folder() / f"{self.name}.files").read_text("utf-8").splitlines()
        rows = (line.split() for line in lines)
        return [File(name, sha, url[0] if url else self.origin + name) for name, sha, *url in rows]


def catalog_folder() -> Path:
    return bundled_folder("data_catalog")


def names() -> list[str]:
    return sorted(path.stem for path in catalog_folder().glob("*.json"))


def entry(name: str) -> Entry:
    if name not in names():
        raise ValueError(f"There is no data set {name!r}; choose from {', '.join(names())}.")
    return Entry(name, **json.loads((catalog_folder() / f"{name}.json").read_text("utf-8")))
