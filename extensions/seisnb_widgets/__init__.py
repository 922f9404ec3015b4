"""Widgets for the judgement calls. Each calls a batch function of seisnb, and saves its edits."""

from seisnb_widgets.bootstrap.explorer import BootstrapExplorer
from seisnb_widgets.bootstrap.standard_model import StandardModelExplorer
from seisnb_widgets.coda.fitter import CodaFitter
from seisnb_widgets.coda_map.explorer import CodaMapExplorer
from seisnb_widgets.dispersion.picker import DispersionPicker
from seisnb_widgets.greens.explorer import GreensExplorer
from seisnb_widgets.kappa.fitter import KappaFitter
from seisnb_widgets.picker.picker import Picker
from seisnb_widgets.site.explorer import SiteExplorer
from seisnb_widgets.slip.explorer import SlipExplorer
from seisnb_widgets.slowness.explorer import SlownessExplorer
from seisnb_widgets.spreading.explorer import SpreadingExplorer
from seisnb_widgets.stack.editor import StackEditor
from seisnb_widgets.wavefield.viewer import WavefieldViewer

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
