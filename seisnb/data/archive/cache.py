"""Arrays kept between runs. Any of them may be lost or damaged: it is then made again."""

import hashlib
import os
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pooch

from seisnb._core.storage.drafts import clear_drafts, drafting

_VERSION = 3


def cache_folder() -> Path:
    """Where downloads and indexes go: SEISNB_CACHE_DIR, or the user's cache."""
    return Path(os.environ.get("SEISNB_CACHE_DIR") or pooch.os_cache("seisnb")).expanduser()


def cache_path(kind: str, key: object) -> Path:
    name = hashlib.sha256(ascii((_VERSION, key)).encode()).hexdigest()[:24]
    return cache_folder() / kind / f"{name}.npz"


def load(path: Path) -> dict[str, np.ndarray] | None:
    try:
        with path.open("rb") as file, np.load(file) as stored:
            return dict(stored)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None


def save(path: Path, arrays: Mapping[str, Any]) -> None:
    # A read-only home only costs time.
    with suppress(OSError), drafting(path) as draft:
        with draft.open("wb") as file:
            np.savez(file, **arrays)
        draft.replace(path)
        clear_drafts(path.parent)
