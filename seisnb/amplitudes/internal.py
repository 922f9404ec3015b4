"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.amplitudes.constraints import CHOICES
from seisnb.amplitudes.spectra import gated
from seisnb.amplitudes.standard import DroppedTermWarning
from seisnb.amplitudes.table import Table, checked_table
