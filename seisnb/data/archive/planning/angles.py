"""The directions of one sensor's channels, where their letters and stated angles may disagree."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import combinations
from math import isfinite, isnan, nan
from typing import NamedTuple

import numpy as np

_BY_LETTER = {"N": 0.0, "E": 90.0}
_FROM_PATH = {"R": 0.0, "T": 90.0}
_PAIRS = ("NE", "12", "RT")  # of horizontals, in order of preference
_SAME = 5.0  # degrees; SEED allows N and E this far from their letters
_TURNED = 20.0  # degrees; sensors are seldom set up worse than this
_SKEW = 10.0  # degrees off a right angle
_SAME_PATH = 1.0


class Finding(IntEnum):
    """What is said of a channel's direction. Of several, the last is said."""

    SOUND = 0
    OFF_LETTER = 1
    OTHER_CONVENTION = 2
    STALE_AZIMUTH = 3
    FAR_FROM_LETTER = 4
    REVERSED_T = 5
    OFF_PATH = 6
    SKEWED = 7
    TWO_STATEMENTS = 8
    MAYBE_TURNED = 9
    UNSURE_SIGN = 10
    MISWIRED = 11
    # The rest are not used.
    SPARE = 12
    CONTRARY = 13
    NO_PATH = 14
    UNKNOWN = 15


class Channel(NamedTuple):
    """Angles are in degrees, clockwise from north and down from the horizontal; NaN if unknown."""

    letter: str
    azimuth: float  # by the metadata
    dip: float
    header_azimuth: float
    header_dip: float
    radial: float  # the direction of the path at the station
    leaving: float  # and at the source
    corrected: bool
    exported: bool


class Direction(NamedTuple):
    azimuth: float
    dip: float
    finding: Finding = Finding.SOUND

    def found(self, finding: Finding, **angles: float) -> "Direction":
        return self._replace(finding=max(self.finding, finding), **angles)


def turn(first: float, second: float) -> float:
    return abs((first - second + 180) % 360 - 180)


def axis(azimuth: float, dip: float) -> np.ndarray:
    """The unit vector (up, north, east)."""
    azimuth, dip = np.radians([azimuth, dip])
    return np.array([-np.sin(dip), np.cos(dip) * np.cos(azimuth), np.cos(dip) * np.sin(azimuth)])


def resolve(channels: Sequence[Channel], trust: str | None) -> list[Direction]:
    """``trust`` is "letters", "headers", or None to weigh the two."""
    letters = {channel.letter for channel in channels}
    pair = next((pair for pair in _PAIRS if letters >= set(pair)), "")
    spare = set("".join(_PAIRS)) - set(pair) if pair else set()
    own = [channel for channel in channels if channel.letter not in spare]
    # cmpinc runs from 0 to 180, so a negative one is a dip, as PySEP used to write.
    inclination_is_dip = any(channel.header_dip < -90 - _SAME for channel in own)
    stated = [_stated(channel, inclination_is_dip, trust) for channel in own]
    if trust == "letters":
        stated = [_by_letter(channel, it) for channel, it in zip(own, stated, strict=True)]
    elif trust is None:
        stated = _check_dips(own, stated, inclination_is_dip)
        pairs = list(zip(own, stated, strict=True))
        on_path = any(c.letter == "R" and turn(it.azimuth, c.radial) <= _SAME for c, it in pairs)
        stated = [_check_azimuth(channel, it, on_path) for channel, it in pairs]
    found = [_completed(channel, it) for channel, it in zip(own, stated, strict=True)]
    left = iter(found if trust else _check_partners(own, found))
    unused = Direction(nan, nan, Finding.SPARE)
    return [unused if channel.letter in spare else next(left) for channel in channels]


def _stated(channel: Channel, inclination_is_dip: bool, trust: str | None) -> Direction:
    """The metadata's angles, else the header's; or the other way round, if that is trusted."""
    listed = (channel.azimuth, channel.dip)
    header = (channel.header_azimuth, channel.header_dip + 90 * inclination_is_dip)
    first, second = (header, listed) if trust == "headers" or channel.exported else (listed, header)
    azimuth, dip = (b if isnan(a) else a for a, b in zip(first, second, strict=True))
    direction = Direction(azimuth, dip)
    if trust or channel.exported:
        return direction
    if isfinite(sum(listed + header)) and not _contradicts(channel.letter, header[1], True):
        if axis(*listed) @ axis(*header) < np.cos(np.radians(_SAME)):
            return direction.found(Finding.TWO_STATEMENTS)
    elif inclination_is_dip and isnan(channel.dip):
        return direction.found(Finding.OTHER_CONVENTION)
    return direction


def _contradicts(letter: str, dip: float, two_horizontals: bool) -> bool:
    if letter == "Z":
        return abs(abs(dip) - 90) > 45
    return abs(dip) > 45 and (letter in "NERT" or (letter in "12" and two_horizontals))


def _check_dips(
    channels: Sequence[Channel], stated: list[Direction], inclination_is_dip: bool
) -> list[Direction]:
    """A dip that contradicts its letter is overruled if the partners show how it came about."""
    letters = [channel.letter for channel in channels]
    dips = [direction.dip for direction in stated]
    wrong = [_contradicts(x, dip, "3" not in letters) for x, dip in zip(letters, dips, strict=True)]
    if not any(wrong):
        return stated
    whole = len(set(letters)) == 3
    if whole and not inclination_is_dip and _at_right_angles(stated):
        return [direction.found(Finding.MISWIRED) for direction in stated]
    unset = whole and len(set(dips)) == 1
    throughout = all(bad or isnan(dip) for bad, dip in zip(wrong, dips, strict=True))
    explained = unset or throughout or inclination_is_dip
    blank = unset and len({direction.azimuth for direction in stated}) == 1
    checked = []
    for channel, direction, bad in zip(channels, stated, wrong, strict=True):
        if blank:
            direction = direction.found(Finding.OTHER_CONVENTION, azimuth=nan)
        if bad and not (explained or channel.letter in _FROM_PATH):
            direction = direction.found(Finding.CONTRARY)
        elif bad and channel.letter == "Z":
            # An inclination of 90 may be the dip of a reversed vertical.
            sure = unset or direction.dip == 180 or (whole and isfinite(channel.dip))
            finding = Finding.OTHER_CONVENTION if sure else Finding.UNSURE_SIGN
            direction = direction.found(finding, dip=90 if direction.dip == 180 else -90)
        elif bad:
            direction = direction.found(Finding.OTHER_CONVENTION, dip=0)
        checked.append(direction)
    return checked


def _at_right_angles(directions: Sequence[Direction]) -> bool:
    axes = [axis(0 if abs(dip) == 90 else azimuth, dip) for azimuth, dip, _ in directions]
    return all(abs(a @ b) < np.sin(np.radians(_SKEW)) for a, b in combinations(axes, 2))


def _check_azimuth(channel: Channel, direction: Direction, on_path: bool) -> Direction:
    """``on_path`` is whether the sensor's R states the path's azimuth."""
    letter, azimuth = channel.letter, direction.azimuth
    if channel.exported or direction.finding >= Finding.MISWIRED:
        return direction
    if letter in _FROM_PATH and isfinite(channel.radial):
        offset = _FROM_PATH[letter]
        along = channel.radial + offset
        if isnan(azimuth) or turn(azimuth, along) <= _SAME_PATH:
            return direction._replace(azimuth=along)
        if on_path and turn(azimuth, along + 180) <= _SAME:  # as SAC's "rotate reversed" gives
            return direction.found(Finding.REVERSED_T)
        # Writers leave the azimuth of N or E in place, or take the path's at its other end.
        if min(turn(azimuth, slip + offset) for slip in (0, channel.leaving)) <= _SAME_PATH:
            return direction.found(Finding.STALE_AZIMUTH, azimuth=along)
        finding = Finding.OFF_PATH if turn(azimuth, along) > _SAME else Finding.STALE_AZIMUTH
        return direction.found(finding, azimuth=along)
    off = turn(azimuth, _BY_LETTER.get(letter, nan))
    if channel.corrected and isnan(channel.header_dip) and (off > _SAME or direction.dip > 45):
        return direction.found(Finding.MAYBE_TURNED)
    if off > _SAME and isnan(channel.azimuth):  # ObsPy's rotate leaves the old angles in a header
        return direction.found(Finding.FAR_FROM_LETTER if off > _TURNED else Finding.OFF_LETTER)
    return direction


def _by_letter(channel: Channel, stated: Direction) -> Direction:
    """What the letter says, and the stated angles where it says nothing."""
    letter = channel.letter
    if letter in "ZNE" or (letter in _FROM_PATH and isfinite(channel.radial)):
        return Direction(nan, nan)
    return Direction(stated.azimuth, nan if letter in "12RT" else stated.dip)


def _completed(channel: Channel, direction: Direction) -> Direction:
    """With the letter's own angles for those that are not stated."""
    letter, (azimuth, dip, finding) = channel.letter, direction
    if isnan(dip):
        dip = -90.0 if letter == "Z" else 0.0 if letter in "NE12RT" else nan
    if abs(dip) == 90:
        azimuth = 0.0
    elif isnan(azimuth):
        azimuth = _BY_LETTER.get(letter, channel.radial + _FROM_PATH.get(letter, nan))
    if isnan(azimuth + dip):
        finding = Finding.NO_PATH if letter in _FROM_PATH else Finding.UNKNOWN
    return Direction(azimuth % 360, dip, finding)


def _check_partners(channels: Sequence[Channel], found: list[Direction]) -> list[Direction]:
    """Sensors are built with their axes at right angles. The reader drops parallel ones."""
    used = {c.letter: d for c, d in zip(channels, found, strict=True) if d.finding < Finding.SPARE}
    if _at_right_angles(list(used.values())):
        return found
    return [it if abs(it.dip) == 90 else it.found(Finding.SKEWED) for it in found]
