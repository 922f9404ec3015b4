"""Synthetic amplitudes shaped like the Rigan and Zagros data (Safarshahi, 2021, Tables 5.1-5.4)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.ranges import IN_PERCENT, Range
from seisnb.amplitudes.internal import SPREADING, spreading_basis, trend_rows

STUDY_CONSTRAINTS = ("site_trends", "no_site_kappa", "kappa_follows_corner", "residual_trends")

_COMPONENTS = ("T", "R", "Z", "H2C", "3C")
_PRINTED = {
    "ln_source_1": (3.27, 3.28, 2.91, 3.62, 3.82),  # H2C is misprinted as 2.62
    "ln_source_2": (2.06, 1.93, 1.39, 2.37, 2.49),
    "kappa_1": (0.051, 0.044, 0.006, 0.049, 0.028),
    "kappa_2": (0.032, 0.028, 0.004, 0.031, 0.018),
    "nu_near": (1.77, 1.60, 1.21, 1.70, 1.49),
    "nu_far": (2.52, 2.38, 1.99, 2.44, 2.22),
    "r": (1.17, 1.02, 0.89, 1.10, 1.06),
    "q": (2.39e-4, 2.56e-4, 6.41e-4, 2.36e-4, 5.39e-4),
}
# Each site's distance (km), then its printed term for each component. The distances are not
# printed. These were chosen so that the terms nearly obey eq. 5.13, as they did in the study.
_SITES = (
    (124, 0.22, 0.44, 0.11, 0.36, 0.28),
    (78, -0.38, -0.68, -0.63, -0.52, -0.60),
    (117, 0.13, 0.21, 0.23, 0.13, 0.23),
    (33, 0.40, 0.29, 0.37, 0.34, 0.30),
    (208, -0.18, -0.13, -0.28, -0.18, -0.18),
    (95, 0.13, 0.09, 0.19, 0.13, 0.12),
    (177, -0.05, -0.06, -0.32, -0.05, -0.13),
    (147, 0.28, 0.33, 0.42, 0.30, 0.38),
    (131, 0.54, 0.45, 0.47, 0.49, 0.48),
    (111, -0.27, -0.31, -0.30, -0.22, -0.38),
    (186, 0.09, -0.22, 0.20, -0.04, 0.00),
    (262, 0.01, 0.20, 0.23, 0.09, 0.11),
    (84, -0.17, -0.07, -0.28, -0.14, -0.10),
    (70, -0.42, -0.29, -0.10, -0.34, -0.34),
    (52, -0.04, -0.12, 0.29, -0.08, 0.04),
    (224, 0.05, 0.04, 0.08, 0.06, 0.05),
    (196, 0.03, 0.27, 0.13, 0.15, 0.13),
    (61, 1.03, 1.30, 0.83, 1.17, 1.13),
    (241, 0.12, 0.07, 0.21, 0.09, 0.16),
    (41, -0.04, 0.07, -0.06, 0.00, -0.05),
    (104, -0.05, -0.12, -0.05, -0.05, 0.02),
    (290, -0.04, -0.07, -0.30, -0.10, -0.15),
    (22, -0.45, -0.61, -0.56, -0.53, -0.50),
    (156, 0.20, 0.29, 0.20, 0.24, 0.20),
    (165, -0.26, -0.20, -0.17, -0.22, -0.24),
    (89, 0.04, -0.08, 0.05, -0.04, 0.01),
    (139, -0.90, -1.08, -0.96, -1.00, -0.95),
)
_SECOND_EVENT_ONLY = (52, 84, 117, 165, 224)  # sites, by distance
_BOTH_EVENTS = {41: 56, 70: 101, 95: 128, 147: 173}  # and their distances from the second
_FREQUENCIES = np.array([1.5, 2, 3, 4, 6, 8, 10, 12, 14, 17, 21])
_RIGAN_AMPLITUDES = 202
_SCATTER = Range(0, 3, "log10 units", (IN_PERCENT,))
_HINGES, _VELOCITY, _REFERENCE_FREQUENCY, _FIRST_CORNER = (90, 115), 3.5, 10, 0.2


class SyntheticAmplitudes(NamedTuple):
    table: pd.DataFrame
    truth: xr.Dataset


def synthetic_amplitudes(
    network: str = "rigan",
    *,
    component: str = "T",
    scatter: float = 0.18,
    record_scatter: float = 0.0,
    events: int = 1300,
    seed: int = 0,
) -> SyntheticAmplitudes:
    """A stand-in: a ``table`` of amplitudes with a constant Q, and the ``truth`` behind it.

    ``"rigan"`` has 202 amplitudes in 31 records of 2 events at 27 stations, from the study's terms
    for ``component``; site terms are moved by up to 0.07 to obey `STUDY_CONSTRAINTS`. ``"zagros"``
    has the same path, and 385 amplitudes for each of ``events`` random sources among 62 sites.
    ``scatter`` is each amplitude's error, and ``record_scatter`` one that a record's frequencies
    share, both in log10.
    """
    if network not in ("rigan", "zagros") or component not in _COMPONENTS:
        raise ValueError(f'network is "rigan" or "zagros", and component one of {_COMPONENTS}.')
    _SCATTER.check("scatter", scatter)
    _SCATTER.check("record_scatter", record_scatter)
    random, column = np.random.default_rng(seed), _COMPONENTS.index(component)
    printed = printed_terms(component)
    table, truth = _rigan(printed, column) if network == "rigan" else _zagros(events, random)
    truth = truth.assign({n: printed[n] for n in (*SPREADING, "q")} | {"inverse_q": printed["q"]})
    event, station = table["event"].to_numpy(), table["station"].to_numpy()
    distance, f = table["distance"].to_numpy(), table["frequency"].to_numpy()
    kappa = truth["source_kappa"].values[event] + truth["site_kappa"].values[station]
    ln_a = truth["ln_source"].values[event] + truth["ln_site"].values[station]
    ln_a -= np.pi * (kappa * (f - _REFERENCE_FREQUENCY) + f * distance / _VELOCITY * printed["q"])
    for name, values in spreading_basis(distance, _HINGES, SPREADING).items():
        ln_a += printed[name] * values
    shared = random.standard_normal((event.max() + 1, station.max() + 1))[event, station]
    ln_a += np.log(10) * (scatter * random.standard_normal(f.size) + record_scatter * shared)
    corner = truth["corner_frequency"].values[event]
    table = table.assign(
        event=truth["event"].values[event],
        station=truth["station"].values[station],
        amplitude=np.exp(ln_a) / (1 + (corner / f) ** 2),
        corner_frequency=corner,
    )
    return SyntheticAmplitudes(table, truth)


def printed_terms(component: str) -> dict[str, float]:
    """The source and path terms of Tables 5.1 and 5.3. Kappas are in s, and ``q`` is 1/Q."""
    return {name: values[_COMPONENTS.index(component)] for name, values in _PRINTED.items()}


def _truth(sources: np.ndarray, sites: np.ndarray) -> xr.Dataset:
    names = ("ln_source", "source_kappa", "corner_frequency")
    variables = {name: ("event", row) for name, row in zip(names, sources, strict=True)}
    variables |= {"ln_site": ("station", sites[0]), "site_kappa": ("station", sites[1])}
    count = sources.shape[1]
    events = [f"E{n + 1:0{len(str(count))}}" for n in range(count)]
    stations = [f"XX.S{n + 1:02}" for n in range(sites.shape[1])]
    return xr.Dataset(variables, {"event": events, "station": stations})


def _every_frequency(records: pd.DataFrame) -> pd.DataFrame:
    records = records.set_axis(["event", "station", "distance"], axis=1)
    return records.merge(pd.DataFrame({"frequency": _FREQUENCIES}), how="cross")


def _rigan(printed: dict[str, float], column: int) -> tuple[pd.DataFrame, xr.Dataset]:
    distance, site = np.array(_SITES)[:, [0, column + 1]].T
    rows = trend_rows(distance, (100, 150, 200))
    site = site - np.linalg.pinv(rows) @ rows @ site
    kappa = np.array([printed["kappa_1"], printed["kappa_2"]])
    sources = (
        [printed["ln_source_1"], printed["ln_source_2"]],
        kappa,
        _FIRST_CORNER * kappa[0] / kappa,
    )
    records = [(int(x in _SECOND_EVENT_ONLY), n, x) for n, x in enumerate(distance)]
    records += [(1, n, _BOTH_EVENTS[x]) for n, x in enumerate(distance) if x in _BOTH_EVENTS]
    table = _every_frequency(pd.DataFrame(records)).sample(_RIGAN_AMPLITUDES, random_state=0)
    truth = _truth(np.array(sources), np.array([site, 0 * site]))
    return table.sort_index().reset_index(drop=True), truth


def _zagros(events: int, random: np.random.Generator) -> tuple[pd.DataFrame, xr.Dataset]:
    stations, heard = 62, 35
    places = [random.uniform(size=(count, 2)) @ [1200, 450j] for count in (events, stations)]
    distance = np.hypot(np.abs(np.subtract.outer(*places)), 10)
    event, station = np.nonzero(distance.argsort(axis=1).argsort(axis=1) < heard)
    sources = random.normal([0, 0, 2], [1, 0.005, 0.3], (events, 3)).T
    sites = random.normal([0, 0.035], [0.4, 0.01], (stations, 2)).T
    sources[1] -= sources[1].mean()
    sites[0] -= sites[0].mean()
    records = pd.DataFrame({0: event, 1: station, 2: distance[event, station]})
    return _every_frequency(records), _truth(sources, sites)
