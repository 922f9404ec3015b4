"""Files that only ObsPy reads."""

import re
import tempfile
import threading
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import obspy
from obspy.core.util.base import ENTRY_POINTS
from obspy.core.util.misc import buffered_load_entry_point

# libmseed reports through process-wide callbacks, so two threads in it can crash Python.
_OBSPY = threading.Lock()
_SMALL = 1_000_000  # bytes
_TEXT_FORMATS = {"GSE2", "GSE1", "SACXY", "SH_ASC", "SLIST", "TSPAIR", "KNET", "PDAS", "Q"}
_TEXT_FORMATS |= {"CSS", "NNSA_KB_CORE"}
_NOT_TEXT = re.compile(rb"[\0-\x08\x0e-\x19]")
_SAC_TEXT = re.compile(rb"(?:(?:[ \t]*-?\d[\d.eE+-]{1,14}[ \t]*){5}\r?\n){2}")


@cache
def _plugin(name: str, function: str) -> Any:
    package = ENTRY_POINTS["waveform"][name].dist.name
    return buffered_load_entry_point(package, f"obspy.plugin.waveform.{name}", function)


def _format(path: str) -> str | None:
    # Even asking whether a file is a pickle can run the code in it.
    names = [name for name in ENTRY_POINTS["waveform"] if name != "PICKLE"]
    with Path(path).open("rb") as file:
        head = file.read(_SMALL + 1)
    if len(head) <= _SMALL:
        return next((name for name in names if _plugin(name, "isFormat")(path)), None)
    # ObsPy's tests for text formats read a whole line or a whole file, however long.
    if head.count(b"\n", 0, 1500) >= 14 and _SAC_TEXT.match(head) and b"-12345" in head[:2000]:
        return "SACXY"
    with tempfile.TemporaryDirectory() as folder:
        (sample := Path(folder) / "head").write_bytes(head[: head.rfind(b"\n") + 1 or None])
        for name in names:
            if name in _TEXT_FORMATS:
                if _plugin(name, "isFormat")(str(sample)):
                    return name
            elif _NOT_TEXT.search(head) and _plugin(name, "isFormat")(path):
                return name
    return None


def _read(path: str, **options: Any) -> obspy.Stream:
    name = _format(path)
    return _plugin(name, "readFormat")(path, **options) if name else obspy.Stream()


def read(path: str) -> obspy.Stream:
    with _OBSPY:
        return _read(path)


def read_headers(path: str) -> tuple[obspy.Stream, str]:
    """Traces without their samples, and ObsPy's first complaint of damage."""
    with _OBSPY, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        stream = _read(path, headonly=True)
    damage = [w for w in caught if w.category.__name__ == "InternalMSEEDWarning"]
    return stream, str(damage[0].message) if damage else ""
