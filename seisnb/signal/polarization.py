"""The direction of P-wave motion, and from it the misorientation of sensors."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.doubts import UNSURE_GAIN, UNSURE_ORIENTATION, UNSURE_POSITION, first_doubt
from seisnb._core.members import joined_members, member_of
from seisnb._core.ranges import FRACTION, SHORT_TIME, SNR
from seisnb._core.records import (
    Columns,
    map_records,
    over_extra_dims,
    record_column,
    record_coords,
    with_all_dims,
)
from seisnb._core.statuses import OK, either
from seisnb.signal.arrivals import MAD_TO_SIGMA, earliest, travel_times
from seisnb.signal.cuts import CutRules, Cuts
from seisnb.signal.onsets import Band, causal_band, pick_first_arrivals

_NOISE = (-5.5, -0.5)  # s from the pick
_MEASURED = {
    "apparent_back_azimuth": "degree",
    "incidence": "degree",
    "rectilinearity": "1",
    "snr": "1",
}


@over_extra_dims
def measure_polarization(
    waves: xr.DataArray,
    picks: pd.DataFrame | None = None,
    *,
    band: Band = (0.5, 2.0),
    duration: float = 1.0,
) -> xr.Dataset:
    """The principal axis of Z, N, E motion in the ``duration`` seconds after each first P pick.

    Without ``picks``, `pick_first_arrivals` supplies them. The window ends early at an S pick.
    ``band`` holds the corners (Hz) of a causal filter. Per record, the result has
    ``apparent_back_azimuth`` (degrees clockwise from N), its ``deviation`` from the true one
    (-180 to 180), the apparent ``incidence`` (degrees from vertical), ``rectilinearity`` (1 for a
    line, 0 for a sphere), the horizontals' ``snr``, and a ``status``. A record of unsure
    orientation is not "ok", but keeps its values, from which `estimate_misorientation` finds it.
    """
    whole = with_all_dims(waves)
    held = [str(name) for name in whole["component"].values]
    if not {"Z", "N", "E"} <= set(held):
        raise ValueError(f"Polarisation needs the components Z, N and E; these are {held}.")
    if not 0 < duration < np.inf:
        raise ValueError(f"duration must be a positive number of seconds; got {duration}.")
    SHORT_TIME._replace(high=300).check("duration", duration)
    times = travel_times(whole, pick_first_arrivals(whole) if picks is None else picks)
    onset = earliest(times, ("P", "Pn", "Pg", "Pb"))
    end = np.fmin(onset + duration, earliest(times, ("S", "Sn", "Sg", "Sb", "Lg")))
    windows = xr.Dataset(
        {
            "start": (("phase", "record"), [onset + _NOISE[0], onset]),
            "end": (("phase", "record"), [onset + _NOISE[1], end]),
        },
        coords={"phase": ["noise", "P"], "record": whole["record"].values},
    )
    doubts = first_doubt(whole, (UNSURE_GAIN, UNSURE_POSITION))
    cuts = Cuts(whole, windows, doubts[:, None])
    filtered = causal_band(whole.sel(component=["Z", "N", "E"]), band)
    found = map_records(partial(_measure, cuts.rules), filtered, cuts.columns, "Polarisation")
    result = xr.Dataset(
        {name: ("record", found[name], {"units": units}) for name, units in _MEASURED.items()},
        coords=record_coords(whole),
        attrs={"band": [corner or np.nan for corner in band], "duration": duration},
    )
    deviation = found["apparent_back_azimuth"] - record_column(whole, "back_azimuth", np.nan)
    result["deviation"] = ("record", _wrapped(deviation), {"units": "degree"})
    status = either(doubts, np.where(np.isnan(onset), "no pick", found["status"]))
    turned = either(first_doubt(whole, [UNSURE_ORIENTATION]), OK)
    result["status"] = ("record", np.where(status == OK, turned, status))
    return result if "record" in waves.dims else result.squeeze("record")


def _measure(rules: CutRules, samples: np.ndarray, columns: Columns) -> Columns:
    values = np.full((len(_MEASURED), len(samples)), np.nan)
    noise, status = np.full(len(samples), np.nan), np.empty(len(samples), dtype=object)
    for (record, _, phase), span, reason in rules.spans(samples, columns, [[0, 1, 2]]):
        motion = samples[record, :, span].astype(float)
        if phase == rules.noise:
            noise[record] = np.mean(motion[1:] ** 2) if reason == OK else np.nan
            continue
        dead = reason == OK and not (motion[0].any() and motion[1:].any())
        status[record] = "dead component" if dead else reason
        if status[record] == OK:
            energies, axes = np.linalg.eigh(motion @ motion.T)
            # P moves the ground up and away from the source, or down and towards it.
            up, north, east = axes[:, 2] * np.copysign(1, axes[0, 2])
            with np.errstate(divide="ignore"):
                values[:, record] = (
                    np.degrees(np.arctan2(-east, -north)) % 360,
                    np.degrees(np.arctan2(np.hypot(north, east), up)),
                    1 - (energies[0] + energies[1]) / (2 * energies[2]),
                    np.sqrt(np.mean(motion[1:] ** 2) / noise[record]),
                )
    return {**dict(zip(_MEASURED, values, strict=True)), "status": status}


def estimate_misorientation(
    polarization: xr.Dataset,
    *,
    min_snr: float = 3.0,
    min_rectilinearity: float = 0.8,
    min_count: int = 3,
    max_error: float = 15.0,
) -> pd.DataFrame:
    """How far each station's N axis points clockwise of north, from `measure_polarization`.

    Returns, by station, ``misorientation`` (degrees: the circular median over the ``count``
    records that pass the thresholds), its standard ``error``, the ``azimuth_span`` of those
    records, and a ``status``. It is NaN where the error exceeds ``max_error`` (degrees). Near 180
    degrees, suspect a reversed vertical. Over a narrow span of azimuths, a turned sensor cannot
    be told from a bent ray or a mislocated source.
    """
    SNR.check("min_snr", min_snr)
    FRACTION.check("min_rectilinearity", min_rectilinearity)
    if not max_error > 0:
        raise ValueError(f"max_error must be positive, in degrees; got {max_error}.")
    if extra := [dim for dim in polarization.dims if dim != "record"]:
        along = polarization[extra[0]]
        estimate = partial(
            estimate_misorientation,
            min_snr=min_snr,
            min_rectilinearity=min_rectilinearity,
            min_count=min_count,
            max_error=max_error,
        )
        members = [member_of(polarization, along, index) for index in range(along.size)]
        return joined_members([estimate(member) for member in members], along)
    names = ["station", "back_azimuth", "deviation", "snr", "rectilinearity"]
    if missing := [name for name in names if name not in polarization.variables]:
        raise ValueError(f"The polarisations lack {missing}. Measure them on located records.")
    table = pd.DataFrame({name: np.atleast_1d(polarization[name].values) for name in names})
    clear = (table["snr"] >= min_snr) | (min_snr == 0)
    table["used"] = clear & (table["rectilinearity"] >= min_rectilinearity)
    rows = {}
    for station, records in table.groupby("station"):
        used = records[records["used"] & records["deviation"].notna()]
        if len(used) < max(min_count, 1):
            rows[station] = (np.nan, np.nan, len(used), np.nan, "too few records")
            continue
        turn, error = _circular_median(-used["deviation"].to_numpy())
        around = np.sort(used["back_azimuth"].to_numpy() % 360)
        span = 360 - np.diff(around, append=around[0] + 360).max()
        turn, status = (np.nan, "records disagree") if error > max_error else (turn, OK)
        rows[station] = (turn, error, len(used), span, status)
    columns = ["misorientation", "error", "count", "azimuth_span", "status"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("station")


def _wrapped(degrees: np.ndarray) -> np.ndarray:
    return (degrees + 180) % 360 - 180


def _circular_median(degrees: np.ndarray) -> tuple[float, float]:
    """The median about the mean direction, and its standard error."""
    mean = np.angle(np.exp(1j * np.radians(degrees)).sum(), deg=True)
    median = _wrapped(mean + np.median(_wrapped(degrees - mean)))
    sigma = MAD_TO_SIGMA * np.median(np.abs(_wrapped(degrees - median)))
    error = sigma * np.sqrt(np.pi / 2 / (degrees.size - 1)) if degrees.size > 1 else np.nan
    return float(median), float(error)
