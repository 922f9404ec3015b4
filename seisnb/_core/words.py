"""How messages are worded and given."""

import sys
import warnings


def counted(count: int, noun: str) -> str:
    """Such as "1 record" or "2 records"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def warn(message: str) -> None:
    """Warn at the user's own line, however many of the library's calls lie below it."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("seisnb."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
