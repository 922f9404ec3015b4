"""Green's functions for every source in a 3-D region, from one simulation for each station."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.limits import usable_memory
from seisnb._core.progress import progress_bar
from seisnb.earth import LayeredModel, Source, Wavelet
from seisnb.fd import Region
from seisnb.fd.internal import (
    Frames,
    Options,
    Plan,
    Setting,
    Traces,
    Variable,
    check_threads,
    components,
    make_setting,
    plan_frames,
    plan_traces,
    run_plan,
)
from seisnb.teleseismic._greens import primitive
from seisnb.teleseismic._greens.embedding import Box, find_box
from seisnb.teleseismic._greens.injection import Incidence, plane_wave_forcing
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
    base, arrays = make_setting(medium, [stand_in], Options(True, **solver))

    # The solver's clock reads 0 at ``start``, and runs from before the wave meets the box.
    walls = box.widened()
    first = wavelet.onset - start + primitive.delays(model, rays, *walls.corners()).min(axis=1)
    starts = np.minimum(first, 0) - _LEAD_STEPS * base.time_step
    values = np.empty(0, np.float32)
    with progress_bar(starts.size, "Stations", "station", progress) as bar:
        for n, begin in enumerate(starts):
            ray = rays.isel(station=n)
            setting = replace(base, start=begin, onset=wavelet.onset - start)
            record: _Volume | _Points = (
                _Volume(setting, box, points, time - time[0], weights)
                if isinstance(points, Region)
                else _Points(setting, box, points, stand_in, (time.size - 1) / rate, rate, weights)
            )
            if not n:
                values = _allocate((starts.size, *record.shape, len(weights), time.size))
            direction = (float(ray[name]) for name in ("slowness", "azimuth", "reference_depth"))
            incidence = Incidence(model, *direction, -start)  # type: ignore[call-arg]
            needs = record.output.needs
            steps = int(needs[:, 4].max())
            forcing = plane_wave_forcing(setting, walls, incidence, wavelet, steps)
            plan = Plan(setting, forcing, [], [], needs, steps)
            record.run(plan, arrays, values[n], threads=threads, progress=progress)
            bar.update()
    values *= primitive.radiation(model)
    if elements is not None:
        return primitive.label(values[..., 0, :], record.dims, record.coords, model, rays, time)
    return primitive.label(values, (*record.dims, "element"), record.coords, model, rays, time)


def _allocate(shape: tuple[int, ...]) -> np.ndarray:
    needed, free = 4 * np.prod(shape, dtype=float), usable_memory()
    if needed > free:
        raise MemoryError(
            f"The Green's functions would fill {needed / 1e9:,.1f} GB, and {free / 1e9:,.1f} GB is "
            "free. Give a moment_tensor, or fewer points or stations at once."
        )
    return np.empty(shape, np.float32)


class _Points:
    """Strain at scattered points, recorded as the solver's receivers do."""

    dims = ("point",)

    def __init__(
        self,
        setting: Setting,
        box: Box,
        points: Mapping[str, ArrayLike],
        origin: Source,
        duration: float,
        rate: float,
        weights: np.ndarray,
    ) -> None:
        given = primitive.read_points(points)
        z = setting.grid.locate(given.x, given.y, given.vertical, given.is_depth).z
        box.check_inside(given.x, given.y, z)
        places = {"x": given.x, "y": given.y, "z": z}
        with primitive.speaking_of_points():
            self.output: Traces = plan_traces(setting, [origin], places, duration, "strain", rate)
        self.shape, self.coords = z.shape, primitive.point_coordinates(given.x, given.y, z)
        self.weights = weights[:, [list(ELEMENTS).index(name) for name in self.output.components]]

    def run(self, plan: Plan, arrays: dict[str, Any], out: np.ndarray, **options: Any) -> None:
        (strain,) = run_plan(replace(plan, traces=[self.output]), arrays, [], **options)
        out[:] = np.einsum("we,pet->pwt", self.weights, strain)


class _Volume:
    """Strain on a line, plane or box of points, recorded as frames."""

    def __init__(
        self, setting: Setting, box: Box, region: Region, times: np.ndarray, weights: np.ndarray
    ) -> None:
        spans = {**box.interior(), "z": (setting.extent[2][0], box.interior()["z"][1])}
        if region.depth is not None:
            del spans["z"]
        whole: dict[str, Any] = {n: span for n, span in spans.items() if getattr(region, n) is None}
        region = replace(region, times=times, sampling_rate=None, **whole)
        frames = plan_frames(setting, region, times[-1])
        box.check_inside(frames.axes["x"], frames.axes["y"], frames.locate().z)
        strain = components("strain", setting.layout)
        variables = {}
        for n, row in enumerate(weights):
            pairs = [
                (weight, t) for weight, e in zip(row, ELEMENTS, strict=True) for t in strain[e]
            ]
            terms = [t._replace(factor=t.factor * weight) for weight, t in pairs if weight]
            variables[str(n)] = Variable(terms or [pairs[0][1]._replace(factor=0)], True, "")
        self.output: Frames = replace(frames, variables=variables)
        self.dims, self.shape = frames.dims[1:], frames.labelled_shape[1:]
        self.coords = {
            name: (name, nodes, {"units": "km"}) if name in self.dims else nodes[0]
            for name, nodes in frames.axes.items()
        }

    def run(self, plan: Plan, arrays: dict[str, Any], out: np.ndarray, **options: Any) -> None:
        self.out = out
        run_plan(replace(plan, frames=[self.output]), arrays, [self], **options)

    def write(self, frame: int, values: np.ndarray) -> None:
        self.out[..., frame] = np.moveaxis(values, 0, -1).reshape(self.out.shape[:-1])
