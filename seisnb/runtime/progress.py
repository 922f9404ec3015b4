"""The one progress bar."""

import os
from typing import Any

from tqdm.auto import tqdm


def progress_bar(total: int, description: str, unit: str, show: bool = True) -> Any:
    """A tqdm bar that appears only once the work has taken a second, and leaves no trace.

    Setting ``SEISNB_PROGRESS=0`` hides every bar, as reports need.
    """
    hidden = not show or os.environ.get("SEISNB_PROGRESS") == "0"
    return tqdm(total=total, desc=description, unit=unit, delay=1, leave=False, disable=hidden)
