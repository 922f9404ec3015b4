"""Keywords that have a released name and a newer, unambiguous one."""

from typing import Any

import numpy as np


def renamed(old_name: str, old: Any, new_name: str, new: Any, *, default: Any = None) -> Any:
    """The value given under either name, or else the old keyword's ``default``.

    The old keyword keeps its place and its default, and the new one defaults to None::

        def envelopes(waves, *, smoothing=2.0, smoothing_time=None):
            seconds = renamed("smoothing", smoothing, "smoothing_time", smoothing_time, default=2.0)

    An old keyword at its default counts as not given.
    """
    if new is None:
        return old
    if not (old is default or np.array_equal(old, default)):
        raise ValueError(
            f"{new_name} is the newer name of {old_name}, and both were given. "
            f"Pass only {new_name}."
        )
    return new
