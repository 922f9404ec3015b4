"""Green's functions for every source in a 3-D region, from one simulation for each station."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.machine.limits import check_room, check_threads
from seisnb._core.machine.progress import progress_bar
from seisnb.earth import LayeredModel, Source, Wavelet
from seisnb.fd import Region
from seisnb.fd.internal import Injection
from seisnb.teleseismic._greens import primitive
from seisnb.teleseismic._greens.embedding import Box, find_box
from seisnb.teleseismic._greens.injection import Incidence, IncidentPlaneWave
from seisnb.teleseismic._greens.primitive import COUPLES, ELEMENTS

_LEAD_STEPS = 8  # the injected wave is filtered, so it begins a little early


def reciprocal_greens(
    medium: xr.Dataset,
    model: LayeredModel,
    rays: xr.Dataset,
    points: Mapping[str, ArrayLike] | Region,
    wavelet: Wavelet,
    duration: float,
    *,
    start: float = -2.0,
    sampling_rate: float | None = None,
    moment_tensor: ArrayLike | None = None,
    threads: int | None = None,
    progress: bool = True,
    **solver: Any,
) -> xr.DataArray:
    """Primitive Green's functions of a 3-D ``medium`` that is set into ``model`` (see `embed`).

    A plane P wave comes up from each station's direction, and its strain is recorded at ``points``.
    These are positions as for `layered_greens`, with ``depth`` below the local ground, which give
    (station, point, element, time). For many, pass a `seisnb.fd.Region`, which gives
    (station, x, y, z or depth, element, time), with NaN above the ground.

    The other arguments and the result are those of `layered_greens`. ``solver`` may hold the
    ``absorbing_cells``, ``time_step``, ``q_scheme`` and ``q_band`` of `seisnb.fd.simulate`.
    """
    check_threads(threads)
    rays, box = primitive.checked_rays(model, rays), find_box(medium, model)
    rate = primitive.wavelet_rate(wavelet, sampling_rate)
    time = primitive.sample_times(start, duration, rate)
    elements = None if moment_tensor is None else primitive.tensor_elements(moment_tensor)
    weights = np.diag(COUPLES) if elements is None else elements[None] * COUPLES
    stand_in = Source(x=box.x[0], y=box.y[0], depth=0, force=(0, 0, 1), wavelet=wavelet)
    base = Injection.into(medium, wavelet, **solver)

    # The solver's clock reads 0 at ``start``, and runs from before the wave meets the box.
    walls = box.widened()
    first = wavelet.onset - start + primitive.delays(model, rays, *walls.corners()).min(axis=1)
    starts = np.minimum(first, 0) - _LEAD_STEPS * base.setting.time_step
    values = np.empty(0, np.float32)
    with progress_bar(starts.size, "Stations", "station", progress) as bar:
        for n, begin in enumerate(starts):
            ray = rays.isel(station=n)
            run = base.starting(begin, wavelet.onset - start)
            record: _Volume | _Points = (
                _Volume(run, box, points, time - time[0], weights)
                if isinstance(points, Region)
                else _Points(run, box, points, stand_in, (time.size - 1) / rate, rate, weights)
            )
            if not n:
                values = _allocate((starts.size, *record.shape, len(weights), time.size))
            direction = (float(ray[name]) for name in ("slowness", "azimuth", "reference_depth"))
            incidence = Incidence(model, *direction, -start)  # type: ignore[call-arg]
            wave = partial(IncidentPlaneWave, walls, incidence, wavelet)
            solve = partial(run.run, (walls.x, walls.y, walls.z), wave)
            record.fill(values[n], partial(solve, threads=threads, progress=progress))
            bar.update()
    values *= primitive.radiation(model)
    if elements is not None:
        return primitive.label(values[..., 0, :], record.dims, record.coords, model, rays, time)
    return primitive.label(values, (*record.dims, "element"), record.coords, model, rays, time)


def _allocate(shape: tuple[int, ...]) -> np.ndarray:
    cure = "Give a moment_tensor, or fewer points or stations at once."
    check_room(4 * np.prod(shape, dtype=float), "The Green's functions", cure)
    return np.empty(shape, np.float32)


class _Points:
    """Strain at scattered points, recorded as the solver's receivers do."""

    dims = ("point",)

    def __init__(
        self,
        run: Injection,
        box: Box,
        points: Mapping[str, ArrayLike],
        origin: Source,
        duration: float,
        rate: float,
        weights: np.ndarray,
    ) -> None:
        given = primitive.read_points(points)
        z = run.setting.grid.locate(given.x, given.y, given.vertical, given.is_depth).z
        box.check_inside(given.x, given.y, z)
        places = {"x": given.x, "y": given.y, "z": z}
        with primitive.speaking_of_points():
            self.output = run.strain_at(places, origin, duration, rate)
        self.shape, self.coords = z.shape, primitive.point_coordinates(given.x, given.y, z)
        self.weights = weights[:, [list(ELEMENTS).index(name) for name in self.output.components]]

    def fill(self, out: np.ndarray, solve: Callable[..., Any]) -> None:
        (strain,) = solve(self.output, [])
        out[:] = np.einsum("we,pet->pwt", self.weights, strain)


class _Volume:
    """Strain on a line, plane or box of points, recorded as frames."""

    def __init__(
        self, run: Injection, box: Box, region: Region, times: np.ndarray, weights: np.ndarray
    ) -> None:
        spans = {**box.interior(), "z": (run.setting.extent[2][0], box.interior()["z"][1])}
        if region.depth is not None:
            del spans["z"]
        whole: dict[str, Any] = {n: span for n, span in spans.items() if getattr(region, n) is None}
        region = replace(region, times=times, sampling_rate=None, **whole)
        sums = [dict(zip(ELEMENTS, row, strict=True)) for row in weights]
        self.output = frames = run.strain_over(region, times[-1], sums)
        box.check_inside(frames.axes["x"], frames.axes["y"], frames.locate().z)
        self.dims, self.shape = frames.dims[1:], frames.values_shape[2:]
        self.coords = {
            name: (name, nodes, {"units": "km"}) if name in self.dims else nodes[0]
            for name, nodes in frames.axes.items()
        }

    def fill(self, out: np.ndarray, solve: Callable[..., Any]) -> None:
        self.out = out
        solve(self.output, [self])

    def write(self, frame: int, values: np.ndarray) -> None:
        self.out[..., frame] = np.moveaxis(values, 0, -1).reshape(self.out.shape[:-1])
