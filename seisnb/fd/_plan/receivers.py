"""Receivers, as taps that read the fields at every step."""

from typing import Any

import numpy as np

from seisnb.earth import Source
from seisnb.earth.internal import read_receivers, time_axis
from seisnb.fd._handover.outputs import Traces
from seisnb.fd._handover.request import ReceiverRequest
from seisnb.fd._handover.setting import Setting
from seisnb.fd._plan.positions import place
from seisnb.fd._plan.sources import locate_sources
from seisnb.fd._scheme.quantities import Term, components
from seisnb.fd._scheme.taps import Sampler, Taps
from seisnb.fd._scheme.time_dispersion import overrun


def plan_traces(setting: Setting, source: Source, request: ReceiverRequest) -> Traces:
    """Distances and azimuths are measured from ``source``."""
    layout, quantity, rate = setting.layout, request.quantity, request.rate
    given = read_receivers(request.positions, request.duration, planar=layout.dimensions == 2)
    points = place(setting, "A receiver", given.x, given.y, given.vertical, given.is_depth)
    origin = locate_sources(setting, [source])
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
