"""Regional seismology and explosion monitoring on lazy xarray arrays.

The names in each package's ``__all__`` are the API. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from seisnb import (
        amplitudes,
        catalog,
        chapters,
        coda,
        data,
        dispersion,
        earth,
        fd,
        inverse,
        layered,
        location,
        plot,
        rupture,
        signal,
        slowness,
        spreading,
        teleseismic,
    )
    from seisnb.data import open_waveforms, read_events, read_picks, read_stations

__version__ = "0.1.0"

_DATA_FUNCTIONS = ("open_waveforms", "read_events", "read_picks", "read_stations")

__all__ = [
    "amplitudes",
    "catalog",
    "chapters",
    "coda",
    "data",
    "dispersion",
    "earth",
    "fd",
    "inverse",
    "layered",
    "location",
    "open_waveforms",
    "plot",
    "read_events",
    "read_picks",
    "read_stations",
    "rupture",
    "signal",
    "slowness",
    "spreading",
    "teleseismic",
]


def __getattr__(name: str) -> Any:
    # Loading on first use keeps `import seisnb` from paying for ObsPy, Numba and Cartopy.
    if name in _DATA_FUNCTIONS:
        return getattr(import_module("seisnb.data"), name)
    if name in __all__:
        return import_module(f"seisnb.{name}")
    raise AttributeError(f"seisnb has no {name!r}; it offers {', '.join(__all__)}.")


def __dir__() -> list[str]:
    return list(__all__)
