"""Sources on the sides and bottom of a box, which let a known wave into it.

With n the outward normal, the wave's traction acts on the box as a force, and its displacement u
as a moment density -c : (u n). Inside, they make the whole wave; outside, nothing. Only what the
medium scatters leaves the box, so no edge diffracts.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from seisnb.fd._handover.plan import DelayedSignals, Forcing
from seisnb.fd._handover.setting import Setting
from seisnb.fd._scheme import closure
from seisnb.fd._scheme.grid import Grid
from seisnb.fd._scheme.layout import TAP_LEVELS, Field, X, Y, Z, is_staggered
from seisnb.fd._scheme.taps import Taps

# The solver's own derivative of a step that is half done at a node, by staggering: the first
# column from that node, and the weights.
_SPIKES = {
    False: (-1, np.array([closure.FAR, closure.NEAR + closure.FAR, closure.FAR])),
    True: (-2, (closure.NEAR * np.r_[0, 1, 1, 0] + closure.FAR * np.r_[1, 2, 2, 1]) / 2),
}


Bounds = tuple[tuple[float, float], ...]  # km, along x, y and z; the top is open


class IncidentWave(Protocol):
    """A wave that is the same in every column but for a delay, as a plane wave in layers is."""

    samples_per_step: int

    def motion(self, z: np.ndarray, node_z: np.ndarray) -> Any:
        """Spectra of ``displacement`` and ``stress`` at each z; also ``lame``, ``rigidity``."""

    def rate_of_change(self, spectra: np.ndarray, half_steps: int) -> np.ndarray:
        """Their time derivatives over (level, sample), taken this many half steps later."""

    def first_samples(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The sample that each column has reached at step 0."""


class _Sheet(NamedTuple):
    """One field's sources on the bottom, or on two opposite sides."""

    taps: Taps  # channels run over (column, level)
    x: np.ndarray  # km, of each column
    y: np.ndarray
    z: np.ndarray  # of each level
    node_z: np.ndarray  # of the node at or above it


def box_forcing(setting: Setting, box: Bounds, wave: IncidentWave, steps: int) -> Forcing:
    parts, groups, channels = [], [], 0
    motions: dict[bytes, Any] = {}
    for normal, field, sheet in _sheets(setting, box):
        if (key := sheet.z.tobytes()) not in motions:
            motions[key] = wave.motion(sheet.z, sheet.node_z)
        density = _density(motions[key], normal, field, setting.time_step)
        # A force acts in the middle of a step; stress takes up the next step's change of moment.
        table = wave.rate_of_change(density, len(field))
        firsts, column = np.unique(wave.first_samples(sheet.x, sheet.y), return_inverse=True)
        taps, levels = sheet.taps, sheet.z.size
        taps.channel[:] = channels + column[taps.channel // levels] * levels + taps.channel % levels
        parts.append(taps)
        groups.append((np.ascontiguousarray(table.T, np.float32), firsts))
        channels += firsts.size * levels
    signals = DelayedSignals(groups, wave.samples_per_step, (steps, channels))
    return Forcing(Taps.joined(parts), signals, 1.0)


def _density(motion: Any, normal: int, field: Field, step: float) -> np.ndarray:
    """What a field gains on a face that looks along +``normal``, over iw."""
    if len(field) == 1:
        return motion.stress[field[0], normal] / closure.NEAR  # buoyancy holds that factor
    (a, b), u = field, motion.displacement
    shear = motion.rigidity * (u[a] * (b == normal) + u[b] * (a == normal))
    return step * (shear + motion.lame * u[normal] * (a == b))


def _sheets(setting: Setting, box: Bounds) -> Iterator[tuple[int, Field, _Sheet]]:
    layout = setting.layout
    for normal in (X, Y, Z):
        for field in (*layout.velocities, *layout.stresses):
            if len(set(field)) == 1 or normal in field:
                make = _bottom if normal == Z else _sides
                yield normal, field, make(setting, box, field, normal)


def _columns(grid: Grid, box: Bounds, field: Field, axis: int) -> tuple[np.ndarray, ...]:
    """A field's columns in the box along one axis: numbers, positions (km) and shares inside."""
    first, last = np.rint(grid.index(axis, np.array(box[axis]))).astype(int)
    half = is_staggered(field, axis)
    numbers = np.arange(first, last + 1 - half)
    shares = np.where((numbers == first) | (numbers == last), 1 if half else 0.5, 1.0)
    return numbers, grid.origin[axis] + (numbers + half / 2) * grid.spacing, shares


def _taps(setting: Setting, field: Field, *arrays: np.ndarray, weights: np.ndarray) -> Taps:
    x, y, level, channel = (np.broadcast_to(a, weights.shape[:-1]).flatten() for a in arrays)
    half, slot = (np.full(x.size, n) for n in (len(field) - 1, setting.layout.slots[field]))
    return Taps(x, y, half, slot, level, channel, weights.reshape(-1, TAP_LEVELS))


def _cubic(level: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """First levels and weights. The solver's longer stencil would leave a strain too far inside."""
    below, nodes = np.floor(level), np.arange(-1, 3)
    weights = np.zeros((level.size, TAP_LEVELS))
    powers = np.vander(level - below, nodes.size)
    weights[:, -nodes.size :] = powers @ np.linalg.inv(np.vander(nodes))
    return below.astype(int) + nodes[-1] + 1 - TAP_LEVELS, weights


def _bottom(setting: Setting, box: Bounds, field: Field, _normal: int) -> _Sheet:
    grid = setting.grid
    (i, x, x_share), (j, y, y_share) = (_columns(grid, box, field, axis) for axis in (X, Y))
    x, y = np.meshgrid(x, y, indexing="ij")
    z = np.array([box[Z][1]])
    points = grid.locate(x, y, z, from_surface=False)
    level = points.index[Z].ravel() - is_staggered(field, Z) / 2
    first, weights = _cubic(level)
    amount = np.outer(x_share, y_share)
    if len(field) == 2:
        amount = amount * points.level_gradient[Z] / grid.spacing
    weights = weights.reshape(*x.shape, -1) * amount[..., None]
    channel = np.arange(x.size).reshape(x.shape)
    taps = _taps(setting, field, i[:, None], j, first.reshape(x.shape), channel, weights=weights)
    return _Sheet(taps, x.ravel(), y.ravel(), z, z)


def _sides(setting: Setting, box: Bounds, field: Field, normal: int) -> _Sheet:
    """Arrays here are over (side, column along it, level, column across it)."""
    grid = setting.grid
    corner = grid.locate(np.array(box[X][:1]), np.array(box[Y][:1]), np.array(box[Z][1:]), False)
    height, floor = float(grid.height_at(*corner.index[:2])[0]), float(corner.index[Z][0])
    levels = np.arange(grid.shape[Z]) + is_staggered(field, Z) / 2
    levels = levels[levels < floor + 0.5]
    z, node_z = (
        grid.origin[Z] + (k + height * grid.follow(k)) * grid.spacing for k in (levels, levels // 1)
    )
    # Buoyancy holds the stretch of the levels and the spacing.
    factor = 1 + height * grid.follow_rate(levels) if len(field) == 1 else 1 / grid.spacing
    amount = np.minimum(floor + 0.5 - levels, 1) * factor

    along, positions, shares = _columns(grid, box, field, 1 - normal)
    walls = np.array(box[normal])
    offset, spike = _SPIKES[is_staggered(field, normal)]
    across = (
        np.rint(grid.index(normal, walls)).astype(int)[:, None] + offset + np.arange(spike.size)
    )
    number = np.arange(levels.size)
    first = np.minimum(number, grid.shape[Z] - TAP_LEVELS)
    on_level = np.eye(TAP_LEVELS)[number - first] * amount[:, None]
    weights = np.einsum("s,a,c,lt->salct", [-1, 1], shares, spike, on_level)
    columns = [across[:, None, None], along[:, None, None]]
    places = [np.repeat(walls, along.size), np.tile(positions, 2)]
    channel = np.arange(2 * along.size * levels.size).reshape(2, along.size, -1, 1)
    i, j = columns[normal], columns[1 - normal]
    taps = _taps(setting, field, i, j, first[:, None], channel, weights=weights)
    return _Sheet(taps, places[normal], places[1 - normal], z, node_z)
