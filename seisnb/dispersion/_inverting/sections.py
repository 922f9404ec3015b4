"""Paths of one azimuth and different lengths, inverted together for a row of blocks."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.ranges import DISTANCE
from seisnb.dispersion._inverting.inversion import (
    Curves,
    invert_blocks,
    layered_model,
    single_curves,
)
from seisnb.dispersion._inverting.parameters import CONTINENT, Parameters
from seisnb.earth import LayeredModel
from seisnb.earth.internal import NOT_NEGATIVE

_SHORTEST_BLOCK = 0.1  # of its far end's distance


def invert_section(
    curves: Curves,
    start: LayeredModel = CONTINENT,
    *,
    boundaries: ArrayLike | None = None,
    max_azimuth_spread: float = 15.0,
    vs_spread: float = 0.04,
    moho_spread: float = 0.3,
    samples: int = 200,
    seed: int = 0,
) -> xr.Dataset:
    """Fit a row of blocks to paths that share a station or an event, and nearly a direction.

    A path's travel time is the sum of those in the blocks. These meet at ``boundaries`` (km from
    the shared end): by default where each path ends, unless a longer one ends within 10% of it.
    Paths that fan out over more than ``max_azimuth_spread`` degrees are refused. The rest is as in
    `invert_group_velocity`, with a ``block`` dimension that has a ``start`` and an ``end``.
    """
    paths = single_curves(curves)
    if any("distance" not in path.coords for path in paths):
        raise ValueError("Every curve of a section needs its path's distance, in km.")
    NOT_NEGATIVE.check("max_azimuth_spread", max_azimuth_spread)
    DISTANCE.check("boundaries", boundaries)
    _check_in_line(paths, max_azimuth_spread)
    distances = np.array([float(path["distance"]) for path in paths])
    if boundaries is None:
        ends = np.unique(distances)
        boundaries = ends[:-1][np.diff(ends) > _SHORTEST_BLOCK * ends[1:]]
    edges = np.r_[0, np.array(boundaries, float), distances.max()]
    if not (np.diff(edges) > 0).all():
        raise ValueError(
            f"boundaries must increase, between 0 and the longest path's {distances.max():g} km; "
            f"they are {edges[1:-1].tolist()}."
        )
    shares = np.diff(np.minimum(edges, distances[:, None]), axis=1) / distances[:, None]
    result = invert_blocks(paths, shares, Parameters(start, vs_spread, moho_spread), samples, seed)
    units = {"units": "km"}
    return result.assign_coords(
        start=("block", edges[:-1], units),
        end=("block", edges[1:], units),
        distance=("curve", distances, units),
    ).assign_attrs(vs_spread=vs_spread, moho_spread=moho_spread)


def _check_in_line(paths: list[xr.Dataset], limit: float) -> None:
    for end, direction in (("station", "back_azimuth"), ("event", "azimuth")):
        if len({str(path[end].values) if end in path.coords else "" for path in paths}) == 1:
            angles = np.array([float(path.get(direction, np.nan)) for path in paths])
            spread = np.abs((angles[:, None] - angles + 180) % 360 - 180)
            if (spread > limit).any():
                raise ValueError(
                    f"The paths fan out over {np.nanmax(spread):.0f}° from their {end}, and "
                    f"max_azimuth_spread is {limit:g}°. Select them by {direction}."
                )
            return
    raise ValueError("The paths of a section must share one station or one event. Select one.")


def section_models(section: xr.Dataset, *, transition: float = 50.0) -> dict[float, LayeredModel]:
    """A section's models by distance, as `seisnb.earth.blend_models` takes them.

    Each block passes into the next over ``transition`` km.
    """
    shortest = float((section["end"] - section["start"]).min())
    if not 0 < transition < shortest:
        raise ValueError(
            f"transition must be over 0 and under the shortest block's {shortest:g} km, "
            f"not {transition}."
        )
    models = {}
    for number in range(section.sizes["block"]):
        block = section.isel(block=number)
        for place in (block["start"] + transition / 2, block["end"] - transition / 2):
            models[float(place)] = layered_model(block)
    return models
