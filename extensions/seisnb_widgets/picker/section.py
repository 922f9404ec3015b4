"""The picker's distance section, in reduced time."""

import numpy as np
import xarray as xr

from seisnb._core.words import counted
from seisnb_widgets._base.canvas import Axes, Canvas, Layer, Line, Points, Text, Traces
from seisnb_widgets._base.records import Records, demeaned, extent
from seisnb_widgets.picker.panels import QUALITY_COLORS, RULER_VELOCITIES, phase_color

_FEWEST_SLOTS, _MOST_SLOTS = 8, 150  # a trace is as high as if this many shared the panel


class Section:
    """Where a gather's traces lie. Without distances they are spaced evenly, and not reduced."""

    def __init__(self, records: Records, members: np.ndarray, velocity: float | None) -> None:
        self.members, self._records = members, records
        distance = records.distance[members]
        self._located = bool(np.isfinite(distance).all())
        self._velocity = velocity if self._located else None
        self._slowness = 1 / self._velocity if self._velocity else 0.0
        self.heights = distance if self._located else np.arange(members.size, dtype=float)
        self._trace_height = (
            0.8 * (np.ptp(self.heights) or 1) / np.clip(members.size, _FEWEST_SLOTS, _MOST_SLOTS)
        )

    def record_at(self, height: float, current: int) -> int:
        """The nearest record; of several at one distance, the current one."""
        gaps = np.abs(self.heights - height)
        nearest = self.members[gaps == gaps.min()]
        return current if current in nearest else int(nearest[0])

    def time_at(self, index: int, reduced_time: float) -> float:
        """Seconds after origin of a place on a record's trace."""
        return reduced_time + self._slowness * self.heights[self.members == index].item()

    def draw(self, canvas: Canvas, values: np.ndarray, name: str, component: str) -> None:
        step = self._records.interval
        starts = self._records.first_time[self.members] - self._slowness * self.heights
        spans = starts[:, None] + step * np.array([extent(row[None]) for row in values])
        margin = 1.3 * self._trace_height
        low, high = self.heights.min() - margin, self.heights.max() + margin
        reach = np.array([max(low, 0), high])
        layers: list[Layer] = []
        for order, velocity in enumerate(RULER_VELOCITIES if self._located else ()):
            ends = np.array([reach[0], high + 0.03 * (high - low) * (order % 2)])
            times = ends * (1 / velocity - self._slowness)
            layers.append(Line(times, ends, color="muted", width=0.6, dashed=True))
            layers.append(Text(times[1], ends[1], f"{velocity:g}", color="muted", align="center"))
        height = self._trace_height
        layers.append(
            Traces(demeaned(values), start=starts, step=step, baseline=self.heights, height=height)
        )
        reduction = f"Time − distance / {self._velocity:g} km/s (s)" if self._velocity else ""
        frame = Axes(
            xlim=(spans.min(), spans.max()),
            ylim=(low, high + 0.07 * (high - low)),
            title=f"{name}: {component} of {counted(self.members.size, 'record')}",
            xlabel=reduction or "Time after origin (s)",
            ylabel="Distance (km)" if self._located else "Trace",
            subject=name,
        )
        canvas.draw("section", frame, layers)

    def annotate(
        self,
        canvas: Canvas,
        current: int,
        times: xr.DataArray,
        curves: xr.DataArray | None,
        quality: np.ndarray,
    ) -> None:
        """The picks in ``times`` (member, phase), the mean curves, and each record's colour."""
        layers: list[Layer] = []
        if curves is not None and self._located:
            distance = curves["distance"].values
            for phase, curve in zip(curves["phase"].values, curves.values, strict=True):
                reduced = curve - self._slowness * distance
                legend = f"Mean {phase}" if np.isfinite(curve).any() else ""
                layers.append(Line(reduced, distance, color=phase_color(phase), legend=legend))
        size = 12 if self.members.size < 100 else 4
        for phase, seconds in zip(times["phase"].values, times.values.T, strict=True):
            reduced, color = seconds - self._slowness * self.heights, phase_color(phase)
            layers.append(Points(reduced, self.heights, color=color, symbol="tick", size=size))
        left, right = canvas.scenes["section"][0].xlim
        height = self.heights[self.members == current].item()
        # Wide enough to stay in view however the section is panned.
        across = [2 * left - right, 2 * right - left]
        layers.insert(0, Line(across, [height, height], color="blue", width=12, opacity=0.2))
        canvas.overlay("section", layers)
        canvas.tint("section", [QUALITY_COLORS.get(value, "ink") for value in quality])
