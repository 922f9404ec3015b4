"""The standard model's speed and memory, or with --coverage its intervals' honesty."""

import argparse
import resource
import time
import timeit

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from seisnb import amplitudes
from seisnb.amplitudes._standard.problem import Problem

PATH = ["nu_near", "nu_far", "r", "q"]
STUDY = {"constraints": amplitudes.STUDY_CONSTRAINTS}


def bootstrap_speed() -> None:
    fit = amplitudes.fit_standard_model(amplitudes.synthetic_amplitudes().table, **STUDY)
    seconds = np.median(timeit.repeat(lambda: amplitudes.bootstrap(fit), number=1, repeat=7))
    problem = Problem.of(fit)
    design, rows = problem.design.toarray(), problem.constraints
    kkt = np.block([[design.T @ design, rows.T], [rows, np.zeros((len(rows),) * 2)]])

    def one_at_a_time() -> None:
        data = np.random.default_rng(0).choice(fit["residual"].values, len(design))
        np.linalg.solve(kkt, np.r_[design.T @ data, np.zeros(len(rows))])

    peer = timeit.timeit(one_at_a_time, number=5000)
    print(f"5,000 Rigan bootstraps: {seconds:.3f} s; a NumPy solve of eq. A-3 each: {peer:.2f} s")


def zagros_speed() -> None:
    table, truth = amplitudes.synthetic_amplitudes("zagros")
    start = time.perf_counter()
    fit = amplitudes.fit_standard_model(table)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{len(table):,} amplitudes: {seconds:.1f} s, and {peak:.2f} GB for the whole process")
    print("q:", fit["q"].item(), "made with", truth["q"].item())
    problem = Problem.of(fit)
    system = sparse.vstack([problem.design, problem.constraints], format="csr")
    scale = sparse.diags_array(system.power(2).sum(axis=0) ** -0.5)
    data = np.r_[problem.table["ln_amplitude"], 0, 0]
    start = time.perf_counter()
    q = (scale @ lsqr(system @ scale, data, atol=1e-10, btol=1e-10)[0])[-1]
    print(f"SciPy's LSQR on the ready, scaled matrix: {time.perf_counter() - start:.1f} s; q: {q}")


def coverage() -> None:
    shared = {"events": 8, "scatter": 0.1, "record_scatter": 0.15}
    for network, runs, flaws, options in (("rigan", 300, {}, STUDY), ("zagros", 100, shared, {})):
        inside: dict[str, list[np.ndarray]] = {"residual": [], "record": []}
        for seed in range(runs):
            table, truth = amplitudes.synthetic_amplitudes(network, seed=seed, **flaws)
            fit, true = amplitudes.fit_standard_model(table, **options), truth[PATH].to_array()
            for by, found in inside.items():
                drawn = amplitudes.bootstrap(fit, samples=400, by=by, seed=seed)[PATH].to_array()
                low, high = np.quantile(drawn, [0.05, 0.95], axis=1)
                found.append((low < true.values) & (true.values < high))
        for by, found in inside.items():
            print(network, by, np.mean(found).round(3), PATH, np.mean(found, axis=0).round(3))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coverage", action="store_true")
    for job in [coverage] if parser.parse_args().coverage else [bootstrap_speed, zagros_speed]:
        job()
