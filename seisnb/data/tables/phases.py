"""The names of phases, and which of several readings of one arrival counts."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

UNNAMED = "?"

# Only names that their case does not tell from another: not PP (pP), SP (sP) or PKiKP (PKIKP).
_STANDARD = (
    "P Pg Pb Pn PmP PcP PcS Pdif Pdiff PKP PKPab PKPbc PKPdf "
    "S Sg Sb Sn SmS ScS ScP Sdif Sdiff SKS SKSac SKSdf Lg Rg LR LQ"
)
_SPELLINGS = {name.lower(): name for name in _STANDARD.split()} | {"p*": "Pb", "s*": "Sb"}
_SPELLINGS |= {onset + key: name for key, name in _SPELLINGS.items() for onset in "ie"}
_CRUSTAL = {wave + path: wave for wave in "PS" for path in "gbn"}


def standard_phase(name: str) -> str:
    """IASPEI's spelling of PN, pg, LG or iP. Any other name stays as it is."""
    return _SPELLINGS.get(name.lower(), name)


def weight_of_quality(code: str) -> float:
    """The weight of HYPO71's quality: from 1 for code 0, down to 0 for codes 4 to 9."""
    return max(1 - int(code) / 4, 0) if code.isdecimal() else np.nan


class Reading(NamedTuple):
    """A pick in a bulletin. It is ``associated`` if the preferred origin lists it."""

    station: str
    phase: str
    time: np.datetime64
    uncertainty: float = np.nan
    weight: float = np.nan
    associated: bool = True
    used: bool = True
    automatic: bool = False

    @property
    def rank(self) -> tuple[bool, bool, bool]:
        return self.associated, self.used, not self.automatic


def preferred_readings(readings: Sequence[Reading]) -> list[Reading]:
    """One event's readings, without those that a better one of the same arrival replaces."""
    named = [each._replace(phase=standard_phase(each.phase or UNNAMED)) for each in readings]
    best: dict[str, dict[str, tuple[bool, ...]]] = defaultdict(dict)
    for each in named:
        ranks = best[each.station]
        ranks[each.phase] = max(each.rank, ranks.get(each.phase, ()))
    return [each for each in named if not _is_replaced(each, best[each.station])]


def _is_replaced(reading: Reading, ranks: dict[str, tuple[bool, ...]]) -> bool:
    phase = reading.phase
    rivals = [] if phase == UNNAMED else [phase]
    if not reading.associated:  # a picker's P is the analyst's Pg
        rivals += [name for name in ranks if _CRUSTAL.get(name) == phase]
        rivals += [_CRUSTAL[phase]] if reading.automatic and phase in _CRUSTAL else []
    return any(ranks.get(name, ()) > reading.rank for name in rivals)
