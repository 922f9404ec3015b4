"""Layered models from tables."""

import os
from typing import Any, Unpack

import numpy as np
import pandas as pd

from seisnb.data.internal import (
    LENGTH_KM,
    Column,
    TableOptions,
    TableSpec,
    existing_file,
    first_bytes,
    is_workbook,
    read_table,
    read_text,
)
from seisnb.earth._models.layered import LayeredModel
from seisnb.earth._models.model96 import is_model96, read_model96

_SPEED = {"kms": 1.0, "kmsec": 1.0, "kms1": 1.0, "ms": 1e-3, "msec": 1e-3, "ms1": 1e-3}
_DENSITY = {"gcm3": 1.0, "gcc": 1.0, "gmcc": 1.0, "tm3": 1.0, "kgm3": 1e-3}

_SPEC = TableSpec(
    "layers",
    (
        Column(
            "top",
            "topoflayer layertop topdepth depthtop depthtotop ztop depth z",
            required=False,
            units=LENGTH_KM,
            limits=(-10, 6371),
        ),
        Column("thickness", "thick thk h dz", required=False, units=LENGTH_KM),
        Column("vp", "pvelocity pvel velp alpha α", units=_SPEED, limits=(0, 20)),
        Column("vs", "svelocity svel vels beta β", units=_SPEED, limits=(0, 20)),
        Column("density", "rho dens den ρ", units=_DENSITY, limits=(0, 20)),
        Column("qp", "qalpha qa", required=False),
        Column("qs", "qbeta qb", required=False),
        Column("inverse_qp", "1qp qp1 qpinv invqp", required=False, limits=(0, 1)),
        Column("inverse_qs", "1qs qs1 qsinv invqs", required=False, limits=(0, 1)),
    ),
)


def read_layered_model(source: Any, **options: Unpack[TableOptions]) -> LayeredModel:
    """Read a model from CSV, text, xlsx, model96 or a DataFrame, with the top layer first.

    It needs ``top`` (or ``depth``) or ``thickness`` in km, ``vp`` and ``vs`` in km/s and
    ``density`` in g/cm³, and may have ``qp`` and ``qs``. Headings may give other units, as in
    ``Vp (m/s)``. The last row is the half-space, whatever its thickness. The options are those
    of `seisnb.read_events`.

    In model96, a QP or QS that is not above 1 is 1/Q, and ETA and FREF give the model's
    ``q_exponent`` and ``reference_frequency``.
    """
    if isinstance(source, str | os.PathLike):
        path = existing_file(source, _SPEC.name)
        start = b"" if is_workbook(path) else first_bytes(path, 8192).replace(b"\0", b"")
        if is_model96(start.decode("ascii", "ignore").replace("\r", "\n")):
            return read_model96(read_text(path, options.get("encoding")), path.name)
    table = read_table(source, _SPEC, **options)
    name = table.attrs["source"]
    if table.empty:
        raise ValueError(f"{name} has headings but no layers.")
    for q in ("qp", "qs"):
        if q not in table and f"inverse_{q}" in table:
            table[q] = 1 / table[f"inverse_{q}"]
    quality = {q: table[q].to_numpy() for q in ("qp", "qs") if q in table and table[q].count()}
    top = _tops(table, name)
    try:
        return LayeredModel(top, table["vp"], table["vs"], table["density"], **quality)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _tops(table: pd.DataFrame, name: str) -> np.ndarray:
    if "top" in table:
        top = table["top"].to_numpy()
        rule = "the top of each layer must be given, and lie below the one before"
    elif "thickness" in table:
        top = np.concatenate([[0], np.cumsum(table["thickness"].to_numpy()[:-1])]).round(9)
        rule = "the layer above needs a positive thickness"
    else:
        raise ValueError(
            f"{name} has no column for top or thickness. Rename one, or pass "
            'columns={"top": "heading"}.'
        )
    for row in np.flatnonzero(~(np.diff(top, prepend=-np.inf) > 0) | np.isinf(top))[:1]:
        raise ValueError(f"{name}, line {table.index[row]}: {rule}.")
    return top
