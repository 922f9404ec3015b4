"""The paths across the Tarim Basin to AAK of Bradley & Jones (1999), and their figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from seisnb import earth, plot
from seisnb.earth import LayeredModel

# Depths (km) against the distance from AAK (km). The study gives none; these follow CRUST1.0.
_MOHO = [100, 300, 500, 850, 1000], [54, 48, 44, 44, 66]
_BASIN_FLOOR = [200, 280, 550, 850, 950], [0, 6, 8, 5, 0]
_TIME = "Time after origin (s)"


def rock_of(model: LayeredModel, layer: int) -> LayeredModel:
    """A half-space of one layer's rock."""
    rock: dict[str, Any] = {name: values[layer] for name, values in model.properties.items()}
    return LayeredModel([0], **rock)


def path_medium(kind: str, length: float, *, model: LayeredModel, spacing: float) -> xr.Dataset:
    """The section from an event at x = 0 to AAK at ``length`` km, with nodes ``spacing`` km apart.

    ``model`` has three layers: basin, crust and mantle. The ``kind`` "1-D" keeps them flat; "2-D"
    gives the basin edges, and thickens the crust under Tibet and the Tien Shan.
    """
    if kind not in ("1-D", "2-D"):
        raise ValueError(f'kind must be "1-D" or "2-D", not {kind!r}.')
    grid: dict[str, Any] = {"x": (-20, length + 20), "z": (0, 100), "spacing": spacing}
    if kind == "1-D":
        return model.to_grid(**grid)
    basement = {name: values[1:] for name, values in model.properties.items()}
    medium = model.replace(top=[0, model.top[2]], **basement).to_grid(**grid)
    moho, floor = (np.interp(length - medium["x"], *shape) for shape in (_MOHO, _BASIN_FLOOR))
    medium = earth.move_interface(medium, model.top[2], to=moho)
    return earth.add_basin(medium, rock_of(model, 0), depth=floor)


def event(mechanism: str, *, depth: float, spacing: float) -> earth.Source:
    """An "explosion" or a "double couple" of 1e16 N m, at x = 0 and ``depth`` km.

    The fault is vertical, and strikes at 45° to the path. The moment rises as fast as a grid of
    ``spacing`` km allows.
    """
    tensor = {"explosion": np.eye(3), "double couple": earth.double_couple(135, 90, 0)}[mechanism]
    wavelet = earth.GaussianStep(width=0.77 * spacing, delay=0)
    return earth.Source(x=0, z=depth, moment_tensor=1e16 * tensor, wavelet=wavelet)


def model_figure(medium: xr.Dataset, crust1: xr.Dataset | None) -> Any:
    """The 2-D model, above the section of CRUST1.0 if there is one."""
    figure, axes = plot.subplots(2, size=(9, 4.6))
    plot.medium_section(medium, ax=axes[0])
    axes[0].set_title("The 2-D model")
    if crust1 is None:
        axes[1].remove()
    else:
        plot.medium_section(crust1, limits=(2.8, 4.7), ax=axes[1])
        axes[1].set_title("CRUST1.0")
    return figure


def record_figure(
    parted: Mapping[str, tuple[xr.DataArray, xr.DataArray]],
    onsets: Mapping[str, float],
    printed: Mapping[int, float],
) -> Any:
    """Each named trace (m/s) with its Rayleigh wave, and the time (s) from which that dominates.

    ``printed`` holds the study's times by distance (km); they are dashed.
    """
    figure, axes = plot.subplots(len(parted), size=(9, 1.45 * len(parted)))
    for (name, (record, mode)), ax in zip(parted.items(), np.ravel(axes), strict=True):
        length = record["distance"].item()
        ax.plot(record["time"], 1e6 * record, color="0.2", linewidth=0.6)
        ax.plot(mode["time"], 1e6 * mode, color="C1", linewidth=0.6)
        ax.axvline(printed[length], color="C0", linestyle="--")
        ax.axvline(onsets[name], color="C0")
        ax.set(xlim=(length / 9, length / 2.3), ylabel="µm/s", title=name)
    ax.set_xlabel(_TIME)
    return figure


def snapshot_figure(frames: xr.Dataset, media: Mapping[str, xr.Dataset]) -> Any:
    """The study's Figure 5a: P and S waves in each ``kind`` of medium."""
    figure, axes = plot.subplots(len(media), size=(10, 2.3 * len(media)))
    for (kind, medium), ax in zip(media.items(), np.ravel(axes), strict=True):
        plot.wave_snapshot(frames.sel(kind=kind, drop=True), medium=medium, ax=ax)
        ax.set_title(f"{kind}, {frames['time'].item():.0f} s, as in Figure 5a")
    return figure


def ratio_figure(ratios: Mapping[str, xr.DataArray]) -> Any:
    """A panel for each titled ratio of Rayleigh to Lg, over ``depth`` (km) and ``basin_qs``."""
    figure, axes = plot.subplots(1, len(ratios), size=(9, 3.4))
    for (title, values), ax in zip(ratios.items(), np.ravel(axes), strict=True):
        for row in values.transpose("basin_qs", "depth"):
            ax.plot(row["depth"], row, "o-", label=f"Basin Qs = {row['basin_qs'].item()}")
        ax.set(xlabel="Source depth (km)", ylabel="Rayleigh / Lg", title=title, ylim=(0, None))
    figure.axes[0].legend()
    return figure


def volume_figure(field: Mapping[str, Any], section: xr.Dataset) -> Any:
    """One moment of a 3-D run, from its outputs "section" (along the path) and "surface"."""
    figure, axes = plot.subplots(3, size=(9, 7))
    plot.wave_snapshot(field["section"], medium=section, ax=axes[0])
    plot.wave_snapshot(field["section"], medium=section, variable="velocity_z", ax=axes[1])
    surface = field["surface"]["velocity_z"].squeeze().T
    limit = float(abs(surface).max())
    axes[2].pcolormesh(surface["x"], surface["y"], surface, cmap="RdBu_r", vmin=-limit, vmax=limit)
    axes[2].set(
        aspect=1, xlabel="x (km)", ylabel="y (km)", title="Vertical velocity at the surface"
    )
    return figure


def station_figure(volume: xr.DataArray, plane: xr.DataArray, title: str) -> Any:
    """The vertical traces (m/s) at 577 km of the 3-D run, and of the 2-D run as a point source."""
    figure, ax = plot.subplots(size=(9, 2.6))
    for trace, label in ((volume, "3-D"), (plane, "2-D, as a point source")):
        ax.plot(trace["time"], 1e6 * trace, label=label)
    ax.set(xlim=(60, 245), xlabel=_TIME, ylabel="µm/s", title=title)
    ax.legend()
    return figure
