"""Time and memory of coda maps, beside kernels built by NumPy and solved by SciPy's LSQR."""

import resource
import time

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import lsqr

import seisnb as sn
from seisnb.coda._maps.geometry import PLACES, separation, unit_vectors


def records(count: int) -> pd.DataFrame:
    """Lg windows at 60 to 600 km, over a region the size of Iran."""
    rng = np.random.default_rng(0)
    events, stations = (rng.uniform((26, 45), (38, 60), (n, 2)) for n in (count // 2, 62))
    distance = separation(events[:, None], stations)
    event, station = rng.permutation(np.argwhere((distance > 60) & (distance < 600)))[:count].T
    table = pd.DataFrame(np.hstack([events[event], stations[station]]), columns=list(PLACES))
    start = distance[event, station] / 2.6
    gamma, qe = rng.normal(size=(2, count))
    return table.assign(window_start=start, window_end=start + 45, gamma=gamma, qe=qe)


def plain_script(table: pd.DataFrame, cells: np.ndarray) -> None:
    vectors, rows = unit_vectors(cells), []
    for *ends, start, end, _, _ in table.to_numpy():
        legs = np.arccos(vectors @ unit_vectors(np.reshape(ends, (2, 2))).T)
        delay = 6371 / 3.5 * legs.sum(axis=1)
        inside = (delay > start) & (delay < end)
        rows.append(sparse.csr_array(inside[None] / inside.sum()))
    matrix = sparse.vstack(rows)
    for name in ("gamma", "qe"):
        lsqr(matrix, table[name].to_numpy(), iter_lim=50)


def main() -> None:
    sn.coda.map_decay(records(100))  # compiles
    for count in (2000, 20_000):
        table, seconds = records(count), {}
        for method in ("interior", "rim"):
            start, cpu = time.perf_counter(), time.process_time()
            maps = sn.coda.map_decay(table, method=method)
            seconds[method], cpu = time.perf_counter() - start, time.process_time() - cpu
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
            print(
                f"{count} records, {method}: {seconds[method]:.2f} s "
                f"({cpu:.2f} s of CPU), peak {peak:.2f} GB"
            )
        if count == 2000:
            start = time.perf_counter()
            plain_script(table, np.array(maps["gamma"].to_series().index.tolist()))
            peer = time.perf_counter() - start
            print(f"NumPy and LSQR, rim: {peer:.2f} s ({peer / seconds['rim']:.1f}x)")


if __name__ == "__main__":
    main()
