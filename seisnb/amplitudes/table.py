"""The table of spectral amplitudes that every fit here takes."""

import os
import warnings
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core import doubts
from seisnb._core.ranges import DISTANCE, FREQUENCY
from seisnb._core.statuses import IN_COUNTS
from seisnb.data.internal import (
    EVENT_ALIASES,
    LENGTH_KM,
    STATION_ALIASES,
    Column,
    TableSpec,
    read_table,
)

Table: TypeAlias = pd.DataFrame | str | os.PathLike[str]

_HERTZ = {"hz": 1.0}
_SPEC = TableSpec(
    "amplitudes",
    (
        Column("event", EVENT_ALIASES, "text"),
        Column("station", STATION_ALIASES, "text"),
        Column("distance", "dist hypodist rhyp", units=LENGTH_KM),
        Column("frequency", "freq f", units=_HERTZ),
        Column("amplitude", "amp fas", required=False),
        Column("corner_frequency", "cornerfrequency corner fc", required=False, units=_HERTZ),
    ),
)
_NEEDED = ["event", "station", "distance", "frequency", "amplitude"]


def doubts_in(table: pd.DataFrame) -> pd.Series:
    """Each row's ``status`` if that is a doubt, as on the rows of `measure_spectra`; else ""."""
    status = table.get("status", pd.Series("", table.index))
    return status.where(status.isin([*doubts.ALL, IN_COUNTS]), "")


def checked_table(table: Table, *, pooled: bool = True) -> pd.DataFrame:
    """The rows that have an amplitude, with ``ln_amplitude``: its log, less Brune's spectrum.

    A fit that has the records ``pooled`` takes one component, and none that is in doubt.
    """
    if isinstance(table, str | os.PathLike):
        table = read_table(table, _SPEC)
    if missing := [name for name in _NEEDED if name not in getattr(table, "columns", ())]:
        raise ValueError(
            f"The table of amplitudes has no column {', '.join(missing)}. It needs "
            f"{', '.join(_NEEDED)}, as seisnb.amplitudes.s_wave_spectra returns."
        )
    if pooled and "component" in table and table["component"].nunique() > 1:
        names = list(table["component"].unique())
        raise ValueError(
            f"The table holds the components {', '.join(map(str, names))}. Fit one at a time: "
            f"table[table.component == {names[0]!r}]."
        )
    table = table[table["amplitude"].notna()].copy()
    if pooled and (doubted := (reasons := doubts_in(table)) != "").any():
        where = ", ".join(sorted(set(table["station"][doubted].astype(str)))[:8])
        told = f'Amplitudes at {where} are "{reasons[doubted].iloc[0]}"'
        cure = 'Mend their metadata or, if they are right, drop the column "status".'
        if doubted.all():
            raise ValueError(f"{told}, and no others are left. {cure}")
        warnings.warn(f"{told}, and are left out. {cure}", stacklevel=3)
        table = table[~doubted]
    if table.empty:
        raise ValueError("The table has no amplitudes. If they were gated, lower min_snr.")
    if "corner_frequency" not in table:
        table["corner_frequency"] = np.nan
    for name in (*_NEEDED, "corner_frequency"):
        given = table[name]
        if name in ("event", "station"):
            table[name], wrong, rule = given.astype(str), given.isna(), "a name"
        else:
            table[name] = values = pd.to_numeric(given, errors="coerce").astype(float)
            wrong, rule = ~values.between(0, np.inf, "neither"), "positive (and not a logarithm)"
            wrong &= given.notna() | (name != "corner_frequency")
        if wrong.any():
            row = int(wrong.to_numpy().argmax())
            raise ValueError(
                f"{name} is {given.iloc[row]} in row {table.index[row]}; it must be {rule}."
            )
    DISTANCE.check("distance", table["distance"])
    FREQUENCY.check("The table's frequency", table["frequency"])
    brune = np.log1p((table["corner_frequency"] / table["frequency"]) ** 2).fillna(0)
    return table.assign(ln_amplitude=np.log(table["amplitude"]) + brune).reset_index(drop=True)


def observations(table: pd.DataFrame, residual: np.ndarray) -> dict[str, Any]:
    """The variables in which a fit carries its own data."""
    units = {"distance": "km", "frequency": "Hz", "corner_frequency": "Hz"}
    found: dict[str, Any] = {"residual": ("observation", residual, {"units": "ln"})}
    for name in (*_NEEDED, "corner_frequency"):
        values = table[name].to_numpy()
        found[f"observed_{name}"] = ("observation", values, {"units": units.get(name, "")})
    return found


def residual_table(fit: xr.Dataset) -> pd.DataFrame:
    """The amplitudes behind a standard or multi-step model, each with its ``residual`` in ln A."""
    if not isinstance(fit, xr.Dataset) or "observed_amplitude" not in fit:
        raise ValueError("fit must come from fit_standard_model or fit_multistep_model.")
    names = (*_NEEDED, "corner_frequency")
    columns = {name: fit[f"observed_{name}"].values for name in names}
    return pd.DataFrame(columns | {"residual": fit["residual"].values})
