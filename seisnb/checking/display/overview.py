"""Pictures of the whole archive: where its stations are, and which records it has."""

from collections.abc import Collection
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from seisnb.checking.display.pictures import DOUBTED, SOUND
from seisnb.plot import map_axes, subplots
from seisnb.plot.internal import INK, literal, styled

_MOST_LABELS = 60
_MOST_CELLS = 600  # along each side; beyond, neighbours share a cell
_ABSENT, _HELD = "#f1f1f1", "#9cc3de"


@styled
def station_map(records: pd.DataFrame, marked: Collection[str]) -> Any | None:
    """None if no position is known."""
    places = {}
    for kind in ("station", "event"):
        columns = [f"{kind}_longitude", f"{kind}_latitude"]
        places[kind] = records.dropna(subset=columns).groupby(kind)[columns].last()
    points = np.concatenate([table.to_numpy() for table in places.values()])
    if not points.size:
        return None
    ax = map_axes(*points.T, size=8.0)
    style = {"transform": ccrs.PlateCarree(), "edgecolors": "white", "linewidths": 0.5, "zorder": 3}
    stations, doubted = places["station"], places["station"].index.isin(list(marked))
    for table, marker, size, colour, label in (
        (places["event"], "o", 28, "#777777", "events"),
        (stations[~doubted], "^", 60, SOUND, "stations"),
        (stations[doubted], "^", 80, DOUBTED, "stations in doubt"),
    ):
        if len(table):
            ax.scatter(*table.to_numpy().T, s=size, c=colour, marker=marker, label=label, **style)
    named = stations if len(stations) <= _MOST_LABELS else stations[doubted].head(_MOST_LABELS)
    for name, place in zip(named.index, named.to_numpy(), strict=True):
        at = ax.projection.transform_point(*place, ccrs.PlateCarree())
        text = literal(name.rpartition(".")[2])
        ax.annotate(text, at, xytext=(4, 3), textcoords="offset points", fontsize=7, color=INK)
    ax.legend(frameon=True, edgecolor="none")
    return ax.figure


@styled
def coverage(records: pd.DataFrame, marked: pd.DataFrame, label: str) -> Any:
    """A cell for each event and station. ``marked`` lists pairs to colour, held or not."""
    every = pd.concat([records[["event", "station"]], marked[["event", "station"]]])
    column, events = pd.factorize(every["event"])
    row, stations = pd.factorize(every["station"], sort=True)
    shape = np.minimum([len(stations), len(events)], _MOST_CELLS)
    cells = np.zeros(shape, np.int8)
    state = np.repeat([1, 2], [len(records), len(marked)]).astype(np.int8)
    at = (row * shape[0] // len(stations), column * shape[1] // len(events))
    np.maximum.at(cells, at, state)
    _, ax = subplots(size=(9.0, 1.9 + 0.11 * min(len(events), 24)))
    colours = (_ABSENT, _HELD, DOUBTED)
    ax.imshow(
        cells.T,
        ListedColormap(colours),
        vmin=0,
        vmax=2,
        aspect="auto",
        interpolation="nearest",
        extent=(-0.5, len(stations) - 0.5, len(events) - 0.5, -0.5),
    )
    for axis, names, most in ((ax.xaxis, stations, _MOST_LABELS), (ax.yaxis, events, 24)):
        ticks = range(0, len(names), -(-len(names) // most))
        axis.set_ticks(ticks, [literal(names[tick][:24]) for tick in ticks], fontsize=7)
    ax.tick_params(axis="x", rotation=90)
    ax.set_ylabel("Event")
    keys = zip(colours, ("no record", "record", label), strict=True)
    handles = [Patch(color=colour, label=name) for colour, name in keys]
    ax.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0)
    return ax.figure
