"""Finite faults: slip in space and time from teleseismic P waves."""

from seisnb.rupture.faults import Segment, make_fault
from seisnb.rupture.fdsn import fetch_records
from seisnb.rupture.forward import simulate_records
from seisnb.rupture.fsp import read_fsp
from seisnb.rupture.fsp_writer import write_fsp
from seisnb.rupture.greens import compute_greens, convert_greens
from seisnb.rupture.inversion import invert_slip, scan_rupture_velocity
from seisnb.rupture.records import prepare_records
from seisnb.rupture.relief_greens import simulate_greens
from seisnb.rupture.resolution import bootstrap_slip, recover_checkerboard
from seisnb.rupture.ruptures import make_rupture, moment_magnitude

__all__ = [
    "Segment",
    "bootstrap_slip",
    "compute_greens",
    "convert_greens",
    "fetch_records",
    "invert_slip",
    "make_fault",
    "make_rupture",
    "moment_magnitude",
    "prepare_records",
    "read_fsp",
    "recover_checkerboard",
    "scan_rupture_velocity",
    "simulate_greens",
    "simulate_records",
    "write_fsp",
]
