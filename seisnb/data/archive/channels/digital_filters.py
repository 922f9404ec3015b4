"""Mend a response's anti-alias filters, which together must be flat over the channel's band.

They are judged as a chain, because one stage may droop and the next make up for it.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from obspy.core.inventory.response import FIRResponseStage

_PASS_BAND = np.linspace(0, 0.3, 61)  # of the channel's rate
_EVEN, _FLAT = 0.01, 0.05  # ripples that need no mending, and that are good enough after it


class _Filter(NamedTuple):
    taps: np.ndarray  # all of them
    rate: float  # of its input, in Hz
    slip: str = ""


def mend_filters(stages: Sequence[Any], rate: float) -> list[str]:
    """Rewrite the stages that are wrong, and say how they were. ``rate`` is the channel's."""
    factors = np.cumprod([stage.decimation_factor or 1 for stage in stages[::-1]])[::-1]
    own = [
        (stage, rate * factor)
        for stage, factor in zip(stages, factors, strict=True)
        if _listed(stage).size > 4 and stage.decimation_input_sample_rate
    ]
    stated = [_Filter(_whole(*_form(s)), float(s.decimation_input_sample_rate)) for s, _ in own]
    amplitude = _amplitude(stated, rate)
    chosen = [_forwards(stage, it) for (stage, _), it in zip(own, stated, strict=True)]
    if (ripple := _ripple(amplitude)) > _EVEN:
        reread = [_reread(stage, it) for (stage, _), it in zip(own, chosen, strict=True)]
        slip = "states the wrong input rate"
        retimed = [
            it if np.isclose(it.rate, ideal) or ripple < 0.2 else _Filter(it.taps, ideal, slip)
            for it, (_, ideal) in zip(reread, own, strict=True)
        ]
        good = min(_FLAT, ripple / 3)
        flat = [chain for chain in (reread, retimed) if _ripple(_amplitude(chain, rate)) < good]
        lowest = np.minimum.accumulate(amplitude)
        if flat:
            chosen = flat[0]
        # A response that falls and stays down may be meant. One that comes back has notches.
        elif ((lowest < 0.5 * amplitude[0]) & (amplitude > lowest + 0.2 * amplitude[0])).any():
            for stage, _ in own:
                _rewrite(stage, np.ones(1))
                stage.decimation_delay = stage.decimation_correction = 0.0
            return [
                "Its digital filters have notches in the band, and were taken to be flat. That "
                "holds up to about 0.8 of the Nyquist frequency."
            ]
    for (stage, _), it in zip(own, chosen, strict=True):
        if it.slip:
            _rewrite(stage, it.taps)
            stage.decimation_input_sample_rate = it.rate
    return [f"A digital filter {it.slip}, which was put right." for it in chosen if it.slip]


def _listed(stage: Any) -> np.ndarray:
    if isinstance(stage, FIRResponseStage):
        return np.array(stage.coefficients, float)
    recursive = len(getattr(stage, "denominator", None) or ()) > 0
    return np.array(() if recursive else getattr(stage, "numerator", None) or (), float)


def _form(stage: Any) -> tuple[np.ndarray, str]:
    return _listed(stage), getattr(stage, "symmetry", "NONE")


def _whole(listed: np.ndarray, symmetry: str) -> np.ndarray:
    return np.append(listed, {"ODD": listed[-2::-1], "EVEN": listed[::-1]}.get(symmetry, []))


def _amplitude(chain: Sequence[_Filter], rate: float) -> np.ndarray:
    parts = [_stage_amplitude(it.taps.tobytes(), rate / it.rate) for it in chain]
    return np.prod([np.ones(_PASS_BAND.size), *parts], axis=0)


@lru_cache(maxsize=256)  # a network has few kinds of digitiser
def _stage_amplitude(taps: bytes, share: float) -> np.ndarray:
    return np.abs(np.polyval(np.frombuffer(taps), np.exp(2j * np.pi * share * _PASS_BAND)))


def _ripple(amplitude: np.ndarray) -> float:
    return float(np.ptp(amplitude) / max(amplitude.max(), 1e-300))


def _reread(stage: Any, stated: _Filter) -> _Filter:
    """The filter as the shape of its taps has it: a half ends in its largest, the centre tap."""
    listed, symmetry = _form(stage)
    peak = int(np.abs(listed).argmax())
    if 0 < peak < listed.size - 1:
        whole = symmetry != "NONE" and np.allclose(listed, listed[::-1])
        return _Filter(listed, stated.rate, "lists all its taps as a half") if whole else stated
    half = listed[::-1] if peak == 0 else listed
    errors = {parity: abs(_whole(half, parity).sum() - 1) for parity in ("ODD", "EVEN")}
    parity = min(errors, key=errors.__getitem__)
    parity = symmetry if symmetry in errors and errors[parity] > 1e-3 else parity
    slip = "states the wrong symmetry" if parity != symmetry else ""
    slip = "lists half its taps from the centre outwards" if peak == 0 else slip
    return _Filter(_whole(half, parity), stated.rate, slip) if slip else stated


def _forwards(stage: Any, stated: _Filter) -> _Filter:
    """No digitiser has a filter of maximum phase: that is a causal one listed backwards."""
    taps, length = stated.taps, stated.taps.size - 1
    delay = (taps * np.arange(taps.size)).sum() / (taps.sum() or np.inf)
    said = float(stage.decimation_correction or stage.decimation_delay or 0) * stated.rate
    if delay > 0.6 * length and abs(length - delay - said) < abs(delay - said):
        return _Filter(taps[::-1], stated.rate, "lists its taps backwards in time")
    return stated


def _rewrite(stage: Any, taps: np.ndarray) -> None:
    if isinstance(stage, FIRResponseStage):
        stage.coefficients, stage.symmetry = (taps / taps.sum()).tolist(), "NONE"
    else:
        stage.numerator = (taps / taps.sum()).tolist()
