"""One reading for a whole region."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from seisnb.coda.regression import fit_line


def average_decay(decay: xr.Dataset, *, dim: str | Sequence[str] = "record") -> xr.Dataset:
    """Average ``chi`` over records, and read the mean both ways.

    ``dim`` may name more, such as ``["record", "seed"]`` to pool an ensemble; others are kept.

    Returns ``chi``, ``chi_corrected``, ``qc``, ``gamma``, ``qe``, ``q0``, ``eta`` and the number of
    ``records``. Only records measured in every band count. A mean of single records' Q would
    instead leave out those that scatter to a negative value. If the mean fades more slowly than
    the reference spreading in any band, there is no Q0 or eta.
    """
    if "chi" not in decay or "frequency" not in decay.dims:
        raise ValueError("decay must be the result of measure_decay, with its bands.")
    whole = decay["chi"].notnull().all("frequency")
    names = [name for name in ("chi", "chi_corrected", "centroid") if name in decay]
    mean = decay[names].where(whole).mean(dim)
    frequency = mean.get("centroid", mean["frequency"])
    qc = np.pi * frequency / mean["chi_corrected"].where(mean["chi_corrected"] > 0)
    gamma, qe = _line(np.pi * frequency, mean["chi"])
    log_q0, eta = _line(np.log(frequency), np.log(qc.where(qc.notnull().all("frequency"))))
    rates: dict[str, Any] = {
        "chi": mean["chi"],
        "chi_corrected": mean["chi_corrected"],
        "gamma": gamma,
    }
    numbers: dict[str, Any] = {"qe": qe, "qc": qc, "q0": np.exp(log_q0), "eta": eta}
    numbers["records"] = whole.sum(dim)
    return xr.Dataset(
        {
            name: array.drop_attrs(deep=False).assign_attrs(units="1/s" if name in rates else "1")
            for name, array in (rates | numbers).items()
        },
        attrs=decay.attrs,
    )


def _line(x: object, y: object) -> tuple[xr.DataArray, xr.DataArray]:
    return xr.apply_ufunc(
        lambda x, y: fit_line(x, y)[:2],
        x,
        y,
        input_core_dims=[["frequency"], ["frequency"]],
        output_core_dims=[[], []],
    )
