"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.fd._handover.setting import Setting
from seisnb.fd.injection import Injection
