"""The one progress bar."""

import contextlib
import os
from pathlib import Path
from typing import Any

from tqdm import auto, std

# Set by the chapter runner, which shows the file's one line and keeps bars out of the report.
STATUS_VARIABLE = "_SEISNB_STATUS_FILE"


class _StatusFile:
    """A stream that keeps only the last thing written to it."""

    def __init__(self, path: str) -> None:
        self._path = Path(path)

    def write(self, text: str) -> None:
        with contextlib.suppress(OSError):  # progress is never worth stopping the work for
            self._path.write_text(text.strip(), encoding="utf-8")


def progress_bar(total: int, description: str, unit: str, show: bool = True) -> Any:
    """A tqdm bar that appears only once the work has taken a second, and leaves no trace.

    Setting ``SEISNB_PROGRESS=0`` hides every bar.
    """
    hidden = not show or os.environ.get("SEISNB_PROGRESS") == "0"
    options: dict[str, Any] = {"desc": description, "unit": unit, "delay": 1, "leave": False}
    if path := os.environ.get(STATUS_VARIABLE):
        options |= {"position": 0, "bar_format": "{desc} {percentage:.0f}%, {remaining} left"}
        return std.tqdm(total=total, disable=not show, file=_StatusFile(path), **options)
    return auto.tqdm(total=total, disable=hidden, **options)
