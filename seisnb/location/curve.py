"""What all events share: the travel-time curve and the station terms, with their priors."""

import numpy as np
import xarray as xr
from scipy import sparse
from scipy.interpolate import BSpline

NEAR = 50.0  # km, within which errors hardly grow with distance

_TABLE_NODES = 20_001
_SPEEDS = (0.2, 200.0)  # km/s along the surface, from sound to P above a deep source
_FINEST = 0.5  # km between knots
_MOST_KNOTS, _PICKS_PER_KNOT = 60, 6
_SLOWNESS, _SLOWNESS_SPREAD = 0.15, 0.1  # s/km; so loose that it matters only to a lone event
_FIRST_BEND, _LEAST_BEND, _MOST_BEND = 0.01, 5e-4, 0.02  # s/km, from one knot to the next
_FIRST_TERM_SPREAD, _LEAST_TERM_SPREAD = 0.3, 1e-4  # s


class SharedTerms:
    """A quadratic spline T(d) added to any ``known`` curve, and a delay for each station.

    The size of each bend of the spline, and of the delays, is learnt from the picks. So the curve
    is straight where they allow it and sharp at a crossover, and delays vanish if there are none.
    """

    def __init__(
        self, distance: np.ndarray, station: np.ndarray, known: xr.DataArray | None, delays: bool
    ) -> None:
        self.reach = 1.1 * distance.max() + 50
        self.nodes = np.linspace(0, self.reach, _TABLE_NODES)
        self._known = np.zeros(_TABLE_NODES) if known is None else _resampled(known, self.nodes)
        count = int(np.clip(distance.size // _PICKS_PER_KNOT, 2, _MOST_KNOTS))
        inner = np.unique(np.quantile(distance, (np.arange(count) + 0.5) / count).round(1))
        self._knots = np.r_[0, 0, 0, inner[inner > 0], [self.reach] * 3]
        self._splines = self._knots.size - 3 if known is None else 0
        self._stations = station.max() + 1
        self._delays = self._stations if delays else 0
        # A delay is mostly an error of speed along the paths, so longer paths allow a larger one.
        paths = np.bincount(station, distance) / np.bincount(station) + NEAR
        self._delay_size = (paths / np.median(paths))[: self._delays]
        self._delay_variance = _FIRST_TERM_SPREAD**2
        self.values = np.zeros(self._splines + self._delays)
        self.freedom = 0.0  # how many of the values the picks decide
        self._lay_out()

    def _lay_out(self) -> None:
        self.covariance = np.zeros((self.values.size,) * 2)
        widths = (self._knots[3:-1] - self._knots[1:-3])[: max(self._splines - 1, 0)]
        self._slopes = 2 * np.diff(np.eye(self.values.size)[: self._splines], axis=0)
        self._slopes /= widths[:, None]
        self._bends = np.diff(self._slopes, axis=0)
        self._bend_variance = np.full(len(self._bends), _FIRST_BEND**2)

    def sharpen(self, pick_error: float) -> bool:
        """Halve the intervals that round a bend off by more than the picks can tell, if any."""
        edges = self._knots[2:-2][: len(self._bends) + 1]
        widths = np.diff(edges)
        bends = np.abs(self._bends @ self.values)
        doubt = np.einsum("ij,ij->i", self._bends @ self.covariance, self._bends)
        rounding = bends * widths / 8 * (bends**2 > 25 * doubt)
        coarse = np.flatnonzero((rounding > pick_error) & (widths > _FINEST))
        if not coarse.size or self._splines > 2 * _MOST_KNOTS:
            return False
        spline = BSpline(self._knots, self.values[: self._splines], 2)
        for interval in coarse[np.argsort(-rounding[coarse])][:8]:
            spline = spline.insert_knot(edges[interval] + widths[interval] / 2)
        self.values = np.r_[spline.c[: spline.t.size - 3], self.values[self._splines :]]
        self._knots, self._splines = spline.t, spline.t.size - 3
        self._lay_out()
        self._bend_variance = (self._bends @ self.values) ** 2 + _LEAST_BEND**2
        return True

    @property
    def table(self) -> np.ndarray:
        """The curve at ``nodes``."""
        if not self._splines:
            return self._known
        return BSpline(self._knots, self.values[: self._splines], 2)(self.nodes)

    @property
    def delays(self) -> np.ndarray:
        return self.values[self._splines :] if self._delays else np.zeros(self._stations)

    def design(self, distance: np.ndarray, station: np.ndarray) -> sparse.csr_array:
        """The derivative of each pick's time by each value."""
        parts = [sparse.csr_array((distance.size, 0))]
        if self._splines:
            parts.append(BSpline.design_matrix(distance.clip(0, self.reach), self._knots, 2))
        if self._delays:
            parts.append(sparse.eye_array(self._delays, format="csr")[station])
        return sparse.hstack(parts, format="csr")

    def raise_curve(self, seconds: float) -> None:
        self.values[: self._splines] += seconds

    def update(self, normal: np.ndarray, gradient: np.ndarray, *, hold_level: bool) -> None:
        """One Gauss-Newton step, and one step of the priors towards the result."""
        prior = self._bends.T / self._bend_variance @ self._bends
        delays = np.arange(self._splines, self.values.size)
        prior[delays, delays] += 1 / (self._delay_variance * self._delay_size**2)
        gradient = gradient - prior @ self.values
        if self._splines:
            middle = self._slopes[len(self._slopes) // 2]
            prior += np.outer(middle, middle) / _SLOWNESS_SPREAD**2
            gradient += middle * (_SLOWNESS - middle @ self.values) / _SLOWNESS_SPREAD**2
            if hold_level:  # which otherwise trades off with every origin time
                prior[: self._splines, : self._splines] += normal.diagonal().mean() + 1
        self.covariance = np.linalg.inv(normal + prior)
        self.values += self.covariance @ gradient
        self.freedom = float(np.sum(self.covariance * normal))
        doubt = np.einsum("ij,ij->i", self._bends @ self.covariance, self._bends)
        # Student's prior with one degree of freedom: most bends vanish, and a few may be sharp.
        squares = (self._bends @ self.values) ** 2 + doubt + _LEAST_BEND**2
        self._bend_variance = np.minimum(squares / 2, _MOST_BEND**2)
        if self._delays:
            resolved = np.sum(1 - self.covariance[delays, delays] * prior[delays, delays])
            # One imaginary station of the usual size keeps a few picks from ruling delays out.
            usual = min(_FIRST_TERM_SPREAD**2, 1 / max(normal[delays, delays].mean(), 1e-9))
            variance = (np.sum((self.delays / self._delay_size) ** 2) + usual) / (
                max(resolved, 0) + 1
            )
            self._delay_variance = max(variance, _LEAST_TERM_SPREAD**2)


def _resampled(curve: xr.DataArray, nodes: np.ndarray) -> np.ndarray:
    """A user's curve at the nodes, carried on straight beyond its ends."""
    if not isinstance(curve, xr.DataArray) or curve.dims != ("distance",) or curve.count() < 2:
        raise ValueError("curve must be a DataArray of seconds over a coordinate distance, in km.")
    curve = curve.dropna("distance").drop_duplicates("distance").sortby("distance")
    at = curve["distance"].values
    length, time = at[-1] - at[0], float(curve[-1] - curve[0])
    if not _SPEEDS[0] * time <= length <= _SPEEDS[1] * time:
        raise ValueError(
            f"curve takes {time:g} s over {length:g} km, which no seismic wave does. Give its "
            "distance in km (not degrees or metres), and its times in s."
        )
    return BSpline(np.r_[at[0], at, at[-1]], curve.values, 1)(nodes)
