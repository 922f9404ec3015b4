"""Relocation's speed beside SciPy's least_squares, or with --coverage its ellipses' honesty."""

import argparse
import time

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import seisnb as sn

AS_STUDY = {"ellipses": "study", "robust": False, "station_terms": False}


def scipy_seconds_per_location(relocation: sn.location.Relocation) -> float:
    nodes, curve = relocation.curve["distance"].values, relocation.curve.values
    groups = [rows for _, rows in relocation.picks.groupby("event")][:200]
    sites = [(g["distance"] * np.exp(1j * np.radians(g["azimuth"]))).to_numpy() for g in groups]
    times = [g["travel_time"].to_numpy() for g in groups]

    def residual(m: np.ndarray, site: np.ndarray, seconds: np.ndarray) -> np.ndarray:
        return seconds - m[0] - np.interp(np.abs(site - m[1] - 1j * m[2]), nodes, curve)

    start = time.perf_counter()
    for arguments in zip(sites, times, strict=True):
        least_squares(residual, [0.1, 1, 1], args=arguments, method="lm")
    return (time.perf_counter() - start) / len(groups)


def speed() -> None:
    sn.location.relocate(*sn.location.synthetic_bulletin(events=50)[:3])  # compiles
    bulletin = sn.location.synthetic_bulletin(picks=(3, 17), station_delay=0.3, outliers=0.02)
    start = time.perf_counter()
    relocation = sn.location.Relocation(*bulletin[:3], max_gap=360)
    seconds = time.perf_counter() - start
    peer = scipy_seconds_per_location(relocation) * 251 * relocation.picks["event"].nunique()
    print(f"{relocation}: {seconds:.1f} s; SciPy would take {peer:.0f} s ({peer / seconds:.0f}x)")


def coverage() -> None:
    cases = {
        "seisnb": ({}, {}),
        "the study's recipe": ({}, AS_STUDY),
        "seisnb, with delays and wild picks": ({"station_delay": 0.3, "outliers": 0.02}, {}),
    }
    for name, (flaws, options) in cases.items():
        parts = []
        for seed in range(5):
            bulletin = sn.location.synthetic_bulletin(seed=seed, **flaws)
            found = sn.location.relocate(*bulletin[:3], **options).query("status == 'ok'")
            parts.append(found.join(sn.location.compare_locations(found, bulletin.truth)))
        table = pd.concat(parts, ignore_index=True)
        groups = table.groupby(pd.cut(table["picks"], [2, 3, 4, 5, 8, 17]))["inside"]
        print(name, groups.agg(["mean", "count"]).round(3).T, sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coverage", action="store_true")
    coverage() if parser.parse_args().coverage else speed()
