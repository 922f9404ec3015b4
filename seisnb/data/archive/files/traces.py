"""The extents, headers and samples of ObsPy traces."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import obspy

from seisnb._core import doubts
from seisnb.data.archive.extents import (
    Extent,
    Header,
    Run,
    channel_name,
    joined_extents,
    last_sample,
)
from seisnb.data.archive.files import sac

_KNET_CODE = re.compile(r"(UD|NS|EW)([12]?)")
_KNET_LETTERS = {"UD": "Z", "NS": "N", "EW": "E"}
_BOREHOLE = "01"  # the location code given to KiK-net's sensor 1


def _name(stats: Any) -> str:
    if match := _KNET_CODE.fullmatch(stats.channel):
        location = _BOREHOLE if match[2] == "1" else stats.location
        return channel_name(stats.network, stats.station, location, "HN" + _KNET_LETTERS[match[1]])
    return channel_name(stats.network, stats.station, stats.location, stats.channel)


def _header(stats: Any) -> Header | None:
    """What `to_obspy` adds, or else what the trace's own format says."""
    if "seisnb" in stats:
        return Header(**stats.seisnb)
    if "knet" in stats:
        return _knet_header(stats)
    if "sac" in stats:
        return sac.header_of(stats.sac)
    header = _gse2_header(stats.gse2) if "gse2" in stats else None
    return header if stats.calib in (0, 1) else (header or Header())._replace(scale=stats.calib)


def _knet_header(stats: Any) -> Header:
    knet = stats.knet
    # NIED gives most origin times to the minute, and borehole sensors turn as they are lowered.
    unsure = doubts.as_bits(doubts.NO_ORIGIN) * (knet.evot.second == 0)
    unsure |= doubts.as_bits(doubts.UNSURE_ORIENTATION) * (stats.channel in ("NS1", "EW1"))
    return Header(
        origin=knet.evot.ns,
        reference=knet.evot.ns,
        event_latitude=knet.evla,
        event_longitude=knet.evlo,
        event_depth=knet.evdp,
        magnitude=knet.mag,
        latitude=knet.stla,
        longitude=knet.stlo,
        elevation=knet.stel,
        scale=stats.calib,
        gain=1 / stats.calib,
        doubts=unsure,
    )


def _gse2_header(gse2: Any) -> Header:
    def number(name: str, low: float, high: float) -> float:
        """Unknown values are written as ones that cannot be."""
        value = gse2.get(name)
        return float(value) if isinstance(value, float) and low <= value <= high else np.nan

    return Header(
        latitude=number("lat", -90, 90),
        longitude=number("lon", -180, 360),
        elevation=1000 * number("elev", -0.99, 9),
        azimuth=number("hang", 0, 360),
        dip=number("vang", 0, 180) - 90,
    )


def stream_extents(stream: Iterable[obspy.Trace]) -> list[Extent]:
    def extent(stats: Any) -> Extent:
        start, rate = stats.starttime.ns, float(stats.sampling_rate)
        return Extent(
            _name(stats), start, last_sample(start, stats.npts, rate), rate, _header(stats)
        )

    return joined_extents(
        extent(t.stats) for t in stream if t.stats.npts and t.stats.sampling_rate > 0
    )


def stream_runs(stream: Iterable[obspy.Trace]) -> list[Run]:
    runs = []
    for trace in stream:
        samples, stats = trace.data, trace.stats
        if samples.size and samples.dtype.kind in "iuf" and stats.sampling_rate > 0:
            if np.ma.is_masked(samples):
                samples = samples.astype(float).filled(np.nan)
            runs.append(Run(_name(stats), stats.starttime.ns, stats.sampling_rate, samples))
    return runs
