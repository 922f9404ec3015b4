"""The evidence of each test of the data, with the doubted stations marked."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from seisnb.checking.evidence.measuring import Measurements
from seisnb.checking.evidence.travel import first_p
from seisnb.checking.faults.polarity import REVERSED_BELOW
from seisnb.checking.findings import Outcome
from seisnb.plot import subplots
from seisnb.plot.internal import COLOURS, FAINT, INK, literal, styled

SOUND, DOUBTED = COLOURS[:2]
_MOST_ROWS, _MOST_TRACES = 45, 14


def _colours(stations: pd.Index | pd.Series, marked: Collection[str]) -> np.ndarray:
    return np.where(stations.isin(list(marked)), DOUBTED, SOUND)


def _few(stations: pd.Index, marked: Collection[str]) -> pd.Index:
    """The marked stations, and as many others as there is room for."""
    ranked = sorted(stations.unique(), key=lambda name: name not in marked)
    return pd.Index(sorted(ranked[:_MOST_ROWS]))


def _by_station(stations: pd.Index, marked: Collection[str], label: str) -> Any:
    _, ax = subplots(size=(9.0, 3.4))
    ax.set_xticks(range(len(stations)), map(literal, stations), rotation=90, fontsize=8)
    for tick, name in zip(ax.get_xticklabels(), stations, strict=True):
        if name in marked:
            tick.set(color=DOUBTED, fontweight="bold")
    ax.set(ylabel=label, xlim=(-1, len(stations)))
    ax.grid(axis="x", color="#eeeeee")
    ax.set_axisbelow(True)
    return ax


def _legend(ax: Any) -> None:
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, borderaxespad=0)


@styled
def levels(outcome: Outcome, marked: Collection[str]) -> Any:
    """Of `check_gains` or `check_components`."""
    table = outcome.evidence.loc[_few(outcome.evidence.index, marked)]
    ax = _by_station(table.index, marked, "Times the expected level")
    at = np.arange(len(table))
    for name, marker in zip(table, "os", strict=True):
        ax.plot([], [], marker, color=INK, mfc="none" if marker == "s" else INK, label=name)
        colours = _colours(table.index, marked)
        face = "none" if marker == "s" else colours
        ax.scatter(at, 10 ** table[name], 30, marker=marker, facecolors=face, edgecolors=colours)
    ax.axhline(1, color=FAINT, linewidth=0.8)
    ax.set_yscale("log")
    _legend(ax)
    return ax.figure


@styled
def angles(outcome: Outcome, marked: Collection[str]) -> Any:
    table = outcome.evidence.loc[_few(outcome.evidence.index, marked)]
    ax = _by_station(table.index, marked, "N, clockwise of north (°)")
    at = np.arange(len(table))
    ax.bar(at, 2 * table["limit"], 0.9, -table["limit"], color="#e9eef3", label="not doubted")
    for name, marker in (("events", "x"), ("microseisms", "+")):
        ax.plot(at, table[name], marker, color="#777777", markersize=6, label=name)
    ax.scatter(at, table["angle"], 30, _colours(table.index, marked), zorder=3)
    ax.plot([], [], "o", color=INK, label="together")
    ax.set(ylim=(-190, 190), yticks=range(-180, 181, 90))
    _legend(ax)
    return ax.figure


@styled
def signs(outcome: Outcome, marked: Collection[str]) -> Any:
    score = outcome.evidence["score"].loc[_few(outcome.evidence.index, marked)]
    ax = _by_station(score.index, marked, "Vertical's agreement with\nneighbours (standard errors)")
    ax.bar(range(len(score)), score, color=_colours(score.index, marked))
    ax.axhline(REVERSED_BELOW, color=FAINT, linestyle="--", linewidth=0.8, label="reversed below")
    _legend(ax)
    return ax.figure


@styled
def delays(outcome: Outcome, marked: Collection[str]) -> Any:
    stations = _few(pd.Index(outcome.evidence["station"]), marked)
    rows = outcome.evidence[outcome.evidence["station"].isin(stations)]
    ax = _by_station(stations, marked, "Onset less the network's fit (s)")
    at, colours = stations.get_indexer(rows["station"]), _colours(rows["station"], marked)
    ax.scatter(at + 0.2, rows["s_residual"], 12, "#aaaaaa", marker="x", linewidths=0.7, label="S")
    ax.scatter(at - 0.1, rows["residual"], 12, colours, label="P")
    reach = 1.6 * max([2.0, *(abs(doubt.value) for doubt in outcome.doubts if doubt.station)])
    ax.set_ylim(-reach, reach)
    ax.axhline(0, color=FAINT, linewidth=0.8)
    _legend(ax)
    return ax.figure


@styled
def onsets(rows: pd.DataFrame, marked: pd.Series) -> Any:
    """P onsets against distance; ``marked`` is true for the records in doubt."""
    _, ax = subplots(size=(9.0, 3.4))
    km = np.linspace(0, rows["distance"].max(), 200)
    due = first_p(km, rows["event_depth"].median())
    ax.plot(km, due, color=FAINT, linewidth=0.8, label="an average Earth")
    for chosen, colour, label in ((~marked, SOUND, "P onsets"), (marked, DOUBTED, "in doubt")):
        ax.scatter(rows["distance"][chosen], rows["onset"][chosen], 12, colour, label=label)
    ax.set(xlabel="Stated distance (km)", ylabel="Time after origin (s)")
    _legend(ax)
    return ax.figure


@styled
def envelopes(data: Measurements, marked: pd.Series) -> Any:
    """The ``marked`` records, beside the nearest sound record of the same event."""
    records = data.records.dropna(subset="start")
    marked = marked[records.index]
    shown = records[marked].head(_MOST_TRACES)
    _, ax = subplots(size=(9.0, 1.3 + 0.45 * len(shown)))
    for level, (row, record) in enumerate(shown.iterrows()):
        others = records[~marked & (records["event"] == record["event"])]
        gap = (others["distance"] - record["distance"]).abs().fillna(np.inf)
        for each, colour in [*((n, "#bbbbbb") for n in gap.nsmallest(1).index), (row, DOUBTED)]:
            outline = pd.Series(data.outlines[each])
            time = np.linspace(records["start"][each], records["end"][each], len(outline))
            height = (outline - outline.quantile(0.25)).clip(-0.5, 3) / 3.3
            ax.plot(time, height - level, color=colour, linewidth=0.8)
        ax.plot(record["due"], -level, "|", color=INK, markersize=9)
    names = [literal(f"{row.station}, {row.event}") for row in shown.itertuples()]
    ax.set_yticks(-np.arange(len(shown)), names, fontsize=8)
    ax.set(xlabel="Time (s)")
    ax.set_title("Log envelopes. Grey is a sound record at a like distance; | is when P is due")
    return ax.figure
