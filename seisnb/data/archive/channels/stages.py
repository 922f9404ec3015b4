"""Mend the stages of a response that no instrument could have."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from obspy.core.inventory.response import PolesZerosResponseStage

from seisnb.data.archive.channels.digital_filters import mend_filters

Findings = list[tuple[str, str]]  # cause and detail

REPAIRED, UNSURE = "response repaired", "unsure response"
_RADIANS, _HERTZ = "LAPLACE (RADIANS/SECOND)", "LAPLACE (HERTZ)"
_PER_HERTZ = {_RADIANS: 2 * np.pi, _HERTZ: 1.0}


def is_analogue(stage: Any) -> bool:
    return (
        isinstance(stage, PolesZerosResponseStage) and "LAPLACE" in stage.pz_transfer_function_type
    )


def mended(stages: Sequence[Any], rate: float | None, findings: Findings) -> list[Any]:
    """Copies of the stages, put right where that is safe. What was found joins ``findings``."""
    stages = [copy.copy(stage) for stage in stages]
    rate = rate and float(rate)
    faults = [_mend_analogue(stage, rate, findings) for stage in stages if is_analogue(stage)]
    faults += mend_filters(stages, rate) if rate else []
    findings += [(REPAIRED, fault) for fault in faults if fault]
    return stages


def analogue_gain(stages: Sequence[Any], frequency: float) -> complex:
    """With the other stages' gains, but not their delays."""
    gain = complex(np.prod([stage.stage_gain or 1 for stage in stages]))
    for stage in filter(is_analogue, stages):
        gain *= _shape(stage, stage.pz_transfer_function_type, frequency)
    return gain


def _shape(stage: Any, kind: str, frequency: float) -> complex:
    zeros, poles = (np.array(roots, complex) for roots in (stage.zeros, stage.poles))
    s = 1j * _PER_HERTZ[kind] * frequency
    with np.errstate(all="ignore"):
        return stage.normalization_factor * (s - zeros).prod() / (s - poles).prod()


def stable_poles(
    zeros: np.ndarray, poles: np.ndarray, highest: float, findings: Findings
) -> np.ndarray:
    """The poles, with any that grow turned to decay. Roots above ``highest`` do not matter."""
    for roots in (zeros, poles):
        near = roots[np.abs(roots) < highest]
        if any(np.abs(roots - root.conjugate()).min() > 0.05 * abs(root) for root in near):
            detail = "A complex pole or zero lacks its conjugate. Correct the response."
            findings.append((UNSURE, detail))
    if (growing := (poles.real > 0) & (np.abs(poles) < highest)).any():
        findings.append((REPAIRED, "Poles with a positive real part were given a negative one."))
    return np.where(growing, -poles.conj(), poles)


def _mend_analogue(stage: Any, rate: float | None, findings: Findings) -> str:
    zeros, poles = (np.array(roots, complex) for roots in (stage.zeros, stage.poles))
    kind = stage.pz_transfer_function_type
    stable = stable_poles(zeros, poles, _PER_HERTZ[kind] * (rate or np.inf), findings)
    if (stable != poles).any():
        stage.poles = stable.tolist()

    def error(kind: str) -> float:
        return abs(abs(_shape(stage, kind, float(stage.normalization_frequency or 0))) - 1)

    other = _HERTZ if kind == _RADIANS else _RADIANS
    # Poles in the other unit change A0 by a power of 2π, unless there are as many zeros.
    telling = zeros.size != poles.size and stage.normalization_factor != 1
    if telling and error(kind) > 0.05 and error(other) < 0.003:
        stage.pz_transfer_function_type = other
        return f"Its A0 shows that its poles and zeros are {other}, and they were read so."
    return ""
