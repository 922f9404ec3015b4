"""Avants (chapter 4): stand-ins for the 2008 Wenchuan earthquake's stations, relief and rupture.

x and y are km north and east of the epicentre.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seisnb.earth import LayeredModel, random_field, read_relief
from seisnb.rupture import Segment, make_fault, make_rupture, simulate_records
from seisnb.teleseismic import trace_rays

STRIKE = 228
PULSE_WINDOW = (-4.0, 20.0)  # s after P

# The crust in the header of the model of Fielding et al. (2013).
FIELDING_CRUST = LayeredModel(
    top=[0, 1, 2, 22, 42],
    vp=[2.5, 4.0, 6.1, 6.3, 7.2],
    vs=[1.2, 2.1, 3.5, 3.6, 4.0],
    density=[2.1, 2.4, 2.75, 2.8, 3.1],
)
_X, _Y = (-100, 270), (-80, 290)
_TRACE = 18 / np.tan(np.radians(35))  # km from the epicentre to the fault's trace
_BINS = np.arange(-60, 121, 4)  # km north-west of the trace


def stations(rng: np.random.Generator) -> xr.Dataset:
    """Rays to FFC, whose position is printed, and to 39 stations drawn all round at 35° to 90°."""
    degrees = np.r_[92, rng.uniform(35, 90, 39)]
    azimuths = 14 + 9 * np.arange(40) + np.r_[0, rng.uniform(-8, 8, 39)]
    return trace_rays(degrees, azimuths, station=["FFC", *(f"S{n:02d}" for n in range(2, 41))])


def range_front(*, rise: float, ridges: float, seed: int) -> xr.DataArray:
    """Elevation (m): a plain at 500 m, and a plateau ``rise`` m higher with ``ridges`` m rms."""
    ground = xr.Dataset(coords={"x": np.arange(*_X, 0.5), "y": np.arange(*_Y, 0.5)})
    share = (1 + np.tanh((_inland(ground) - 12) / 14)) / 2
    rough = random_field(ground, rms=ridges, correlation_length=6, kind="gaussian", seed=seed)
    return 500 + share * (rise + rough)


def mean_profile(elevation: xr.DataArray) -> xr.DataArray:
    """The mean height (km) of an ``elevation`` (m), against km ``inland`` of the fault's trace."""
    binned = elevation.groupby_bins(_inland(elevation).rename("inland"), _BINS).mean()
    return xr.DataArray(binned.values / 1e3, {"inland": (_BINS[1:] + _BINS[:-1]) / 2})


def read_etopo(folder: Path) -> xr.DataArray:
    """ETOPO at 20′ (m) over latitude and longitude, from the set relief."""
    heights, latitude, longitude = (
        np.loadtxt(folder / f"etopo20{name}.gz") for name in ("data", "lats", "lons")
    )
    return xr.DataArray(heights, {"latitude": latitude, "longitude": longitude})


def southern_front(world: xr.DataArray, epicentre: tuple[float, float]) -> xr.DataArray:
    """The elevations (m) of `read_etopo` over x and y, along the two southern segments."""
    real = read_relief(world, origin=epicentre, x=_X, y=_Y, spacing=3)
    real = real.interp(x=np.arange(*_X, 3.0), y=np.arange(*_Y, 3.0))
    northeast = -_towards(real, STRIKE)
    return real.where((northeast > 0) & (northeast < 160))


def fill_in(some: xr.DataArray, rest: xr.DataArray) -> xr.DataArray:
    """Green's functions of ``some`` subfaults, completed with those of the ``rest``."""
    if some.sizes["subfault"] == rest.sizes["subfault"]:
        return some
    both = [rest.drop_sel(subfault=some["subfault"]), some]
    same: Any = {"coords": "minimal", "compat": "override", "join": "outer"}
    return xr.concat(both, "subfault", fill_value=0, **same)


def pulses(
    greens: Mapping[str, xr.DataArray],
    sources: xr.Dataset,
    model: LayeredModel,
    band: tuple[float, float],
) -> xr.DataArray:
    """Displacement (m) from a metre of slip in a 4 s triangle on each subfault of ``sources``.

    It is over (kind, subfault, rake, station, time), for each kind of ``greens`` and rakes of 90°
    and 180°, in ``band`` (Hz). The P of the last kind is at time 0.
    """
    rakes, last = [90, 180], list(greens.values())[-1]

    def pulse(own: xr.DataArray, subfault: int, rake: float) -> np.ndarray:
        one = {"subfault": [subfault]}
        slip = make_rupture(
            sources.sel(one), model, slip=1, rake=rake, rupture_velocity=2.8, rise_time=4
        )
        own = own.sel(one)
        own["delay"] = own["delay"] - last["delay"].sel(one) - slip["rupture_time"]
        waves = simulate_records(slip, own, window=PULSE_WINDOW, band=band, sampling_rate=4)
        return waves.values[:, 0]

    numbers = sources["subfault"].values
    values = np.array([[[pulse(g, n, r) for r in rakes] for n in numbers] for g in greens.values()])
    coords = {"kind": list(greens), "subfault": numbers, "rake": rakes}
    coords |= {"station": last["station"].values}
    coords |= {"time": np.linspace(*PULSE_WINDOW, values.shape[-1])}
    places = {name: sources[name].variable for name in ("z", "dip")}
    return xr.DataArray(values, coords, attrs={"units": "m"}).assign_coords(places)


def difference_by_depth(flat: xr.DataArray, rough: xr.DataArray) -> np.ndarray:
    """The rms difference of two kinds of `pulses` over the rms of ``flat``, from the top down."""
    change, power = ((each**2).groupby("z").sum(...).values for each in (rough - flat, flat))
    return np.sqrt(change / power)


def ragged_rupture(
    columns: Mapping[int, int], model: LayeredModel, rng: np.random.Generator, **origin: Any
) -> xr.Dataset:
    """The rupture that the study describes, on eight times as many subfaults as its fault has.

    ``columns`` counts that fault's 15 km columns by dip, and ``origin`` goes to `make_fault`.
    """
    shape: Any = {"strike": STRIKE, "top": 0.5, "rows": 8}
    segments = [
        Segment(dip=dip, length=15 * n, width=23 / np.sin(np.radians(dip)), columns=3 * n, **shape)
        for dip, n in columns.items()
    ]
    fine = make_fault(segments, **origin)
    km, count = -fine["along"], fine.sizes["subfault"]
    patches = 1.2 + 7.8 * np.exp(-(((km - 45) / 28) ** 2)) + 3.3 * np.exp(-(((km - 180) / 28) ** 2))
    return make_rupture(
        fine,
        model,
        slip=patches * np.exp(-(((fine["z"] - 11) / 10) ** 2)) * rng.lognormal(0, 0.25, count),
        rake=np.interp(km, [30, 200], [110, 175]),
        rupture_velocity=2.7 + 0.08 * np.cos(km / 30),
        rise_time=rng.uniform(4, 9, count),
    )


def peaks(rupture: xr.Dataset) -> list[float]:
    """Km north-east of the largest moment, on each side of the fault's middle."""
    by_column = rupture["subfault_moment"].groupby(-rupture["along"].round(3)).sum()
    return [float(by_column.sel(along=part).idxmax()) for part in (slice(0, 135), slice(136, 300))]


def segment_rake(rupture: xr.Dataset, dip: float) -> float:
    """The rake (degrees) of all the slip on the segment that has this ``dip``."""
    part = rupture.isel(subfault=rupture["dip"] == dip)
    return float(np.degrees(np.arctan2(part["dip_slip"].sum(), part["strike_slip"].sum())))


def _towards(grid: xr.Dataset | xr.DataArray, azimuth: float) -> xr.DataArray:
    return grid["x"] * np.cos(np.radians(azimuth)) + grid["y"] * np.sin(np.radians(azimuth))


def _inland(grid: xr.Dataset | xr.DataArray) -> xr.DataArray:
    return _towards(grid, STRIKE + 90) + _TRACE
