"""Boxes with tapered edges, which confine a change to part of a medium."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from seisnb.earth._grids.averaging import Arrays
from seisnb.earth._grids.columns import axes_of
from seisnb.earth._grids.medium import grid_spacing

Span = tuple[float | None, float | None] | None


@dataclass(frozen=True)
class Patch:
    """``spans`` bounds any of x, y, z and depth. The taper lies inside those bounds."""

    spans: dict[str, tuple[float, float]]
    taper: float
    spacing: float

    def weight(self, axes: Arrays, surface: np.ndarray | None = None) -> np.ndarray:
        """From 0 outside to 1 inside, in an array that broadcasts over the axes."""
        places = dict(zip(axes, np.ix_(*axes.values()), strict=True))
        if "depth" in self.spans:
            places["depth"] = places["z"] - (
                axes["z"][0] if surface is None else surface[..., None]
            )
        weight = np.ones((1,) * len(axes), np.float32)
        for name, (start, end) in self.spans.items():
            inside = np.minimum(places[name] - start, end - places[name])
            if self.taper > 0:
                edge = np.sin(np.pi / 2 * np.clip(inside / self.taper, 0, 1)) ** 2
            else:
                edge = np.clip(inside / self.spacing + 0.5, 0, 1)
            weight = weight * edge.astype(np.float32)
        return weight


def make_patch(medium: xr.Dataset, taper: float, **given: Span) -> Patch:
    """Check a user's bounds. None leaves a side open, and so does reaching the medium's top."""
    if not (np.isfinite(taper) and taper >= 0):
        raise ValueError(f"taper must be a length in km, 0 or more, not {taper}.")
    covered = {dim: (nodes[0], nodes[-1]) for dim, nodes in axes_of(medium).items()}
    covered["depth"] = (0, covered["z"][1] - covered["z"][0])
    spans = {}
    for name, span in given.items():
        if span is None:
            continue
        if name not in covered:
            raise ValueError("The medium is 2-D, so leave out y, or call extend_to_3d first.")
        if np.shape(np.array(span, object)) != (2,):
            raise ValueError(f"{name} must be (start, end) in km, not {span}.")
        start = -np.inf if span[0] is None else float(span[0])
        end = np.inf if span[1] is None else float(span[1])
        first, last = covered[name]
        if not start < end or start >= last or end <= first:
            raise ValueError(
                f"{name}={span} holds none of the medium, which spans {first:g} to {last:g} km. "
                "Give (start, end) in km."
            )
        open_top = name in ("z", "depth") and start <= first
        if (room := (end - start) / (1 if open_top else 2)) < taper:
            raise ValueError(
                f"A taper of {taper:g} km overfills {name}={span}. Use up to {room:g}."
            )
        spans[name] = (-np.inf if open_top else start, end)
    return Patch(spans, float(taper), grid_spacing(medium))
