"""Sections through media, and snapshots of the waves in them."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.patches import Patch

from seisnb.plot import planes
from seisnb.plot.style import INK, axes_or_new, styled

_MOST_NODES = 3000  # along an axis
_FLATTEST = 5  # a section is stretched upright until it is at most this many times wider than high


@styled
def medium_section(
    medium: xr.Dataset,
    variable: str = "vs",
    *,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    limits: tuple[float, float] | None = None,
    exaggeration: float | None = None,
    ax: Any = None,
) -> Any:
    """Colour one of a medium's variables, under its surface; return the figure.

    In 3-D, one of ``x``, ``y`` and ``z`` (km) picks the plane: by default, the middle y.
    ``limits`` are those of the colour scale. The vertical ``exaggeration`` is 1 unless the section
    is too long and thin to read.
    """
    volumes = [str(name) for name in medium if "z" in medium[name].dims]
    if variable not in volumes:
        raise ValueError(f"The medium has no {variable!r} to draw. Use {', '.join(volumes)}.")
    names = [variable, *({"surface"} & set(medium))]
    plane = planes.cut_plane(medium[names], {"x": x, "y": y, "z": z})
    plane = plane.thin({dim: size // _MOST_NODES + 1 for dim, size in plane.sizes.items()})
    values = plane[variable]
    if "surface" in plane:
        values = values.where(plane["z"] >= plane["surface"])
    ax, extent = _frame(plane, exaggeration, ax)
    image = ax.imshow(values, cmap="viridis_r", clim=limits, **extent)
    unit = medium[variable].attrs.get("units", "1")
    bar = ax.inset_axes([1.015, 0, 0.02, 1])
    ax.figure.colorbar(image, cax=bar, label=variable if unit == "1" else f"{variable} ({unit})")
    ax.set_title(planes.plane_title(plane))
    _draw_surface(ax, plane, medium)
    return ax.figure


@styled
def wave_snapshot(
    wavefield: xr.Dataset,
    time: float | None = None,
    *,
    medium: xr.Dataset | None = None,
    variable: str | None = None,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    scale: float | None = None,
    exaggeration: float | None = None,
    ax: Any = None,
) -> Any:
    """Draw P waves in orange and S waves in blue over the medium in grey; return the figure.

    It shows the frame nearest to ``time`` (s), by default the last. P and S are the sizes of
    ``divergence`` and the curl. A ``variable``, such as "velocity_z", is drawn by its sign instead.
    Colour grows as the square root of amplitude up to ``scale``, which by default suits the frame.
    The other arguments are those of `medium_section`.
    """
    choices = planes.check_wavefield(wavefield)
    show = variable or choices[0]
    if show not in choices:
        raise ValueError(f"The wavefield has no {show!r}. It has {', '.join(map(str, wavefield))}.")
    if scale is not None and not scale > 0:
        raise ValueError(f"scale must be a positive amplitude, not {scale}.")
    frames = wavefield if "time" in wavefield.dims else wavefield.expand_dims("time")
    frame = frames.isel(time=-1 if time is None else planes.nearest(frames, "time", time))
    at = {"x": x, "y": y, "depth" if "depth" in frame.dims else "z": z}
    plane = planes.cut_plane(frame[planes.shown_names(frame, show)], at).compute()
    strengths = planes.wave_strengths(plane, show)
    scale = scale or planes.full_scale(strengths)
    ax, extent = _frame(plane, exaggeration, ax)
    ax.imshow(planes.paint(strengths, planes.backdrop(plane, medium), scale), **extent)
    *labels, unit = planes.legend_labels(plane, show)
    colours = (planes.P_COLOUR, planes.S_COLOUR)
    ax.legend(
        handles=[Patch(color=c, label=text) for c, text in zip(colours, labels, strict=True)],
        title=f"Full colour: {scale:.2g} {unit}",
        title_fontsize="small",
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )
    ax.set_title(", ".join(filter(None, [f"{float(plane.time):g} s", planes.plane_title(plane)])))
    if medium is not None:
        _draw_surface(ax, plane, medium)
    return ax.figure


def _frame(plane: xr.Dataset, exaggeration: float | None, ax: Any) -> tuple[Any, dict[str, Any]]:
    """Labelled axes, and the arguments that place an image of the plane in them."""
    rows, columns = planes.plane_dims(plane)
    across, down = planes.edges(plane, columns), planes.edges(plane, rows)
    is_map, shape = rows == "x", np.ptp(down) / np.ptp(across)
    if exaggeration is None:
        exaggeration = 1 if is_map else int(np.ceil(1 / (_FLATTEST * shape) - 0.1)) or 1
    if not exaggeration > 0:
        raise ValueError(f"exaggeration must be positive, not {exaggeration}.")
    ax = axes_or_new(ax, (9.0, min(0.9 + 7 * shape * exaggeration, 6.0)))
    stretched = "" if exaggeration == 1 else f", ×{exaggeration:g}"
    ax.set_xlabel("y (km east)" if is_map else f"{columns} (km)")
    ax.set_ylabel("x (km north)" if is_map else f"{rows} (km){stretched}")
    extent = (*across, *(down if is_map else down[::-1]))
    return ax, {"extent": extent, "origin": "lower" if is_map else "upper", "aspect": exaggeration}


def _draw_surface(ax: Any, plane: xr.Dataset, medium: xr.Dataset) -> None:
    rows, columns = planes.plane_dims(plane)
    if rows == "z" and "surface" in medium:
        places = {dim: plane[dim].variable for dim in medium["surface"].dims}
        ground = medium["surface"].sel(places, method="nearest")
        ax.plot(plane[columns], ground, color=INK, linewidth=0.8, scalex=False, scaley=False)
