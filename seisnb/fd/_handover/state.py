"""What building hands to stepping, and what stepping hands to recording."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seisnb.fd._handover.plan import Chunk
from seisnb.fd._kernel.sweep import TapTable
from seisnb.fd._scheme.grid import Window
from seisnb.fd._scheme.layout import Arrays

Halo = tuple[Window, np.ndarray]  # columns, and all that changes in them


class State(NamedTuple):
    """One chunk, ready for the kernel. The last three arrays are over its columns."""

    chunk: Chunk
    arrays: Arrays
    groups: list[np.ndarray]  # views of the arrays, as (x, y, block, slot, lane)
    sources: TapTable
    receivers: TapTable
    channels: np.ndarray  # of the run, that these receivers add to
    first: np.ndarray  # the first step in which a column matters
    last: np.ndarray  # the step after its last
    spared: np.ndarray  # steps at the end of a leg in which it can no longer reach the chunk


class FramePart(NamedTuple):
    """A frame is linear in the fields, so each chunk and each leg gives a part, and they add up."""

    region: int
    frames: range
    points: tuple[slice, slice]  # along x and y
    values: np.ndarray  # (variable, frame, x, y, z)


@dataclass(frozen=True)
class Outcome:
    """This chunk's share of all that was recorded during a leg."""

    channels: np.ndarray
    samples: np.ndarray  # (step, channel)
    frames: list[FramePart]
    halos: dict[int, Halo]
    busy: bool
