"""Widgets for the judgement calls. Each calls a batch function of seisnb, and saves its edits."""

from seisnb_widgets.bootstrap_explorer import BootstrapExplorer
from seisnb_widgets.coda_fitter import CodaFitter
from seisnb_widgets.coda_map_explorer import CodaMapExplorer
from seisnb_widgets.dispersion_picker import DispersionPicker
from seisnb_widgets.greens_explorer import GreensExplorer
from seisnb_widgets.kappa_fitter import KappaFitter
from seisnb_widgets.picker import Picker
from seisnb_widgets.site_explorer import SiteExplorer
from seisnb_widgets.slip_explorer import SlipExplorer
from seisnb_widgets.slowness_explorer import SlownessExplorer
from seisnb_widgets.spreading_explorer import SpreadingExplorer
from seisnb_widgets.stack_editor import StackEditor
from seisnb_widgets.standard_explorer import StandardModelExplorer
from seisnb_widgets.wavefield_viewer import WavefieldViewer

__all__ = [
    "BootstrapExplorer",
    "CodaFitter",
    "CodaMapExplorer",
    "DispersionPicker",
    "GreensExplorer",
    "KappaFitter",
    "Picker",
    "SiteExplorer",
    "SlipExplorer",
    "SlownessExplorer",
    "SpreadingExplorer",
    "StackEditor",
    "StandardModelExplorer",
    "WavefieldViewer",
]
