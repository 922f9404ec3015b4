"""Random fields beside the usual FFT filter, and the wavefield viewer's time per frame."""

import tempfile
import time
import tracemalloc

import numpy as np
import scipy.fft
import xarray as xr

import seisnb as sn
from seisnb_widgets import WavefieldViewer

SPACING = 0.1


def by_fft(shape, lengths):
    axes = [np.fft.fftfreq(n, SPACING) for n in shape[:-1]] + [np.fft.rfftfreq(shape[-1], SPACING)]
    scaled = np.ix_(*(np.float32(2 * np.pi * a * f) for a, f in zip(lengths, axes, strict=True)))
    gain = (1 + sum(k**2 for k in scaled)) ** np.float32(-(len(shape) + 1) / 4)
    noise = np.random.default_rng(0).standard_normal(shape, np.float32)
    field = scipy.fft.irfftn(scipy.fft.rfftn(noise) * gain, shape)
    return field / field.std()


def by_seisnb(shape, lengths):
    dims = "xyz" if len(shape) == 3 else "xz"
    grid = xr.Dataset(coords={d: SPACING * np.arange(n) for d, n in zip(dims, shape, strict=True)})
    return sn.earth.random_field(
        grid, rms=1, correlation_length=lengths[0], vertical_length=lengths[-1], seed=0
    )


def measure(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    seconds = time.perf_counter() - start
    tracemalloc.start()
    function(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{seconds:.2f} s, {peak / 1e6:.0f} MB"


def viewer_frame():
    medium = sn.earth.EASTERN_KAZAKH.to_grid(x=(0, 140), z=(0, 50), spacing=SPACING)
    source = sn.earth.Source(x=40, z=5, force=(0, 0, 1), wavelet=sn.earth.Ricker(2, 0.7))
    region = sn.fd.Region(quantities=("divergence", "curl"), times=np.linspace(5, 10, 21))
    with tempfile.TemporaryDirectory() as store:
        field = sn.fd.simulate_wavefield(medium, source, region, 10, store=store, progress=False)
        viewer = WavefieldViewer(field, medium)
        start = time.perf_counter()
        for moment in field.time.values:
            viewer.time = moment
        return (time.perf_counter() - start) / field.time.size


if __name__ == "__main__":
    by_seisnb((9, 9), (1, 1))
    for case in (((15000, 1500), (40, 3)), ((240, 240, 200), (0.5, 0.5, 0.5))):
        print(case, "seisnb:", measure(by_seisnb, *case), "FFT:", measure(by_fft, *case))
    print(f"viewer, 1401 x 501 from Zarr: {1e3 * viewer_frame():.0f} ms a frame")
