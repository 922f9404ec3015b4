"""Finding a data set on this machine, and downloading it when asked."""

import hashlib
import os
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pooch

from seisnb._core.machine.progress import progress_bar
from seisnb._core.storage.drafts import write_whole
from seisnb.catalog.entries import Entry, File, entry, names
from seisnb.data.internal import cache_folder, web

_CONNECTIONS = 4
_MOST_UNAVAILABLE = 5  # files, after which the server is taken to be down
_TIMEOUT = 30  # s


def data_sets() -> pd.DataFrame:
    """Every data set: whether it is here, and its size, description, credit and licence."""
    rows = [
        (e.name, available(e.name), round(e.bytes / 1e6, 2), e.description, e.credit, e.licence)
        for e in map(entry, names())
    ]
    columns = ["name", "available", "megabytes", "description", "credit", "licence"]
    return pd.DataFrame(rows, columns=columns).set_index("name")


def available(name: str, *, explain: bool = False) -> bool:
    """Whether a set is built in, in the cache, or in the mirror that SEISNB_DATA_DIR names.

    With ``explain``, an absent set prints the command that fetches it.
    """
    found = bool(_complete_folders(entry(name)))
    if explain and not found:
        print(_absence(entry(name)))
    return found


def folder(name: str) -> Path:
    """The folder that holds a set, with its checksums verified. This never uses the network."""
    wanted = entry(name)
    candidates = _complete_folders(wanted)
    if not candidates:
        raise FileNotFoundError(_absence(wanted))
    for candidate in candidates:
        files = [] if wanted.package else wanted.files()
        if not (altered := [file for file in files if not _intact(candidate, file)]):
            return candidate
    raise ValueError(
        f"{candidate / altered[0].name} does not match its checksum. "
        f"Fetch a good copy with: seisnb data fetch {name}"
    )


def fetch(name: str, *, progress: bool = True) -> Path:
    """Download whatever is missing of a set into the cache, and return its folder.

    A busy server is asked again. A file that still fails is named once the others are fetched.
    """
    wanted = entry(name)
    try:
        return folder(name)
    except (FileNotFoundError, ValueError):
        if wanted.package:
            raise
    target = _cached(wanted)
    missing = [file for file in wanted.files() if not _intact(target, file)]
    failures: dict[str, Exception] = {}
    pool = ThreadPoolExecutor(_CONNECTIONS)
    try:
        with progress_bar(len(missing), f"Fetching {name}", "file", progress) as bar:
            for file, job in [(file, pool.submit(_download, file, target)) for file in missing]:
                try:
                    job.result()
                except (web.RefusedError, web.UnavailableError, ValueError) as error:
                    failures[file.url] = error
                except web.ComeBackLaterError as error:
                    failures = {file.url: error} | failures
                    break
                kinds = [type(error) for error in failures.values()]
                if kinds.count(web.UnavailableError) >= _MOST_UNAVAILABLE:
                    break
                bar.update()
    finally:
        pool.shutdown(cancel_futures=True)
    if failures:
        raise _failure(failures)
    return target


def _download(file: File, target: Path) -> None:
    body = web.get(file.url, timeout=_TIMEOUT) or b""
    if hashlib.sha256(body).hexdigest() != file.sha256:
        what = "is a web page, and " if web.is_web_page(body) else "" if body else "is empty, and "
        raise ValueError(f"{file.url} {what}does not match its checksum. It was discarded.")
    path = target / file.name
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, body)


def _failure(failures: dict[str, Exception]) -> Exception:
    url, error = next(iter(failures.items()))
    others = f" {len(failures) - 1} more files failed." * (len(failures) > 1)
    cure = f"{others} Fetch again to resume, or set SEISNB_DATA_DIR to a mirror."
    if isinstance(error, ValueError):
        return ValueError(f"{error}{cure}")
    return OSError(f"{url} could not be fetched ({error}).{cure}")


def _cached(wanted: Entry) -> Path:
    return cache_folder() / wanted.mirror


def _complete_folders(wanted: Entry) -> list[Path]:
    if wanted.package:
        package, _, inside = wanted.package.partition("/")
        spec = find_spec(package)  # without importing it, which is slow
        return [Path(spec.origin).parent / inside] if spec and spec.origin else []
    places = [_cached(wanted)]
    if mirror := os.environ.get("SEISNB_DATA_DIR"):
        places.insert(0, Path(mirror).expanduser().resolve() / wanted.mirror)
    files = wanted.files()
    return [place for place in places if all((place / file.name).is_file() for file in files)]


def _absence(wanted: Entry) -> str:
    if wanted.package:
        return f"{wanted.name} ships with a package: pip install {wanted.package.split('/')[0]}"
    return (
        f"{wanted.name} ({max(wanted.bytes / 1e6, 0.1):.1f} MB) is not on this machine. "
        f"Fetch it with: seisnb data fetch {wanted.name}"
    )


def _intact(place: Path, file: File) -> bool:
    path = place / file.name
    if not path.is_file():
        return False
    status = path.stat()
    return _checksum(path, status.st_size, status.st_mtime_ns) == file.sha256


@lru_cache(maxsize=4096)
def _checksum(path: Path, size: int, modified: int) -> str:
    return pooch.file_hash(str(path))
