"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.amplitudes._standard.constraints import CHOICES, trend_rows
from seisnb.amplitudes._standard.fitting import DroppedTermWarning
from seisnb.amplitudes.path import SPREADING, spreading_basis
from seisnb.amplitudes.spectra import gated
from seisnb.amplitudes.table import Table, checked_table
