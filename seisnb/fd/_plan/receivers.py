"""Receivers: taps that read the fields at every step, and the waveforms made from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.waveforms import make_waveforms
from seisnb.earth import Source
from seisnb.earth.internal import default_sampling_rate, time_axis
from seisnb.earth.request import read_receivers
from seisnb.fd._plan.discretisation import Setting
from seisnb.fd._plan.positions import place
from seisnb.fd._plan.sources import locate_sources
from seisnb.fd._scheme.quantities import INTEGRATED, UNITS, Term, check_quantity, components
from seisnb.fd._scheme.taps import Sampler, Taps
from seisnb.fd._scheme.time_dispersion import overrun, restore


@dataclass(frozen=True)
class Traces:
    """What a set of receivers records. Channels run over (receiver, component)."""

    setting: Setting
    quantity: str
    taps: Taps
    components: list[str]
    records: dict[str, np.ndarray]
    time: np.ndarray
    durations: np.ndarray
    steps: np.ndarray  # that each receiver needs
    fading: int

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.durations.size, len(self.components), self.time.size

    @property
    def channels(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def needs(self) -> np.ndarray:
        """Rows of x0, x1, y0, y1 (columns) and the steps for which they must be right."""
        x, y = (self.setting.grid.index(a, self.records[name]) for a, name in enumerate("xy"))
        return np.column_stack([x, x, y, y, self.steps])

    def values(self, samples: np.ndarray, scale: float) -> np.ndarray:
        """Seismograms from the taps' samples (step, channel)."""
        setting, samples = self.setting, samples[: self.steps.max()] * scale
        if self.quantity in INTEGRATED:
            samples = np.cumsum(samples, axis=0) * setting.time_step
        first_step = 1.5 if self.quantity in (*INTEGRATED, "stress") else 1.0
        rate = self.records["sampling_rate"][0]
        values = restore(
            samples,
            first_step,
            self.fading,
            pivot=setting.pivot,
            start=setting.step_at(0.0),
            interval=1 / rate / setting.time_step,
            count=self.time.size,
        ).T.reshape(self.shape)
        wanted = self.time <= self.durations[:, None, None] + 1e-6 / rate
        return np.where(wanted, values, np.float32(np.nan))

    def label(self, values: Any) -> xr.DataArray:
        waves = make_waveforms(
            values, self.time, self.components, self.records, UNITS[self.quantity]
        )
        return waves.assign_attrs(quantity=self.quantity)


def plan_traces(
    setting: Setting,
    sources: list[Source],
    receivers: Mapping[str, ArrayLike],
    duration: ArrayLike,
    quantity: str,
    sampling_rate: float | None,
) -> Traces:
    check_quantity(quantity)
    layout, source = setting.layout, sources[0]
    given = read_receivers(receivers, duration, planar=layout.dimensions == 2)
    points = place(setting, "A receiver", given.x, given.y, given.vertical, given.is_depth)
    origin = locate_sources(setting, sources[:1])
    rate = default_sampling_rate(setting.max_frequency) if sampling_rate is None else sampling_rate
    time = time_axis(given.durations.max(), rate)
    records = given.describe(source, points.z, float(origin.z[0] - origin.surface[0]), rate)

    terms: dict[str, tuple[Any, list[Term]]] = {
        name or quantity: (1.0, found) for name, found in components(quantity, layout).items()
    }
    if quantity in ("velocity", "displacement"):
        up = {"Z": (-1.0, terms["z"][1])}
        if layout.dimensions == 3:
            terms = {**up, "N": terms["x"], "E": terms["y"]}
        else:
            terms = {**up, "R": (np.where(given.x < source.x, -1.0, 1.0), terms["x"][1])}
    sampler, parts = Sampler(setting.grid, layout), []
    for number, (sign, found) in enumerate(terms.values()):
        channel = np.arange(given.x.size) * len(terms) + number
        for term in found:
            parts += sampler.reading(points, term._replace(factor=sign * term.factor), channel)

    wanted = np.ceil(setting.step_at(given.durations)).astype(np.int64)
    fading = overrun(int(wanted.max()), 1 / rate / setting.time_step)
    return Traces(
        setting,
        quantity,
        Taps.joined(parts),
        list(terms),
        records,
        time,
        given.durations,
        wanted + fading,
        fading,
    )
