"""Damped least squares for blocks of layered crust, seen by curves that average their slowness."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, solve_triangular

from seisnb.dispersion._inverting.parameters import Parameters
from seisnb.dispersion.forward import mode_velocity

_UNCORRELATED = 0.1  # the share of a pick's variance that its neighbours do not have
_MODELLING_ERROR = 0.005  # a few flat layers are not the Earth, however clean the record
_NUDGE = 0.005  # large enough to stand clear of the root finder's own error
_TRIAL_MOHOS = (0.0, -1.5, 1.5)  # in prior standard deviations; the misfit has several valleys
_LONGEST_STEP = 3.0


@dataclass(frozen=True)
class Observed:
    """A curve's valid picks, by increasing period, and its path's share in each block."""

    wave: str
    periods: np.ndarray
    velocity: np.ndarray
    error: np.ndarray
    alpha: float
    shares: np.ndarray

    def covariance(self) -> np.ndarray:
        """Overlapping filters pass the same noise, so more periods do not mean more data."""
        overlap = np.exp(-self.alpha / 2 * np.log(self.periods[:, None] / self.periods) ** 2)
        correlation = (1 - _UNCORRELATED) * overlap + _UNCORRELATED * np.eye(self.periods.size)
        error = np.hypot(self.error, _MODELLING_ERROR * self.velocity)
        return np.outer(error, error) * correlation


class Problem:
    """Unknowns ``x`` are whitened: the prior on each is a standard normal, and so is each error."""

    def __init__(self, curves: list[Observed], parameters: Parameters) -> None:
        self.curves, self.parameters = curves, parameters
        self.blocks, self.each = curves[0].shares.size, len(parameters.names)
        self.observed = np.concatenate([curve.velocity for curve in curves])
        root = np.linalg.cholesky(block_diag(*(curve.covariance() for curve in curves)))
        self._whiten = solve_triangular(root, np.eye(len(root)), lower=True)
        self._shares = np.concatenate([np.tile(c.shares, (c.periods.size, 1)) for c in curves]).T
        self._waves = np.concatenate([[curve.wave] * curve.periods.size for curve in curves])
        periods = np.concatenate([curve.periods for curve in curves])
        self._periods = {
            wave: np.unique(periods[self._waves == wave], return_inverse=True)
            for wave in set(self._waves.tolist())
        }

    def inflate_errors(self, factor: float) -> None:
        self._whiten = self._whiten / factor

    def values(self, x: np.ndarray) -> np.ndarray:
        """(block, parameter)"""
        return x.reshape(self.blocks, self.each) @ self.parameters.root.T

    def _slowness(self, values: np.ndarray) -> np.ndarray:
        layers, slowness = self.parameters.layers(values), np.empty(self.observed.size)
        for wave, (periods, index) in self._periods.items():
            slowness[self._waves == wave] = 1 / mode_velocity(layers, periods, wave)[index]
        return slowness

    def predict(self, x: np.ndarray) -> np.ndarray:
        return 1 / (self._shares * [self._slowness(block) for block in self.values(x)]).sum(axis=0)

    def residual(self, x: np.ndarray) -> np.ndarray:
        return self._whiten @ (self.observed - self.predict(x))

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        columns = []
        for shares, block in zip(self._shares, self.values(x), strict=True):
            nudged = [self._slowness(block + step) for step in _NUDGE * np.eye(self.each)]
            slopes = np.nan_to_num(np.array(nudged) - self._slowness(block)) / _NUDGE
            columns.append((shares * slopes).T @ self.parameters.root)
        return self._whiten @ (-(self.predict(x)[:, None] ** 2) * np.hstack(columns))

    def descend(
        self,
        x: np.ndarray,
        *,
        centre: np.ndarray | float = 0.0,
        noise: np.ndarray | float = 0.0,
        jacobian: np.ndarray | None = None,
    ) -> tuple[np.ndarray, float]:
        """Gauss-Newton steps to the least ``|residual + noise|² + |x - centre|²``, and that cost.

        A given ``jacobian`` is corrected by Broyden's rule, and computed afresh only when it fails.
        """
        reuse, residual = jacobian is not None, self.residual(x) + noise
        cost = residual @ residual + np.sum((x - centre) ** 2)
        if np.isnan(cost):
            return x, np.inf
        for _ in range(30):
            fresh = jacobian is None
            slopes = self.jacobian(x) if jacobian is None else jacobian
            downhill = slopes.T @ residual - (x - centre)
            step = np.linalg.solve(slopes.T @ slopes + np.eye(x.size), downhill)
            if step @ downhill < (0.1 if reuse else 0.01):
                break
            step *= min(1, _LONGEST_STEP / np.abs(step).max())
            for share in (1, 0.4, 0.1):
                tried = self.residual(x + share * step) + noise
                lower = tried @ tried + np.sum((x + share * step - centre) ** 2)
                if lower < cost:
                    break
            else:
                if fresh:
                    break
                jacobian = None
                continue
            step = share * step
            surprise = residual - tried - slopes @ step
            jacobian = slopes + np.outer(surprise, step) / (step @ step) if reuse else None
            x, residual, cost = x + step, tried, lower
        return x, float(cost)

    def has_settled(self, x: np.ndarray, jacobian: np.ndarray) -> bool:
        """Whether one more step would move the model by less than its own error."""
        downhill = jacobian.T @ self.residual(x) - x
        step = np.linalg.solve(jacobian.T @ jacobian + np.eye(x.size), downhill)
        return bool(step @ downhill < x.size)

    def solve(self) -> tuple[np.ndarray, float]:
        starts = np.zeros((len(_TRIAL_MOHOS), self.blocks, self.each))
        starts[..., -1] = np.array(_TRIAL_MOHOS)[:, None]
        x, cost = min((self.descend(start.ravel()) for start in starts), key=lambda fit: fit[1])
        if np.isinf(cost):
            raise ValueError("The starting model guides no such wave. Make its half-space fastest.")
        return x, cost

    def resolution(self, jacobian: np.ndarray) -> np.ndarray:
        """(block, estimated, true): how a change in each parameter shows in those of its block."""
        normal = jacobian.T @ jacobian
        whitened = np.linalg.solve(normal + np.eye(len(normal)), normal)
        own = whitened.reshape(self.blocks, self.each, self.blocks, self.each)
        root = self.parameters.root
        return root @ np.einsum("bibj->bij", own) @ np.linalg.inv(root)
