"""Summaries of any Dataset of bootstrap or Monte Carlo results over a ``sample`` dimension."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

from seisnb.inverse.ellipses import check_confidence


def sampled_variables(samples: xr.Dataset) -> dict[str, xr.DataArray]:
    """The numeric variables that have samples, with that dimension first."""
    if isinstance(samples, xr.DataArray):
        samples = samples.to_dataset(name=samples.name or "value")
    if not isinstance(samples, xr.Dataset) or samples.sizes.get("sample", 0) < 2:
        raise ValueError(
            "samples must be an xarray Dataset with two or more entries along a dimension called "
            '"sample". Rename yours with .rename(trial="sample").'
        )
    found = {
        str(name): values.transpose("sample", ...)
        for name, values in samples.data_vars.items()
        if "sample" in values.dims and values.dtype.kind in "fiu"
    }
    if not found:
        raise ValueError('No numeric variable of this Dataset has the dimension "sample".')
    return found


def element_names(name: str, values: xr.DataArray, dims: Sequence[object]) -> list[str]:
    """``name[label, ...]`` for each element along some dimensions, the last changing fastest."""
    labels = [
        [f"{label:g}" if isinstance(label, float) else str(label) for label in values[dim].values]
        for dim in dims
    ]
    return [f"{name}[{', '.join(each)}]" if each else name for each in product(*labels)]


def sample_table(samples: xr.Dataset, parameters: Sequence[str] | None = None) -> pd.DataFrame:
    """A row per sample and a column per number. A parameter is a variable, or one element of it."""
    variables = sampled_variables(samples)
    distinct = [
        n for n, values in variables.items() if values.attrs.get("same_as") not in variables
    ]
    wanted = distinct if parameters is None else np.atleast_1d(parameters).tolist()
    parts = []
    for parameter in wanted:
        name = parameter if parameter in variables else parameter.partition("[")[0]
        if name not in variables:
            raise ValueError(f"There is no {parameter!r}. Choose from {', '.join(variables)}.")
        values = variables[name]
        columns = element_names(name, values, values.dims[1:])
        part = pd.DataFrame(values.values.reshape(len(values), -1), columns=columns, dtype=float)
        if parameter != name and parameter not in columns:
            raise ValueError(f"There is no {parameter!r}; its elements are such as {columns[0]!r}.")
        parts.append(part if parameter == name else part[[parameter]])
    table = pd.concat(parts, axis=1).replace([np.inf, -np.inf], np.nan)
    return table.loc[:, ~table.columns.duplicated()]


def varying(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that change by more than rounding."""
    return table.loc[:, table.std() > 1e-10 * table.abs().max()]


def intervals(
    samples: xr.Dataset, parameters: Sequence[str] | None = None, *, confidence: float = 0.9
) -> pd.DataFrame:
    """Each parameter's ``median``, ``std`` and central interval from ``low`` to ``high``.

    ``parameters`` are variables, or elements such as ``"ln_site[OX.ACOM]"``; by default, all.
    """
    tail = (1 - check_confidence(confidence)) / 2
    table = sample_table(samples, parameters)
    low, median, high = table.quantile([tail, 0.5, 1 - tail]).to_numpy()
    columns = {"median": median, "std": table.std(), "low": low, "high": high}
    return pd.DataFrame(columns, index=table.columns).rename_axis("parameter")


def principal_components(
    samples: xr.Dataset, parameters: Sequence[str] | None = None
) -> xr.Dataset:
    """The trade-offs among ``parameters``, from the eigenvectors of their ``correlation``.

    ``variance`` holds the eigenvalues, largest first, and ``loading`` the unit eigenvectors.
    ``direction`` is the same in the parameters' own units, so that each sample is ``mean`` plus
    its uncorrelated ``score`` times the directions. Parameters that never vary are left out.
    """
    table = varying(sample_table(samples, parameters))
    complete = table.dropna()
    if min(complete.shape) < 1 or len(complete) < 2:
        raise ValueError("None of these parameters varies from sample to sample.")
    mean, spread = complete.mean().to_numpy(), complete.std().to_numpy()
    correlation = np.atleast_2d(np.corrcoef(complete.to_numpy().T))
    variance, vectors = np.linalg.eigh(correlation)
    variance, loading = variance[::-1].clip(0), vectors.T[::-1]
    loading *= np.sign(loading[np.arange(len(loading)), np.abs(loading).argmax(axis=1)])[:, None]
    names = list(table.columns)
    return xr.Dataset(
        {
            "variance": ("mode", variance),
            "loading": (("mode", "parameter"), loading),
            "direction": (("mode", "parameter"), loading * spread),
            "mean": ("parameter", mean),
            "score": (("sample", "mode"), (table.to_numpy() - mean) / spread @ loading.T),
            "correlation": (("parameter", "other"), correlation),
        },
        coords={"mode": np.arange(1, len(names) + 1), "parameter": names, "other": names},
    )
