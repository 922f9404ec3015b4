"""The geometry of a rectangular array inside a wavefield, and the rock that it lies in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.geodesy import KM_PER_DEGREE
from seisnb._core.ranges import Range, in_units
from seisnb.earth import LayeredModel
from seisnb.earth.internal import describe_material, impossible_values, warn_outside
from seisnb.slowness.aliasing import RAYLEIGH_EXCESS, check_spacing
from seisnb.slowness.cells import increasing

SPACE = ("x", "y", "z")
_MATERIALS = ("vp", "vs", "density")
_FEWEST_POINTS = 4
_SLIPS = (in_units("s/degree", 1 / KM_PER_DEGREE), in_units("s/m", 1e3))
_SEISMIC = Range(0.002, 4, "s/km", _SLIPS)  # sound takes 3 s/km, and only soil and the sea more

Slowness = ArrayLike | Mapping[str, ArrayLike]


@dataclass(frozen=True)
class StackedAxis:
    name: str
    points: np.ndarray  # km
    slowness: np.ndarray  # s/km

    @property
    def dim(self) -> str:
        return f"slowness_{self.name}"

    @property
    def centre(self) -> float:
        return float(self.points[0] + self.points[-1]) / 2

    @property
    def spacing(self) -> float:
        return float(self.points[1] - self.points[0])

    @property
    def weights(self) -> np.ndarray:
        """A Hann window, which sums to 1."""
        window = np.hanning(self.points.size + 2)[1:-1]
        return window / window.sum()

    @property
    def delays(self) -> np.ndarray:
        return np.outer(self.points - self.centre, self.slowness)


def even_step(name: str, values: np.ndarray) -> float:
    steps = np.diff(values)
    if not steps.size or steps.min() <= 0 or np.ptp(steps) > 1e-3 * steps.mean():
        found = f"steps of {steps.min():g} to {steps.max():g}" if steps.size else "one value"
        raise ValueError(f"A slant stack needs {name} to rise in even steps, but it has {found}.")
    return float(steps.mean())


def stacked_points(
    field: xr.Dataset | xr.DataArray, over: str | Sequence[str]
) -> dict[str, np.ndarray]:
    """The positions along each axis that is to be stacked."""
    names = [over] if isinstance(over, str) else list(over)
    present = [name for name in SPACE if name in field.dims]
    if "time" not in field.dims or not names or not set(names) <= set(present):
        raise ValueError(
            f"Stacking over {over!r} needs time and each of those axes, out of x, y and z. "
            f"The wavefield has {', '.join(map(str, field.dims))}."
        )
    points = {name: np.asarray(field[name], float) for name in present if name in names}
    for name, values in points.items():
        if values.size < _FEWEST_POINTS:
            raise ValueError(
                f"The array has {values.size} points along {name}. Give it {_FEWEST_POINTS} or "
                "more, over several wavelengths."
            )
        even_step(name, values)
    return points


def check_reach(name: str, slowness: float) -> None:
    """Check the greatest slowness of a grid."""
    _SEISMIC._replace(high=50).check(name, slowness)
    warn_outside(_SEISMIC, name, slowness)


def slowness_along(name: str, slowness: Slowness, least: int) -> np.ndarray:
    if isinstance(slowness, Mapping):
        if name not in slowness:
            raise ValueError(f"slowness has values for {', '.join(slowness)}, but not for {name}.")
        slowness = slowness[name]
    grid = increasing("slowness", slowness, "np.linspace(-0.4, 0.4, 81) in s/km", least)
    if (reach := np.abs(grid).max()) > _SEISMIC.low:  # one beam may be as steep as it likes
        check_reach("The greatest slowness", reach)
    return grid


def energy_axes(
    points: Mapping[str, np.ndarray], slowness: Slowness | None, frequency: float, vs: float
) -> list[StackedAxis]:
    """Axes whose grids of slowness miss no energy up to a frequency, in rock as slow as ``vs``."""
    axes = []
    for name, values in points.items():
        # The squared stack is a Fourier series in slowness, which this step sums exactly.
        coarsest = 1 / (frequency * np.ptp(values))
        if slowness is None:
            reach = 1.3 / vs
            grid = np.linspace(-reach, reach, 2 * max(int(np.ceil(reach / coarsest)), 30) + 1)
        else:
            grid = slowness_along(name, slowness, 2)
            within = Range(0.01 / vs, 10 / vs, "s/km", _SLIPS)
            within.check("In this rock, the greatest slowness", np.abs(grid).max())
        # A Hann window's ends are so faint that a step half as long again loses under 1%.
        if (step := even_step("slowness", grid)) > 1.5 * coarsest:
            raise ValueError(
                f"At {frequency:g} Hz, an array {np.ptp(values):g} km long has peaks that fall "
                f"between steps of {step:.3g} s/km. Use steps of at most {coarsest:.3g} s/km."
            )
        axes.append(StackedAxis(name, values, grid))
        check_spacing(name, axes[-1].spacing, frequency, grid, RAYLEIGH_EXCESS / vs)
    return axes


def rock_at(field: xr.Dataset, medium: xr.Dataset | LayeredModel) -> dict[str, xr.Variable]:
    """vp, vs and density at the array's points."""
    if "z" not in field.coords:
        raise ValueError("The wavefield has no z. Record it in a Region with z, not depth.")
    if isinstance(medium, LayeredModel):
        z = field["z"].variable
        layer = np.maximum(np.searchsorted(np.asarray(medium.top), z.values, "right") - 1, 0)
        return {n: xr.Variable(z.dims, np.asarray(getattr(medium, n))[layer]) for n in _MATERIALS}
    if not isinstance(medium, xr.Dataset) or not set(_MATERIALS) <= set(medium):
        raise TypeError("medium must be a LayeredModel, or a Dataset of vp, vs and density.")
    nearest = {}
    for name in map(str, medium["vp"].dims):
        if name not in field.coords:
            raise ValueError(f"The medium has an axis {name}, and the wavefield has none.")
        nodes, wanted = medium[name].values, field[name].variable
        index = np.rint((wanted.values - nodes[0]) / (nodes[1] - nodes[0])).astype(int)
        if index.min() < 0 or index.max() >= nodes.size:
            raise ValueError(
                f"The array spans {name} = {wanted.values.min():g} to {wanted.values.max():g} km, "
                f"and the medium {nodes[0]:g} to {nodes[-1]:g}. Pass the one that was simulated."
            )
        nearest[name] = index
    rock = {n: medium[n].variable.isel(nearest).compute().astype(float) for n in _MATERIALS}
    values = {name: each.set_dims(rock["vp"].sizes).values for name, each in rock.items()}
    for broken, rule in impossible_values(values):
        if broken.any():
            first = tuple(np.argwhere(broken)[0])
            raise ValueError(
                f"At the array the medium has {describe_material(values, first)}: {rule}."
            )
    return rock
