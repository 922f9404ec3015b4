"""Each sensor's microseisms against what its neighbours predict. This needs no earthquake.

The noise is taken as plane Rayleigh and Love waves. Their velocity comes from how the verticals
correlate with distance (Aki's spatial autocorrelation), and their power by azimuth from beams.
Those give the covariance of all channels, and so the best prediction of each from the others.
"""

from collections.abc import Collection, Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy import ndimage, special

from seisnb.checking.evidence.measuring import Measurements
from seisnb.checking.robust import nearest, places_of

_GROUP, _REACH = 48, 150.0  # stations and km from its centre that are taken together
_MOST_EVENTS = 40
_FEWEST_PAIRS, _FURTHEST_PAIR = 6, 80.0  # km
_LEAST_SIGNIFICANCE = 5.0  # of the velocities' fit, in standard errors
# Phase velocities c (f / 0.2 Hz)^-p that are tried: c in km/s, and p.
_CURVES = list(product(np.arange(1.5, 4.01, 0.05), (0.03, 0.08, 0.2)))
_LOVE_SPEED, _LOVE_POWER, _ELLIPTICITY = 1.1, 0.7, 0.9  # against Rayleigh waves' own, and Z
_AZIMUTHS = np.radians(np.arange(0, 360, 4))
_SMOOTHING = 0.017  # Hz
_SHARPENING = 4  # beams are blurred copies of the true power
_COHERENT_WAVELENGTHS = 10.0
_UNEXPLAINED, _DISTRUST = 1.5, 300.0  # a channel's own variance, over the waves'


class Microseisms:
    """The stations in groups, each of which is dense enough to share its microseisms."""

    def __init__(self, data: Measurements) -> None:
        self._groups = [group for group in _grouped(data) if group.wavenumbers is not None]

    def compare(self, doubted: Collection[str], turned: Collection[str] = ()) -> pd.DataFrame:
        """By station, ``vertical``: the standard errors by which it agrees with its prediction,
        and ``turn`` and ``mirror`` as `orientation` takes them. The ``doubted`` predict nothing,
        and the ``turned`` predict only by their verticals.
        """
        parts = [group.compare(doubted, turned) for group in self._groups]
        empty = pd.DataFrame({"vertical": 0.0, "turn": 0j, "mirror": 0j}, pd.Index([], str))
        return pd.concat(parts) if parts else empty


def _grouped(data: Measurements) -> Iterator["_Group"]:
    records = data.records[data.records["simultaneous"] & data.spectra.any(axis=(1, 2))]
    places = places_of(records)
    if len(places) < 4 or data.frequencies.size < 8:
        return
    others, km, azimuth = nearest(places, _GROUP - 1)
    waiting = np.ones(len(places), bool)
    for centre in np.argsort(km[:, :8].mean(axis=1)):
        if not waiting[centre]:
            continue
        near = km[centre] < _REACH
        members = np.r_[centre, others[centre, near]]
        offsets = np.r_[0, (km[centre] * np.exp(1j * np.radians(azimuth[centre])))[near]]
        # Those at the rim are judged in a later group, in which they lie further in.
        inner = np.arange(members.size) < (_GROUP // 2 if len(places) > _GROUP else _GROUP)
        inner &= waiting[members]
        waiting[members[inner]] = False
        names = places.index[members]
        rows = records[records["station"].isin(names)]
        rows = rows[rows["event"].isin(rows["event"].value_counts().index[:_MOST_EVENTS])]
        events = pd.factorize(rows["event"])[0]
        spectra = np.zeros((events.max() + 1, len(names), *data.spectra.shape[1:]), np.complex64)
        spectra[events, names.get_indexer(rows["station"])] = data.spectra[rows.index]
        yield _Group(names, inner, offsets, spectra, data.frequencies)


class _Group:
    """``offsets`` are km north + i east; ``spectra`` is (event, station, component, frequency)."""

    def __init__(
        self,
        names: pd.Index,
        inner: np.ndarray,
        offsets: np.ndarray,
        spectra: np.ndarray,
        frequencies: np.ndarray,
    ) -> None:
        self._names, self._inner, self._offsets, self._spectra = names, inner, offsets, spectra
        self._km = np.abs(offsets[:, None] - offsets)
        self._bins = _SMOOTHING / (frequencies[1] - frequencies[0])
        self.wavenumbers = self._fitted(frequencies)

    def _fitted(self, frequencies: np.ndarray) -> np.ndarray | None:
        """Rayleigh waves' wavenumbers; None unless the verticals clearly correlate as J0(kr)."""
        first, second = np.nonzero(np.triu(self._km < _FURTHEST_PAIR, 1))
        if first.size < _FEWEST_PAIRS:
            return None
        closest = np.argsort(self._km[first, second])[: 30_000 // frequencies.size]
        first, second = first[closest], second[closest]
        found = sum((up[first] * up[second].conj()).real for up in self._spectra[:, :, 0])
        best = _LEAST_SIGNIFICANCE
        wavenumbers = None
        for velocity, power in _CURVES:
            trial = 2 * np.pi * frequencies * (frequencies / 0.2) ** power / velocity
            terms = special.j0(trial * self._km[first, second, None]) * found
            if (score := float(_significance(terms, terms, None))) > best:
                best, wavenumbers = score, trial
        return wavenumbers

    def _waves(self, wavenumber: float) -> np.ndarray:
        """(channel, wave): the motion of Rayleigh waves from each azimuth, then of Love waves."""
        north, east = np.cos(_AZIMUTHS), np.sin(_AZIMUTHS)
        lead = wavenumber * (self._offsets[:, None] * np.exp(-1j * _AZIMUTHS)).real[:, None]
        retrograde = -1j * _ELLIPTICITY
        rayleigh = np.exp(1j * lead) * [north**0, retrograde * north, retrograde * east]
        love = np.exp(1j * lead / _LOVE_SPEED) * [0 * north, -east, north]
        waves = np.concatenate([rayleigh, love], axis=2)[:, : self._spectra.shape[2]]
        return waves.reshape(-1, 2 * _AZIMUTHS.size)

    def _powers(self, trusted: np.ndarray) -> np.ndarray:
        """(frequency, wave), from the frequencies beside each, lest a station vouch for itself."""
        assert self.wavenumbers is not None
        beams = []
        for column, wavenumber in enumerate(self.wavenumbers):
            motion = (self._spectra[..., column] * trusted).reshape(len(self._spectra), -1)
            waves = self._waves(wavenumber)
            chance = np.sum(np.abs(motion) ** 2, axis=0) @ np.abs(waves) ** 2
            beams.append(np.sum(np.abs(motion.conj() @ waves) ** 2, axis=0) / chance.clip(1e-12))
        steps = np.arange(-np.ceil(3 * self._bins), np.ceil(3 * self._bins) + 1)
        kernel = np.exp(-0.5 * (steps / self._bins) ** 2) * (steps != 0)
        power = ndimage.convolve1d(np.array(beams), kernel, axis=0, mode="constant") ** _SHARPENING
        power = power.reshape(len(beams), 2, -1)
        power *= np.array([[1], [_LOVE_POWER]]) / power.sum(axis=2, keepdims=True).clip(1e-30)
        return power.reshape(len(beams), -1)

    def compare(self, doubted: Collection[str], turned: Collection[str]) -> pd.DataFrame:
        assert self.wavenumbers is not None
        events, stations, size, count = self._spectra.shape
        trusted, each = np.ones((stations, size), bool), np.arange(stations)
        trusted[self._names.isin(list(doubted))] = False
        trusted[self._names.isin(list(turned)), 1:] = False
        own_variance = np.diag(np.where(trusted, _UNEXPLAINED, _DISTRUST).ravel())
        vertical = np.zeros((count, events, stations))
        turn, mirror = np.zeros((2, count, events, stations), complex)
        for column, power in enumerate(self._powers(trusted)):
            wavenumber = self.wavenumbers[column]
            waves = self._waves(wavenumber)
            fading = np.exp(-self._km * wavenumber / (2 * np.pi * _COHERENT_WAVELENGTHS))
            covariance = (waves * power) @ waves.conj().T * np.kron(fading, np.ones((size, size)))
            inverse = np.linalg.inv(covariance + own_variance)
            blocks = inverse.reshape(stations, size, stations, size)[each, :, each]
            seen = self._spectra[..., column]
            surprise = (seen.reshape(events, -1) @ inverse.T).reshape(seen.shape)
            expected = seen - np.einsum("sij,esj->esi", np.linalg.inv(blocks), surprise)
            vertical[column] = (seen[..., 0] * expected[..., 0].conj()).real
            if size == 3:
                # A trusted vertical helps to predict the horizontals beside it.
                flat = np.linalg.inv(blocks[:, 1:, 1:])
                guess = (seen[..., 1:] - np.einsum("sij,esj->esi", flat, surprise[..., 1:])).conj()
                north, east = ((seen[..., 1:] * guess[..., n, None]).real @ [1, 1j] for n in (0, 1))
                turn[column], mirror[column] = north - 1j * east, north + 1j * east
        scale = np.hypot(np.abs(turn), np.abs(mirror)) / np.sqrt(2)
        scores = np.column_stack([_significance(part, scale, (0, 1)) for part in (turn, mirror)])
        best = np.abs(scores).max(axis=1, keepdims=True)
        # Chance alone gives a squared score of about 1.5, and neighbouring frequencies are alike.
        scores *= 1.5 * (best**2 - 1.5).clip(0) / best.clip(1e-9)
        table = pd.DataFrame(scores, self._names, ["turn", "mirror"])
        return table.assign(vertical=_significance(vertical, vertical, (0, 1)))[self._inner]


def _significance(terms: np.ndarray, scale: np.ndarray, axes: tuple[int, ...] | None) -> np.ndarray:
    """The sum in standard errors, if the terms were of the size of ``scale`` and of random sign."""
    error = np.sqrt(np.sum(np.abs(scale) ** 2, axis=axes))
    return terms.sum(axis=axes) / np.where(error > 0, error, np.inf)
