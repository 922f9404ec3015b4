"""The archives, the checks and the H/V figure of the chapter on data processing."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb import catalog, plot
from seisnb.plot.internal import styled

_FILES = {
    "ne-italy-2019": ("mseeds", "stas_xml", "OGS2019_events_all.txt"),
    "grsn": ("example_data.mseed", "example_inventory.xml", "example_events.xml"),
}


def archive_files(name: str) -> list[Path]:
    """Where a data set keeps its waveforms, its stations and its events."""
    return [catalog.folder(name) / path for path in _FILES[name]]


def count_causes(report: pd.DataFrame) -> str:
    """An archive's report in one line: how often each action was taken, and why."""
    counts = report.groupby(["action", "cause"]).size().reset_index().itertuples(index=False)
    return "; ".join(f"{action}, {cause}: {count}" for action, cause, count in counts) or "empty"


def turn_sensors(waves: xr.DataArray, angle: float) -> xr.DataArray:
    """What Z, N, E sensors would have recorded if turned ``angle`` degrees clockwise.

    The records end soon after the farthest P, which is all that polarisation needs.
    """
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    turn = np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]], np.float32)
    early = waves.sel(time=slice(None, waves["distance"].max() / 5 + 5))
    return early.copy(data=turn @ early.values)


def straightness(spectra: xr.Dataset, min_snr: float) -> float:
    """The median correlation of ln A with frequency, over spectra wholly above ``min_snr``."""
    clear = spectra["amplitude"].where((spectra["snr"] > min_snr).all("frequency"))
    return float(xr.corr(xr.ufuncs.log(clear), clear["frequency"], "frequency").median())


@styled
def hv_figure(lg: xr.Dataset, noise: xr.Dataset | None) -> Any:
    """H/V of one station's Lg and, if given, that of hvsr-noise with Geopsy's curve."""
    figure, axes = plot.subplots(1, 1 + (noise is not None), size=(9, 3.4), squeeze=False)
    left, right = axes[0, [0, -1]]
    plot.hv_curve(lg, ax=left)
    left.set_ylabel(f"H/V of Lg at {lg['station'].values[0]}")
    if noise is not None:
        plot.hv_curve(noise.sel(frequency=slice(0.2, None)), ax=right)
        geopsy = np.loadtxt(catalog.folder("hvsr-noise") / "UT_STN11_c050.hv")
        right.plot(geopsy[:, 0], geopsy[:, 1], "k:", label="Geopsy")
        right.set_ylabel("H/V of noise")
        right.legend()
    return figure
