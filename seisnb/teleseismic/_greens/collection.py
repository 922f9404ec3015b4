"""Velocity and traction on a plane under a simulated source, and on four sides that close it."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb.earth import LayeredModel, Source, Wavelet
from seisnb.earth.internal import check_duration, source_list
from seisnb.fd import Region, simulate_wavefield
from seisnb.teleseismic._greens.embedding import Box, find_box
from seisnb.teleseismic._greens.plane_wave import vertical_delay
from seisnb.teleseismic._greens.primitive import AROUND_P
from seisnb.teleseismic._greens.rays import MAX_SLOWNESS

FORMAT, VERSION = "seisnb box", 1
# Each face's axis, and the sign of its outward normal.
FACES = {"bottom": (2, 1), "south": (0, -1), "north": (0, 1), "west": (1, -1), "east": (1, 1)}
FADING = 8  # samples at the end that only let the record fade out

_FACE_FLAGS = {"flag_values": list(range(len(FACES))), "flag_meanings": " ".join(FACES)}
_SAMPLES_PER_PERIOD = 6  # frames are not filtered, and a triangle's spectrum has a long tail
# Gauss points in the shortest wavelength. Down the sides, the plane wave is as short as the field.
_ACROSS, _DOWN, _SPARE_POINTS = 3.0, 4.0, 4


@dataclass(frozen=True)
class _Delayed(Wavelet):
    wavelet: Wavelet
    delay: float

    def __call__(self, time: ArrayLike) -> np.ndarray:
        return self.wavelet(np.asarray(time) - self.delay)

    @property
    def onset(self) -> float:
        return self.wavelet.onset + self.delay

    @property
    def max_frequency(self) -> float:
        return self.wavelet.max_frequency


def collect_box(
    medium: xr.Dataset,
    model: LayeredModel,
    source: Source | Iterable[Source],
    duration: float,
    **solver: Any,
) -> xr.Dataset:
    """Simulate a source in a ``medium`` set into ``model`` (see `embed`), for `integrate_box`.

    The box lies three cells inside the medium's bottom and sides. Its nodes and samples are chosen
    from the wavelet and the source's place, and the run is long enough to give ``duration`` seconds
    of P at any station. ``solver`` holds options of `seisnb.fd.simulate`, such as ``threads``.

    Returns ``velocity_x`` to ``traction_z`` (m/s and Pa, z down) over (node, time). Each node has
    its ``face`` (0 is the bottom), position and ``area``. A chunked medium gives a lazy result.
    """
    check_duration(duration)
    AROUND_P.check("duration", duration)
    box, sources = find_box(medium, model), source_list(source)
    x, y, z = _positions(medium, sources)
    box.check_inside(x, y, z)
    highest = max(item.wavelet.max_frequency for item in sources)
    _warn_of_errors(box, model, highest)
    onset = min(item.wavelet.onset for item in sources)
    rate = _SAMPLES_PER_PERIOD * highest
    reach = np.hypot(np.abs(box.x).max(), np.abs(box.y).max())
    descent = np.ptp(vertical_delay(model, 0.0, np.array([min(box.z[0], 0), box.z[1]])))
    length = max(duration - onset, 0) + MAX_SLOWNESS * reach + descent + (FADING + 1) / rate

    faces = {}
    for name, (axis, sign) in FACES.items():
        wall = (box.x, box.y, box.z)[axis][sign > 0]
        rules = _quadrature(box, model, highest, np.abs((x, y, z)[axis] - wall).min())
        faces[name] = [*rules[:axis], (np.array([wall]), np.ones(1)), *rules[axis + 1 :]]
    regions = {
        name: Region(quantities=["velocity", "stress"], x=a[0], y=b[0], z=c[0], sampling_rate=rate)
        for name, (a, b, c) in faces.items()
    }
    # Frames begin at time 0, so the sources are moved to begin there too.
    moved = [replace(item, wavelet=_Delayed(item.wavelet, -onset)) for item in sources]
    found = simulate_wavefield(medium, moved, regions, length, **solver)
    parts = [_as_nodes(name, found[name], faces[name]) for name in FACES]
    nodes = xr.concat(parts, "node")
    nodes["time"] = ("time", nodes["time"].values + onset, {"units": "s"})
    return nodes.assign_attrs(
        format=FORMAT,
        version=VERSION,
        duration=float(duration),
        max_frequency=highest,
        bounds=[float(end) for ends in (box.x, box.y, box.z) for end in ends],
        source=[float(v[0]) for v in (x, y, z)],
        model=describe_model(model),
    )


def _warn_of_errors(box: Box, model: LayeredModel, frequency: float) -> None:
    if model.vs[0] == 0:
        warnings.warn(
            "The box's sides cut the sea floor, which can leave errors of 20% or more in the "
            "integral. Use reciprocal_greens under water.",
            stacklevel=3,
        )
    width, wavelength = min(np.ptp(box.x), np.ptp(box.y)), model.vp[0] / frequency
    if width < wavelength:
        warnings.warn(
            f"The box is {width:.3g} km wide, and the shortest P wave {wavelength:.3g} km long, so "
            "the static field can leave an offset of a few percent. Widen the medium, or use a "
            "faster wavelet.",
            stacklevel=3,
        )


def describe_model(model: LayeredModel) -> list[float]:
    return [float(v) for values in (model.top, *model.properties.values()) for v in values]


def _positions(medium: xr.Dataset, sources: list[Source]) -> tuple[np.ndarray, ...]:
    x, y, z, depth = (
        np.array([getattr(source, name) for source in sources], float)
        for name in ("x", "y", "z", "depth")
    )
    ground = medium["z"].values[0]
    if "surface" in medium:
        above = {"x": xr.DataArray(x), "y": xr.DataArray(y)}
        ground = medium["surface"].broadcast_like(medium["x"] * medium["y"]).interp(above).values
    return x, y, np.where(np.isnan(z), ground + depth, z)


def _gauss(low: float, high: float, per_km: float) -> tuple[np.ndarray, np.ndarray]:
    nodes, weights = np.polynomial.legendre.leggauss(int((high - low) * per_km) + _SPARE_POINTS)
    return low + (high - low) * (nodes + 1) / 2, (high - low) * weights / 2


def _quadrature(
    box: Box, model: LayeredModel, frequency: float, gap: float
) -> list[tuple[np.ndarray, ...]]:
    """Positions and weights (km) along x, y and z, for a face ``gap`` km from the nearest source.

    Each layer gets a rule of its own.
    """
    tops = model.top[model.top < box.z[1]]
    per_km = (frequency / np.where(model.vs > 0, model.vs, model.vp))[: tops.size]
    per_km = np.maximum(per_km, 2 / gap)  # the near field has a scale of its own
    spans = pairwise([*tops, box.z[1]])
    down = [_gauss(*span, _DOWN * waves) for span, waves in zip(spans, per_km, strict=True)]
    across = [_gauss(*span, _ACROSS * per_km.max()) for span in (box.x, box.y)]
    return [*across, tuple(np.concatenate(part) for part in zip(*down, strict=True))]


def _as_nodes(name: str, fields: xr.Dataset, rules: list[tuple[np.ndarray, ...]]) -> xr.Dataset:
    axis, sign = FACES[name]
    places = [grid.ravel() for grid in np.meshgrid(*(r[0] for r in rules), indexing="ij")]
    area = np.einsum("i,j,k->ijk", *(rule[1] for rule in rules)).ravel()

    def flat(variable: str) -> Any:
        return fields[variable].data.reshape(-1, area.size).T

    variables = {}
    for a in "xyz":
        stress = flat("stress_" + "".join(sorted(a + "xyz"[axis])))
        variables[f"velocity_{a}"] = (("node", "time"), flat(f"velocity_{a}"), {"units": "m/s"})
        variables[f"traction_{a}"] = (("node", "time"), sign * stress, {"units": "Pa"})
    coords = {
        **{a: ("node", place, {"units": "km"}) for a, place in zip("xyz", places, strict=True)},
        "area": ("node", area, {"units": "km2"}),
        "face": ("node", np.full(area.size, list(FACES).index(name), np.int8), _FACE_FLAGS),
        "time": fields["time"],
    }
    return xr.Dataset(dict(sorted(variables.items())), coords)
