"""Values given for each station, site or subfault, put in the order of those by their labels."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr


def in_order(name: str, values: Any, labels: Any, dim: str) -> np.ndarray:
    """``values`` as floats, for the ``labels`` of ``dim``.

    A dictionary, a Series or a DataArray with that coordinate is matched by label, and may hold
    more. Anything else has no labels, and stays as it is.
    """
    wanted, series = pd.Index(np.atleast_1d(labels)), None
    if isinstance(values, Mapping):
        series = pd.Series(values)
    elif isinstance(values, xr.DataArray) and values.ndim == 1 and dim in values.coords:
        series = pd.Series(values.values, values[dim].values) if values[dim].ndim else None
    elif isinstance(values, pd.Series):
        # Row numbers are labels only if they are named so.
        numbered = values.index.dtype.kind in "iu" and values.index.name != dim
        series = None if numbered else values
    if series is None or series.index.equals(wanted):
        return np.asarray(values if series is None else series, float)
    if (twice := series.index.duplicated()).any():
        raise ValueError(f"{name} has {dim} {series.index[twice][0]} twice. Keep one value.")
    if len(missing := wanted.difference(series.index)):
        raise ValueError(
            f"{name} has no value for {dim} {', '.join(map(str, missing[:5]))}. Give one for each."
        )
    return series.loc[wanted].to_numpy(float)
