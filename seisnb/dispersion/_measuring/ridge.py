"""Following one mode across the filters' envelopes.

Peaks of neighbouring filters are linked only if they lie on the same hill, and the ridge is the
strongest unbroken chain. Where the mode fades the ridge ends, however strong another mode is there.
It also ends at a deep saddle, where one mode may be handing over to another that touches it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.signal import find_peaks

from seisnb.dispersion._measuring.bank import STEP, Bank

_FAINTEST = 0.05  # of a filter's highest peak
_STEEPEST = 0.5  # d ln(time) / d ln(period), on top of the filters' own blur
_BEND_COST = 0.5
_SADDLE_DEPTH, _SADDLE_REACH = 0.3, 11  # in ln(amplitude), below the filters this far to each side


class Peaks(NamedTuple):
    time: np.ndarray
    amplitude: np.ndarray
    width: np.ndarray  # s: the standard deviation of a Gaussian as sharp


def _peaks(bank: Bank, first: float, last: float) -> list[Peaks]:
    inside = np.flatnonzero((bank.time >= first) & (bank.time <= last))
    inside = inside[(inside > 0) & (inside < bank.time.size - 1)]
    found = []
    for envelope in bank.envelope:
        here = envelope[inside]
        tops = (here > envelope[inside - 1]) & (here >= envelope[inside + 1])
        at = inside[tops & (here > _FAINTEST * here.max(initial=0))]
        before, top, after = (np.log(envelope[at + side]) for side in (-1, 0, 1))
        curvature = 2 * top - before - after
        time = bank.time[at] + bank.interval * (after - before) / (2 * curvature)
        found.append(Peaks(time, envelope[at], bank.interval / np.sqrt(curvature)))
    return found


def _best_chains(peaks: list[Peaks], blur: np.ndarray) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """For each peak, the score of the best chain from earlier filters, and its link (or -1)."""
    scores: list[np.ndarray] = []
    links = []
    for number, here in enumerate(peaks):
        score = (here.amplitude / here.amplitude.max(initial=1e-300)) ** 2
        link = np.full(score.size, -1)
        if number and score.size and scores[-1].size:
            reach = 0.5 * blur[number] + _STEEPEST * STEP * here.time[:, None]
            shift = np.abs(here.time[:, None] - peaks[number - 1].time) / reach
            gain = np.where(shift < 1, scores[-1] - _BEND_COST * shift**2, -np.inf)
            link = np.where(gain.max(axis=1) > 0, gain.argmax(axis=1), -1)
            score = score + np.maximum(gain.max(axis=1), 0)
        scores.append(score)
        links.append(link)
    return scores, links


def _follow(links: list[np.ndarray], number: int, peak: int, way: int) -> dict[int, int]:
    chain = {}
    while peak >= 0:
        chain[number] = peak
        number, peak = number + way, int(links[number][peak])
    return chain


def _between_saddles(chain: dict[int, int], peaks: list[Peaks]) -> list[dict[int, int]]:
    numbers, reach = sorted(chain), _SADDLE_REACH
    level = np.log([peaks[number].amplitude[chain[number]] for number in numbers])
    depth = (level[: -2 * reach] + level[2 * reach :]) / 2 - level[reach:-reach]
    saddles = find_peaks(depth, height=_SADDLE_DEPTH, distance=reach)[0] + reach
    pieces = np.split(np.array(numbers, int), saddles)
    return [{number: chain[number] for number in piece.tolist()} for piece in pieces]


def track_ridge(
    bank: Bank, first: float, last: float, guides: Sequence[tuple[float, float]] = ()
) -> tuple[np.ndarray, Peaks]:
    """The filters that the ridge crosses between two times, and its peak in each.

    The ridge passes through the peak nearest to each guide, a (period, time).
    """
    peaks = _peaks(bank, first, last)
    scores, shorter = _best_chains(peaks, bank.resolution)
    end = int(np.argmax([score.max(initial=0) for score in scores]))
    ridge = _follow(shorter, end, int(scores[end].argmax()), -1) if scores[end].size else {}
    ridge = max(_between_saddles(ridge, peaks)[::-1], key=len)

    pinned = {}
    for period, time in guides:
        number = int(np.abs(bank.centroids - period).argmin())
        if peaks[number].time.size and bank.centres[0] <= period <= bank.centres[-1]:
            pinned[number] = int(np.abs(peaks[number].time - time).argmin())
    if pinned:
        longer = _best_chains(peaks[::-1], bank.resolution[::-1])[1][::-1]
        if any(ridge.get(number, peak) != peak for number, peak in pinned.items()):
            ridge = {}  # it followed another mode
        claims = []
        for pin, start in pinned.items():
            chain = _follow(shorter, pin, start, -1) | _follow(longer, pin, start, 1)
            own = next(piece for piece in _between_saddles(chain, peaks) if pin in piece)
            claims += [(abs(number - pin), number, peak) for number, peak in own.items()]
        # The nearest guide has the last word.
        ridge |= {number: peak for _, number, peak in sorted(claims, reverse=True)}
    filters = np.array(sorted(ridge), int)
    rows = [[column[ridge[number]] for column in peaks[number]] for number in filters]
    return filters, Peaks(*np.reshape(rows, (-1, 3)).T)
