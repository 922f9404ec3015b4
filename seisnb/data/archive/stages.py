"""Mend the stages of a response that no instrument could have."""

import copy
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from obspy.core.inventory.response import FIRResponseStage, PolesZerosResponseStage

Findings = list[tuple[str, str]]  # cause and detail

REPAIRED, UNSURE = "response repaired", "unsure response"
_RADIANS, _HERTZ = "LAPLACE (RADIANS/SECOND)", "LAPLACE (HERTZ)"
_PASS_BAND = np.linspace(0, 0.3, 61)  # of the channel's rate
_FLAT = 0.02


def is_analogue(stage: Any) -> bool:
    return (
        isinstance(stage, PolesZerosResponseStage) and "LAPLACE" in stage.pz_transfer_function_type
    )


def mended(stages: Sequence[Any], rate: float | None, findings: Findings) -> list[Any]:
    """Copies of the stages, put right where that is safe. What was found joins ``findings``."""
    stages = [copy.copy(stage) for stage in stages]
    rate = rate and float(rate)
    ideal = float(rate or 0)  # each stage's input rate, as the decimation after it implies
    for stage in stages[::-1]:
        ideal *= stage.decimation_factor or 1
        fault = ""
        if is_analogue(stage):
            fault = _mend_analogue(stage, rate, findings)
        elif rate and _taps(stage).size > 4 and stage.decimation_input_sample_rate:
            fault = _mend_filter(stage, rate, ideal)
        if fault:
            findings.append((REPAIRED, fault))
    return stages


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
    per_hertz = {_RADIANS: 2 * np.pi, _HERTZ: 1.0}
    stable = stable_poles(zeros, poles, per_hertz[kind] * (rate or np.inf), findings)
    if (stable != poles).any():
        stage.poles = stable.tolist()

    def error(kind: str) -> float:
        s = 1j * per_hertz[kind] * float(stage.normalization_frequency or 0)
        with np.errstate(all="ignore"):
            return abs(
                abs(stage.normalization_factor * (s - zeros).prod() / (s - poles).prod()) - 1
            )

    other = _HERTZ if kind == _RADIANS else _RADIANS
    # Poles in the other unit change A0 by a power of 2π, unless there are as many zeros.
    if zeros.size != poles.size and error(kind) > 0.5 and error(other) < 0.01:
        stage.pz_transfer_function_type = other
        return f"Its A0 shows that its poles and zeros are {other}, and they were read so."
    return ""


def _taps(stage: Any) -> np.ndarray:
    if isinstance(stage, FIRResponseStage):
        return np.array(stage.coefficients, float)
    recursive = len(getattr(stage, "denominator", None) or ()) > 0
    return np.array(() if recursive else getattr(stage, "numerator", None) or (), float)


def _amplitude(taps: np.ndarray, symmetry: str, share: float) -> np.ndarray:
    """Over the pass band, for a filter whose input rate is the channel's divided by ``share``."""
    mirror = {"ODD": taps[-2::-1], "EVEN": taps[::-1]}.get(symmetry, taps[:0])
    whole = np.concatenate([taps, mirror])
    phase = 2 * np.pi * share * np.outer(_PASS_BAND, np.arange(whole.size))
    return np.hypot((np.cos(phase) * whole).sum(axis=1), (np.sin(phase) * whole).sum(axis=1))


def _ripple(amplitude: np.ndarray) -> float:
    return float(np.ptp(amplitude) / max(amplitude.max(), 1e-300))


def _readings(taps: np.ndarray, symmetry: str) -> Iterator[tuple[np.ndarray, str, str]]:
    """Other ways to read a list of taps, and the slip that each undoes."""
    if symmetry != "NONE":
        yield taps[::-1], symmetry, "lists its half of the taps centre first"
        yield taps, "NONE", "lists all of its taps, and not half"
    for other in {"ODD": ["EVEN"], "EVEN": ["ODD"]}.get(symmetry, ["ODD", "EVEN"]):
        for half in (taps, taps[::-1]):
            yield half, other, "states the wrong symmetry"


def _mend_filter(stage: Any, rate: float, ideal: float) -> str:
    """An anti-alias filter is flat over the channel's band, and is not of maximum phase."""
    taps, symmetry = _taps(stage), getattr(stage, "symmetry", "NONE")
    stated = float(stage.decimation_input_sample_rate)
    amplitude = _amplitude(taps, symmetry, rate / stated)
    ripple = _ripple(amplitude)
    if ripple > _FLAT:
        for other, kind, slip in _readings(taps, symmetry):
            if _ripple(_amplitude(other, kind, rate / stated)) < min(_FLAT, ripple / 5):
                _rewrite(stage, other, kind)
                return f"A digital filter {slip}. It is flat once that is put right."
        if ripple > 0.2 and _ripple(_amplitude(taps, symmetry, rate / ideal)) < _FLAT:
            stage.decimation_input_sample_rate = ideal
            return "A digital filter states the wrong input rate. The decimation's was used."
        # A filter that falls and stays down may be meant. One that comes back up has notches.
        if (amplitude - np.minimum.accumulate(amplitude)).max() > 0.3 * amplitude.max():
            _rewrite(stage, np.ones(1), "NONE")
            stage.decimation_delay = stage.decimation_correction = 0.0
            return (
                "A digital filter has notches in the band, and was taken to be flat. That holds "
                "up to about 0.8 of the Nyquist frequency."
            )
    elif symmetry == "NONE":
        delay, length = (taps * np.arange(taps.size)).sum() / taps.sum(), taps.size - 1
        said = float(stage.decimation_correction or stage.decimation_delay or 0) * stated
        if delay > 0.6 * length and abs(length - delay - said) < abs(delay - said):
            _rewrite(stage, taps[::-1], "NONE")
            return "A digital filter lists its taps backwards in time. They were reversed."
    return ""


def _rewrite(stage: Any, taps: np.ndarray, symmetry: str) -> None:
    mirror = {"ODD": taps[-2::-1], "EVEN": taps[::-1]}.get(symmetry, taps[:0])
    whole = np.concatenate([taps, mirror])
    if isinstance(stage, FIRResponseStage):
        stage.coefficients, stage.symmetry = (whole / whole.sum()).tolist(), "NONE"
    else:
        stage.numerator = (whole / whole.sum()).tolist()
