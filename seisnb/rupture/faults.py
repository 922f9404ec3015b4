"""Faults of several plane segments, cut into subfaults."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from seisnb._core.ranges import IN_METRES, LATITUDE, LONGITUDE, SOURCE_DEPTH, Range
from seisnb.earth import to_geographic
from seisnb.earth.internal import ANGLE, warn_of_radians

_ROUNDING = 0.01  # km
_LENGTH = Range(-2000, 2000, "km", (IN_METRES,))  # the longest rupture ran 1,500 km
_WIDTH = Range(0, 600, "km", (IN_METRES,))
_UNITS = dict.fromkeys(("x", "y", "z", "length", "width", "along", "rupture_distance"), "km")
_UNITS |= dict.fromkeys(("strike", "dip", "latitude", "longitude"), "degree")
_HYPOCENTRE = ("hypocentre_latitude", "hypocentre_longitude", "hypocentre_depth")


@dataclass(frozen=True, kw_only=True)
class Segment:
    """A rectangle of columns x rows subfaults: ``length`` km along strike, ``width`` down dip.

    It dips to the right of its strike, from an upper edge ``top`` km deep. ``depths`` puts the
    centre of each row at a depth of your own instead, and leaves its area as it was. ``offset``
    (km north, km east) steps it, and all later segments, away from the end of the one before.
    """

    strike: float
    dip: float
    length: float
    width: float
    columns: int
    rows: int
    top: float = 0.0
    depths: Sequence[float] | None = None
    offset: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        if not np.isfinite([self.strike, self.top, *self.offset]).all():
            raise ValueError("A segment's strike, top and offset must be finite.")
        if not 0 < self.dip <= 90:
            raise ValueError(
                f"dip must be above 0° and at most 90°, not {self.dip}. To dip the other way, "
                "add 180° to the strike."
            )
        if not (0 < self.length < np.inf and 0 < self.width < np.inf):
            raise ValueError(f"length and width must be positive, not {self.length, self.width}.")
        if not all(isinstance(n, int | np.integer) and n > 0 for n in (self.columns, self.rows)):
            raise ValueError(
                f"columns and rows count subfaults, so they cannot be {self.columns, self.rows}."
            )
        given = self.depths
        if given is not None and (np.shape(given) != (self.rows,) or not all(np.diff(given) > 0)):
            raise ValueError(f"depths must be {self.rows} increasing depths in km, not {given}.")
        ANGLE.check("strike", self.strike)
        _LENGTH.check("length", self.length)
        _LENGTH.check("offset", self.offset)
        _WIDTH.check("width", self.width)
        SOURCE_DEPTH.check("top", max(self.top, 0))
        SOURCE_DEPTH.check("depths", given)
        if self.dip < 1.58:
            warn_of_radians(strike=self.strike, dip=self.dip)
        top = self._row_depths()[0] - self._row_height() / 2
        if not top >= -_ROUNDING:
            raise ValueError(
                f"The segment that strikes {self.strike:g}° and dips {self.dip:g}° reaches "
                f"{-top:.2f} km above the surface. Lower it by that much: depth is positive down."
            )

    def _row_height(self) -> float:
        return self.width / self.rows * np.sin(np.radians(self.dip))

    def _row_depths(self) -> np.ndarray:
        if self.depths is not None:
            return np.asarray(self.depths, float)
        return self.top + (np.arange(self.rows) + 0.5) * self._row_height()

    def _position(self, start: np.ndarray, along: Any, depth: Any) -> np.ndarray:
        """North and east of points on a plane whose surface trace begins at ``start``."""
        forward, down, _ = fault_axes(self.strike, self.dip)
        return start + np.outer(along, forward[:2]) + np.outer(depth, down[:2] / down[2])


def fault_axes(strike: Any, dip: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Unit vectors along strike, down dip, and into the hanging wall; x, y, z come last."""
    strike, dip = np.radians(strike), np.radians(dip)
    forward = np.stack([np.cos(strike), np.sin(strike), 0 * strike], -1)
    down = np.stack([-np.sin(strike) * np.cos(dip), np.cos(strike) * np.cos(dip), np.sin(dip)], -1)
    return forward, down, np.cross(down, forward)


def make_fault(
    segments: Segment | Sequence[Segment], *, hypocentre: tuple[float, float, float], along: float
) -> xr.Dataset:
    """Join segments end to end in the direction of strike, where their planes meet the surface.

    ``hypocentre`` is (latitude, longitude, depth in km). It lies on the fault, ``along`` km from
    the start of the first segment. The result has a coordinate over ``subfault`` for each property.
    """
    segments = [segments] if isinstance(segments, Segment) else list(segments)
    if not segments or not all(isinstance(each, Segment) for each in segments):
        raise TypeError("segments must be one or more seisnb.rupture.Segment.")
    if np.shape(hypocentre) != (3,):
        raise ValueError(f"hypocentre must be (latitude, longitude, depth), not {hypocentre}.")
    LATITUDE.check("The hypocentre's latitude, which comes first,", hypocentre[0])
    LONGITUDE.check("The hypocentre's longitude", hypocentre[1])
    SOURCE_DEPTH.check("The hypocentre's depth", hypocentre[2])
    depth, ends = hypocentre[2], np.cumsum([each.length for each in segments])
    if not 0 <= along <= ends[-1]:
        raise ValueError(f"along is {along} km, but the fault runs from 0 to {ends[-1]:g} km.")
    home = int(np.searchsorted(ends, along))
    start, first_column, parts = np.zeros(2), 0, []
    for number, each in enumerate(segments):
        start = start + each.offset
        first_column += bool(number) and any(each.offset)  # a gap, which smoothing does not cross
        row, column = np.divmod(np.arange(each.rows * each.columns), each.columns)
        length, before = each.length / each.columns, ends[number] - each.length
        own, z = (column + 0.5) * length, each._row_depths()[row]
        x, y = each._position(start, own, z).T
        if number == home:
            _check_depth(each, depth)
            epicentre = each._position(start, along - before, depth)[0]
        part = {"x": x, "y": y, "z": z, "strike": each.strike % 360, "dip": each.dip}
        part |= {"length": length, "width": each.width / each.rows, "along": before + own - along}
        part |= {"segment": number, "column": first_column + column, "row": row}
        parts.append({name: np.broadcast_to(values, row.size) for name, values in part.items()})
        start, first_column = each._position(start, each.length, 0)[0], first_column + each.columns
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    table["x"], table["y"] = table["x"] - epicentre[0], table["y"] - epicentre[1]
    unfolded = np.hypot(table["along"], (table["z"] - depth) / np.sin(np.radians(table["dip"])))
    return label_fault(table, hypocentre, unfolded)


def _check_depth(segment: Segment, depth: float) -> None:
    half = segment._row_height() / 2
    top, bottom = segment._row_depths()[[0, -1]] + [-half, half]
    if not top - _ROUNDING <= depth <= bottom + _ROUNDING:
        raise ValueError(
            f"The hypocentre is {depth:g} km deep, but its segment spans {top:.1f} to "
            f"{bottom:.1f} km. Move one of them, or widen the segment."
        )


def label_fault(table: Mapping[str, Any], hypocentre: Sequence[float], path: Any = 0) -> xr.Dataset:
    """The Dataset of subfaults. The rupture's ``path`` to each is at least the straight line."""
    x, y, z = (table[name] for name in "xyz")
    latitude, longitude = to_geographic(x, y, origin=(hypocentre[0], hypocentre[1]))
    straight = np.sqrt(x**2 + y**2 + (z - hypocentre[2]) ** 2)
    columns = {**table, "latitude": latitude, "longitude": longitude}
    columns["rupture_distance"] = np.maximum(path, straight)
    coords: dict[str, Any] = {"subfault": np.arange(len(x))}
    for name, values in columns.items():
        units = {"units": _UNITS[name]} if name in _UNITS else {}
        coords[name] = ("subfault", np.asarray(values, float if units else int), units)
    for name, value, unit in zip(_HYPOCENTRE, hypocentre, ("degree", "degree", "km"), strict=True):
        coords[name] = ((), float(value), {"units": unit})
    return xr.Dataset(coords=coords)


def fault_of(source: xr.Dataset | xr.DataArray) -> xr.Dataset:
    """The fault alone, from a fault, a rupture or Green's functions."""
    names = ["subfault", *_UNITS, "segment", "column", "row", *_HYPOCENTRE]
    if not set(names) <= set(getattr(source, "coords", ())) or "subfault" not in source.dims:
        raise TypeError("This has no subfaults. Make a fault with make_fault or read_fsp.")
    if (source["z"] <= 0).any():
        raise ValueError(
            f"{int((source['z'] <= 0).sum())} subfaults are centred at or above the surface, up to "
            f"z = {float(source['z'].min()):g} km. Lower the fault: depth is positive down."
        )
    return xr.Dataset(coords={name: source[name].variable for name in names})


def hypocentre_of(fault: xr.Dataset | xr.DataArray) -> tuple[float, float, float]:
    latitude, longitude, depth = (float(fault[name]) for name in _HYPOCENTRE)
    return latitude, longitude, depth


def corners(fault: xr.Dataset) -> np.ndarray:
    """(subfault, corner, xyz) in km, starting along the upper edge."""
    forward, down, _ = fault_axes(fault["strike"].values, fault["dip"].values)
    centre = np.stack([fault[name].values for name in "xyz"], -1)
    forward, down = forward * fault["length"].values[:, None], down * fault["width"].values[:, None]
    signs = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    return np.stack([centre + (a * forward + b * down) / 2 for a, b in signs], 1)


def outlines(source: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The latitudes and longitudes of each (subfault, corner)."""
    places = corners(fault := fault_of(source))
    return to_geographic(places[..., 0], places[..., 1], origin=hypocentre_of(fault)[:2])


def unfold(source: xr.Dataset | xr.DataArray) -> tuple[np.ndarray, np.ndarray, tuple[float, float]]:
    """Where a flat drawing puts the subfaults' centres and the hypocentre: km along, and down dip.

    A segment that would hide an earlier one is drawn below it.
    """
    fault = fault_of(source)
    along, length, width = (fault[name].values for name in ("along", "length", "width"))
    down, drawn = (fault["row"].values + 0.5) * width, np.zeros(along.size, bool)
    for segment in np.unique(fault["segment"]):
        own = fault["segment"].values == segment
        hidden = drawn & (along > along[own].min() + length) & (along < along[own].max() - length)
        if hidden.any():
            down[own] += (down + 1.5 * width)[hidden].max()
        drawn |= own
    home = int(np.argmin(fault["rupture_distance"].values))
    nearest = fault.isel(subfault=home)
    _, dipping, _ = fault_axes(float(nearest["strike"]), float(nearest["dip"]))
    offset = np.array([0, 0, hypocentre_of(fault)[2]]) - [float(nearest[name]) for name in "xyz"]
    return along, down, (0.0, float(down[home] + offset @ dipping))
