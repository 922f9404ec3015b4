"""Downloads that outlast a busy server, and resume."""

from seisnb.data.download.regional import fetch_waveforms

__all__ = ["fetch_waveforms"]
