"""Put a medium's properties into the solver's state, at each field's own position."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dask
import numpy as np

from seisnb.fd._build.interfaces import Interfaces
from seisnb.fd._handover.request import Medium
from seisnb.fd._scheme import closure
from seisnb.fd._scheme.attenuation import Relaxation
from seisnb.fd._scheme.grid import Grid, Window
from seisnb.fd._scheme.layout import Field, Layout, X, Y, Z, height_row, is_staggered

# A cell of two layers is anisotropic. The best isotropic stand-in lies this far from the mean
# compliance towards the mean rigidity: halfway for P-SV waves, and all the way for SH.
_ALONG_INTERFACES = {2: 0.5, 3: 0.8}


@dataclass(frozen=True)
class Patch:
    """The part of a medium under a window of columns, with arrays of shape (x, y, z)."""

    properties: dict[str, np.ndarray]
    first_column: tuple[int, int]  # of the grid
    top: float  # km


def patch_of(grid: Grid, medium: Medium, window: Window) -> Any:
    """A window's `Patch`, with one more node for averages, or a Dask task that makes it."""

    def nodes(columns: range, inner: range) -> slice:
        first, last = np.clip([columns.start, columns.stop], inner.start, inner.stop - 1)
        return slice(int(first) - inner.start, int(last) - inner.start + 1)

    x, y = nodes(window[X], grid.inner[X]), nodes(window[Y], grid.inner[Y])
    first = grid.inner[X].start + x.start, grid.inner[Y].start + y.start
    make: Callable[..., Any] = dask.delayed(Patch) if medium.chunked else Patch
    properties = {name: array[x, y] for name, array in medium.properties.items()}
    return make(properties, first, float(medium.axes[Z][0]))


def _on_nodes(grid: Grid, patch: Patch, window: Window) -> dict[str, np.ndarray]:
    """Density, compliances and losses on the window's nodes, and one more along each axis."""
    columns = [np.arange(r.start, r.stop + (grid.shape[a] > 1)) for a, r in enumerate(window)]
    sizes = patch.properties["vp"].shape
    i, j = (np.clip(columns[a] - patch.first_column[a], 0, sizes[a] - 1) for a in (X, Y))
    given = {n: np.asarray(v[i[:, None], j], np.float32) for n, v in patch.properties.items()}
    density = given["density"]
    # A fluid's shear compliance is kept finite so that it can be interpolated.
    values = {
        "density": density,
        "p": 1 / (density * given["vp"] ** 2),
        "s": 1 / (density * given["vs"] ** 2 + np.float32(1e-20)),
    }
    if "qp" in given:
        values["p loss"] = 1 / given["qp"]
        values["s loss"] = 1 / np.where(given["vs"] > 0, given["qs"], np.float32(np.inf))
    level = np.arange(grid.shape[Z] + 1)
    position = (grid.origin[Z] - patch.top) / grid.spacing + level
    if grid.height is None and abs(position[0] - round(position[0])) < 1e-4:
        nearest = np.clip(np.round(position).astype(int), 0, sizes[Z] - 1)
        return {name: array.take(nearest, axis=Z) for name, array in values.items()}
    if grid.height is not None:
        i, j = (np.minimum(columns[a], grid.shape[a] - 1) for a in (X, Y))
        position = position + grid.height[i[:, None], j, None] * grid.follow(level)
    position = np.clip(np.broadcast_to(position, (*density.shape[:2], level.size)), 0, sizes[Z] - 1)
    upper = np.minimum(position.astype(int), sizes[Z] - 2)
    share = (position - upper).astype(np.float32)
    return {
        name: (1 - share) * np.take_along_axis(array, upper, Z)
        + share * np.take_along_axis(array, upper + 1, Z)
        for name, array in values.items()
    }


def _mean_at(field: Field, values: np.ndarray, layout: Layout) -> np.ndarray:
    """Average to the field's horizontal position, and drop the extra nodes."""
    for axis in layout.horizontal:
        before = (slice(None),) * axis
        here, following = values[(*before, slice(-1))], values[(*before, slice(1, None))]
        values = (here + following) * np.float32(0.5) if is_staggered(field, axis) else here
    return values[..., :-1]


def fill_materials(
    slots: dict[Any, np.ndarray],
    window: Window,
    patch: Patch,
    grid: Grid,
    terrain: np.ndarray,
    layout: Layout,
    relaxation: Relaxation | None,
    time_step: float,
) -> None:
    """Fill the materials among ``slots``, which like ``terrain`` cover just the window."""
    nodes = _on_nodes(grid, patch, window)
    level = np.arange(grid.shape[Z])
    node: Field = (Z, Z)

    def store(name: object, values: np.ndarray) -> None:
        slots[name][...] = values.reshape(slots[name].shape)

    def scale(field: Field) -> np.ndarray:
        factor = np.float32(closure.NEAR * time_step / grid.spacing)
        if not layout.mapped:
            return np.asarray(factor)
        rate = grid.follow_rate(level + is_staggered(field, Z) / 2).astype(np.float32)
        return factor / (1 + terrain[..., height_row(field), None] * rate)

    if relaxation is not None:
        parities = np.ix_(np.array(window[X]) % 2, np.array(window[Y]) % 2, level % 2)
        for wave in "ps":
            loss = nodes[f"{wave} loss"]
            nodes[wave] = nodes[wave] / relaxation.unrelaxed(loss)
            for n in range(layout.mechanisms):
                mechanism = relaxation.pattern[..., n][parities]
                weights = relaxation.weights(_mean_at(node, loss, layout), mechanism)
                store((f"{wave} loss", n), weights)
    shear = Interfaces(nodes["s"])
    density = nodes["density"], Interfaces(nodes["density"]).on_halves()
    compliance = shear.side_by_side(_ALONG_INTERFACES[layout.dimensions]), shear.on_halves()
    for field in layout.velocities:
        mean = _mean_at(field, density[is_staggered(field, Z)], layout)
        store(("buoyancy", *field), scale(field) / mean)
    for field in layout.shears:
        mean = _mean_at(field, compliance[is_staggered(field, Z)], layout)
        store(("mu", field), scale(field) / mean)
    modulus = scale(node) / _mean_at(node, nodes["p"], layout)
    rigidity = 2 * scale(node) / _mean_at(node, compliance[0], layout)
    # The mean rigidity of a soft and a hard layer could leave the cell no bulk modulus.
    rigidity = np.minimum(rigidity, np.float32(1.5) * modulus)
    store("2mu", rigidity)
    store("lambda", modulus - rigidity)
