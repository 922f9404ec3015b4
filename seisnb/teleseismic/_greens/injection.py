"""Bring a layered model's plane wave into the solver, through the sides and bottom of a box.

With n the outward normal, the wave's traction acts on the box as a force, and its displacement u
as a moment density -c : (u n). Inside, they make the whole wave; outside, nothing. Only what the
medium scatters leaves the box, so no edge diffracts.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seisnb.earth import LayeredModel, Wavelet
from seisnb.fd.internal import (
    TAP_LEVELS,
    Field,
    Forcing,
    Grid,
    Setting,
    Taps,
    X,
    Y,
    Z,
    closure,
    is_staggered,
)
from seisnb.layered.internal import choose_frequencies, highest_frequency
from seisnb.teleseismic._greens.embedding import Box
from seisnb.teleseismic._greens.plane_wave import Motion, PlaneWave
from seisnb.teleseismic._greens.primitive import towards

_SAMPLES_PER_PERIOD = 200  # so that a column's delay can be rounded to a whole sample
# The solver's own derivative of a step that is half done at a node, by staggering: the first
# column from that node, and the weights.
_SPIKES = {
    False: (-1, np.array([closure.FAR, closure.NEAR + closure.FAR, closure.FAR])),
    True: (-2, (closure.NEAR * np.r_[0, 1, 1, 0] + closure.FAR * np.r_[1, 2, 2, 1]) / 2),
}


class Incidence(NamedTuple):
    model: LayeredModel
    slowness: float
    azimuth: float
    reference: float  # the z at which, under x = y = 0, ...
    arrival: float  # ... direct P passes at this time on the solver's clock


@dataclass(frozen=True)
class DelayedSignals:
    """Columns differ only by a delay, so their signals are cut from a few finely sampled tables."""

    groups: list[tuple[np.ndarray, np.ndarray]]  # a table (sample, level), and each column's first
    samples_per_step: int
    shape: tuple[int, int]

    def __getitem__(self, steps: slice) -> np.ndarray:
        samples = np.arange(*steps.indices(self.shape[0]))[:, None] * self.samples_per_step
        signals, channel = np.empty((samples.size, self.shape[1])), 0
        for table, firsts in self.groups:
            width = firsts.size * table.shape[1]
            signals[:, channel : channel + width] = table[samples + firsts].reshape(-1, width)
            channel += width
        return signals


class _Sheet(NamedTuple):
    """One field's sources on the bottom, or on two opposite sides."""

    taps: Taps  # channels run over (column, level)
    x: np.ndarray  # km, of each column
    y: np.ndarray
    z: np.ndarray  # of each level
    node_z: np.ndarray  # of the node at or above it


def plane_wave_forcing(
    setting: Setting, box: Box, incidence: Incidence, wavelet: Wavelet, steps: int
) -> Forcing:
    """Sources that make a plane wave whose displacement (m) is the wavelet."""
    model, slowness, azimuth, reference, arrival = incidence
    step = setting.time_step
    fine = int(np.ceil(_SAMPLES_PER_PERIOD * wavelet.max_frequency * step))
    rate = fine / step
    x, y, _ = box.corners()
    leads = slowness * towards(x, y, azimuth)
    least = leads.min() - slowness * box.spacing
    count = steps * fine + int((np.ptp(leads) + 2 * slowness * box.spacing) * rate) + 2
    highest = min(highest_frequency(wavelet, rate), 0.25 / step)
    band = choose_frequencies(wavelet, highest, rate, count, derivative=0)
    # Leapfrog treats each frequency as the true equations treat this one.
    felt = 2 / step * np.sin(band.omega * step / 2)
    pivot = setting.pivot * step
    clock = band.omega * (least - pivot) + felt * (setting.start + pivot - arrival)
    wave = PlaneWave(model, slowness, felt, reference)

    bedrock = _first_solid_node(setting, model) - 1e-4 * box.spacing
    parts, groups, channels = [], [], 0
    motions: dict[bytes, Motion] = {}
    for normal, field, sheet in _sheets(setting, box):
        if (key := sheet.z.tobytes()) not in motions:
            motions[key] = wave.motion(sheet.z, azimuth, box.spacing, sheet.node_z > bedrock)
        # A force acts in the middle of a step; stress takes up the next step's change of moment.
        timing = np.exp(1j * (clock + band.omega * step * len(field) / 2)) * 1j * felt
        table = band.to_time(_density(motions[key], normal, field, step) * timing, count)
        lead = slowness * towards(sheet.x, sheet.y, azimuth)
        firsts, column = np.unique(np.rint((lead - least) * rate).astype(int), return_inverse=True)
        taps, levels = sheet.taps, sheet.z.size
        taps.channel[:] = channels + column[taps.channel // levels] * levels + taps.channel % levels
        parts.append(taps)
        groups.append((np.ascontiguousarray(table.T, np.float32), firsts))
        channels += firsts.size * levels
    return Forcing(Taps.joined(parts), DelayedSignals(groups, fine, (steps, channels)), 1.0)


def _first_solid_node(setting: Setting, model: LayeredModel) -> float:
    """Its z. Shear stress put into a cell that the solver takes for fluid would drive a current."""
    top, spacing = setting.extent[Z][0], setting.grid.spacing
    if model.vs[0] > 0:
        return -np.inf
    return top + spacing * np.ceil((model.top[model.vs > 0][0] - top) / spacing + 0.5 - 1e-6)


def _density(motion: Motion, normal: int, field: Field, step: float) -> np.ndarray:
    """What a field gains on a face that looks along +``normal``, over iw."""
    if len(field) == 1:
        return motion.stress[field[0], normal] / closure.NEAR  # buoyancy holds that factor
    (a, b), u = field, motion.displacement
    shear = motion.rigidity * (u[a] * (b == normal) + u[b] * (a == normal))
    return step * (shear + motion.lame * u[normal] * (a == b))


def _sheets(setting: Setting, box: Box) -> Iterator[tuple[int, Field, _Sheet]]:
    layout = setting.layout
    for normal in (X, Y, Z):
        for field in (*layout.velocities, *layout.stresses):
            if len(set(field)) == 1 or normal in field:
                make = _bottom if normal == Z else _sides
                yield normal, field, make(setting, box, field, normal)


def _columns(grid: Grid, box: Box, field: Field, axis: int) -> tuple[np.ndarray, ...]:
    """A field's columns in the box along one axis: numbers, positions (km) and shares inside."""
    first, last = np.rint(grid.index(axis, np.array((box.x, box.y)[axis]))).astype(int)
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


def _bottom(setting: Setting, box: Box, field: Field, _normal: int) -> _Sheet:
    grid = setting.grid
    (i, x, x_share), (j, y, y_share) = (_columns(grid, box, field, axis) for axis in (X, Y))
    x, y = np.meshgrid(x, y, indexing="ij")
    z = np.array([box.z[1]])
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


def _sides(setting: Setting, box: Box, field: Field, normal: int) -> _Sheet:
    """Arrays here are over (side, column along it, level, column across it)."""
    grid = setting.grid
    corner = grid.locate(np.array(box.x[:1]), np.array(box.y[:1]), np.array(box.z[1:]), False)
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
    walls = np.array((box.x, box.y)[normal])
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
