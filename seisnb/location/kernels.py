"""The damped iteration for one epicentre, in the plane, and loops over events and trials."""

import numpy as np

from seisnb._core.machine.jit import kernel

CONVERGED, TOO_FAR, SINGULAR, UNSETTLED = 0, 1, 2, 3
CAUCHY_WIDTH = 3.0  # pick errors at which a residual's weight is halved

_MOST_ITERATIONS = 200
_SMALLEST_STEP = 1e-4  # km
_RESTLESS_STEP = 0.1  # km; a smaller last step only rocks across a corner of the curve


@kernel
def _step(rays: np.ndarray, weight: np.ndarray, residual: np.ndarray) -> tuple[float, float, float]:
    """The least-squares change of (time, north, east), with the time eliminated first."""
    total = mean_x = mean_y = mean_r = 0.0
    for i in range(weight.size):
        total += weight[i]
        mean_x += weight[i] * rays[i, 0]
        mean_y += weight[i] * rays[i, 1]
        mean_r += weight[i] * residual[i]
    mean_x, mean_y, mean_r = mean_x / total, mean_y / total, mean_r / total
    xx = xy = yy = xr = yr = 0.0
    for i in range(weight.size):
        x, y = rays[i, 0] - mean_x, rays[i, 1] - mean_y
        xx += weight[i] * x * x
        xy += weight[i] * x * y
        yy += weight[i] * y * y
        xr += weight[i] * x * residual[i]
        yr += weight[i] * y * residual[i]
    determinant = xx * yy - xy * xy
    if not determinant > 1e-12 * (xx + yy) ** 2:
        return np.nan, np.nan, np.nan
    north, east = (yy * xr - xy * yr) / determinant, (xx * yr - xy * xr) / determinant
    return mean_r - mean_x * north - mean_y * east, north, east


@kernel
def _locate(
    sites: np.ndarray,
    times: np.ndarray,
    trust: np.ndarray,
    table: np.ndarray,
    rules: tuple[float, float, float, float],
    shift: np.ndarray,
) -> int:
    """Improve ``shift`` (time, north, east) in place. ``sites`` holds north, east and depth."""
    spacing, damping, max_step, pick_error = rules
    rays, residual, weight = np.empty((times.size, 2)), np.empty(times.size), trust.copy()
    length = 0.0
    for iteration in range(_MOST_ITERATIONS):
        for i in range(times.size):
            north, east = sites[i, 0] - shift[1], sites[i, 1] - shift[2]
            distance = max(np.sqrt(north * north + east * east + sites[i, 2] ** 2), 1e-9)
            node = min(int(distance / spacing), table.size - 2)
            slowness = (table[node + 1] - table[node]) / spacing
            residual[i] = times[i] - shift[0] - table[node] - slowness * (distance - node * spacing)
            rays[i, 0], rays[i, 1] = -slowness * north / distance, -slowness * east / distance
        if pick_error < np.inf:
            if iteration == 0:
                offset = np.median(residual)
                shift[0] += offset
                residual -= offset
            # Far from the answer every residual is large, so the width shrinks as the fit improves.
            scaled = np.abs(residual) * np.sqrt(trust)
            width = CAUCHY_WIDTH * max(pick_error, 1.4826 * np.median(scaled))
            weight = trust / (1 + (scaled / width) ** 2)
        time, north, east = _step(rays, weight, residual)
        length = damping * np.hypot(north, east)
        if np.isnan(length):
            return SINGULAR
        if length > max_step:
            return TOO_FAR
        shift[0] += damping * time
        shift[1] += damping * north
        shift[2] += damping * east
        if length + abs(time) < _SMALLEST_STEP:
            break
    return CONVERGED if length < _RESTLESS_STEP else UNSETTLED


@kernel
def locate_all(
    starts: np.ndarray,
    sites: np.ndarray,
    times: np.ndarray,
    trust: np.ndarray,
    table: np.ndarray,
    rules: tuple[float, float, float, float],
    shifts: np.ndarray,
) -> np.ndarray:
    """Locate each event for each row of ``times``, improving ``shifts[row, event]`` in place."""
    outcome = np.empty(shifts.shape[:2], np.int64)
    for event in range(starts.size - 1):
        a, b = starts[event], starts[event + 1]
        for row in range(times.shape[0]):
            outcome[row, event] = _locate(
                sites[a:b], times[row, a:b], trust[a:b], table, rules, shifts[row, event]
            )
    return outcome
