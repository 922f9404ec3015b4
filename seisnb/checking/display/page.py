"""The check as one HTML page that needs no network and no scripts."""

import base64
import io
import warnings
from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb import __version__
from seisnb._core.words import counted
from seisnb.checking.display import overview, pictures
from seisnb.checking.evidence.measuring import Measurements
from seisnb.checking.faults.orientation import REVERSED
from seisnb.checking.findings import DATA, FILES, ROUTINE, UNTESTED, Outcome, listed, named_by
from seisnb.checking.reported import with_stations

_MOST_ROWS = 60
_PLACES = ("station_longitude", "station_latitude", "event_longitude", "event_latitude")
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h2 { margin-top: 2em; border-bottom: 1px solid #ddd; } h3 { margin: 2em 0 .4em; }
img { max-width: 100%; display: block; margin: .8em 0; } a { color: #0072b2; }
table { border-collapse: collapse; font-size: 14px; width: 100%; }
th, td { border-bottom: 1px solid #e2e4e8; padding: .3em .7em .3em 0; text-align: left;
         vertical-align: top; }
.cure { background: #f3f7fa; border-left: 3px solid #0072b2; padding: .4em .8em; }
summary { cursor: pointer; margin-top: 2em; } footer { margin-top: 3em; color: #666; }
"""


class _Html(str):
    """Markup made here. Every other text is escaped on its way into the page."""


def _tag(name: str, *content: object, **attributes: str) -> _Html:
    inner = "".join(part if isinstance(part, _Html) else escape(str(part)) for part in content)
    listed_ = "".join(f' {key.rstrip("_")}="{escape(text)}"' for key, text in attributes.items())
    return _Html(f"<{name}{listed_}>" + ("" if name == "img" else f"{inner}</{name}>\n"))


def _table(heads: Iterable[str], rows: Iterable[Iterable[object]]) -> _Html:
    body = (_tag("tr", *(_tag("td", cell) for cell in row)) for row in rows)
    return _tag("table", _tag("tr", *(_tag("th", head) for head in heads)), *body)


def _image(figure: Any, description: str) -> _Html:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables spell such names
        figure.savefig(buffer, format="png")
    source = "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
    return _tag("img", src=source, alt=description)


def render(
    table: pd.DataFrame,
    waves: xr.DataArray,
    report: pd.DataFrame,
    data: Measurements,
    outcomes: dict[str, Outcome],
) -> str:
    records = pd.DataFrame({name: waves[name].values for name in ("event", "station", *_PLACES)})
    report = with_stations(report)
    doubts = table[table["kind"].isin([DATA, FILES])]
    causes = list(doubts.groupby(["kind", "cause"], sort=False))
    parts = [_tag("h1", "Check of an archive"), *_summary(records, waves, causes)]
    parts += _tests(table, outcomes, records["station"].nunique())
    parts.append(_tag("h2", "Map and coverage"))
    figure = overview.station_map(records, set(doubts["station"]))
    parts.append(_image(figure, "Map") if figure else _tag("p", "No position is known."))
    marked = records[named_by(records, doubts[(doubts["station"] != "") | (doubts["event"] != "")])]
    parts.append(_image(overview.coverage(records, marked, "in doubt"), "Coverage"))
    parts += [_tag("h2", "Doubts")] if causes else []
    for number, ((kind, cause), rows) in enumerate(causes):
        parts.append(_tag("h3", _title(cause), id=f"doubt-{number}"))
        parts += _rows(rows)
        if kind == DATA:
            figures = list(_evidence(cause, data, outcomes))
        else:
            pairs = report[(report["cause"] == cause) & (report["event"] != "")]
            pairs = pairs if len(pairs) else records[named_by(records, rows[rows["station"] != ""])]
            figures = [overview.coverage(records, pairs, cause)] if len(pairs) else []
        parts += [_image(figure, f"The evidence for: {cause}") for figure in figures]
    if len(routine := table[table["kind"] == ROUTINE]):
        heading = _tag("summary", "Routine remarks, which a tidy archive has too")
        listing = _table(("Cause", "Detail"), routine[["cause", "detail"]].to_numpy())
        parts.append(_tag("details", heading, listing))
    parts.append(_tag("footer", f"Written by seisnb {__version__}. doubts.csv holds every row."))
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Check of an archive</title><style>{_STYLE}</style></head>"
        f"{_tag('body', *parts)}</html>\n"
    )


def _title(cause: str) -> str:
    return cause[:1].upper() + cause[1:]


def _summary(records: pd.DataFrame, waves: xr.DataArray, causes: list[Any]) -> Iterator[_Html]:
    events, stations = (counted(records[name].nunique(), name) for name in ("event", "station"))
    held = (
        f"It holds {counted(len(records), 'record')} of {events} at {stations}, as "
        f"{', '.join(waves['component'].values)} in {waves.attrs['units']}. "
    )
    if not causes:
        yield _tag("p", held, "The tests that could be made raise no doubt.")
        return
    yield _tag("p", held, "These are in doubt:")
    rows = []
    for number, ((kind, cause), own) in enumerate(causes):
        names = [row.station or (row.event and f"event {row.event}") for row in own.itertuples()]
        where = listed(dict.fromkeys(filter(None, names))) or "no one station"
        link = _tag("a", _title(cause), href=f"#doubt-{number}")
        rows.append((link, where, "the samples" if kind == DATA else "the reader"))
    yield _table(("Doubt", "Where", "Raised by"), rows)


def _tests(table: pd.DataFrame, outcomes: dict[str, Outcome], stations: int) -> Iterator[_Html]:
    yield _tag("h2", "What was tested")
    untested = table[table["kind"] == UNTESTED]
    for row in untested[untested["unit"] == "records"].itertuples():
        yield _tag("p", _tag("b", row.detail), " ", row.cure)
    yield _tag("p", "A station that a test could not judge may still have that fault.")
    rows = []
    for outcome in outcomes.values():
        gaps = [text for text in untested["detail"] if text.startswith(f"{outcome.test}: ")]
        notes = [_title(text.removeprefix(f"{outcome.test}: ")) for text in gaps]
        notes += [outcome.limit] if outcome.judged else []
        rows.append((outcome.test, f"{len(outcome.judged)}\xa0of\xa0{stations}", " ".join(notes)))
    yield _table(("Test", "Stations", "Limits"), rows)


def _rows(rows: pd.DataFrame) -> Iterator[_Html]:
    shown, one_cure = rows.head(_MOST_ROWS), rows["cure"].nunique() == 1
    cells = [
        (
            row.station or "–",
            row.event or "–",
            "" if np.isnan(row.value) else f"{row.value:.3g}\xa0{row.unit}".replace("\xa0°", "°"),
            row.detail,
            row.cure,
        )[: 4 if one_cure else 5]
        for row in shown.itertuples()
    ]
    yield _table(("Station", "Event", "Value", "Detail", "Cure")[: len(cells[0])], cells)
    if len(rows) > len(shown):
        yield _tag("p", f"doubts.csv lists {len(rows) - len(shown)} more.")
    if one_cure:
        yield _tag("p", _tag("b", "Cure: "), rows["cure"].iloc[0], class_="cure")


def _evidence(cause: str, data: Measurements, outcomes: dict[str, Outcome]) -> Iterator[Any]:
    for name, outcome in outcomes.items():
        if not (doubts := [doubt for doubt in outcome.doubts if doubt.cause == cause]):
            continue
        stations = {doubt.station for doubt in doubts}
        marked = named_by(data.records, pd.DataFrame(doubts))
        if name in ("gains", "components"):
            yield pictures.levels(outcome, stations)
        elif name == "noise":
            yield pictures.envelopes(data, marked)
        elif name == "orientation":
            if stations & set(outcome.evidence.index):
                yield pictures.angles(outcome, stations)
            if cause == REVERSED and stations & set(outcomes["polarity"].evidence.index):
                yield pictures.signs(outcomes["polarity"], stations)
        elif name == "timing" and stations & set(outcome.evidence["station"]):
            yield pictures.delays(outcome, stations)
        else:
            picked = outcomes["positions"].evidence
            yield pictures.onsets(picked, marked[picked.index])
