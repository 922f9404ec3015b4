"""Read, correct and measure eight coda bands on ne-italy-2019: seisnb beside an ObsPy loop.

Both start from the files, with no index or cache, and use every core: seisnb by its threads, and
the loop by one process a core. Imports and compilation are left out of both.
"""

import os
import sys
import tempfile
import time
import warnings
from multiprocessing import Pool

import numpy as np
import obspy
import pandas as pd
from dask.system import cpu_count
from obspy.signal.filter import envelope
from scipy.ndimage import uniform_filter1d

import seisnb as sn

FOLDER = sn.catalog.folder("ne-italy-2019")
BANDS = np.array([1.5, 2, 3, 4, 6, 8, 12, 16])
WINDOW = (45, 75)  # s after origin
LEAD = 60  # s by which each file starts before its origin


def obspy_station(path):
    inventory, rows = obspy.read_inventory(path), []
    for file in FOLDER.glob(f"mseeds/*/{path.stem}.*"):
        trace = obspy.read(file)[0].detrend("demean")
        trace.remove_response(inventory, pre_filt=(0.1, 0.2, 42, 48))
        lapse = trace.times() - LEAD
        inside = (lapse >= WINDOW[0]) & (lapse < WINDOW[1])
        for centre in BANDS:
            corners = {"freqmin": centre / 2**0.5, "freqmax": centre * 2**0.5}
            band = trace.copy().filter("bandpass", **corners, zerophase=True)
            power = uniform_filter1d(envelope(band.data) ** 2, 200)
            with np.errstate(all="ignore"):
                chi = -np.polyfit(lapse[inside], np.log(power[inside].clip(1e-300)), 1)[0] / 2
            origin = (trace.stats.starttime + LEAD).datetime
            rows.append((origin, path.stem, trace.id[-1], centre, chi))
    return rows


def with_obspy():
    with Pool(cpu_count()) as pool:
        parts = pool.map(obspy_station, sorted(FOLDER.glob("stas_xml/*")), chunksize=1)
    names = ["origin_time", "station", "component", "frequency", "peer"]
    return pd.DataFrame([row for part in parts for row in part], columns=names)


def forget_cached_work():
    for name, module in list(sys.modules.items()):
        if name.startswith("seisnb.data.archive"):
            for cached in vars(module).values():
                if hasattr(cached, "cache_clear"):
                    cached.cache_clear()


def with_seisnb():
    forget_cached_work()
    with tempfile.TemporaryDirectory() as os.environ["SEISNB_CACHE_DIR"]:
        metadata = {"stations": FOLDER / "stas_xml", "events": FOLDER / "OGS2019_events_all.txt"}
        waves = sn.open_waveforms(FOLDER / "mseeds", **metadata)
        return sn.coda.measure_decay(waves, BANDS, window=WINDOW, min_snr=None, correct_noise=False)


def timed(function):
    start = time.perf_counter()
    return function(), time.perf_counter() - start


if __name__ == "__main__":
    os.environ["SEISNB_PROGRESS"] = "0"
    warnings.simplefilter("ignore")
    peer, slow = timed(with_obspy)
    with_seisnb()
    decays, seconds = zip(*(timed(with_seisnb) for _ in range(3)), strict=True)
    fast, traces = float(np.median(seconds)), len(peer) // BANDS.size
    both = decays[0]["chi"].to_dataframe().reset_index().dropna(subset="chi")
    both = both.merge(peer, on=["station", "component", "frequency"], suffixes=("", "_peer"))
    both = both[(both["origin_time"] - both["origin_time_peer"]).abs() < pd.Timedelta("1s")]
    difference = (both["chi"] - both["peer"]).abs()
    print(f"{traces} traces on {cpu_count()} cores")
    print(
        f"ObsPy loop: {slow:.1f} s\nseisnb: {fast:.2f} s ({min(seconds):.2f} to {max(seconds):.2f})"
    )
    print(f"Ratio: {slow / fast:.1f}")
    print(
        f"Of {len(both)} decay rates (median {both['chi'].median():.3f} /s), half differ by under "
        f"{difference.median():.1e} /s, and 99% by under {difference.quantile(0.99):.1e}"
    )
