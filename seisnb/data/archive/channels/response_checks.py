"""Tabulate an ObsPy response, and check it for sense on the way."""

import copy
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
from obspy.core.inventory.response import ResponseListResponseStage

from seisnb.data.archive.channels.responses import (
    NO_RESPONSE,
    Response,
    parse_units,
    table_frequencies,
)
from seisnb.data.archive.channels.stages import (
    REPAIRED,
    UNSURE,
    Findings,
    analogue_gain,
    is_analogue,
    mended,
)

_DISAGREEMENT = 0.05
_FLAT_TO = {"H": 1, "L": 1, "P": 1, "N": 2}  # the derivative, by a channel code's second letter
_MOST_VOLTS = 1e5  # per m/s or m/s²; a larger gain can only be in counts
_LABEL = re.compile("resource_id|name|description")
_ONE_GAIN = ("sensitivity only", "Its response is one gain, which holds only in its flat band.")
_OPPOSITE = (
    "sign disagrees",
    "Its stages, which were used, and its stated sensitivity have opposite signs. Compare its "
    "polarity with a neighbour's, and correct the sign of A0 or of a gain.",
)

Checked = tuple[Response | None, Findings]  # with no response, the first finding says why


def from_obspy(response: Any, rate: float | None, code: str) -> Checked:
    """The sound part of a response, for a channel of this sampling rate (Hz) and code."""
    overall: Any = getattr(response, "instrument_sensitivity", None)
    stages = sorted(getattr(response, "response_stages", []), key=lambda s: s.stage_sequence_number)
    sensitivity = getattr(overall, "value", None)
    if not stages and not sensitivity:
        return None, [NO_RESPONSE]
    names = [part.input_units for part in (*stages[:1], overall) if part and part.input_units]
    if not names or not (units := parse_units(names[0])):
        detail = f"Its response takes {names[0] if names else 'no units'}, not ground motion."
        return None, [("not ground motion", detail)]
    if not stages:
        return one_gain(float(sensitivity or 0), units, code, overall.output_units)
    findings: Findings = []
    try:
        stages = mended(stages, rate, findings)
        table, incomplete = _tabulate(response, stages, units, rate, findings)
    except Exception as error:  # evalresp's failures come as many types
        return None, [("bad response", f"Its response cannot be evaluated: {error}")]
    if not np.isfinite(table.gain).all() or not table.gain.any():
        return None, [("bad response", "Its response is zero or not finite.")]
    ends = _check_chain(stages, findings)
    if sensitivity and overall.frequency and (stated := parse_units(overall.input_units)):
        if _kind(ends) == "volts" and _kind(overall.output_units) == "counts":
            incomplete, ends = True, overall.output_units  # the digitiser is not among the stages
        table = _against_sensitivity(
            table, stages, overall, stated, incomplete, code, rate, findings
        )
    if any(is_analogue(stage) and (stage.poles or stage.zeros) for stage in stages):
        check_sign(table, partial(analogue_gain, stages), sensitivity, rate, findings)
    elif (sensitivity or 0) * _product(stages) < 0:
        findings.append(_OPPOSITE)
    return finished(table, rate, code, ends, findings)


def one_gain(gain: float, units: tuple[int, float], code: str, output: str | None) -> Checked:
    return finished(Response.flat(units[0], gain / units[1]), None, code, output, [_ONE_GAIN])


def check_sign(
    table: Response,
    gain_at: Callable[[float], complex],
    sensitivity: float | None,
    rate: float | None,
    findings: Findings,
) -> None:
    """A sensor has little phase shift in the middle of its flat band, so its sign shows there."""
    native, _, band = table.flat_band(float(rate or 100))
    gain = gain_at(float(np.sqrt(band[0] * band[-1]))) * 1j ** (table.order - native)
    if band[-1] > 8 * band[0] and np.sign(sensitivity or 0) * gain.real < -0.8 * abs(gain):
        findings.append(_OPPOSITE)


def finished(
    table: Response, rate: float | None, code: str, ends: str | None, found: Findings
) -> Checked:
    """The checks that need only the table: its shape, and the units that it ends in."""
    native, level, band = table.flat_band(float(rate or 100))
    instrument = code[1:2] * (len(code) == 3)
    sensor = band[-1] > 100 * band[0] and np.ptp(np.abs(table.gain)) > 0.01 * level
    if (instrument == "N" and native != 2) or (instrument == "H" and native != 1 and sensor):
        detail = (
            f"Its code says that it is flat to {('velocity', 'acceleration')[instrument == 'N']}, "
            "and its response is not. Check the response's input units, and its zeros."
        )
        found = [*found, (UNSURE, detail)]
    if _kind(ends) == "volts" and level < _MOST_VOLTS:
        detail = "Its response ends in volts, so samples in counts will be set aside."
        table, found = table.in_volts(), [*found, ("response ends in volts", detail)]
    return table, list(dict.fromkeys(found))


def _kind(units: str | None) -> str:
    text = (units or "").strip().lower()
    if re.fullmatch(r"v|volts?", text):
        return "volts"
    return "counts" if "count" in text else text


def _product(stages: list[Any]) -> float:
    return float(np.prod([stage.stage_gain or 1 for stage in stages]))


def _check_chain(stages: list[Any], findings: Findings) -> str:
    """The units in which the stages end."""
    labelled = [stage for stage in stages if stage.input_units and stage.output_units]
    for before, after in pairwise(labelled):
        if _kind(before.output_units) != _kind(after.input_units):
            detail = (
                f"Stage {after.stage_sequence_number} takes units of {after.input_units} from one "
                f"that gives {before.output_units}. The gains were used as they stand."
            )
            findings.append((REPAIRED, detail))
    outputs = [stage.output_units for stage in stages if stage.output_units]
    return next((name for name in outputs if _kind(name) == "counts"), ["", *outputs][-1])


def _tabulate(
    response: Any, stages: list[Any], units: tuple[int, float], rate: float | None, found: Findings
) -> tuple[Response, bool]:
    """The table, and whether it is of the analogue stages alone."""
    frequency, overall, incomplete = table_frequencies(rate), response.instrument_sensitivity, False
    try:
        gain = _evaluate(response, stages, frequency)
    except Exception as error:
        analogue = [stage for stage in stages if is_analogue(stage)]
        if not (analogue and overall and overall.value and overall.frequency):
            raise
        gain, incomplete = _evaluate(response, analogue, frequency), True
        found.append((REPAIRED, f"Its digital stages were taken to be flat ({error})."))
    return Response(units[0], frequency, gain / units[1]), incomplete


def _evaluate(response: Any, stages: list[Any], frequency: np.ndarray) -> np.ndarray:
    """The gain per input unit. Units are checked here, so evalresp gets a chain that it accepts."""
    response = copy.copy(response)
    response.response_stages = [copy.copy(stage) for stage in stages]
    for number, stage in enumerate(response.response_stages, 1):
        stage.stage_sequence_number = number
        stage.input_units, stage.output_units = "COUNTS" if number > 1 else "M/S", "COUNTS"
    normalised_at = getattr(response.instrument_sensitivity, "frequency", None)
    key = repr((normalised_at, [_numbers(stage) for stage in response.response_stages]))
    return _evalresp(_Keyed(key, frequency.tobytes(), response))


@dataclass(frozen=True)
class _Keyed:
    stages: str
    frequency: bytes
    response: Any = field(compare=False)


def _numbers(stage: Any) -> list[Any]:
    """All that a stage's response depends on."""
    values = [(name, value) for name, value in vars(stage).items() if not _LABEL.search(name)]
    if isinstance(stage, ResponseListResponseStage):
        return [values, [vars(element) for element in stage.response_list_elements]]
    return [hash(np.array(v, complex).tobytes()) if isinstance(v, list) else v for _, v in values]


@lru_cache(maxsize=64)  # a sensor's channels, and a network's sensors, are often alike
def _evalresp(keyed: _Keyed) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return keyed.response.get_evalresp_response_for_frequencies(
            np.frombuffer(keyed.frequency).copy(), "VEL", hide_sensitivity_mismatch_warning=True
        )


def _against_sensitivity(
    table: Response,
    stages: list[Any],
    overall: Any,
    stated: tuple[int, float],
    incomplete: bool,
    code: str,
    rate: float | None,
    findings: Findings,
) -> Response:
    frequency, value = float(overall.frequency), abs(float(overall.value))
    given = abs(table.at(np.array([frequency]))[0]) * stated[1]
    ratio = given * (2 * np.pi * frequency) ** (table.order - stated[0]) / value
    if abs(ratio - 1) <= _DISAGREEMENT:
        return table
    if table.order != stated[0] and abs(given / value - 1) <= _DISAGREEMENT:
        said = f"Its first stage takes {stages[0].input_units}, and its sensitivity is per "
        said += f"{overall.input_units}."
        if _FLAT_TO.get(code[1:2]) not in (table.order, stated[0]):
            findings.append((UNSURE, f"{said} The stage's units were used."))
            return table
        findings.append((REPAIRED, f"{said} The units that fit its code were used."))
        return Response(_FLAT_TO[code[1]], table.frequency, table.gain)
    same_units = (parse_units(stages[0].input_units) or stated) == stated
    gains_agree = same_units and abs(abs(_product(stages)) / value - 1) <= _DISAGREEMENT
    # A factor near 1 may as well be the stated gain's error as A0's.
    blunder = gains_agree and not 0.5 < ratio < 2 and frequency < 0.4 * (rate or np.inf)
    if incomplete or blunder:
        fault = "lacks a stage" if incomplete else "has a wrong A0, though its gains agree"
        detail = f"Its response {fault}. Its shape was scaled to its stated sensitivity."
        findings.append((REPAIRED, detail))
        return Response(table.order, table.frequency, table.gain / ratio)
    findings += disagreement(ratio)
    return table


def disagreement(ratio: float) -> Findings:
    """Of the stages with the stated sensitivity. Calibrations are good to about a tenth."""
    detail = f"Its stages, which were used, give {ratio:.3g} times its stated sensitivity."
    if abs(ratio - 1) > 2 * _DISAGREEMENT:
        cure = 'Correct the one that is wrong, or pass accept="unsure gain".'
        return [("sensitivity disagrees", f"{detail} {cure}")]
    return [("sensitivity differs slightly", detail)] * bool(abs(ratio - 1) > _DISAGREEMENT)
