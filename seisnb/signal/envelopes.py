"""Band envelopes of single components, and of their orientation-independent sums."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.doubts import UNSURE_ORIENTATION, first_doubt
from seisnb._core.keywords import renamed
from seisnb._core.ranges import check_below_nyquist
from seisnb._core.records import (
    over_extra_dims,
    record_column,
    record_coords,
    sample_interval,
    with_all_dims,
)
from seisnb.signal.filterbank import Bands, FilterBank, filter_bank

# R stands alone in 2-D simulations, which have no transverse motion.
_HORIZONTALS = (("N", "E"), ("R", "T"), ("1", "2"), ("R",))


@over_extra_dims
def band_envelopes(
    waves: xr.DataArray,
    frequencies: ArrayLike,
    *,
    component: str | Sequence[str] | None = None,
    octaves: float = 1.0,
    smoothing: float = 2.0,
    smoothing_time: float | None = None,
) -> xr.DataArray:
    """Envelopes in bands ``octaves`` wide about ``frequencies`` (Hz). Lazy input stays lazy.

    An envelope is the modulus of the band's analytic signal, rms-averaged over ``smoothing_time``
    (s; 2 by default, and ``smoothing`` is its older name), so a steady sine of amplitude A gives
    A, in the waveforms' units. It is sampled about eight times per ``smoothing_time``, and is NaN
    at missing samples and in bands that reach a record's Nyquist frequency.

    ``component`` is one name or a list: a component of the waveforms, ``"H2C"`` (the root of the
    summed squares of both horizontals) or ``"3C"`` (of all three). By default each is kept.
    """
    smoothing = renamed("smoothing", smoothing, "smoothing_time", smoothing_time, default=2.0)
    bands = Bands.checked(frequencies, octaves, smoothing)
    selection = Selection.of(waves, component)
    whole, groups = selection.waves, selection.groups
    check_below_nyquist(bands.centres, sample_interval(whole))
    bank = filter_bank(bands, whole.sizes["time"], sample_interval(whole))

    def measure(samples: np.ndarray) -> np.ndarray:
        return np.sqrt(summed_power(bank, samples, groups)[:, :, :, 0]).astype(np.float32)

    if whole.chunks is None:
        values = measure(whole.values)
    else:
        blocks = whole.data.rechunk({1: -1, 2: -1})
        chunks = (blocks.chunks[0], len(groups), len(bands.centres), bank.steps)
        values = blocks.map_blocks(
            measure, new_axis=2, chunks=chunks, meta=np.empty((0,) * 4, np.float32)
        )
    measurable = bands.measurable(record_column(whole, "sampling_rate", np.inf))
    envelopes = xr.DataArray(
        values * np.where(measurable, 1, np.nan).astype(np.float32)[:, None, :, None],
        dims=("record", "component", "frequency", "time"),
        coords=selection.coords(bands) | {"time": whole["time"].variable[:: bank.hop]},
        name="envelope",
        attrs={"units": waves.attrs.get("units", ""), "octaves": octaves, "smoothing": smoothing},
    )
    return envelopes.squeeze(selection.dropped)


def summed_power(
    bank: FilterBank, samples: np.ndarray, groups: Sequence[Sequence[int]], moment: bool = False
) -> np.ndarray:
    """Band power summed over each group of components: (record, group, band, quantity, step)."""
    power = bank.power(samples.reshape(-1, samples.shape[-1]), moment=moment)
    power = power.reshape(*samples.shape[:2], *power.shape[1:])
    return np.stack([power[:, list(group)].sum(axis=1) for group in groups], axis=1)


def _component_names(waves: xr.DataArray) -> list[str]:
    if "component" not in waves.coords:
        return []
    return [str(name) for name in np.atleast_1d(waves["component"].values)]


def component_choices(waves: xr.DataArray) -> dict[str, tuple[str, ...]]:
    """Each name that can be measured, and the components that it sums."""
    present = _component_names(waves)
    choices: dict[str, tuple[str, ...]] = {name: (name,) for name in present}
    horizontals = next((pair for pair in _HORIZONTALS if set(pair) <= set(present)), None)
    if horizontals:
        choices["H2C"] = horizontals
        if "Z" in present:
            choices["3C"] = ("Z", *horizontals)
    return choices


@dataclass(frozen=True)
class Selection:
    """Waveforms with all three dimensions, and how their components make up the result's."""

    waves: xr.DataArray
    names: list[str]
    groups: list[list[int]]
    dropped: list[str]  # dimensions that the caller's result does not have

    @classmethod
    def of(cls, waves: xr.DataArray, component: str | Sequence[str] | None) -> "Selection":
        whole = with_all_dims(waves)
        dropped = [] if "record" in waves.dims else ["record"]
        if isinstance(component, str) or (component is None and "component" not in waves.dims):
            dropped.append("component")
        if component is None:
            names = _component_names(whole)
            return cls(whole, names, [[i] for i in range(whole.sizes["component"])], dropped)
        names = [component] if isinstance(component, str) else list(component)
        choices = component_choices(whole)
        if not names or not set(names) <= set(choices):
            raise ValueError(
                f"component={component!r} cannot be measured on these waveforms; "
                f"choose from {', '.join(choices) or 'None (their component has no name)'}."
            )
        used = list(dict.fromkeys(part for name in names for part in choices[name]))
        groups = [[used.index(part) for part in choices[name]] for name in names]
        return cls(whole.sel(component=used), names, groups, dropped)

    def doubts(self, fatal: Sequence[str] = ()) -> np.ndarray:
        """(record, component): the doubt that forbids measuring it, or "".

        The sum of all three components is the same however they point.
        """
        needs = [fatal if len(g) == 3 else (*fatal, UNSURE_ORIENTATION) for g in self.groups]
        return np.column_stack([first_doubt(self.waves, each) for each in needs])

    def coords(self, bands: Bands) -> dict[str, Any]:
        """Record, component and frequency coordinates for a result."""
        frequency = ("frequency", list(bands.centres), {"units": "Hz"})
        named = {"component": self.names} if self.names else {}
        return record_coords(self.waves) | named | {"frequency": frequency}
