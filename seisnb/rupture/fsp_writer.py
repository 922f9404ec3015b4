"""Writing SRCMOD's .fsp files."""

import os
from pathlib import Path

import numpy as np
import xarray as xr

from seisnb._core.storage.drafts import write_whole
from seisnb.earth import to_geographic
from seisnb.rupture.faults import corners, hypocentre_of
from seisnb.rupture.ruptures import slip_vectors, triangles

_RULE = "% " + "-" * 98
_UNKNOWN = 999.0
_DATA_KINDS = ("SGM", "TELE", "TRIL", "LEVEL", "GPS", "INSAR", "SURF", "OTHER")


def write_fsp(
    rupture: xr.Dataset, path: str | os.PathLike[str], *, event: str | None = None
) -> Path:
    """Write a rupture as a SRCMOD file, with the slip in each time window; return its path.

    ``event`` names it. Positions are those of the middle of each subfault's upper edge, as SRCMOD
    has them, and each subfault's moment is written in place of a velocity table.
    """
    slip_vectors(rupture)
    segments = [part for _, part in rupture.groupby("segment")]
    name = " ".join((rupture.attrs.get("event", "") if event is None else event).split())
    lines = _header(rupture, segments, name)
    for number, segment in enumerate(segments, 1):
        if len(segments) > 1:
            lines += _segment_header(number, segment)
        lines += [f"%   Nsbfs = {segment.sizes['subfault']} subfaults", _RULE, *_table(segment)]
    return write_whole(Path(path).expanduser(), "\n".join([*lines, ""]).encode(errors="replace"))


def _extent(segment: xr.Dataset) -> tuple[float, float]:
    columns, rows = (np.unique(segment[name]).size for name in ("column", "row"))
    return columns * float(segment["length"][0]), rows * float(segment["width"][0])


def _or_unknown(value: float) -> float:
    return value if np.isfinite(value) else _UNKNOWN


def _header(rupture: xr.Dataset, segments: list[xr.Dataset], name: str) -> list[str]:
    latitude, longitude, depth = hypocentre_of(rupture)
    home = rupture.isel(subfault=int(np.argmin(rupture["rupture_distance"].values)))
    own = rupture["along"][rupture["segment"] == home["segment"]]
    hypo_x = float(home["length"] / 2 - own.min())
    sine = max(np.sin(np.radians(float(home["dip"]))), 1e-6)
    hypo_z = float((home["row"] + 0.5) * home["width"] + (depth - home["z"]) / sine)
    lengths, widths = zip(*map(_extent, segments), strict=True)
    late = rupture["rupture_time"].values.sum()
    speed = float(rupture["rupture_distance"].sum()) / late if late else np.nan
    window = _or_unknown(2 * triangles(rupture)[1].mean())
    return [
        f"% {'  FINITE-SOURCE RUPTURE MODEL  ':-^98}",
        "%",
        f"% Event : {name}",
        f"% EventTAG: {''.join(filter(str.isalnum, name))}",
        "%",
        f"% Loc  : LAT = {latitude:.5f}  LON = {longitude:.5f}  DEP = {depth:.3f}",
        f"% Size : LEN = {sum(lengths):.2f} km  WID = {max(widths):.2f} km  "
        f"Mw = {max(float(rupture['magnitude']), 0):.2f}  Mo = {rupture['moment']:.5e} Nm",
        f"% Mech : STRK = {home['strike']:.4f}  DIP = {home['dip']:.4f}  "
        f"RAKE = {_or_unknown(float(rupture['mean_rake'])):.1f}  "
        f"Htop = {corners(rupture)[..., 2].min():.3f} km",
        f"% Rupt : HypX = {hypo_x:.2f} km  HypZ = {hypo_z:.2f} km  "
        f"avTr = {_or_unknown(rupture['rise_time'].values.mean()):.2f} s  "
        f"avVr = {_or_unknown(speed):.2f} km/s",
        "%",
        f"% {'  inversion-related parameters  ':-^98}",
        "%",
        f"% Invs : Nx = {np.unique(rupture['column']).size}  Nz = {np.unique(rupture['row']).size}"
        "  Fmin = {:g} Hz  Fmax = {:g} Hz".format(*rupture.attrs.get("band", [_UNKNOWN] * 2)),
        f"% Invs : Dx = {home['length']:.5f} km  Dz = {home['width']:.5f} km",
        f"% Invs : Ntw = {rupture.sizes['window']}  Nsg = {len(segments)}",
        f"% Invs : LEN = {window:.4f} s  SHF = {rupture['window_step']:.4f} s",
        "% SVF  : triangle",
        "%",
        *(f"% {line}" for line in _data_lines(rupture)),
        "%",
        _RULE,
        "%",
        "% VELOCITY-DENSITY STRUCTURE",
        "% No. of layers = 1",
        "%",
        "% [crustal model not listed] mean shear modulus",
        "% [10**10 N/m^2]",
        f"%   {np.average(rupture['rigidity'], weights=rupture['slip'] + 1e-30) / 1e10:.4f}",
        "%",
        _RULE,
        "%",
        "% SOURCE MODEL PARAMETERS",
        "%   X, Y, Z in km; SLIP and TW in m; RAKE in deg; TRUP and RISE in s; SF_MOMENT in Nm",
        "%   Coordinates are given for top-center of each subfault or segment: |'|",
        "%   Origin of local coordinate system at epicenter: X (EW) = 0, Y (NS) = 0",
        *([f"% {'   MULTISEGMENT MODEL   ':-^98}"] if len(segments) > 1 else []),
    ]


def _data_lines(rupture: xr.Dataset) -> list[str]:
    """For each kind of data: the stations used, their widest gap (°) and least distance (km)."""
    if "weight" not in rupture and "data" in rupture.attrs:  # as it was read
        return str(rupture.attrs["data"]).splitlines()
    count, gap, nearest = [_UNKNOWN] * 3
    if "weight" in rupture and (used := rupture["weight"].values > 0).any():
        count = used.sum()
        if "azimuth" in rupture.coords:
            azimuths = np.sort(rupture["azimuth"].values[used] % 360)
            gap = _or_unknown(np.diff(azimuths, append=azimuths[0] + 360).max())
        if "distance" in rupture.coords:
            nearest = _or_unknown(rupture["distance"].values[used].min())
    rows = {"Data :": (count, ".0f"), "PHImx:": (gap, ".1f"), "Rmin :": (nearest, ".1f")}
    lines = ["\t".join(["Data :", *_DATA_KINDS])]
    for label, (value, form) in rows.items():
        cells = [value if kind == "TELE" else 0 for kind in _DATA_KINDS]
        lines.append("\t".join([label, *(f"{cell:{form}}" for cell in cells)]))
    return lines


def _tops(segment: xr.Dataset) -> np.ndarray:
    return corners(segment)[:, :2].mean(axis=1)


def _segment_header(number: int, segment: xr.Dataset) -> list[str]:
    first, (length, width) = segment.isel(subfault=0), _extent(segment)
    x, y, z = _tops(segment)[segment["row"] == segment["row"].min()].mean(axis=0)
    latitude, longitude = to_geographic(x, y, origin=hypocentre_of(segment)[:2])
    return [
        _RULE,
        f"% SEGMENT # {number}: STRIKE = {first['strike']:.4f} deg  DIP = {first['dip']:.4f} deg",
        f"%   LEN = {length:.2f} km  WID = {width:.2f} km",
        f"%   Dx = {first['length']:.5f} km  Dz = {first['width']:.5f} km",
        f"%   depth to top: Z2top = {z:.3f} km",
        "%   coordinates of top-center:",
        f"%   LAT = {latitude:.5f}, LON = {longitude:.5f}",
    ]


def _table(segment: xr.Dataset) -> list[str]:
    x, y, z = _tops(segment).T
    latitude, longitude = to_geographic(x, y, origin=hypocentre_of(segment)[:2])
    columns = {"LAT": latitude, "LON": longitude, "X==EW": y, "Y==NS": x, "Z": z}
    columns |= {"SLIP": segment["slip"].values, "RAKE": segment["rake"].fillna(0).values}
    for heading, name in (("TRUP", "rupture_time"), ("RISE", "rise_time")):
        if segment[name].notnull().all():
            columns[heading] = segment[name].values
    if segment.sizes["window"] > 1:
        for k, vector in enumerate(slip_vectors(segment).T, 1):
            columns |= {f"TW{k}": np.abs(vector), f"rakeTW{k}": np.angle(vector, deg=True)}
    rows = zip(np.stack(list(columns.values()), 1), segment["subfault_moment"].values, strict=True)
    return [
        "%" + " ".join(f"{heading:>11}" for heading in (*columns, "SF_MOMENT")),
        _RULE,
        *(" " + " ".join(f"{v:11.5f}" for v in row) + f" {moment:.5e}" for row, moment in rows),
    ]
