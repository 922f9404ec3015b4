"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.fd import closure
from seisnb.fd.driver import check_threads, run_plan
from seisnb.fd.forcing import Forcing, source_list
from seisnb.fd.frames import Frames, Variable, plan_frames
from seisnb.fd.grid import Grid
from seisnb.fd.layout import Field, X, Y, Z, is_staggered
from seisnb.fd.plan import Plan
from seisnb.fd.quantities import components
from seisnb.fd.receivers import Traces, plan_traces
from seisnb.fd.request import (
    START,
    check_room,
    in_order,
    plausible_duration,
    read_receivers,
    receiver_count,
    record_rate,
)
from seisnb.fd.setting import Options, Setting, make_setting
from seisnb.fd.sweep import TAP_LEVELS
from seisnb.fd.taps import Taps
