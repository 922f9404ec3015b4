"""Avants's experiments on Pn in random lids and under rough Mohos, and the figures of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from seisnb import earth, plot
from seisnb._studies.explosions.pn_models import MARGIN, MOHO, basic_model, basic_section
from seisnb.spreading import measure_head_wave, simulate_section

_LID_BASE = 140.0  # km; the study does not give it
_UNITS = {"gradient": "/s", "frequency": "Hz", "percent": "%", "length": "km"}


@dataclass(frozen=True)
class Sections:
    """Finite-difference runs in the basic model. Those that give records serve `run_ensemble`.

    ``frequency`` is in Hz; ``distances``, and the grid's ``spacing`` and ``bottom``, are in km.
    """

    distances: np.ndarray
    frequency: float
    spacing: float
    bottom: float

    def smooth(self, case: Mapping[str, float] | str) -> xr.DataArray:
        """Records with these arguments of `basic_section`, or for "flat" without flattening."""
        if not isinstance(case, str):
            return self._records(self._section(**case))
        x = (-MARGIN, self.distances[-1] + MARGIN)
        return self._records(basic_model().to_grid(x=x, z=(0, self.bottom), spacing=self.spacing))

    def random_lid(self, shape: tuple[float, float], percent: float, seed: int) -> xr.DataArray:
        """Records of `lid_medium`."""
        return self._records(self.lid_medium(shape, percent, seed))

    def rough_moho(
        self, length: float, percent: float, seed: int, kind: str = "exponential"
    ) -> xr.DataArray:
        """Records of `moho_medium`."""
        return self._records(self.moho_medium(length, percent, seed, kind))

    def lid_medium(self, shape: tuple[float, float], percent: float, seed: int) -> xr.Dataset:
        """A lid whose speeds vary by ``percent`` rms, over ``shape``: km along and km down."""
        return earth.add_heterogeneity(
            self._section(),
            rms=percent / 100,
            correlation_length=shape[0],
            vertical_length=shape[1],
            seed=seed,
            z=(float(earth.flattened_depth(MOHO)), _LID_BASE),
        )

    def moho_medium(
        self, length: float, percent: float, seed: int, kind: Any = "exponential"
    ) -> xr.Dataset:
        """A Moho whose depth varies by ``percent`` rms, over ``length`` km."""
        depth, rms = float(earth.flattened_depth(MOHO)), MOHO / 100 * percent
        return earth.roughen_interface(
            self._section(), depth, rms=rms, correlation_length=length, seed=seed, kind=kind
        )

    def _section(self, **changes: float) -> xr.Dataset:
        grid = {"spacing": self.spacing, "bottom": self.bottom, "length": self.distances[-1]}
        return basic_section(**grid | changes)

    def _records(self, medium: xr.Dataset) -> xr.DataArray:
        return simulate_section(medium, self.distances, frequency=self.frequency, progress=False)


def with_units(curves: xr.DataArray) -> xr.DataArray:
    """Give the dimensions of a sweep their units, for legends and menus."""
    known = {name: unit for name, unit in _UNITS.items() if name in curves.coords}
    return curves.assign_coords({n: curves[n].assign_attrs(units=u) for n, u in known.items()})


def mismatch(one: xr.DataArray, other: xr.DataArray) -> xr.DataArray:
    """The rms difference between curves, in decimal logarithms."""
    return xr.ufuncs.sqrt((xr.ufuncs.log10(one / other) ** 2).mean("distance"))


def first_period_ratio(rough: xr.DataArray, smooth: xr.DataArray, nearest: float) -> xr.DataArray:
    """The rms of ``rough`` records over that of ``smooth`` ones, from ``nearest`` km outward.

    The window is the short one, opened 1 s before the first motion of the smooth records. Seeds
    are averaged, and then distances geometrically.
    """
    distant = {"record": smooth["distance"].values >= nearest, "component": 0}
    rough, smooth = rough.isel(distant).compute(), smooth.isel(distant).compute()
    frequency = smooth.attrs["dominant_frequency"]
    early = measure_head_wave(smooth, frequency)["start"].sel(window="onset") - 0.8
    above, below = (measure_head_wave(w, frequency, onset=early)["rms"] for w in (rough, smooth))
    logarithm = xr.ufuncs.log(above.mean("seed") / below).mean("record")
    return xr.ufuncs.exp(logarithm).sel(window="onset")


def plot_pairs(scaled: xr.DataArray, pairs: Sequence[tuple[float, float]]) -> Any:
    """f G in each lid at the lowest frequency, and dashed in the basic model at another.

    ``pairs`` are the lid's gradient (1/s) and that other frequency (Hz).
    """
    figure, ax = plot.subplots(size=(7, 4))
    lowest = float(scaled["frequency"].min())
    for n, (gradient, twin) in enumerate(pairs):
        for g, f, style in ((gradient, lowest, f"C{n}-"), (0, twin, f"C{n}--")):
            curve = scaled.sel(gradient=g, frequency=f)
            ax.semilogy(curve["distance"], curve, style, label=f"{g} /s, {f:g} Hz")
    ax.set(xlabel="Distance (km)", ylabel="f G (Hz/km)")
    ax.set_title("A steeper lid acts as a higher frequency")
    ax.legend()
    return figure


def plot_apparent_q(fits: Mapping[str, xr.Dataset], q: float) -> Any:
    """The results of `apparent_q` by name, where the true value is ``q``."""
    figure, ax = plot.subplots(size=(7, 4))
    for name, fit in fits.items():
        ax.semilogx(fit["frequency"], 1000 * fit["inverse_q"], "o-", label=name)
    ax.axhline(0, color="0.6", linewidth=0.8)
    bands = sorted({f for fit in fits.values() for f in fit["frequency"].values})
    ax.set_xticks(bands, [f"{f:g}" for f in bands])
    ax.minorticks_off()
    ax.set(xlabel="Frequency (Hz)", ylabel="Apparent 1000 / Q")
    ax.set_title(f"The true value is {1000 / q:g}")
    ax.legend()
    return figure


def plot_models(sections: Sections) -> Any:
    """Figure 1.4: one random lid, and one rough Moho."""
    figure, axes = plot.subplots(2, size=(8, 5))
    models = {
        "A lid with 0.5% heterogeneity, 40 by 3 km": sections.lid_medium((40, 3), 0.5, seed=0),
        "A Moho with 3% roughness over 40 km": sections.moho_medium(40, 3, seed=0),
    }
    for ax, (title, medium) in zip(axes, models.items(), strict=True):
        view = medium.sel(x=slice(0, 600), z=slice(20, 160))
        plot.medium_section(view, "vp", limits=(7.95, 8.45), exaggeration=1, ax=ax)
        ax.set_title(title)
    return figure


def plot_records(title: str, smooth: xr.DataArray, rough: xr.DataArray, where: str) -> Any:
    """Figures 1.7 and 1.11: the basic model's records, and those of the last two ``percent``."""
    panels = {f"{title}: basic model": smooth}
    panels |= {f"{p:g}% {where}": rough.sel(percent=p) for p in rough["percent"].values[-2:]}
    figure, axes = plot.subplots(1, len(panels), size=(10, 4.5), sharey=True)
    for ax, (name, records) in zip(axes, panels.items(), strict=True):
        shown = records.isel(record=slice(2, None, 2))
        plot.record_section(shown, reduction_velocity=8.1, time_range=(0, 11), title=name, ax=ax)
    return figure
