"""Axes made of cells. Each carries the coordinates NAME_start and NAME_end."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_CROSSOVER = 0.25  # octaves on either side of a band's edge


def increasing(name: str, values: ArrayLike, example: str, least: int = 2) -> np.ndarray:
    array = np.atleast_1d(np.array(values, float))
    ordered = array.ndim == 1 and np.isfinite(array).all() and (np.diff(array) > 0).all()
    if not ordered or array.size < least:
        raise ValueError(
            f"{name} must be {least} or more increasing numbers, such as {example}; got {values!r}."
        )
    return array


def band_edges(bands: ArrayLike) -> np.ndarray:
    edges = increasing("bands", bands, "the edges [0.5, 1, 2] in Hz")
    if edges[0] < 0:
        raise ValueError(f"bands start at {edges[0]:g} Hz. Their edges cannot be negative.")
    return edges


def cell_coords(name: str, centres: np.ndarray, edges: np.ndarray, units: str) -> dict[str, Any]:
    parts = {name: centres, f"{name}_start": edges[:-1], f"{name}_end": edges[1:]}
    return {key: (name, values, {"units": units}) for key, values in parts.items()}


def band_coords(edges: np.ndarray) -> dict[str, Any]:
    centres = np.where(edges[:-1] > 0, np.sqrt(edges[:-1] * edges[1:]), edges[1:] / 2)
    return cell_coords("frequency", centres, edges, "Hz")


def edges_between(points: np.ndarray, *, overhang: bool) -> np.ndarray:
    """Edges half-way between points. The outer ones are at the ends, or half a step beyond."""
    before, after = np.diff(points)[[0, -1]] / 2 if overhang else (0, 0)
    return np.r_[points[0] - before, (points[:-1] + points[1:]) / 2, points[-1] + after]


def overlap(starts: Any, ends: Any, low: Any, high: Any) -> Any:
    """The length that cells share with a range."""
    return np.maximum(np.minimum(ends, high) - np.maximum(starts, low), 0)


def band_powers(edges: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """Each band's share of the power at positive frequencies. Neighbours' shares add up to 1."""
    with np.errstate(divide="ignore"):
        octaves = np.log2(frequencies / edges[:, None])
    above = 0.5 + 0.5 * np.sin(np.pi / 2 * np.clip(octaves / _CROSSOVER, -1, 1))
    return above[:-1] - above[1:]
