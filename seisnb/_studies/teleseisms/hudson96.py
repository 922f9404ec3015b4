"""The examples of hudson96 (Herrmann's Computer Programs in Seismology), beside our own."""

from pathlib import Path

import numpy as np
import obspy
import pandas as pd

from seisnb.earth import GaussianStep, LayeredModel
from seisnb.plot import subplots
from seisnb.plot.internal import Figure, styled
from seisnb.teleseismic import layered_greens, seismograms, trace_rays

_TENSORS = {
    "EX": np.eye(3),
    "DD": np.diag([-1, -1, 2]),
    "SS": np.diag([1, -1, 0]),
    "DS": np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]]),
}
_DRAWN = {"ZEX": "Explosion", "ZDS": "Vertical dip-slip"}
_PULSE = GaussianStep(0.071, delay=0.2)  # the centre and spread of its parabolic one
_TO_SI = 1e-15  # from cm/s for 1e20 dyne cm


def compare(folder: Path, *, t_star: float) -> pd.DataFrame:
    """A row for each ``case`` (at 10 km, at 100 km, under water) and ``trace``, all at 50°.

    ``folder`` is the set tele-p-hudson96, and ``t_star`` is in s. ``ours`` and ``theirs`` are
    velocities (m/s per N m) at each ``time`` (s), with their ``correlation`` and the ``ratio`` of
    their peak-to-peak amplitudes.
    """
    land, sea = _read_model(folder / "tak135sph.mod", 4), _read_model(folder / "sphavg.mod", 7)
    cases = {
        "10 km": ("0100", land, 10),
        "100 km": ("1000", land, 100),
        "10 km, sea": ("w0100", sea, 10),
    }
    rows = []
    for case, (place, model, depth) in cases.items():
        given = model, trace_rays(50, 0, depth=depth), {"z": depth}, _PULSE, 80
        for kind, tensor in _TENSORS.items():
            primitive = layered_greens(*given, start=-10, sampling_rate=10, moment_tensor=tensor)
            for motion in seismograms(primitive, receiver=land, t_star=t_star)[0]:
                name, ours = motion["component"].item() + kind, motion.values.astype(float)
                trace = obspy.read(folder / place / f"055597{place[-4:]}.{name}")[0]
                theirs = _TO_SI * trace.data[: ours.size].astype(float)
                scores = np.corrcoef(ours, theirs)[0, 1], np.ptp(ours) / np.ptp(theirs)
                rows.append((case, name, motion["time"].values, ours, theirs, *scores))
    columns = ["case", "trace", "time", "ours", "theirs", "correlation", "ratio"]
    return pd.DataFrame(rows, columns=columns)


def worst(traces: pd.DataFrame) -> pd.DataFrame:
    """Each case's least ``correlation``, and its ``ratio`` that is farthest from 1."""
    scores = {"correlation": "min", "ratio": lambda ratio: ratio[(ratio - 1).abs().idxmax()]}
    return traces.groupby("case", sort=False).agg(scores)


@styled
def plot(traces: pd.DataFrame) -> Figure:
    """Two of the vertical traces of each case that `compare` gives."""
    figure, axes = subplots(3, 2, size=(9.5, 6), sharex=True, sharey="row")
    for ax, row in zip(axes.flat, traces[traces["trace"].isin(_DRAWN)].itertuples(), strict=True):
        ax.plot(row.time, row.theirs, "k", label="hudson96")
        ax.plot(row.time, row.ours, "C1--", label="seisnb")
        ax.set_title(f"{_DRAWN[str(row.trace)]} at {row.case}", fontsize=9, loc="right")
    for ax in axes[-1]:
        ax.set(xlim=(-3, 50), xlabel="Time after P (s)")
    figure.supylabel("Vertical velocity (m/s per N m)", fontsize=10)
    axes[0, 0].legend(loc="upper right")
    return figure


def _read_model(path: Path, layers: int) -> LayeredModel:
    thickness, vp, vs, density, qp, qs = np.loadtxt(path, skiprows=12)[:layers, :6].T
    return LayeredModel(thickness.cumsum() - thickness, vp, vs, density, qp=qp, qs=qs)
