"""Models and sections from CRUST1.0 (Laske, Ma, Masters & Pasyanos 2013)."""

import os
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.geodesy import destination, great_circle
from seisnb.data.internal import read_text
from seisnb.earth._grids.averaging import Arrays
from seisnb.earth._grids.medium import grid_axis
from seisnb.earth._grids.sections import grid_section
from seisnb.earth._models.layered import LayeredModel
from seisnb.earth.projection import check_position

_FILES = {"top": "crust1.bnds", "vp": "crust1.vp", "vs": "crust1.vs", "density": "crust1.rho"}
_SHAPE = (180, 360, 9)  # 89.5N southwards, 179.5W eastwards, and the layers downwards
_LARGEST_FILE = 20_000_000  # bytes; each has about 4 MB
# Water, ice and three sediments; three layers of crystalline crust; the mantle.
_GROUP = np.array([0, 0, 0, 0, 0, 1, 1, 1, 2])

Folder = str | os.PathLike[str]


def crust1_model(
    folder: Folder, latitude: float, longitude: float, *, water: bool = False
) -> LayeredModel:
    """The layers of the 1° cell that holds a point, with depths from the cell's own surface.

    ``folder`` holds crust1.bnds, .vp, .vs and .rho. Any water is left out unless ``water``.
    """
    latitude, longitude = check_position("The position", (latitude, longitude))
    cell = min(int(90 - latitude), 179), int((longitude + 180) % 360)
    layers = {name: table[cell] for name, table in _read(folder).items()}
    present = (np.diff(layers["top"], append=np.inf) > 0) & (layers["vp"] > 0)
    present[0] &= water
    layers = {name: values[present] for name, values in layers.items()}
    top = np.round(layers["top"] - layers["top"][0], 6)
    return LayeredModel(top, layers["vp"], layers["vs"], layers["density"])


def crust1_section(
    folder: Folder,
    start: tuple[float, float],
    end: tuple[float, float],
    *,
    bottom: float,
    spacing: float,
    margin: float = 0.0,
    topography: bool = False,
    water: bool = False,
    min_vs: float = 0.0,
    qp: ArrayLike | None = None,
    qs: ArrayLike | None = None,
    chunks: Mapping[str, int] | None = None,
) -> xr.Dataset:
    """A 2-D medium along the great circle from ``start`` to ``end``, each (latitude, longitude).

    x is the distance from ``start``, and runs ``margin`` km past both ends; ``attrs["distance"]``
    is that of ``end``. z reaches ``bottom`` km, below a level surface or, with ``topography``,
    below sea level. Layers are interpolated between the centres of the model's cells. Seas are
    drained unless ``water``. Solids slower than ``min_vs`` (km/s) are sped up to it, at the same
    vp/vs. ``qp`` and ``qs`` hold at 1 Hz: one value each, or three for sediments, crust and mantle.
    The coordinates ``latitude``, ``longitude`` and ``moho`` (its z) run along x.
    """
    start, end = check_position("start", start), check_position("end", end)
    distance, azimuth, _ = map(float, great_circle(*start, *end))
    if distance == 0 or not margin >= 0:
        raise ValueError(f"start and end must differ, and margin ({margin}) be 0 km or more.")
    x = grid_axis("x", (-margin, distance + margin), spacing)
    latitude, longitude = destination(*start, azimuth, x)
    top, properties = _interpolate(_read(folder), latitude, longitude)
    wet = water & (top[:, 1] > top[:, 0])
    top[:, 0] = np.where(wet, np.minimum(top[:, 1], 0), top[:, 1])
    if not topography:
        top = top - top[:, :1]
    with np.errstate(divide="ignore", invalid="ignore"):
        gain = np.where(properties["vs"] > 0, np.maximum(min_vs / properties["vs"], 1), 1)
    properties |= {"vp": gain * properties["vp"], "vs": gain * properties["vs"]}
    attrs = {"distance": distance, "azimuth": azimuth}
    if qp is not None or qs is not None:
        properties |= {"qp": _quality("qp", qp, x.size), "qs": _quality("qs", qs, x.size)}
        properties["qp"][:, 0] = np.inf
        attrs |= {"reference_frequency": 1.0, "q_exponent": 0.0}
    z = grid_axis("z", (spacing * np.floor(top.min() / spacing), bottom), spacing)
    surface = top[:, 0] if topography else None
    return grid_section({"x": x, "z": z}, top, properties, attrs, chunks, surface).assign_coords(
        latitude=("x", latitude, {"units": "degree"}),
        longitude=("x", longitude, {"units": "degree"}),
        moho=("x", top[:, -1], {"units": "km"}),
    )


def _quality(name: str, values: ArrayLike | None, count: int) -> np.ndarray:
    array = np.array(values, float)
    if array.shape not in ((), (3,)) or not (array > 0).all():
        raise ValueError(
            f"{name} must be one positive value, or three for sediments, crust and mantle, not "
            f"{values!r}. Give both qp and qs, or neither."
        )
    return np.tile(np.broadcast_to(array, 3)[_GROUP], (count, 1))


def _interpolate(
    tables: Arrays, latitude: np.ndarray, longitude: np.ndarray
) -> tuple[np.ndarray, Arrays]:
    """Bilinear tops, and properties weighted by thickness, since absent layers hold zeros."""
    row, column = np.clip(89.5 - latitude, 0, 179), (longitude + 179.5) % 360
    rows = np.minimum(row.astype(int), 178) + np.array([[0], [0], [1], [1]])
    columns = column.astype(int) + np.array([[0], [1], [0], [1]])
    weight = ((1 - abs(row - rows)) * (1 - abs(column - columns)))[..., None]
    corners = {name: table[rows, columns % 360] for name, table in tables.items()}
    top = corners.pop("top")
    amount = weight * np.diff(top, append=top[..., -1:] + 1) * (corners["vp"] > 0)
    total = amount.sum(axis=0)
    properties = {}
    for name, values in corners.items():
        blended = (amount * values).sum(axis=0) / np.where(total > 0, total, 1)
        for layer in range(_SHAPE[2] - 2, -1, -1):  # an absent layer takes the rock below it
            blended[:, layer] = np.where(total[:, layer] > 0, *blended[:, layer : layer + 2].T)
        properties[name] = blended
    return (weight * top).sum(axis=0), properties


def _read(folder: Folder) -> Arrays:
    tables = {}
    for name, file in _FILES.items():
        path = Path(folder).expanduser().absolute() / file
        if not path.is_file():
            raise FileNotFoundError(
                f"There is no {path}. Pass the folder that holds {', '.join(_FILES.values())}; "
                "`seisnb data fetch crust1` downloads them."
            )
        tables[name] = _read_file(path, path.stat().st_mtime_ns)
    return tables | {"top": -tables["top"]}


@lru_cache(maxsize=len(_FILES))
def _read_file(path: Path, _modified: int) -> np.ndarray:
    text = read_text(path, None, _LARGEST_FILE)
    try:
        return np.loadtxt(text.split("\n")).reshape(_SHAPE)
    except ValueError as error:
        raise ValueError(
            f"{path} is not CRUST1.0's 64,800 rows of 9 numbers ({error}). Fetch it again."
        ) from None
