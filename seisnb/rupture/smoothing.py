"""The roughness of slip in space and time."""

import numpy as np
import xarray as xr
from scipy import sparse


def roughness(fault: xr.Dataset, windows: int, time_smoothing: float) -> sparse.csr_array:
    """R such that m'Rm is the roughness of slip ordered by (subfault, rake, window).

    Slip is taken as zero before the first window, after the last, and beyond the fault's buried
    edges, so R has full rank.
    """
    space = _laplacian(fault)
    time = sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(windows, windows))
    in_space = sparse.kron(space.T @ space, sparse.eye_array(2 * windows))
    in_time = sparse.kron(sparse.eye_array(2 * space.shape[0]), time.T @ time)
    return sparse.csr_array(in_space + time_smoothing**2 * (windows > 1) * in_time)


def _laplacian(fault: xr.Dataset) -> sparse.csr_array:
    """Second differences between neighbours, with weight 1 on square subfaults."""
    column, row, length, width = (fault[n].values for n in ("column", "row", "length", "width"))
    height = width * np.sin(np.radians(fault["dip"].values))
    reaches_surface = fault["z"].values < 1.5 * height
    number = {place: n for n, place in enumerate(zip(column, row, strict=True))}
    matrix = sparse.lil_array((column.size, column.size))
    for n in range(column.size):
        for right, down in ((-1, 0), (1, 0), (0, -1), (0, 1)):
            weight = width[n] / length[n] if right else length[n] / width[n]
            neighbour = number.get((column[n] + right, row[n] + down))
            if neighbour is not None:
                matrix[n, neighbour] += weight
            elif down < 0 and reaches_surface[n]:
                continue
            matrix[n, n] -= weight
    return sparse.csr_array(matrix)
