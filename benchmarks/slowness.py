"""The slant stack beside a NumPy shift-and-sum, on one core; and the explorer in a browser."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view
from widgets import STOPWATCH, measure

import seisnb as sn
from scripts.browser import find_chromium, running_lab
from seisnb._core.machine.blas import serial_blas

INTERVAL, SPACING = 0.08, 0.24

EXPLORER = """
import numpy as np
import seisnb as sn
from seisnb_widgets import SlownessExplorer

medium = sn.earth.EASTERN_KAZAKH.to_grid(x=(-2, 31), z=(0, 14), spacing=0.1)
wavelet = sn.earth.GaussianStep(0.078, 0.44)
source = sn.earth.Source(x=0, z=0.5, moment_tensor=1e12 * np.eye(3), wavelet=wavelet)
region = sn.fd.Region(quantities=("divergence", "curl"), spacing=0.2, sampling_rate=12.5)
field = sn.fd.simulate_wavefield(medium, source, region, 10, progress=False)
array = {"x": (17, 23), "z": (2, 8), "time": (5, 6)}
SlownessExplorer(field, medium, band=(2, 5), mantle_velocity=4.57, **array)
"""


def shift_and_sum(values: np.ndarray, slowness: np.ndarray, linear: bool) -> np.ndarray:
    """(x, time, z) to (slowness, time, z): one gather and one weighted sum for each slowness."""
    points, samples, _ = values.shape
    window = np.hanning(points + 2)[1:-1]
    shifts = np.outer(slowness, SPACING * (np.arange(points) - (points - 1) / 2)) / INTERVAL
    pad = int(np.abs(shifts).max()) + 2
    padded = np.pad(values, ((0, 0), (pad, pad), (0, 0)))
    shifted = sliding_window_view(padded, samples + 1, axis=1).swapaxes(2, 3)
    stacks = np.empty((slowness.size, *values.shape[1:]), np.float32)
    for stack, shift in zip(stacks, shifts + pad, strict=True):
        whole = np.floor(shift if linear else shift + 0.5).astype(int)
        traces = shifted[np.arange(points), whole]
        shares = [1 - (shift - whole), shift - whole] if linear else [1]
        weights = np.float32([share * window / window.sum() for share in shares])
        sums = (weights @ traces.reshape(points, -1)).reshape(len(shares), *traces.shape[1:])
        stack[:] = sums[0, :-1] + (sums[1, 1:] if linear else 0)
    return stacks


def stacks() -> None:
    """The array of the Lg chapter: 167 x 50 points, 390 samples and 105 slownesses."""
    x, seconds, slowness = SPACING * np.arange(167), INTERVAL * np.arange(390), np.arange(105) / 250
    wavelet, delays = sn.earth.Ricker(2, 15), 0.3 * (x - x.mean())
    values = np.repeat(np.float32(wavelet(seconds - delays[:, None]))[..., None], 50, axis=2)
    array = xr.DataArray(values, {"x": x, "time": seconds, "z": np.arange(50.0)})
    array = array.transpose("time", "x", "z").copy(data=values.swapaxes(0, 1).copy())
    methods = {
        "seisnb": lambda: sn.slowness.slant_stack(array, slowness).values.transpose(1, 2, 0),
        "NumPy, linear interpolation": lambda: shift_and_sum(values, slowness, True),
        "NumPy, nearest sample": lambda: shift_and_sum(values, slowness, False),
    }
    best, errors = dict.fromkeys(methods, np.inf), {}
    with serial_blas():
        for _ in range(7):
            for name, method in methods.items():
                start = time.perf_counter()
                result = method()
                best[name] = min(best[name], time.perf_counter() - start)
                errors[name] = np.abs(result[75, :, 0] - wavelet(seconds)).max()
    for name, taken in best.items():
        ratio = taken / best["seisnb"]
        print(f"{name:28} {1e3 * taken:6.1f} ms, {ratio:4.1f} times, error {errors[name]:.2%}")


def explorer() -> None:
    chromium = find_chromium()
    if chromium is None:
        raise SystemExit("This needs Chromium: install it, or set SEISNB_CHROMIUM.")
    with (
        tempfile.TemporaryDirectory() as folder,
        running_lab(Path(folder), chromium) as lab,
        lab.notebook() as notebook,
    ):
        notebook.show(EXPLORER)
        notebook.canvas.evaluate(STOPWATCH)
        mouse = notebook.page.mouse
        drags = {
            "Move the array": ("field", 20, 5),
            "Scrub time": ("trace", 5.5, 0),
            "Drag the box": ("depth", 0.35, 6),
        }
        for name, place in drags.items():
            x, y = notebook.position(*place)
            mouse.move(x, y)
            mouse.down()
            mouse.move(x - 5, y)
            measure(notebook, name, lambda move, x=x, y=y: mouse.move(x - 8 - 3 * move, y))
            mouse.up()
            notebook.settle()


if __name__ == "__main__":
    for part in sys.argv[1:] or ["stacks", "explorer"]:
        {"stacks": stacks, "explorer": explorer}[part]()
