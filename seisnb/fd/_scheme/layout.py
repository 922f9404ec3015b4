"""Where each number of the solver's state lies in memory.

Each field and material has a slot. Slots that are used together form a group, stored with shape
(x, y, block, slot, lane), where a block is 16 levels of a column. The kernel then reads a few long
streams, at constant offsets, and wastes none of them. A 2-D grid has one y. Axes are numbered
0, 1, 2 for x, y, z in both cases.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, product
from typing import Any, NamedTuple

import numpy as np

X, Y, Z = 0, 1, 2
AXIS_NAMES = "xyz"
GHOSTS = 2  # columns on each side that the stencil reads and nothing updates
CHANGING_GROUPS = 3
LANES = 16  # levels in a block, which the kernel updates at once
TAP_LEVELS = 8  # levels that a source or a receiver touches in a column

# A field is named by its axes: (a,) is a velocity and (a, b), with a <= b, a stress.
Field = tuple[int, ...]


def stress_field(a: int, b: int) -> Field:
    return (min(a, b), max(a, b))


def is_staggered(field: Field, axis: int) -> bool:
    """Whether the field lies half a cell past the nodes along this axis."""
    return field.count(axis) == 1


class Place(NamedTuple):
    group: int
    planes_before: int
    group_size: int
    member: int


@dataclass(frozen=True)
class Layout:
    """The choices that a kernel is compiled for."""

    dimensions: int
    mechanisms: int = 0  # memory variables per stress component
    mapped: bool = False  # whether the grid follows topography

    @property
    def number(self) -> int:
        return 100 * self.mechanisms + 10 * self.mapped + self.dimensions

    @classmethod
    def from_number(cls, number: int) -> "Layout":
        return cls(number % 10, number // 100, bool(number // 10 % 10))

    @property
    def axes(self) -> tuple[int, ...]:
        return (X, Y, Z) if self.dimensions == 3 else (X, Z)

    @property
    def horizontal(self) -> tuple[int, ...]:
        return self.axes[:-1]

    @property
    def velocities(self) -> list[Field]:
        return [(a,) for a in self.axes]

    @property
    def shears(self) -> list[Field]:
        return list(combinations(self.axes, 2))

    @property
    def stresses(self) -> list[Field]:
        return [*((a, a) for a in self.axes), *self.shears]

    @cached_property
    def groups(self) -> list[list[Any]]:
        """The names of each group's slots. The first CHANGING_GROUPS change with time."""
        mechanisms = range(self.mechanisms)
        losses = product(["p loss", "s loss"], mechanisms)
        return [
            self.velocities,
            self.stresses,
            list(product(["memory"], self.stresses, mechanisms)),
            list(product(["buoyancy"], self.axes)),
            ["lambda", "2mu", *product(["mu"], self.shears), *losses],
        ]

    @cached_property
    def slots(self) -> dict[Any, int]:
        return {name: slot for slot, name in enumerate(chain(*self.groups))}

    @cached_property
    def places(self) -> list[Place]:
        return [
            Place(number, self.slots[group[0]], len(group), member)
            for number, group in enumerate(self.groups)
            for member in range(len(group))
        ]


# Rows of the tables below. Decay and gain belong to the absorbing layers' recursive convolution.
DECAY, GAIN, KEEP = (0, 1), (2, 3), 4  # pairs are (nodes, halves)
EDGE_ROWS = 5
FOLLOW, FOLLOW_RATE = (5, 6), (7, 8)  # how far a level follows the surface, and its d/dz
LEVEL_ROWS = 9
TERRAIN_ROWS = 10


def height_row(field: Field) -> int:
    return is_staggered(field, X) + 2 * is_staggered(field, Y)


def slope_row(velocity_axis: int, along: int) -> int:
    return 4 + 2 * velocity_axis + along


class Arrays(NamedTuple):
    """What the update of one column reads and writes. Every array is flat."""

    state: np.ndarray
    plane: int  # numbers in the state for each slot
    places: np.ndarray  # (slot, 2): its first number, and the stride from block to block
    twins: np.ndarray  # (x, y, block): the block whose materials this one reads
    ny: int
    blocks: int
    free_surface: int
    convolution: np.ndarray  # memory of the absorbing layers, column after column
    convolution_start: np.ndarray  # (x, y)
    in_x_layer: np.ndarray  # (x,)
    in_y_layer: np.ndarray  # (y,)
    top_blocks: int  # blocks before this one absorb, as do those from bottom_block on
    bottom_block: int
    x_edges: np.ndarray  # (x, EDGE_ROWS)
    y_edges: np.ndarray  # (y, EDGE_ROWS)
    levels: np.ndarray  # (block + 1, LEVEL_ROWS, lane)
    mapped_blocks: int
    terrain: np.ndarray  # (x, y, TERRAIN_ROWS), in cells
    relaxation: np.ndarray  # (x parity, y parity, mechanism, lane)
