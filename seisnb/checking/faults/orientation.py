"""Turned, reversed and exchanged components, from P and Rayleigh waves and from microseisms.

Each kind of evidence gives a station two complex numbers. The angle of ``turn`` is the apparent
direction less the true one, and that of ``mirror`` is their sum, which is steady instead if one
horizontal is reversed or the two are exchanged. Their size is 1 over the angle's variance, so
evidence adds up, and the real part along a hypothesis is its log-likelihood.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from seisnb.checking.evidence.microseisms import Microseisms
from seisnb.checking.faults.polarity import REVERSED_BELOW, UPRIGHT_ABOVE
from seisnb.checking.findings import Doubt, Outcome
from seisnb.checking.robust import scatter

REVERSED, TURNED, SWAPPED = "reversed sensor", "turned sensor", "swapped horizontals"
# Degrees by which the Earth near a station bends each kind of evidence, however much there is.
_BIAS = {"events": 13.0, "microseisms": 3.0}
_PASSES = 3
_EPICENTRE_ERROR = 1.5  # km
_LEAST_TURN, _SIGMAS, _WORST_ERROR = 17.0, 2.2, 30.0  # degrees, 1, degrees
_ROUGH = 20.0  # degrees; an error this large has long tails, and shows only a reversal
_SET_BY_COMPASS = 8.0  # degrees by which ordinary sensors are off
_NEARLY_OPPOSITE = 150.0
_MIRRORS = {
    0: (REVERSED, "E", "E is reversed", "Add 180° to the azimuth of the east channel."),
    180: (REVERSED, "N", "N is reversed", "Add 180° to the azimuth of the north channel."),
    90: (SWAPPED, "NE", "N and E are exchanged", "Exchange the horizontals' azimuths."),
    270: (
        SWAPPED,
        "NE",
        "N and E are exchanged and reversed",
        "Exchange the horizontals' azimuths, and add 180° to both.",
    ),
}
_METADATA = " Correct the metadata, and pass them with stations=."


def check_orientation(
    records: pd.DataFrame,
    microseisms: Microseisms,
    polarity: Outcome,
    skewed: Collection[str],
) -> Outcome:
    """``skewed`` stations have horizontals of unequal gain, which bends every direction."""
    events = _from_events(records)
    scores = _with_horizontals(polarity.evidence["score"], events, microseisms)
    upside_down = set(scores.index[scores < REVERSED_BELOW])
    turned = set(skewed)
    polarity.judged |= upside_down
    events.loc[events.index.isin(upside_down)] *= -1
    for _ in range(_PASSES):  # a station far off misleads its neighbours, so it is taken out
        noise = microseisms.compare(upside_down, turned)[["turn", "mirror"]]
        parts = {"events": events, "microseisms": noise}
        table = _combined(parts).drop(list(skewed), errors="ignore")
        off = table["angle"].abs() > table["limit"]
        off = set(table.index[off | (table["mirror"].abs() > table["turn"].abs() + 4)])
        if off <= turned:
            break
        turned |= off
    fine = table[table["error"] < _ROUGH]
    outcome = Outcome(
        "Directions of the horizontals",
        "three components of like gain, with clear P or Rayleigh waves from a known direction, or "
        "with neighbours that share its microseisms",
        set(fine.index),
        evidence=table,
    )
    for station in sorted(set(table.index) | upside_down):
        row = table.loc[station] if station in table.index else None
        outcome.doubts += _verdict(station, row, scores.get(station, np.nan))
    if len(fine):
        outcome.limit = (
            f"It sees turns over {fine['limit'].min():.0f}° at the best station, and over "
            f"{fine['limit'].max():.0f}° at the worst."
        )
    return outcome


def _with_horizontals(
    scores: pd.Series, events: pd.DataFrame, microseisms: Microseisms
) -> pd.Series:
    """P is read against the station's own vertical, and microseisms against the neighbours. If
    they put the horizontals opposite ways, that too speaks for a reversed vertical."""
    unsure = scores.index[(scores < 0) & (scores >= REVERSED_BELOW)]
    if unsure.empty:
        return scores
    others = microseisms.compare(scores.index[scores < 0])["turn"]
    one, other = (part.reindex(unsure, fill_value=0) for part in (events["turn"], others))
    opposite = np.abs(np.angle(one * np.conj(other), deg=True)) > 120
    precision = (one * other).abs() / (one.abs() + other.abs()).clip(lower=1e-9)
    return scores.mask(scores.index.isin(unsure[opposite]), -np.sqrt(scores**2 + precision))


def _from_events(records: pd.DataFrame) -> pd.DataFrame:
    used = records[(records["arrow"] != 0) & records["back_azimuth"].notna()]
    seen, true = np.angle(used["arrow"]), np.radians(used["back_azimuth"])
    mislocation = _EPICENTRE_ERROR / used["distance"].clip(lower=0.1)
    weight = 1 / (1 / used["arrow"].abs() + mislocation**2 + np.radians(8) ** 2)
    each = pd.DataFrame(
        {"turn": np.exp(1j * (seen - true)), "mirror": np.exp(1j * (seen + true))}, dtype=complex
    )
    sums = each.mul(weight, axis=0).groupby(used["station"]).sum()
    # Records that disagree with each other are worth less than their errors claim.
    agreement = sums.abs().max(axis=1) / weight.groupby(used["station"]).sum()
    return sums.mul(agreement.where(agreement > 0.7, 0) ** 4, axis=0)


def _combined(parts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """By station: the sums, and in degrees the sensor's ``angle`` clockwise and its ``limit``."""
    stations = sorted(set().union(*(part.index for part in parts.values())))
    table = pd.DataFrame(0j, stations, ["turn", "mirror"])
    for name, part in parts.items():
        part = part.reindex(stations, fill_value=0).astype(complex)
        part = part.div(1 + part.abs().max(axis=1) * np.radians(_BIAS[name]) ** 2, axis=0)
        table[["turn", "mirror"]] += part
        table[name] = np.where(part["turn"].abs() > 3, -np.angle(part["turn"], deg=True), np.nan)
    precision = table[["turn", "mirror"]].abs().max(axis=1)
    table["error"] = np.degrees(precision.clip(lower=1e-9) ** -0.5)
    table["angle"] = -np.angle(table["turn"], deg=True)
    table = table[table["error"] < _WORST_ERROR].copy()
    # Where the network scatters more than the errors say, believe the network.
    scaled = table["angle"] / np.hypot(table["error"], _SET_BY_COMPASS)
    excess = min(scatter(scaled, 1), 2) if len(table) >= 8 else 1.0
    table["limit"] = np.maximum(_LEAST_TURN, _SIGMAS * excess * table["error"])
    table["limit"] = table["limit"].where(table["error"] < _ROUGH, 125.0)
    return table


def _verdict(station: str, row: pd.Series | None, score: float) -> list[Doubt]:
    """``row`` describes the horizontals, and ``score`` the vertical's sign."""
    upside_down = score < REVERSED_BELOW
    against = f"The vertical opposes its neighbours' by {-score:.1f} standard errors"

    def doubt(cause: str, component: str, value: float, detail: str, cure: str) -> Doubt:
        unit = "" if np.isnan(value) else "°"
        return Doubt(cause, detail, cure + _METADATA, station, "", component, value, unit)

    vertical = doubt(REVERSED, "Z", 180, f"{against}.", "Reverse the sign of the vertical's dip.")
    found = [vertical] if upside_down else []
    if row is None:
        return found
    turn, angle, error = row["turn"], row["angle"].real, row["error"].real
    likelihoods = {axis: (row["mirror"] * np.exp(-1j * np.radians(axis))).real for axis in _MIRRORS}
    axis = max(likelihoods, key=likelihoods.__getitem__)
    cause, component, mirrored, cure = _MIRRORS[axis]
    lead = likelihoods[axis] - abs(turn)
    # From one side, a mirror image looks like a turn; large turns are the rarer fault.
    favour = 1.0 if 70 < abs(angle) < _NEARLY_OPPOSITE else -2.0
    margin = 4 if abs(angle) > row["limit"].real else 8
    if lead > -favour and likelihoods[axis] > turn.real + margin:
        detail = f"The directions of waves are mirrored, as if {mirrored}."
        if lead < 3:
            detail += f" They come from few sides, so a turn of {angle:.0f}° fits too."
        return [*found, doubt(cause, component, 180 if cause == REVERSED else np.nan, detail, cure)]
    if abs(angle) <= row["limit"].real:
        return found
    also = f" Waves come from few sides, so it may be instead that {mirrored}." if lead > -3 else ""
    if abs(angle) < _NEARLY_OPPOSITE:
        each = ", ".join(
            f"{name} {row[name].real:.0f}°" for name in _BIAS if np.isfinite(row.get(name, np.nan))
        )
        side = "clockwise" if angle > 0 else "anticlockwise"
        detail = f"N points {abs(angle):.0f} ± {error:.0f}° {side} of north (from {each}).{also}"
        cure = f"Add {angle:.0f}° to the azimuths of both horizontals."
        return [*found, doubt(TURNED, "NE", angle, detail, cure)]
    exactly = 180 if 180 - abs(angle) <= row["limit"].real else angle
    turn_both = f"Add {exactly:.0f}° to the azimuths of both horizontals"
    if upside_down:
        detail = f"{against}, and the horizontals follow it: all three components are reversed."
        return [
            doubt(REVERSED, "ZNE", 180, detail, f"{turn_both}, and reverse the vertical's dip.")
        ]
    detail = f"Waves seem to come from the opposite side ({angle:.0f} ± {error:.0f}°)."
    detail += " The evidence is thin." if error >= _ROUGH else ""
    if score > UPRIGHT_ABOVE:
        detail += " The vertical agrees with its neighbours', so both horizontals are reversed."
        return [doubt(REVERSED, "NE", 180, detail + also, f"{turn_both}.")]
    detail += " Either the vertical is reversed, or both horizontals are."
    return [doubt(REVERSED, "", 180, detail + also, f"{turn_both}, or reverse the vertical's dip.")]
