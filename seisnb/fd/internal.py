"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.earth.request import (
    START,
    check_room,
    in_order,
    plausible_duration,
    read_receivers,
    receiver_count,
    record_rate,
)
from seisnb.fd._handover.plan import Plan
from seisnb.fd._plan.discretisation import Options, Setting, make_setting
from seisnb.fd._plan.frames import Frames, Variable, plan_frames
from seisnb.fd._plan.receivers import Traces, plan_traces
from seisnb.fd._plan.sources import Forcing, source_list
from seisnb.fd._run import check_threads, run_plan
from seisnb.fd._scheme import closure
from seisnb.fd._scheme.grid import Grid
from seisnb.fd._scheme.layout import TAP_LEVELS, Field, X, Y, Z, is_staggered
from seisnb.fd._scheme.quantities import components
from seisnb.fd._scheme.taps import Taps
