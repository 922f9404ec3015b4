"""Gains, from the levels of microseisms and of events against the neighbours'.

A site amplifies some bands and the horizontals most, and self-noise raises only the noise. A wrong
gain multiplies everything alike, so each test believes the least of its pieces of evidence.
"""

import numpy as np
import pandas as pd

from seisnb.checking.evidence.measuring import Measurements
from seisnb.checking.evidence.traces import BANDS, MICROSEISM_BANDS
from seisnb.checking.findings import Doubt, Outcome
from seisnb.checking.robust import event_residuals, nearest, places_of, scatter

WRONG_GAIN, WRONG_RESPONSE = "wrong gain", "wrong response"
_FEWEST_STATIONS, _NEIGHBOURS = 4, 10
_LEAST = np.log10(3)  # an ordinary site does this much
_MOST = np.log10(6)  # scatter beyond this comes from many faults, and must not hide them
_LOW = len(MICROSEISM_BANDS)
_USUAL_VERTICAL = -0.1  # log10 of Z over a horizontal


def check_components(data: Measurements) -> Outcome:
    """One component against the other two, which needs no neighbour and no response."""
    outcome = Outcome("Gains of components", "three components, with the event in two bands")
    if data.signal.shape[2] < 3:
        return outcome
    stations = data.records["station"]
    levels = np.concatenate([data.noise[:, :_LOW], data.signal[:, _LOW:]], axis=1)
    up, north, east = (pd.DataFrame(levels[..., n], stations.index) for n in range(3))
    across = (north - east).groupby(stations).median()
    upright = (up - (north + east) / 2 - _USUAL_VERTICAL).groupby(stations).median()
    known = (across.iloc[:, _LOW:].count(axis=1) >= 2) & (upright.count(axis=1) >= 2)
    across, upright = across[known], upright[known]
    table = pd.DataFrame({"N / E": across.median(axis=1), "Z / H": upright.median(axis=1)})
    # Radiation favours one horizontal in a single event, and cancels over many.
    chance = 0.15 / np.sqrt(stations.value_counts().reindex(table.index))
    limits = {name: _limit(table[name], 4) for name in table}
    for station, (ratio, vertical) in table.iterrows():
        if abs(_least(across.loc[station])) > max(0.25 + chance[station], limits["N / E"]):
            # The horizontal at fault is the one that is further from the vertical.
            is_north = abs(ratio / 2 - vertical) > abs(ratio / 2 + vertical)
            name, other, excess = ("N", "E", ratio) if is_north else ("E", "N", -ratio)
            detail = f"{name} is {_times(excess)} {other}, and departs from Z too, in every band."
        elif abs(_least(upright.loc[station])) > _LEAST and abs(vertical) > limits["Z / H"]:
            name, excess = "Z", vertical
            detail = (
                f"Z is {_times(excess)} what is usual beside the horizontals, and off in every "
                "band. Its gain is wrong, or that of both horizontals."
            )
        else:
            continue
        outcome.doubts.append(_doubt(str(station), "", name, excess, detail))
    outcome.judged, outcome.evidence = set(table.index), table
    return outcome


def check_gains(data: Measurements, components: Outcome) -> Outcome:
    """Whole stations against their neighbours, without the ``components`` already in doubt."""
    needs = f"{_FEWEST_STATIONS} stations or more that record the same event, with their distances"
    if data.counts:
        return Outcome("Gains of stations", "ground motion, and these samples are counts")
    outcome, records = Outcome("Gains of stations", needs), data.records
    noise, signal = _against_network(data)
    odd = {doubt.station: doubt.component for doubt in components.doubts}
    # The vertical feels the site least. If it is in doubt, the horizontals must serve.
    column = np.where(records["station"].map(odd) == "Z", -1, 0)
    rows = np.arange(len(records))
    each = pd.DataFrame(
        {"microseisms": noise[rows, column], "events": signal[rows, column]}, records.index
    )
    soft = pd.Series(noise[:, 1:].mean(axis=1) - noise[:, 0] if noise.shape[1] > 1 else 0.0)
    soft = soft.reindex(records.index).groupby(records["station"]).median()
    soft = soft.drop(list(odd)).clip(lower=0).reindex(soft.index).fillna(0)
    table = each.groupby(records["station"]).median()
    each -= table.loc[records["station"]].to_numpy()
    table["microseisms"] -= _neighbourhood(table["microseisms"], places_of(records))
    table = outcome.evidence = table.dropna(subset="events")
    limit = np.clip(_limit(table["microseisms"], 3), _LEAST, _MOST)
    limit_of_events = np.clip(_limit(table["events"], 1.5), 0.8 * _LEAST, _MOST)
    alone = max(np.log10(6), _limit(table["events"], 4))
    for station, (quiet, loud) in table.iterrows():
        name = str(station)
        if np.isnan(quiet):
            if abs(loud) > alone and records["distance"].notna().any():
                detail = f"Its events are {_times(loud)} the network's. No microseisms confirm it."
                outcome.doubts.append(_doubt(name, "", "", loud, detail))
            continue
        site = soft[station] if quiet > 0 else 0
        detail = _both(quiet, loud)
        low, high = abs(quiet) - site, loud * np.sign(quiet)
        if (low > limit and high > limit_of_events) or (low > _LEAST / 2 and high > alone):
            # Where the sensor's own noise hides the microseisms, the events know better.
            excess = (quiet + loud) / 2 if abs(quiet - loud) < 0.5 else loud
            outcome.doubts.append(_doubt(name, "", "", excess, detail))
        elif quiet < min(0, loud) - max(_MOST, _limit(table["microseisms"], 4)):
            detail += " No site is so quiet: the response is likely that of a broader-band sensor."
            cure = "Check the sensor's corner period in the response, or use only high frequencies."
            outcome.doubts.append(Doubt(WRONG_RESPONSE, detail, cure, name, "", "", 10**quiet, "×"))
    outcome.doubts += _single_records(records, each)
    located = records["distance"].notna().any()
    outcome.judged = set(table.index if located else table.dropna().index)
    outcome.limit = f"It sees factors over about {10**limit:.1f}."
    if table["microseisms"].isna().all():
        outcome.limit = f"Without microseisms, it sees only factors over {10**alone:.0f}."
    return outcome


def _against_network(data: Measurements) -> tuple[np.ndarray, np.ndarray]:
    """(record, component): log10 of microseisms and of events over what the others predict."""
    records = data.records
    distance = np.hypot(records["distance"], records["event_depth"].fillna(10).clip(lower=3))
    # Spreading and attenuation. Without any distance, as at an array, the paths count as alike.
    decay = np.column_stack([np.log10(distance), distance / max(300, distance.median())])
    flat, spread = decay[:, :0], np.full(len(records), 0.2)
    decay = decay if distance.notna().any() else flat
    found = np.empty(data.noise.shape)
    for band, component in np.ndindex(len(BANDS), data.noise.shape[2]):
        levels, terms = (data.noise, flat) if band < _LOW else (data.signal, decay)
        values = pd.Series(levels[:, band, component], records.index)
        values += decay[:, 0] if terms.size else 0
        found[:, band, component] = event_residuals(
            values, records["event"], terms, spread, _FEWEST_STATIONS
        )
    events = [pd.DataFrame(own[_LOW:].T).median(axis=1) for own in found.T]
    # A short-period sensor's own noise hides the lower band first.
    return np.fmin.reduce(found[:, :_LOW], axis=1), np.column_stack(events)


def _neighbourhood(levels: pd.Series, places: pd.DataFrame) -> pd.Series:
    """The median of each station's neighbours, since microseisms fade away from the coast."""
    places = places.loc[places.index.intersection(levels.dropna().index)]
    if (count := min(len(places) // 2, _NEIGHBOURS)) < 5:
        return pd.Series(levels.median(), levels.index)
    around = levels[places.index].to_numpy()[nearest(places, count)[0]]
    return pd.Series(np.median(around, axis=1), places.index).reindex(levels.index).fillna(0)


def _single_records(records: pd.DataFrame, each: pd.DataFrame) -> list[Doubt]:
    """``each`` holds the records' levels less their station's usual ones."""
    limits = [max(np.log10(4), _limit(each[name], 4)) for name in each]
    chosen = (each.abs() > limits).all(axis=1) & (each.diff(axis=1)["events"].abs() < 0.5)
    chosen &= records.groupby("station")["event"].transform("size") >= 3
    return [
        _doubt(
            records["station"][row],
            records["event"][row],
            "",
            (quiet + loud) / 2,
            f"In this record, microseisms are {_times(quiet)} and the event is {_times(loud)} "
            "the station's usual share.",
        )
        for row, (quiet, loud) in each[chosen].iterrows()
    ]


def _limit(values: pd.Series, sigmas: float) -> float:
    """Under five values show no scatter that could be trusted."""
    return sigmas * scatter(values, 0) if values.count() >= 5 else 0.0


def _least(values: pd.Series) -> float:
    """The value nearest to zero; zero if they differ in sign."""
    return float(np.clip(0, values.min(), values.max()))


def _times(excess: float) -> str:
    return f"{float(f'{10**excess:.2g}'):g} times"


def _both(quiet: float, loud: float) -> str:
    return (
        f"Its microseisms are {_times(quiet)} its neighbours', and its events are {_times(loud)} "
        "what the network predicts at its distance."
    )


def _doubt(station: str, event: str, component: str, excess: float, detail: str) -> Doubt:
    cure = (
        f"Check the sensitivity in the response: the samples seem {_times(excess)} their true "
        "size. Until then, leave the station out of amplitudes, spectra and magnitudes."
    )
    return Doubt(WRONG_GAIN, detail, cure, station, event, component, 10**excess, "×")
