"""Monte Carlo relocations, and the ellipses that hold them."""

import numpy as np
from scipy import optimize, special

from seisnb.inverse import ellipse_radius
from seisnb.inverse.internal import Resampler
from seisnb.location.joint import JointFit
from seisnb.location.kernels import CONVERGED, UNSETTLED, locate_all


class Trials:
    """Relocates an event from its own predicted times plus random errors.

    The study draws them with the event's rms misfit. Here each trial draws its own pick error
    from what the event's residuals and the other events' leave possible, and its own curve and
    station terms.
    """

    def __init__(self, fit: JointFit, resampler: Resampler, as_study: bool) -> None:
        self._fit, self._resampler, self._as_study = fit, resampler, as_study
        self._table = fit.shared.table
        self._design = fit.shared.design(fit.distance, fit.arrivals.station)
        values, vectors = np.linalg.eigh(fit.shared.covariance)
        draws = resampler.random.standard_normal((values.size, resampler.samples))
        self._shared_errors = vectors * np.sqrt(values.clip(0)) @ draws
        self._borrowed = _borrowed_freedom(fit)

    def of(self, event: int) -> np.ndarray:
        """(trial, 3): errors of time, north and east. NaN if the pick error is unknown."""
        fit, a = self._fit, self._fit.arrivals
        rows = np.arange(a.starts[event], a.starts[event + 1])
        rows = rows[fit.used[rows]]
        own = self._resampler.stream(event + 1)
        errors = own.normal(rows.size) / np.sqrt(a.trust[rows])
        if self._as_study:
            errors *= np.sqrt(fit.squares[event] / rows.size)
        elif (freedom := fit.freedom[event] + self._borrowed) >= 1:
            squares = fit.squares[event] + self._borrowed * fit.pick_error**2
            errors *= np.sqrt(squares / own.random.chisquare(freedom, (own.samples, 1)))
            errors += (self._design[rows] @ self._shared_errors).T
        else:
            return np.full((own.samples, 3), np.nan)
        times = fit.shifts[event, 0] + fit.on_curve[rows] + errors
        shifts = np.tile(fit.shifts[event], (own.samples, 1, 1))
        picks = (np.array([0, rows.size]), a.sites[rows], times, a.trust[rows])
        outcome = locate_all(*picks, self._table, fit.kernel_rules(1e4, np.inf), shifts)
        # Leaving out the restless trials, which are the far ones, would shrink the ellipse.
        kept = np.isin(outcome, (CONVERGED, UNSETTLED))
        return np.where(kept, shifts[:, 0] - fit.shifts[event], np.nan)

    def ellipse(self, errors: np.ndarray, confidence: float) -> tuple[float, float, float, float]:
        """Semi-axes (km), the longer one's azimuth, and the standard error of the time (s)."""
        errors = errors[np.isfinite(errors).all(axis=1)]
        if len(errors) < 3:
            return np.nan, np.nan, np.nan, np.nan
        places = errors[:, 1:]
        if self._as_study:
            covariance = np.cov(places.T, bias=True) * ellipse_radius(confidence) ** 2
        else:
            # The shape leaves out stray trials, which would rule it. The size counts them all.
            inner = places
            for _ in range(2):
                covariance = inner.T @ inner / len(inner) + 1e-14 * np.eye(2)
                reach = np.einsum("ij,ij->i", places @ np.linalg.inv(covariance), places)
                inner = places[reach <= 16]
            covariance *= np.quantile(reach, confidence, method="weibull")
        variances, axes = np.linalg.eigh(covariance)
        minor, major = np.sqrt(variances.clip(0))
        azimuth = np.degrees(np.arctan2(axes[1, 1], axes[0, 1])) % 180
        return major, minor, azimuth, float(errors[:, 0].std())


def _borrowed_freedom(fit: JointFit) -> float:
    """How many residuals the pooled pick error is worth to one event.

    Many if the events' misfits differ no more than chance would have them, and few otherwise
    (the moments of log variances, as in Smyth's moderated t statistic).
    """
    known = (fit.freedom > 0) & (fit.squares > 0)
    most = 1e6 if fit.rules.pick_error is not None else float(fit.freedom.sum())
    if known.sum() < 5:
        return most if fit.rules.pick_error is not None else most - float(fit.freedom.max())
    half = fit.freedom[known] / 2
    logs, noise = np.log(fit.squares[known]) - special.digamma(half), special.polygamma(1, half)
    weight = 1 / (noise + 0.2) ** 2
    centre = np.average(logs, weights=1 / (noise + 0.2))
    excess = np.average((logs - centre) ** 2 - noise, weights=weight)
    if excess <= special.polygamma(1, most / 2):
        return most
    return float(2 * optimize.brentq(lambda k: special.polygamma(1, k) - excess, 1e-3, most / 2))
