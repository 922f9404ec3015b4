"""What the slip explorer draws."""

import numpy as np
import xarray as xr

from seisnb.plot.internal import SLIP_COLOURS, along_label, slip_arrows
from seisnb.rupture.internal import unfold
from seisnb_widgets._base.canvas import Axes, Image, Layer, Line, Points, Text

Scene = tuple[Axes, list[Layer]]

_ROW_PIXELS, _ROWS, _MOST_COLUMNS = 52, 5, 5
_PANEL_SHAPE = 3.0  # the slip panel's usual width over its height
_GAP = 0.08  # between columns, as a share of the window


def _joined(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows of points as one broken line."""
    x, y = (np.pad(v, ((0, 0), (0, 1)), constant_values=np.nan).ravel() for v in (x, y))
    return x, y


def slip(result: xr.Dataset) -> Scene:
    along, down, hypocentre = unfold(result)
    values, limit = result["slip"].values, float(result["slip"].max()) or 1.0
    left, right = (along + sign * result["length"].values / 2 for sign in (-1, 1))
    top, bottom = (down + sign * result["width"].values / 2 for sign in (-1, 1))
    layers: list[Layer] = []
    for segment in np.unique(result["segment"]):
        own = result["segment"].values == segment
        row, column = (
            result[n].values[own] - result[n].values[own].min() for n in ("row", "column")
        )
        grid = np.full((row.max() + 1, column.max() + 1), np.nan)
        grid[row, column] = values[own]
        xlim, ylim = (left[own].min(), right[own].max()), (top[own].min(), bottom[own].max())
        # The scale stops short of the darkest red, on which the needles would not show.
        scale = (0, 1.15 * limit)
        layers.append(Image(grid, xlim=xlim, ylim=ylim, limits=scale, colormap=SLIP_COLOURS))
    forward, deeper = slip_arrows(result, 1.2 * limit)
    # The panel is not to scale, so this keeps each needle near its true angle on the screen.
    deeper *= _PANEL_SHAPE * (bottom.max() - top.min()) / (right.max() - left.min())
    needles = np.stack([along, along + forward], 1), np.stack([down, down + deeper], 1)
    layers += [
        Line(*_joined(*needles), color="blue", width=1.5),
        Points(along, down, color="blue", size=3),
    ]
    layers.append(Points([hypocentre[0]], [hypocentre[1]], color="green", size=12, symbol="ring"))
    axes = Axes(
        xlim=(left.min(), right.max()),
        ylim=(bottom.max(), top.min()),
        xlabel=along_label(result),
        ylabel="Down dip (km)",
        title=f"Slip, from 0 (pale) to {limit:.1f} m (red)",
    )
    return axes, layers


def moment_rate(result: xr.Dataset) -> Scene:
    time, rate = result["source_time"].values, result["moment_rate"].values
    power = int(np.floor(np.log10(rate.max()))) if rate.max() > 0 else 0
    rate = rate / 10.0**power
    title = f"Moment rate (1e{power} N m/s)"
    axes = Axes(xlim=(0, time[-1]), ylim=(0, 1.05 * rate.max()), xlabel="Time (s)", title=title)
    return axes, [Line(time, rate, color="blue", width=2)]


class FitLayout:
    """Records in columns, by azimuth. Column c spans x = c to c + 1, and row r is at y = -r."""

    def __init__(self, result: xr.Dataset) -> None:
        self._order = np.argsort(result["azimuth"].values)
        self._columns = min(-(-self._order.size // _ROWS), _MOST_COLUMNS)
        self._rows = -(-self._order.size // self._columns)
        self.height = 60 + _ROW_PIXELS * self._rows

    def record_at(self, x: float, y: float) -> int | None:
        row, place = round(0.1 - y), int(np.floor(x)) * self._rows + round(0.1 - y)
        inside = 0 <= row < self._rows and 0 <= place < self._order.size
        return int(self._order[place]) if inside else None

    def scene(self, result: xr.Dataset) -> Scene:
        fits, time = result.isel(record=self._order), result["time"].values
        column, row = np.divmod(np.arange(self._order.size), self._rows)
        x = column[:, None] + (1 - _GAP) * (time - time[0]) / np.ptp(time)
        peak = abs(fits["observed"]).fillna(0).max("time").values[:, None]
        observed, synthetic = (
            0.38 * fits[name].values / np.where(peak > 0, peak, 1) - row[:, None]
            for name in ("observed", "synthetic")
        )
        on = fits["weight"].values > 0
        layers: list[Layer] = [
            Line(*_joined(x[on], observed[on]), width=1.3),
            Line(*_joined(x[on], synthetic[on]), color="orange", width=1.3),
            Line(*_joined(x[~on], observed[~on]), color="muted"),
            Line(*_joined(x[~on], synthetic[~on]), color="orange", opacity=0.5, dashed=True),
        ]
        labels = (fits[name].values for name in ("station", "azimuth", "record_variance_reduction"))
        for n, (station, azimuth, reduction) in enumerate(zip(*labels, strict=True)):
            label = f"{station} {azimuth:.0f}° {reduction:.0%}" + ("" if on[n] else " off")
            layers.append(Text(column[n], 0.3 - row[n], label, color="ink" if on[n] else "muted"))
        title = f"Records and synthetics (orange), {time[0]:g} to {time[-1]:g} s after P"
        axes = Axes(
            xlim=(-0.02, self._columns),
            ylim=(0.5 - self._rows, 0.7),
            xticks=[],
            yticks=[],
            title=f"{title}. Click one to switch it off or on",
        )
        return axes, layers
