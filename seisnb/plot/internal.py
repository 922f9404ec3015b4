"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.plot import planes
from seisnb.plot.coda import CHI_LABEL, STACK_LABEL, CodaCurves, chi_models, readings
from seisnb.plot.coda_mapping import cell_box, colour_scale, outline, value_label
from seisnb.plot.dispersion import VELOCITY_LABEL, staircase
from seisnb.plot.rupture import SLIP_COLOURS, along_label, slip_arrows
from seisnb.plot.slowness import cell_edges, energy_inks
from seisnb.plot.style import COLOURS, FAINT, INK, Figure, literal, styled
