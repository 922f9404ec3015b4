"""Scores of relocation recipes, on stand-ins and against calibrated epicentres."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from seisnb._studies.regional.zagros_bulletin import synthetic_bulletin
from seisnb.location import compare_locations, relocate
from seisnb.plot import mark_stand_in, subplots
from seisnb.plot.internal import Figure, styled

_MANY_PICKS = 7


def on_stand_ins(
    recipes: Mapping[str, Mapping[str, Any]], bulletins: int, **stand_in: Any
) -> dict[str, pd.DataFrame]:
    """For each recipe (options of `relocate`), the relocated events beside their true errors.

    Each table joins ``bulletins`` seeds of `synthetic_bulletin`, whose options are ``stand_in``.
    """
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in recipes}
    for seed in range(bulletins):
        picks, events, stations, truth = synthetic_bulletin(seed=seed, **stand_in)
        for name, options in recipes.items():
            found = relocate(picks, events, stations, use_depth=False, **options)
            found = found.query("status == 'ok'")
            parts[name].append(found.join(compare_locations(found, truth)))
    return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}


@styled
def coverage_figure(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """How often the ellipses of `on_stand_ins` hold the truth, by the number of picks."""
    figure, ax = subplots(size=(6.5, 3.4))
    for name, table in tables.items():
        share = table.groupby(table["picks"].clip(upper=_MANY_PICKS))["inside"].mean()
        ax.plot(100 * share, "o-", label=name)
    ax.axhline(95, color="gray", linestyle=":")
    ax.set(xlabel=f"Picks ({_MANY_PICKS} or more at the right)", xticks=range(3, _MANY_PICKS + 1))
    ax.set_ylabel("95% ellipses that hold the truth (%)")
    ax.legend()
    mark_stand_in(figure)
    return figure


def median_errors(runs: Mapping[str, pd.DataFrame], reference: pd.DataFrame) -> pd.DataFrame:
    """Each table of events' median ``absolute`` and ``relative`` error, in km to the 10 m."""
    errors = {name: compare_locations(events, reference) for name, events in runs.items()}
    medians = {name: table[["absolute", "relative"]].median() for name, table in errors.items()}
    return pd.DataFrame(medians).T.round(2)
