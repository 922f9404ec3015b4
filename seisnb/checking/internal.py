"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.checking.faults.gains import WRONG_RESPONSE
from seisnb.checking.faults.orientation import REVERSED, SWAPPED, TURNED
from seisnb.checking.faults.positions import WRONG_POSITION
from seisnb.checking.findings import DATA
