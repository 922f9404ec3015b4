"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.teleseismic._arrays.alignment import array_names, picked_p
from seisnb.teleseismic._arrays.swings import find_swings
from seisnb.teleseismic._greens.embedding import CLEARANCE, RIM
from seisnb.teleseismic._greens.ordering import in_order
from seisnb.teleseismic._greens.path import Receiver, t_stars
from seisnb.teleseismic._greens.primitive import AROUND_P, apply_mechanisms
from seisnb.teleseismic._search.search import marginals, measured_stacks
from seisnb.teleseismic._search.sites import check_volume, site_columns
