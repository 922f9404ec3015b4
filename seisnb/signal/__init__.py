"""Filters, envelopes and other measurements on waveforms."""

from seisnb.signal.envelopes import band_envelopes
from seisnb.signal.filters import bandpass

__all__ = ["band_envelopes", "bandpass"]
