"""The figures of Xie, Ge & Lay (2005), and of the experiments that extend it."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import xarray as xr

from seisnb import plot
from seisnb.earth import EASTERN_KAZAKH

_P_TO_RG = (0.08, 0.4)  # s/km
_image = partial(plot.slowness_image, model=EASTERN_KAZAKH, legend=False)


def slowness_planes(planes: Mapping[str, Mapping[str, xr.DataArray]]) -> Any:
    """Figures 8 and 10: energy density, with a row for each medium and a column for each phase."""
    figure, axes = plot.subplots(len(planes), 3, size=(8, 7.6), sharex=True, sharey=True)
    for row, (name, phases) in zip(axes, planes.items(), strict=True):
        for ax, (phase, plane) in zip(row, phases.items(), strict=True):
            _image(plane, ax=ax)
            ax.set_title(f"{name}: {phase}")
            ax.label_outer()
    return figure


def s_by_depth(images: Mapping[str, xr.DataArray]) -> Any:
    """Figures 9 and 11: the S energy in each medium, on the scale of the first."""
    figure, axes = plot.subplots(1, len(images), size=(11, 3.3), sharey=True)
    scale = 0.1 * _peak_below(next(iter(images.values())), 2)
    for ax, (name, image) in zip(axes, images.items(), strict=True):
        _image(image.sel(wave="S"), scale=scale, legend=ax is axes[-1], ax=ax)
        ax.set(title=name, xlim=_P_TO_RG)
        ax.label_outer()
    return figure


def s_star(runs: Mapping[float, tuple[xr.Dataset, xr.DataArray]], medium: xr.Dataset) -> Any:
    """Figures 12 and 13: for each source depth (km), a snapshot above the energy at 35 km."""
    figure, axes = plot.subplots(2, len(runs), size=(11, 6), sharey=True)
    scale = 0.2 * _peak_below(next(iter(runs.values()))[1], 5)
    for (above, below), (depth, (snapshot, image)) in zip(axes.T, runs.items(), strict=True):
        plot.wave_snapshot(snapshot, medium=medium, ax=above)
        above.set(title=f"Source at {depth} km", aspect="auto")
        above.get_legend().remove()
        _image(image, scale=scale, ax=below)
        below.set(title="35 km, 9 to 15 s", xlim=_P_TO_RG)
    return figure


def layered_spectra(shares: xr.DataArray) -> Any:
    """Figure 14, from E / E₀ by model, depth and frequency."""
    figure, axes = plot.subplots(1, shares.sizes["model"], size=(9, 3.6), sharey=True)
    for ax, name in zip(axes, shares["model"].values, strict=True):
        plot.excitation_spectra(_amplitude(shares.sel(model=name)), legend=ax is axes[0], ax=ax)
        ax.set_title(f"{name}, as in Figure 14")
    return figure


def scattering_spectra(total: xr.DataArray, scattered: xr.DataArray) -> Any:
    """Figures 15 and 16, from E / E₀ by patch, rms, depth, seed and frequency."""
    cases = [(patch, rms) for patch in total["patch"].values for rms in total["rms"].values]
    figure, axes = plot.subplots(2, len(cases), size=(11, 5.6), sharex=True, sharey="row")
    for column, (patch, rms) in zip(axes.T, cases, strict=True):
        for ax, part, name in zip(column, (total, scattered), ("all", "scattered"), strict=True):
            amplitude = _amplitude(part.sel(patch=patch, rms=rms))
            plot.excitation_spectra(amplitude, legend=ax is axes[0, -1], ax=ax)
            ax.set_title(f"{patch}, {rms:.0%}: {name}")
            ax.label_outer()
    return figure


def two_ranges(example: xr.DataArray, amplitude: xr.DataArray) -> Any:
    """Figures 6 and 7: one run's energy at each ``x``, and all the runs' amplitudes at both."""
    figure, (*axes, right) = plot.subplots(1, 3, size=(11, 3.6))
    for ax, x in zip(axes, example["x"].values, strict=True):
        _image(example.sel(x=x), scale=0.3 * _peak_below(example, 5), ax=ax)
        ax.set(title=f"{x:.0f} km", xlim=_P_TO_RG)
    for band in amplitude.transpose("frequency", "x", ...):
        label = f"{band['frequency_start']:.2g} to {band['frequency_end']:.2g} Hz"
        right.plot(*band.values.reshape(2, -1), "o", label=label)
    right.axline((0, 0), (0.1, 0.1), color="gray", linewidth=0.8)
    near, far = (f"A at {x:.0f} km" for x in amplitude["x"].values)
    right.set(xlabel=near, ylabel=far, title="Trapped S")
    right.legend()
    return figure


def histories(flux: xr.DataArray) -> Any:
    """Figures 3 and 4: slowness against time, with a row for each patch and a column a band."""
    rows, columns = flux.sizes["patch"], flux.sizes["band"]
    figure, axes = plot.subplots(rows, columns, size=(11, 0.8 + 1.3 * rows), squeeze=False)
    for column, band in zip(axes.T, flux["band"].values, strict=True):
        history = flux.sel(band=band)
        for ax, name in zip(column, flux["patch"].values, strict=True):
            _image(history.sel(patch=name), scale=0.15 * float(history.max()), ax=ax)
            ax.set(title=f"{name}, {band}", ylim=(0.08, 0.42))
            ax.label_outer()
    return figure


def near_and_far(relative: xr.DataArray, typical: xr.DataArray) -> Any:
    """Figure 5: the `phase_amplitudes` of each seed as dots, and their rms as lines."""
    figure, axes = plot.subplots(1, 3, size=(11, 3.3), sharey=True)
    patches = relative["patch"].values.tolist()
    for ax, phase in zip(axes, relative["phase"].values, strict=True):
        for place, colour in zip(relative["place"].values, ("C0", "C1"), strict=True):
            ax.plot(patches, typical.sel(phase=phase, place=place), color=colour, label=place)
            ax.plot(patches, relative.sel(phase=phase, place=place), ".", color=colour)
        ax.set(title=phase, xlabel="Top of the patch")
    axes[0].set(ylabel="Amplitude over its rms in all runs", ylim=(0, 1.1 * float(relative.max())))
    axes[0].legend()
    return figure


def causes(amplitudes: xr.DataArray) -> Any:
    """An excitation spectrum for each ``cause`` of Lg."""
    figure, ax = plot.subplots(size=(7.5, 3.8))
    plot.excitation_spectra(amplitudes, legend=False, ax=ax)
    ax.set_ylim(0, None)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def sh_growth(example: xr.DataArray, share: xr.DataArray) -> Any:
    """One 3-D run's SV and SH, and SH's share of the trapped S by rms and seed."""
    figure, (*axes, right) = plot.subplots(1, 3, size=(11, 3.7))
    for ax, wave in zip(axes, ("SV", "SH"), strict=True):
        _image(example.sel(wave=wave), scale=0.5 * float(example.sel(wave="SV").max()), ax=ax)
        ax.set_title(f"{wave}, at {float(example['rms']):.0%} rms")
    right.plot(100 * share["rms"], 100 * share.mean("seed"), color="C0")
    right.plot(100 * share["rms"], 100 * share, "o", color="C0")
    right.set(xlabel="Heterogeneity (% rms)", ylabel="SH (% of trapped S)")
    return figure


def _peak_below(image: xr.DataArray, depth: float) -> float:
    """The greatest value out of Rg's reach."""
    return float(image.sel(z=slice(depth, None)).max())


def _amplitude(share: xr.DataArray) -> xr.DataArray:
    return (share.clip(0) ** 0.5).assign_coords(depth=share["depth"].assign_attrs(units="km"))
