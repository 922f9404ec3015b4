"""What the microseisms say about each sensor's sign and direction.

Surface waves from all sides correlate between two verticals as J0(kr), between two sets of
horizontals likewise, and between a vertical and the other's radial as J1(kr) (Aki's spatial
autocorrelation). They also come mostly from one side, which each station's own Rayleigh motion
points to. None of this needs an earthquake, so it is independent of P.
"""

from collections.abc import Collection, Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy import ndimage, special

from seisnb.checking.measuring import Measurements
from seisnb.checking.robust import nearest, places_of

_NEIGHBOURS, _FURTHEST = 24, 80.0  # km
_FEWEST_PAIRS = 6
_LEAST_SIGNIFICANCE = 6.0  # of the whole network's fit, in standard errors
_LOVE_EXCESS = 1.06  # horizontal motion is partly Love's, which is faster
_SMOOTHING = 0.012  # Hz
# Phase velocities c (f / 0.2 Hz)^-p that are tried: c in km/s, and p.
_CURVES = list(product(np.arange(1.5, 4.01, 0.05), (0.03, 0.08, 0.15, 0.3)))


class Microseisms:
    """Sums over events for each station and its neighbours."""

    def __init__(self, data: Measurements) -> None:
        records = data.records[data.records["simultaneous"]]
        places = places_of(records)
        self.stations, self.usable = places.index, False
        self._frequencies = data.frequencies
        self._events: list[tuple[np.ndarray, pd.Index]] = []
        if len(places) < 4 or data.frequencies.size < 8:
            return
        self._others, self._km, azimuth = nearest(places, _NEIGHBOURS)
        self._along = np.exp(1j * np.radians(azimuth))[..., None]
        for _, rows in records[records["station"].isin(places.index)].groupby("event"):
            self._events.append((places.index.get_indexer(rows["station"]), rows.index))
        self._spectra = data.spectra
        self._vertical = self._cross(0, 0)
        self._fit()

    def _each_event(self) -> Iterator[np.ndarray]:
        for stations, rows in self._events:
            spectra = np.zeros((len(self.stations), *self._spectra.shape[1:]), np.complex64)
            spectra[stations] = self._spectra[rows]
            yield spectra

    def _cross(self, own: int, other: int) -> np.ndarray:
        """(station, neighbour, frequency): the part of the cross-spectrum that is in phase."""
        total = np.zeros((*self._others.shape, self._frequencies.size), np.float32)
        for spectra in self._each_event():
            total += (spectra[:, None, own] * spectra[self._others, other].conj()).real
        return total

    def _smoothed(self, values: np.ndarray) -> np.ndarray:
        bins = _SMOOTHING / (self._frequencies[1] - self._frequencies[0])
        return ndimage.gaussian_filter1d(values, bins, axis=-1)

    def _fit(self) -> None:
        """The phase velocities that fit the verticals best, and how strongly at each frequency."""
        near = (self._km < _FURTHEST) & self._vertical.any(axis=2)
        self._phase, self._weight = np.zeros((2, *self._vertical.shape), np.float32)
        if near.sum() < 2 * _FEWEST_PAIRS:
            return
        step = max(1, near.sum() * self._frequencies.size // 100_000)
        km, found = self._km[near][::step, None], self._vertical[near][::step]
        best, wavenumber = 0.0, self._frequencies
        for velocity, power in _CURVES:
            trial = 2 * np.pi * self._frequencies * (self._frequencies / 0.2) ** power / velocity
            terms = special.j0(trial * km) * found
            # Each pair is held twice, once from either end.
            if (score := terms.sum() / np.sqrt(2 * np.sum(terms**2))) > best:
                best, wavenumber = score, trial
        self._phase = wavenumber * self._km[..., None]
        model = special.j0(self._phase) * near[..., None]
        fitted, expected = ((model * part).sum(axis=(0, 1)) for part in (self._vertical, model))
        strength = (self._smoothed(fitted) / self._smoothed(expected)).clip(0)
        self._weight = strength * near[..., None]
        self.usable = best >= _LEAST_SIGNIFICANCE

    def _trusted(self, doubted: Collection[str]) -> np.ndarray:
        return ~self.stations.isin(list(doubted))

    def polarity(self, doubted: Collection[str]) -> pd.Series:
        """Standard errors by which each vertical agrees with its neighbours, but the ``doubted``."""
        if not self.usable:
            return pd.Series(dtype=float)
        weight = self._weight * self._trusted(doubted)[self._others][..., None]
        terms = weight * special.j0(self._phase) * self._vertical
        return pd.Series(_significance(terms, terms, (1, 2)), self.stations)

    def from_neighbours(self, doubted: Collection[str]) -> pd.DataFrame:
        """Each station's ``turn`` and ``mirror`` (see `orientation`) against its neighbours."""
        if not self.usable:
            return pd.DataFrame(columns=["turn", "mirror"], dtype=complex)
        weight = self._weight * self._trusted(doubted)[self._others][..., None]
        alike = weight * special.j0(self._phase / _LOVE_EXCESS)
        radial = -weight * special.j1(self._phase)
        with_up, with_north, with_east = (
            self._cross(1, other) + 1j * self._cross(2, other) for other in range(3)
        )
        turn = alike * (with_north - 1j * with_east) + radial * with_up * self._along.conj()
        mirror = alike * (with_north + 1j * with_east) + radial * with_up * self._along
        return _as_evidence(turn, mirror, (1, 2), self.stations)

    def from_own_vertical(self, doubted: Collection[str]) -> pd.DataFrame:
        """The same, from the side that each station's Rayleigh motion points to."""
        if not self._events:
            return pd.DataFrame(columns=["turn", "mirror"], dtype=complex)
        weight = np.exp(-self._km / 100) * (self._km < 200) * self._trusted(doubted)[self._others]
        turn, mirror = np.zeros((2, len(self.stations), self._frequencies.size), complex)
        for spectra in self._each_event():
            lagged = (spectra[:, :1].conj() * spectra[:, 1:]).imag
            own = lagged[:, 0] + 1j * lagged[:, 1]
            others = self._smoothed(np.einsum("sn,snf->sf", weight, own[self._others]))
            turn += own * others.conj()
            mirror += own * others
        evidence = _as_evidence(turn, mirror, (1,), self.stations)
        # Unless most stations point the same way, the noise has no side.
        return evidence if evidence["turn"].apply(np.real).median() > 4 else evidence.iloc[:0]


def _significance(terms: np.ndarray, scale: np.ndarray, axes: tuple[int, ...]) -> np.ndarray:
    error = np.sqrt(np.sum(np.abs(scale) ** 2, axis=axes))
    return terms.sum(axis=axes) / np.where(error > 0, error, np.inf)


def _as_evidence(
    turn: np.ndarray, mirror: np.ndarray, axes: tuple[int, ...], stations: pd.Index
) -> pd.DataFrame:
    scale = np.hypot(np.abs(turn), np.abs(mirror)) / np.sqrt(2)
    scores = np.column_stack([_significance(part, scale, axes) for part in (turn, mirror)])
    best = np.abs(scores).max(axis=1, keepdims=True)
    # Chance alone gives a squared score of about 1.5.
    precision = 2 * (best**2 - 1.5).clip(0)
    return pd.DataFrame(scores / best.clip(1e-9) * precision, stations, ["turn", "mirror"])
