"""Anderson and Hough's kappa."""

import os

import numpy as np
import pandas as pd

from seisnb._core.doubts import UNSURE_GAIN
from seisnb._core.keywords import renamed
from seisnb._core.ranges import FREQUENCY, INVERSE_QUALITY
from seisnb.amplitudes.ranges import checked_velocity
from seisnb.amplitudes.table import Table, checked_table, doubts_in
from seisnb.data import Edits
from seisnb.data.internal import existing_edits

_RECORD = ("seed", "sample", "event", "station", "component")
_FEWEST_FREQUENCIES = 3
_LEAST_COVERAGE = 0.5  # of the band


def measure_kappa(
    table: Table,
    *,
    band: tuple[float, float] = (10.0, 25.0),
    q: float = 0.0,
    velocity: float = 3.5,
    edits: Edits | str | os.PathLike[str] | None = None,
    inverse_q: float | None = None,
) -> pd.DataFrame:
    """``kappa`` (s) of each record and component, from ``ln A = intercept - pi kappa f``.

    ``table`` is as for `fit_standard_model`, so Brune's spectrum is divided out if it has corner
    frequencies. So is a path of ``inverse_q`` (1/Q; its older name is ``q``) at the S ``velocity``
    (km/s). Rows of another ``seed`` or ``sample`` are other records.

    A band saved in ``edits`` replaces ``band`` (Hz) for its record, from ``low`` to ``high``. A
    record needs three frequencies that span half the band, and must not be rejected in ``edits``;
    otherwise kappa is NaN, and ``status`` says why. A "negative kappa" keeps its value, since
    averages need it. ``kappa_error`` takes the frequencies as independent.
    """
    if np.shape(band) != (2,) or not 0 <= band[0] < band[1]:
        raise ValueError(f"band is (lowest, highest) in Hz; got {band}.")
    FREQUENCY.check("band", band)
    loss = renamed("q", q, "inverse_q", inverse_q, default=0.0)
    INVERSE_QUALITY.check("q" if inverse_q is None else "inverse_q", loss)
    table = checked_table(table, pooled=False)
    groups = table.groupby([key for key in _RECORD if key in table], sort=False)
    record, result = groups.ngroup().to_numpy(), groups["distance"].first().reset_index()
    result = _with_edits(result, band, None if edits is None else existing_edits(edits))
    f, low, high = table["frequency"].to_numpy(), result["low"].values, result["high"].values
    time = table["distance"].values / checked_velocity(velocity)
    y = table["ln_amplitude"].values + np.pi * f * time * loss
    inside = (f >= low[record]) & (f <= high[record])

    def total(values: np.ndarray | int) -> np.ndarray:
        return np.bincount(record, inside * values)

    count = total(1)
    with np.errstate(divide="ignore", invalid="ignore"):
        centre, level = total(f) / count, total(y) / count
        x, y = f - centre[record], y - level[record]
        slope = total(x * y) / total(x * x)
        error = np.sqrt(total((y - slope[record] * x) ** 2) / (count - 2) / total(x * x))
    used = pd.Series(f).where(inside).groupby(record)
    enough = (count >= _FEWEST_FREQUENCIES) & (
        used.max() - used.min() >= _LEAST_COVERAGE * (high - low)
    )
    doubt = doubts_in(table).replace(UNSURE_GAIN, "").groupby(record).max().to_numpy(str)
    faults = [result.pop("rejected"), doubt != "", ~enough]
    status = np.select(faults, ["rejected", doubt, "too few frequencies"], "ok")
    found = {
        "kappa": -slope / np.pi,
        "kappa_error": error / np.pi,
        "intercept": level - slope * centre,
    }
    found = {name: np.where(status == "ok", values, np.nan) for name, values in found.items()}
    status = np.where(found["kappa"] < 0, "negative kappa", status)
    return result.assign(**found, count=count.astype(int), status=status)


def _with_edits(
    records: pd.DataFrame, band: tuple[float, float], edits: Edits | None
) -> pd.DataFrame:
    records = records.assign(low=float(band[0]), high=float(band[1]), rejected=False)
    if edits is None:
        return records
    keys, events = records[["event", "station"]], records["event"].unique()
    bands, flags = edits.windows(events=events), edits.flags(events=events)
    saved = keys.merge(bands[bands["name"] == "kappa"], how="left")[["start", "end"]].astype(float)
    verdict, quality = (
        keys.merge(flags[flags["name"] == n], how="left")["value"] for n in ("kappa", "quality")
    )
    return records.assign(
        low=saved["start"].fillna(band[0]),
        high=saved["end"].fillna(band[1]),
        rejected=verdict.isin(["rejected"])
        | (quality.isin(["poor"]) & ~verdict.isin(["accepted"])),
    )
