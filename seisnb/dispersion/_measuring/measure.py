"""Group velocities of records, by multiple filtering."""

import os
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.doubts import (
    LAPSE_TIME,
    NO_ORIGIN,
    UNSURE_ORIENTATION,
    UNSURE_POSITION,
    first_doubt,
)
from seisnb._core.ranges import DISTANCE
from seisnb._core.records import (
    Columns,
    map_records,
    over_extra_dims,
    record_column,
    record_coords,
    sample_interval,
    with_all_dims,
)
from seisnb.data import Edits
from seisnb.data.internal import existing_edits, flags_of
from seisnb.dispersion._measuring.curve import STATUS, Curve, Settings, measure_trace, unmeasured
from seisnb.dispersion._measuring.guides import Guides
from seisnb.dispersion.forward import check_periods, check_wave, slowest_first
from seisnb.earth.internal import NOT_NEGATIVE
from seisnb.signal import rotate_to_radial

DEFAULT_PERIODS = tuple(np.geomspace(5, 50, 25).round(1).tolist())
_UNITS = {"group_velocity": "km/s", "error": "km/s", "radial_velocity": "km/s", "snr": "1"}
TRAVEL_DOUBTS = (*LAPSE_TIME, UNSURE_POSITION)  # a velocity is a distance over a time
_MOST_WAVELENGTHS = 100  # that a surface wave above 1 Hz survives


@over_extra_dims
def measure_group_velocity(
    waves: xr.DataArray,
    periods: ArrayLike = DEFAULT_PERIODS,
    *,
    wave: str = "rayleigh",
    velocities: tuple[float, float] = (1.5, 5.0),
    alpha: float | None = None,
    clean: bool = False,
    min_snr: float = 4.0,
    min_wavelengths: float = 3.0,
    max_disagreement: float | None = 0.03,
    edits: Edits | str | os.PathLike[str] | None = None,
) -> xr.Dataset:
    """Measure the fundamental mode's group velocity at instantaneous ``periods`` (s).

    Parameters
    ----------
    wave
        "rayleigh" is measured on Z, and checked on R if there is one; "love" on T. N and E are
        rotated.
    velocities
        The two speeds (km/s) between which to search, in either order.
    alpha
        Filters are ``exp(-alpha (f / centre - 1)**2)``. By default it is the distance over 20 km,
        kept within 15 to 100.
    clean
        Isolate the ridge's mode with a phase-matched filter, and measure again.
    min_snr, min_wavelengths
        Drop periods whose peak is lower over the noise, or that arrive after fewer cycles.
    max_disagreement
        Drop periods at which R differs from Z by more than this fraction. None leaves R out.
    edits
        The picker's file. Its picks and cuts are applied, and records marked poor are left out.

    Returns
    -------
    ``group_velocity``, its standard ``error``, ``radial_velocity``, ``snr`` and ``status`` over
    (record, period), and any further dimensions of ``waves``. A velocity is NaN unless its status
    is "ok". A record whose origin time, clock, position or orientation is in doubt has that doubt
    as its status.
    """
    wave, velocities = check_wave(wave), slowest_first("velocities", velocities)
    NOT_NEGATIVE.check("min_snr", min_snr)
    NOT_NEGATIVE.check("min_wavelengths", min_wavelengths)
    if alpha is not None and not 5 <= alpha <= 1000:
        raise ValueError(f"alpha must be from 5 to 1000, not {alpha}; 25 suits 500 km.")
    if max_disagreement is not None and not 0 < max_disagreement < 1:
        raise ValueError(f"max_disagreement is a fraction, such as 0.03, not {max_disagreement}.")
    settings = Settings(check_periods(periods), velocities, alpha, clean, min_snr, min_wavelengths)
    records = wave_components(waves, wave, radial=max_disagreement is not None)
    interval, columns = sample_interval(records), _columns(records, wave, edits)
    _check_path_lengths(columns["distance"], settings)

    def block(samples: np.ndarray, given: Columns) -> Columns:
        shape = (len(samples), settings.periods.size)
        found = {name: np.empty(shape) for name in _UNITS} | {"status": np.empty(shape, STATUS)}
        for number, traces in enumerate(samples):
            own = {name: column[number] for name, column in given.items()}
            row = _compared(_curves(traces, interval, own, settings), max_disagreement)
            for name, values in row.items():
                found[name][number] = values
        return found

    found = map_records(block, records, columns, "Group velocities")
    units = {name: {"units": unit} for name, unit in _UNITS.items()}
    result = xr.Dataset(
        {name: (("record", "period"), values, units.get(name)) for name, values in found.items()},
        record_coords(records) | {"period": ("period", settings.periods, {"units": "s"})},
        {
            "wave": wave,
            "velocities": list(velocities),
            "clean": int(clean),
            "min_snr": min_snr,
            "min_wavelengths": min_wavelengths,
            "max_disagreement": np.nan if max_disagreement is None else max_disagreement,
        },
    ).assign_coords(alpha=("record", [settings.sharpness(d) for d in columns["distance"]]))
    return result if "record" in waves.dims else result.isel(record=0)


def _check_path_lengths(distance: np.ndarray, settings: Settings) -> None:
    DISTANCE.check("The records' distance", np.abs(distance), allow_nan=True)
    nearest, longest = np.nanmin(distance, initial=np.inf), settings.periods.max()
    if longest < 1 and _MOST_WAVELENGTHS * settings.velocities[1] * longest < nearest < np.inf:
        raise ValueError(
            f"periods end at {longest:g} s, and no such surface wave travels {nearest:.0f} km. "
            f"They look like frequencies: did you mean {1 / longest:.3g} to "
            f"{1 / settings.periods.min():.3g} s?"
        )


def wave_components(waves: xr.DataArray, wave: str, *, radial: bool) -> xr.DataArray:
    """The component that carries the wave, then R if it is wanted and can be had."""
    records = with_all_dims(waves)
    if len(records) and not np.isfinite(record_column(records, "distance", np.nan)).any():
        raise ValueError(
            "A group velocity needs distances. Open the records with events=, stations=."
        )
    if "component" not in records.coords:
        return records
    held = records["component"].values.tolist()
    if {"N", "E"} <= set(held) and (wave == "love" or (radial and "back_azimuth" in waves.coords)):
        records = rotate_to_radial(records)
    usable = ["T"] if wave == "love" else ["Z", "R"]
    if not (names := [name for name in usable if name in records["component"].values]):
        raise ValueError(
            f"{wave.title()} waves are measured on {' or '.join(usable)}, but these waveforms have "
            f"only {', '.join(held)}. Select all their components."
        )
    return records.sel(component=names if radial else names[:1])


def _columns(records: xr.DataArray, wave: str, edits: Any) -> dict[str, np.ndarray]:
    saved = None if edits is None else existing_edits(edits)
    blank = np.full(records.sizes["record"], "")
    fatal = (*TRAVEL_DOUBTS, UNSURE_ORIENTATION)
    events = records["event"].values if "event" in records.coords else blank
    return {
        "doubt": first_doubt(records, fatal),
        "other_doubt": first_doubt(records, [doubt for doubt in fatal if doubt != NO_ORIGIN]),
        "noiseless": np.broadcast_to(events, blank.shape).astype(str) == "simulated",
        "start": records["time"].values[0] + record_column(records, "time_offset", 0),
        "rate": record_column(records, "sampling_rate", np.nan),
        "distance": record_column(records, "distance", np.nan),
        "guides": flags_of(saved, records, wave) if saved else blank,
        "quality": flags_of(saved, records, "quality") if saved else blank,
    }


def _curves(traces: np.ndarray, interval: float, own: Any, settings: Settings) -> list[Curve]:
    if own["quality"] == "poor":
        return [unmeasured(settings, "rejected")]
    doubt = own["doubt"]
    if doubt == NO_ORIGIN and _is_folded(traces[0], own["start"], interval):
        doubt = own["other_doubt"]
    if doubt:
        return [unmeasured(settings, doubt)]
    place = (own["start"], interval, own["rate"], own["distance"])
    guides = Guides.parse(own["guides"])
    return [measure_trace(trace, *place, settings, guides, own["noiseless"]) for trace in traces]


def _is_folded(trace: np.ndarray, start: float, interval: float) -> bool:
    """Whether this is a correlation with its two sides added, whose time 0 needs no origin."""
    centred = abs(2 * start / interval + trace.size - 1) < 0.5
    return centred and np.array_equal(trace, trace[::-1], equal_nan=True)


def _compared(curves: list[Curve], tolerance: float | None) -> dict[str, np.ndarray]:
    main, other = curves[0], curves[-1]
    # A radial pick that is just too early to count can still show that the vertical is wrong.
    usable = np.isin(other.status, ["ok", "too short"]) & (other is not main)
    radial = np.where(usable, other.velocity, np.nan)
    apart = (main.status == "ok") & (np.abs(radial / main.velocity - 1) > (tolerance or np.inf))
    kept = (main.status == "ok") & ~apart
    return {
        "group_velocity": np.where(kept, main.velocity, np.nan),
        "error": np.where(kept, main.error, np.nan),
        "radial_velocity": np.where(main.status == "too short", np.nan, radial),
        "snr": main.snr,
        "status": np.where(apart, "components disagree", main.status),
    }


def period_velocity_image(
    record: xr.DataArray, curve: xr.Dataset, edits: Edits | None = None
) -> xr.DataArray:
    """The envelopes behind one record's ``curve`` over (velocity, period), each scaled to its peak.

    Each filter is drawn at the period that it really passes, so that picks lie on the ridge.
    """
    attrs, wanted = curve.attrs, curve["period"].values
    records = wave_components(record, attrs["wave"], radial=False)
    own = {name: column[0] for name, column in _columns(records, attrs["wave"], edits).items()}
    settings = Settings(wanted, attrs["velocities"], float(curve["alpha"]), attrs["clean"], 0, 0)
    own |= {"quality": "", "doubt": ""}
    bank = _curves(records.values[0], sample_interval(records), own, settings)[0].bank
    periods = np.geomspace(wanted.min() / 1.1, wanted.max() * 1.1, 160)
    speeds = np.linspace(settings.velocities[0], settings.velocities[1], 240)
    image = np.full((speeds.size, periods.size), np.nan)
    if bank is not None:
        times = own["distance"] / speeds
        rows = np.array([np.interp(times, bank.time, row, 0, 0) for row in bank.envelope])
        rows /= rows.max(axis=1, keepdims=True, initial=1e-300)
        image[:] = [np.interp(periods, bank.centroids, row, np.nan, np.nan) for row in rows.T]
        image[~bank.spectrum.clear_of_gaps(times)] = np.nan
    return xr.DataArray(image, {"velocity": speeds, "period": periods})
