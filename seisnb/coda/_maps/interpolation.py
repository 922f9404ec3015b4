"""Interpolation of per-record values in the coordinates of source and receiver (eq. 7.7)."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, KDTree, QhullError

from seisnb._core.geodesy import EARTH_RADIUS
from seisnb._core.machine.blas import serial_blas
from seisnb.coda._maps.geometry import Geometry, unit_vectors
from seisnb.earth import to_local

INTERPOLATIONS = ("delaunay", "cone")
_SAME_PLACE = 1e-5  # km
_LEAST_WEIGHT = 1e-9
_TARGETS_PER_BLOCK = 2000


def interpolate(
    known: Geometry, columns: np.ndarray, wanted: Geometry, method: str, radius: float
) -> np.ndarray:
    """(wanted, column). Weights are renormalised over the pairs that exist; NaN if none does."""
    if method == "cone" and not radius > 0:
        raise ValueError(f"A cone's smoothing is its radius in km, above 0; got {radius}.")
    result = np.full((len(wanted), columns.shape[1]), np.nan)
    placed = np.flatnonzero(np.isfinite(wanted.distance))
    # Columns with different gaps have different triangles.
    alike: dict[bytes, list[int]] = {}
    for number, column in enumerate(np.isfinite(columns).T):
        alike.setdefault(column.tobytes(), []).append(number)
    for chosen in alike.values():
        used = np.isfinite(columns[:, chosen[0]])
        if not used.any():
            continue
        own = known[used]
        (sources, source), (receivers, receiver) = (
            np.unique(ends, axis=0, return_inverse=True) for ends in (own.sources, own.receivers)
        )
        pairs = (source.ravel(), receiver.ravel())
        tables = [
            sparse.csr_array((v, pairs)) for v in (np.ones(len(own)), *columns[used].T[chosen])
        ]
        for first in range(0, placed.size, _TARGETS_PER_BLOCK):
            rows = placed[first : first + _TARGETS_PER_BLOCK]
            by_source, by_receiver = (
                _cones(nodes, at, radius) if method == "cone" else _triangles(nodes, at, own.centre)
                for nodes, at in (
                    (sources, wanted.sources[rows]),
                    (receivers, wanted.receivers[rows]),
                )
            )
            weight, *sums = ((by_source @ t).multiply(by_receiver).sum(axis=1) for t in tables)
            weight = np.where(weight > _LEAST_WEIGHT, weight, np.nan)
            result[np.ix_(rows, np.array(chosen))] = np.transpose(sums / weight)
    return result


def _tree(places: np.ndarray) -> KDTree:
    return KDTree(EARTH_RADIUS * unit_vectors(places))


def _cones(nodes: np.ndarray, at: np.ndarray, radius: float) -> Any:
    near = _tree(at).sparse_distance_matrix(_tree(nodes), radius, output_type="ndarray")
    return sparse.csr_array((1 - near["v"] / radius, (near["i"], near["j"])), (len(at), len(nodes)))


@serial_blas()
def _triangles(nodes: np.ndarray, at: np.ndarray, centre: tuple[float, float]) -> Any:
    """Linear shape functions. With no triangle, as for one station, only the nodes have values."""
    weights, corners = np.zeros((len(at), 3)), np.zeros((len(at), 3), int)
    flat_nodes, flat = (np.column_stack(to_local(*p.T, origin=centre)) for p in (nodes, at))
    try:
        mesh = Delaunay(flat_nodes)
    except QhullError:
        pass
    else:
        triangle = mesh.find_simplex(flat)
        inside = triangle >= 0
        transform = mesh.transform[triangle[inside]]
        two = np.einsum("nij,nj->ni", transform[:, :2], flat[inside] - transform[:, 2])
        weights[inside] = np.column_stack([two, 1 - two.sum(axis=1)])
        corners[inside] = mesh.simplices[triangle[inside]]
    gap, nearest = _tree(nodes).query(EARTH_RADIUS * unit_vectors(at))
    on_node = gap < _SAME_PLACE
    weights[on_node], corners[on_node, 0] = [1, 0, 0], nearest[on_node]
    rows = np.repeat(np.arange(len(at)), 3)
    return sparse.csr_array((weights.ravel(), (rows, corners.ravel())), (len(at), len(nodes)))
