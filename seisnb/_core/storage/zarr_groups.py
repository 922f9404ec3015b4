"""The one way to write an xarray Dataset as Zarr."""

from pathlib import Path
from typing import Any, Final

import xarray as xr

ZARR_FORMAT: Final = 3


def write_group(
    dataset: xr.Dataset, store: Path, group: str | None = None, *, values: bool = True
) -> None:
    """Text comes back with variable length. Without ``values``, lazy arrays are left unfilled."""
    # Zarr 3 specifies neither text of fixed length nor consolidated metadata.
    text = {name: v.astype(object) for name, v in dataset.variables.items() if v.dtype.kind == "U"}
    options: dict[str, Any] = {"zarr_format": ZARR_FORMAT, "consolidated": False, "compute": values}
    dataset.assign(text).to_zarr(store, group=group, **options)
