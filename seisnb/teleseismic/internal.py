"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.teleseismic.alignment import array_names, picked_p
from seisnb.teleseismic.embedding import CLEARANCE, RIM
from seisnb.teleseismic.ordering import in_order
from seisnb.teleseismic.path import Receiver, t_stars
from seisnb.teleseismic.primitive import AROUND_P, ELEMENTS, tensor_elements
from seisnb.teleseismic.rays import KM_PER_DEGREE, ray_coordinates
from seisnb.teleseismic.search import by_depth, enclosed_by, measured_stacks
from seisnb.teleseismic.sites import AXES, check_volume
from seisnb.teleseismic.swings import find_swings
