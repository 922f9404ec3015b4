"""The one Numba decorator."""

from collections.abc import Callable
from typing import Any

import numba


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a serial kernel that releases the GIL, so that threads or Dask can map it.

    Numba's disk cache only notices edits to the kernel's own file. A kernel should therefore
    call no kernel from another file.
    """
    return numba.njit(function, cache=True, nogil=True, error_model="numpy", **options)
