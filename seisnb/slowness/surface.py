"""The slowness of a wave that crosses an array of stations."""

import warnings
from collections.abc import Mapping

import numpy as np
import xarray as xr
from scipy import fft, special
from scipy.signal import detrend
from scipy.signal.windows import tukey

from seisnb._core.doubts import (
    NO_START,
    UNSURE_ORIENTATION,
    UNSURE_POSITION,
    UNSURE_TIMING,
    first_doubt,
)
from seisnb._core.geodesy import KM_PER_DEGREE
from seisnb._core.records import over_extra_dims, require_records, with_all_dims
from seisnb.earth import to_local
from seisnb.slowness.aliasing import check_response
from seisnb.slowness.cells import increasing
from seisnb.slowness.embedded import check_reach, even_step
from seisnb.slowness.steering import steer

# An event's records share one time 0, so the origin time does not matter.
BEAM_DOUBTS = (NO_START, UNSURE_TIMING, UNSURE_POSITION, UNSURE_ORIENTATION)

_CHANCE = 0.01  # that noise alone passes for a wave
_TRIES_PER_BEAM = 8  # a search also finds peaks between independent beams; from trials on noise
_TAPERED_SHARE = 0.2
_STEPS_PER_PEAK = 4
_FEWEST_STEPS, _MOST_STEPS = 50, 250  # on either side of zero
_REFINEMENT = 20
_FREQUENCIES_AT_ONCE = 32


@over_extra_dims
def measure_slowness(
    waves: xr.DataArray,
    *,
    time: tuple[float, float],
    band: tuple[float, float],
    component: str = "Z",
    max_slowness: float = 0.4,
) -> xr.Dataset:
    """The plane wave that best explains one event's records, by the power of their slant stack.

    ``time`` (s after origin) must hold the arrival at every station, ``band`` is in Hz, and
    ``max_slowness`` (s/km) bounds the search north and east. A record is left out if it has a gap
    in the window, no signal, too low a sampling rate for the band, or a doubt about its clock,
    position or orientation; ``record_status`` says which.

    Returns ``back_azimuth`` (°), ``slowness`` (s/km), ``slowness_per_degree``, their
    ``semblance`` (1 for identical traces), which records were ``used``, and ``power``: the
    semblance over ``slowness_x`` (north) and ``slowness_y`` (east), in the direction of travel.
    ``status`` is "ok" or, with a warning, "incoherent" if noise could give that semblance, or "at
    the edge" if the peak lies at ``max_slowness``. Any further dimension is kept.
    """
    start, end = _pair("time", time, "(700, 720) in s")
    low, high = _pair("band", band, "(0.5, 2) in Hz")
    if not 0 < max_slowness < np.inf:
        raise ValueError(f"max_slowness must be positive, in s/km, not {max_slowness}.")
    check_reach("max_slowness", max_slowness)
    if "component" in waves.dims:
        if component not in (choices := list(waves["component"].values)):
            raise ValueError(f"There is no component {component!r}. Use {', '.join(choices)}.")
        waves = waves.sel(component=component)
    waves = with_all_dims(waves).isel(component=0)
    require_records(waves)
    _check_one_event(waves)
    interval, shift = even_step("time", waves["time"].values), _time_offsets(waves).mean()
    if not 0 < low < high <= 0.5 / interval:
        raise ValueError(f"band must lie between 0 and {0.5 / interval:g} Hz, not {band}.")
    if end - start < 1 / low:
        raise ValueError(f"time spans {end - start:g} s. Give it a period, {1 / low:g} s, or more.")
    window = waves.sel(time=slice(start - shift, end - shift)).transpose("time", "record")
    values = window.values.astype(float)
    statuses = _record_statuses(waves, values, high)
    if (used := statuses == "ok").sum() < 3:
        raise ValueError(
            f"{used.sum()} of {used.size} records have signal without a gap from {start:g} to "
            f"{end:g} s, up to {high:g} Hz. A slowness needs 3: move the window, or add stations. "
            + f"Left out: {left_out(waves, statuses, ~used)}."
            * (not used.all())
        )
    offsets = station_offsets(waves.isel(record=used))
    places = np.array(list(offsets.values()))
    if len(places) < 2 or np.linalg.matrix_rank(places, 1e-3 * np.abs(places).max()) < 2:
        raise ValueError("The stations lie on a line, which gives no direction. Use slant_stack.")

    traces = detrend(values[:, used], axis=0) * tukey(len(values), _TAPERED_SHARE)[:, None]
    length = fft.next_fast_len(max(2 * len(traces), int(4 / ((high - low) * interval))))
    frequencies = fft.rfftfreq(length, interval)
    inside = (frequencies >= low) & (frequencies <= high)
    spectra, frequencies = fft.rfft(traces, length, axis=0)[inside], frequencies[inside]
    spectra /= np.sqrt((np.abs(spectra) ** 2).mean(axis=1).sum())

    def semblance(north: np.ndarray, east: np.ndarray) -> np.ndarray:
        delays = plane_delays(offsets, {"x": north, "y": east})
        return _power(spectra, frequencies, delays).reshape(north.size, east.size)

    steps = _STEPS_PER_PEAK * max_slowness * high * np.ptp(places, axis=1).max()
    if steps > _STEPS_PER_PEAK * _MOST_STEPS:
        raise ValueError(
            f"At {high:g} Hz, an array {np.ptp(places, axis=1).max():.0f} km wide has peaks too "
            "narrow to search for. Lower the band, select nearer stations, or keep max_slowness "
            f"under {max_slowness * _STEPS_PER_PEAK * _MOST_STEPS / steps:.2g} s/km (not s/degree)."
        )
    grid = max_slowness * np.linspace(
        -1, 1, 2 * int(np.clip(steps, _FEWEST_STEPS, _MOST_STEPS)) + 1
    )
    sparse = np.linspace(low, high, _FREQUENCIES_AT_ONCE)
    check_response(plane_delays(offsets, {"x": grid, "y": grid}), sparse, grid)
    power = semblance(grid, grid)
    around = np.linspace(-1, 1, 2 * _REFINEMENT + 1) * (grid[1] - grid[0])
    north, east = (grid[i] + around for i in np.unravel_index(power.argmax(), power.shape))
    close = semblance(north, east)
    row, column = np.unravel_index(close.argmax(), close.shape)
    slowness = np.hypot(north[row], east[column])
    back_azimuth = np.degrees(np.arctan2(-east[column], -north[row])) % 360
    samples = _independent_samples(spectra, len(traces) / length)
    beams = max((2 * steps / _STEPS_PER_PEAK) ** 2, 1)
    beyond = max(abs(north[row]), abs(east[column])) > max_slowness
    status = _judge(float(close.max()), int(used.sum()), samples, beams, beyond)
    return xr.Dataset(
        {
            "back_azimuth": ((), back_azimuth, {"units": "degree"}),
            "slowness": ((), slowness, {"units": "s/km"}),
            "slowness_per_degree": ((), slowness * KM_PER_DEGREE, {"units": "s/degree"}),
            "semblance": ((), close.max(), {"units": "1"}),
            "power": (("slowness_x", "slowness_y"), power, {"units": "1"}),
            "used": ("record", used),
            "record_status": ("record", statuses),
            "status": ((), status),
        },
        {dim: (dim, grid, {"units": "s/km"}) for dim in ("slowness_x", "slowness_y")}
        | {name: waves[name].variable for name in ("record", "station") if name in waves.coords},
        {"time": (start, end), "band": (low, high), "component": component},
    )


def _record_statuses(waves: xr.DataArray, values: np.ndarray, high: float) -> np.ndarray:
    def column(name: str) -> np.ndarray:
        return np.broadcast_to(waves.coords.get(name, np.nan), values.shape[1])

    unplaced = np.isnan(column("station_latitude") + column("station_longitude"))
    reasons = {
        "no position": unplaced & ~unplaced.all() & np.isnan(column("x")),
        "missing samples": ~np.isfinite(values).all(axis=0),
        "no signal": (values == values[:1]).all(axis=0),
        "above Nyquist": column("sampling_rate") < 2 * high,
    }
    doubts = first_doubt(waves, BEAM_DOUBTS).astype(str)
    return np.where(doubts != "", doubts, np.select([*reasons.values()], [*reasons], "ok"))


def left_out(waves: xr.DataArray, reasons: np.ndarray, rows: np.ndarray) -> str:
    """The stations of some rows, each with its reason."""
    names = np.broadcast_to(waves.coords.get("station", waves["record"]), rows.shape)
    listed = [f"{name} ({why})" for name, why in zip(names[rows], reasons[rows], strict=True)]
    return ", ".join(listed[:10]) + ", ..." * (len(listed) > 10)


def _independent_samples(spectra: np.ndarray, unpadded: float) -> float:
    """The window's length times the width of the band that really holds the power."""
    power = (np.abs(spectra) ** 2).mean(axis=1)
    return max(float(unpadded * power.sum() ** 2 / (power**2).sum()), 1.0)


def _judge(semblance: float, stations: int, samples: float, beams: float, beyond: bool) -> str:
    # The semblance of unrelated noise has a beta distribution.
    chance = (
        _TRIES_PER_BEAM
        * beams
        * special.betaincc(samples, samples * (stations - 1), min(semblance, 1))
    )
    if chance > _CHANCE:
        status = "incoherent"
        cure = "Move the window onto the arrival, lower the band, or check gains and clocks."
    elif beyond:
        status, cure = "at the edge", "The wave is slower than the search: raise max_slowness."
    else:
        return "ok"
    warnings.warn(
        f'The beam\'s status is "{status}", with a semblance of {semblance:.2f}. {cure}',
        stacklevel=4,
    )
    return status


def station_offsets(waves: xr.DataArray) -> dict[str, np.ndarray]:
    """Each record's km from the array's centre: x north and, unless the model is 2-D, y east."""
    _check_one_event(waves)
    latitude, longitude = (_known(waves, f"station_{n}") for n in ("latitude", "longitude"))
    if latitude is not None and longitude is not None:
        middle = np.angle(np.exp(1j * np.radians(longitude)).mean(), deg=True)
        north, east = to_local(latitude, longitude, origin=(latitude.mean(), float(middle)))
        places = {"x": np.asarray(north), "y": np.asarray(east)}
    else:
        found = {name: _known(waves, name) for name in "xy"}
        places = {name: values for name, values in found.items() if values is not None}
    if not places:
        raise ValueError("Some records have no position. Open them with stations=, or drop them.")
    return {name: values - values.mean() for name, values in places.items()}


def plane_delays(offsets: Mapping[str, np.ndarray], grids: Mapping[str, np.ndarray]) -> np.ndarray:
    """The delay at each station of each plane wave on a grid, as (station, slowness)."""
    slowness = np.meshgrid(*grids.values(), indexing="ij")
    return np.sum([np.outer(offsets[n], p) for n, p in zip(grids, slowness, strict=True)], axis=0)


def _power(spectra: np.ndarray, frequencies: np.ndarray, delays: np.ndarray) -> np.ndarray:
    weights, power = np.full(len(delays), 1 / len(delays)), np.zeros(delays.shape[1])
    for first in range(0, frequencies.size, _FREQUENCIES_AT_ONCE):
        part = slice(first, first + _FREQUENCIES_AT_ONCE)
        stacks = steer(spectra[part, None].astype(np.complex64), frequencies[part], delays, weights)
        power += (np.abs(stacks) ** 2).sum(axis=(0, 1))
    return power


def _pair(name: str, values: tuple[float, float], example: str) -> tuple[float, float]:
    if np.size(values) != 2:
        raise ValueError(f"{name} must be a pair, such as {example}; got {values}.")
    first, last = increasing(name, values, example)
    return float(first), float(last)


def _known(waves: xr.DataArray, name: str) -> np.ndarray | None:
    known = name in waves.coords and np.isfinite(waves[name].values).all()
    return waves[name].values.astype(float) if known else None


def _time_offsets(waves: xr.DataArray) -> np.ndarray:
    return waves["time_offset"].values if "time_offset" in waves.coords else np.zeros(1)


def _check_one_event(waves: xr.DataArray) -> None:
    if "event" in waves.coords and (events := np.unique(waves["event"].values)).size > 1:
        raise ValueError(
            f"The records are of {events.size} events. Select one, as in "
            f"waves[waves.event == {str(events[0])!r}]."
        )
    if (spread := np.ptp(_time_offsets(waves))) > 0:
        raise ValueError(
            f"The records have been aligned, by shifts {spread:g} s apart, which hides the wave's "
            "slowness. Pass them as they were opened."
        )
