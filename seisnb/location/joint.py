"""Moving the events, and refitting the curve and station terms as they move."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy import sparse, stats

from seisnb.location.arrivals import Arrivals
from seisnb.location.curve import NEAR, SharedTerms
from seisnb.location.kernels import CAUCHY_WIDTH, CONVERGED, SINGULAR, locate_all
from seisnb.signal.internal import MAD_TO_SIGMA

_MOST_PASSES, _MOST_SHARPENINGS, _MOST_HALVINGS = 15, 8, 3
_MANY_PICKS = 20
_SETTLED = 0.05  # the change of predicted times in a pass, in pick errors
_LEAST_PICK_ERROR = 1e-3  # s
_OUTLIER = 4.0  # pick errors


@dataclass(frozen=True)
class Rules:
    damping: float
    max_step: float
    robust: bool
    pick_error: float | None


class JointFit:
    """Each pass locates every event afresh from the catalog, then improves what they share.

    That second step allows for how the events will answer it. Fitting the two in turn, each with
    the other held still, would take hundreds of passes.
    """

    def __init__(
        self, arrivals: Arrivals, rules: Rules, curve: xr.DataArray | None, delays: bool
    ) -> None:
        self.arrivals, self.rules = arrivals, rules
        self.shifts = np.zeros((arrivals.starts.size - 1, 3))
        self.outcome = np.full(len(self.shifts), CONVERGED)
        distance, _ = arrivals.paths(self.shifts)
        self.shared = SharedTerms(distance, arrivals.station, curve, delays)
        self._measure()
        self.pick_error = 1.0
        self._scatter = np.zeros(distance.size)  # of the residuals of each pick's event
        for _ in range(6 if curve is None else 0):
            self._refit(events_follow=False)
            self._measure()
            self.pick_error = max(MAD_TO_SIGMA * float(np.median(np.abs(self.residual))), 0.1)
        self._locate()
        self._settle()
        if rules.robust and self._weight_by_distance():
            self._settle()
        for _ in range(_MOST_SHARPENINGS):
            if not self.shared.sharpen(self.pick_error):
                break
            self._settle()
        if curve is None and self.freedom.sum() < 1:  # any place would fit, with its own curve
            self.outcome[self.outcome == CONVERGED] = SINGULAR
        if curve is None and (self.outcome == CONVERGED).any():
            # The catalog's origin times are right on the whole; nothing else could say.
            self.shared.raise_curve(float(np.median(self.shifts[self.outcome == CONVERGED, 0])))
            self._locate()

    def kernel_rules(self, max_step: float, pick_error: float) -> tuple[float, ...]:
        return float(self.shared.nodes[1]), float(self.rules.damping), float(max_step), pick_error

    def _settle(self) -> None:
        for _ in range(_MOST_PASSES):
            before, values, scale = self.residual, self.shared.values.copy(), self.pick_error
            self._refit(events_follow=True)
            for _ in range(_MOST_HALVINGS):
                self._locate()
                if self._misfit(self.residual, scale) < 1.02 * self._misfit(before, scale):
                    break
                self.shared.values = (self.shared.values + values) / 2
            else:
                self.shared.values = values
                self._locate()
                break
            if np.quantile(np.abs(self.residual - before), 0.95) < _SETTLED * self.pick_error:
                break

    def _misfit(self, residual: np.ndarray, scale: float) -> float:
        squares = self.arrivals.trust * (residual / (CAUCHY_WIDTH * scale)) ** 2
        kept = squares[(self.outcome == CONVERGED)[self.arrivals.event]]
        return float(np.sum(np.log1p(kept) if self.rules.robust else kept))

    def _weight_by_distance(self) -> bool:
        """Trust far picks less, if the residuals of well-recorded events clearly grow."""
        a = self.arrivals
        rich = self.used & (np.diff(a.starts) >= _MANY_PICKS)[a.event]
        if rich.sum() < 10 * _MANY_PICKS:
            return False
        far = np.log((self.distance + NEAR) / np.median(self.distance + NEAR))
        size = np.log(np.abs(self.residual) * np.sqrt(a.trust) + 0.1 * self.pick_error)
        growth = stats.linregress(far[rich], size[rich])
        if not growth.slope > max(4 * growth.stderr, 0.15):
            return False
        self.arrivals = replace(a, trust=a.trust * np.exp(-2 * min(growth.slope, 1) * far))
        self._locate()
        return True

    def _locate(self) -> None:
        a = self.arrivals
        width = self.pick_error if self.rules.robust else np.inf
        rules = self.kernel_rules(self.rules.max_step, width)
        times, shifts = a.times - self.shared.delays[a.station], np.zeros((1, *self.shifts.shape))
        table = self.shared.table
        self.outcome = locate_all(a.starts, a.sites, times[None], a.trust, table, rules, shifts)[0]
        self.shifts = np.where(self.outcome[:, None] == CONVERGED, shifts[0], 0)
        self._measure()
        self._estimate_pick_error()

    def _measure(self) -> None:
        a, nodes, table = self.arrivals, self.shared.nodes, self.shared.table
        self.distance, directions = a.paths(self.shifts)
        self.on_curve = np.interp(self.distance, nodes, table)
        slowness = np.interp(self.distance, nodes, np.gradient(table, nodes[1]))
        self._rays = np.column_stack([np.ones(slowness.size), slowness[:, None] * directions])
        predicted = self.shifts[a.event, 0] + self.on_curve + self.shared.delays[a.station]
        self.residual = a.times - predicted

    def _estimate_pick_error(self) -> None:
        """Sets the pooled error, and for each event the sum of squares and freedom behind it."""
        a = self.arrivals
        self.used = (self.outcome == CONVERGED)[a.event]
        scaled, count = np.abs(self.residual) * np.sqrt(a.trust), np.diff(a.starts)[a.event]
        spare = self.used & (count > 3)
        middle = (a.starts[:-1] + a.starts[1:] - 1) // 2
        self._scatter = MAD_TO_SIGMA * scaled[np.lexsort((scaled, a.event))][middle][a.event]
        usual = self.used.copy()
        if self.rules.robust and spare.any():
            typical = np.median(scaled[spare] * np.sqrt(count[spare] / (count[spare] - 3)))
            pooled = max(MAD_TO_SIGMA * typical, self.rules.pick_error or _LEAST_PICK_ERROR)
            usual &= scaled < _OUTLIER * pooled
            inside = scaled < _OUTLIER * np.maximum(pooled, self._scatter)
            self.used &= inside | (a.per_event(inside) < 3)[a.event]
        self.squares = a.per_event(self.used * scaled**2)
        self.freedom = (a.per_event(self.used) - 3).clip(0)
        total = self.freedom.sum()
        self.freedom *= max(total - self.shared.freedom, 0) / max(total, 1)
        if self.rules.pick_error is not None:
            self.pick_error = float(self.rules.pick_error)
        elif (left := (a.per_event(usual) - 3).clip(0).sum() - self.shared.freedom) >= 1:
            variance = np.sum(usual * scaled**2) / left
            self.pick_error = max(float(np.sqrt(variance)), _LEAST_PICK_ERROR)

    def weights(self) -> np.ndarray:
        """From 1 down, for picks that fit badly; 0 for those of rejected events."""
        a = self.arrivals
        misfit = (
            a.trust
            * (self.residual / (CAUCHY_WIDTH * np.maximum(self.pick_error, self._scatter))) ** 2
        )
        return (self.outcome == CONVERGED)[a.event] / (1 + misfit * self.rules.robust)

    def _refit(self, *, events_follow: bool) -> None:
        a = self.arrivals
        if not self.shared.values.size:
            return
        weight = self.weights() * a.trust / self.pick_error**2
        design = self.shared.design(self.distance, a.station)
        weighted = sparse.diags_array(weight) @ design
        normal, gradient = (design.T @ weighted).toarray(), weighted.T @ self.residual
        if events_follow:
            # Project out whatever moving each event could explain.
            blocks = a.per_event(np.einsum("i,ij,ik->ijk", weight, self._rays, self._rays))
            values, vectors = np.linalg.eigh(blocks)
            roots = np.where(values > 1e-13 * values[:, -1:], values, np.inf) ** -0.5
            unit = np.einsum("ij,ijk->ik", self._rays, (vectors * roots[:, None])[a.event])
            columns = (3 * a.event[:, None] + np.arange(3)).ravel()
            basis = sparse.csr_array((unit.ravel(), columns, np.arange(0, unit.size + 1, 3)))
            shared = basis.T @ weighted
            normal -= (shared.T @ shared).toarray()
            gradient -= shared.T @ (basis.T @ (weight * self.residual))
        self.shared.update(normal, gradient, hold_level=events_follow)
