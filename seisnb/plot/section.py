"""Record sections: waveforms drawn at their distances."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from seisnb._core.ranges import VELOCITY
from seisnb._core.records import record_column, require_records, with_all_dims
from seisnb._core.words import counted
from seisnb.plot.style import COLOURS, FAINT, INK, axes_or_new, literal, styled

_COLUMNS = 1500  # more than a figure has pixels across
_MOVEOUT = VELOCITY._replace(low=0.001, high=200)  # core phases cross the surface this fast


@styled
def record_section(
    waves: xr.DataArray,
    *,
    component: str | None = None,
    reduction_velocity: float | None = None,
    velocities: Sequence[float] = (),
    time_range: tuple[float, float] | None = None,
    normalize: bool = True,
    gain: float = 1.0,
    max_records: int = 200,
    title: str | None = None,
    ax: Any = None,
) -> Any:
    """Draw one component (Z by default) of observed or simulated waveforms; return the figure.

    The time axis is seconds after origin, less distance over ``reduction_velocity`` (km/s);
    ``time_range`` limits it. ``velocities`` (km/s) are drawn as labelled lines. Each trace is
    scaled to its own peak, or all to the largest if ``normalize`` is false. Beyond
    ``max_records``, records are thinned evenly in distance order, and the figure says so.
    Records of unknown distance are left out or, if all are such, drawn in order.
    """
    if reduction_velocity is not None and not reduction_velocity > 0:
        raise ValueError(f"reduction_velocity must be positive km/s, not {reduction_velocity}.")
    if reduction_velocity != np.inf:
        _MOVEOUT.check("reduction_velocity", reduction_velocity)
    _MOVEOUT.check("velocities", velocities)
    traces = _one_component(waves, component)
    total = traces.sizes["record"]
    distance = record_column(traces, "distance", np.nan)
    located = np.isfinite(distance).any()
    if not located:
        if reduction_velocity or len(velocities):
            raise ValueError("Velocities need distances. Open the records with events=, stations=.")
        distance = np.arange(total, dtype=float)
    order = np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()]
    thinned = np.linspace(0, order.size - 1, min(order.size, max_records)).round().astype(int)
    shown = np.sort(order[thinned])
    traces, distance = traces.isel(record=shown).compute(), distance[shown]
    slowness = 1 / reduction_velocity if reduction_velocity else 0.0
    shifts = record_column(traces, "time_offset", 0) - distance * slowness
    lines = [
        _visible(traces["time"].values + shift, values, time_range)
        for shift, values in zip(shifts, traces.values, strict=True)
    ]
    peaks = np.array([np.fmax.reduce(np.abs(values), initial=0) for _, values in lines])
    scales = peaks if normalize else np.full_like(peaks, peaks.max())
    height = gain * (np.ptp(distance) or 1.0) / np.clip(len(lines), 6, 40) * 0.9

    ax = axes_or_new(ax, (8.0, 5.5))
    colours = _event_colours(traces, ax)
    for (time, values), at, scale, colour in zip(lines, distance, scales, colours, strict=True):
        ax.plot(time, at + height * values / (scale or 1), color=colour, linewidth=0.5)
    ax.margins(x=0, y=0.02)
    ax.set_xlim(time_range or ax.get_xlim())
    _draw_velocities(ax, velocities, slowness)
    reduced = f"Time − distance / {reduction_velocity:g} km/s (s)" if slowness else None
    ax.set_xlabel(reduced or "Time after origin (s)")
    ax.set_ylabel("Distance (km)" if located else "Record")
    ax.set_title(literal(title) if title else _describe(traces, total, normalize, peaks.max()))
    return ax.figure


def _one_component(waves: xr.DataArray, component: str | None) -> xr.DataArray:
    if "component" in waves.dims:
        held = list(map(str, waves["component"].values))
        component = component or ("Z" if "Z" in held else held[0])
        if component not in held:
            raise ValueError(f"There is no component {component!r}. Choose from {', '.join(held)}.")
        waves = waves.sel(component=component)
    waves = with_all_dims(waves).squeeze("component")
    require_records(waves)
    return waves


def _visible(
    time: np.ndarray, values: np.ndarray, limits: tuple[float, float] | None
) -> tuple[np.ndarray, np.ndarray]:
    """The samples within the limits, as the least and greatest of each column if too many."""
    if limits:
        inside = (time >= limits[0]) & (time <= limits[1])
        time, values = time[inside], values[inside]
    if time.size <= 4 * _COLUMNS:
        return time, values
    starts = np.arange(0, time.size, time.size // _COLUMNS)
    extremes = [np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)]
    return np.repeat(time[starts], 2), np.column_stack(extremes).ravel()


def _event_colours(traces: xr.DataArray, ax: Any) -> list[str]:
    events = list(traces["event"].values) if "event" in traces.coords else []
    names = list(dict.fromkeys(events))
    if not 1 < len(names) <= len(COLOURS):
        return [INK] * traces.sizes["record"]
    handles = [ax.plot([], [], color=colour)[0] for colour in COLOURS[: len(names)]]
    ax.legend(handles, map(literal, names), title="Event", loc="upper left", bbox_to_anchor=(1, 1))
    return [COLOURS[names.index(event)] for event in events]


def _draw_velocities(ax: Any, velocities: Sequence[float], slowness: float) -> None:
    (left, right), (near, far) = ax.get_xlim(), ax.get_ylim()
    distance = np.linspace(max(near, 0), far, 200)
    for index, velocity in enumerate(velocities):
        time = distance * (1 / velocity - slowness)
        inside = (time >= left) & (time <= right)
        if inside.any():
            ax.plot(time[inside], distance[inside], "--", color=FAINT, linewidth=0.8, zorder=1)
            ax.annotate(
                f"{velocity:g}" + " km/s" * (index == len(velocities) - 1),
                (time[inside][-1], distance[inside][-1]),
                ha="center",
                va="top",
                fontsize=8,
                color=COLOURS[0],
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.85},
            )
    ax.set(xlim=(left, right), ylim=(near, far))


def _describe(traces: xr.DataArray, total: int, normalize: bool, peak: float) -> str:
    count = traces.sizes["record"]
    parts = [f"{count} of {total} records" if count < total else counted(count, "record")]
    if "component" in traces.coords:
        parts.append(f"component {traces['component'].item()}")
    units = traces.attrs.get("units", "")
    parts.append("each scaled to its peak" if normalize else f"largest peak {peak:.2g} {units}")
    return ", ".join(parts)
