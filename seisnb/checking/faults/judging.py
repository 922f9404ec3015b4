"""The tests of the data, in an order in which one fault does not pass for another."""

from dataclasses import replace

import numpy as np
import pandas as pd

from seisnb.checking.evidence.measuring import Measurements
from seisnb.checking.evidence.microseisms import Microseisms
from seisnb.checking.faults.gains import WRONG_RESPONSE, check_components, check_gains
from seisnb.checking.faults.noise import check_noise
from seisnb.checking.faults.orientation import check_orientation
from seisnb.checking.faults.polarity import check_polarity
from seisnb.checking.faults.positions import WRONG_POSITION, check_positions
from seisnb.checking.faults.timing import CLOCK_ERROR, check_timing
from seisnb.checking.findings import Doubt, Outcome, named_by

_PATH = ["distance", "azimuth", "back_azimuth", "due"]
_PLACE = ["station_latitude", "station_longitude"]


def judge(data: Measurements) -> dict[str, Outcome]:
    """Each test's outcome, by a short name."""
    noise = check_noise(data.records)
    positions = check_positions(data.records)
    records = _unplaced(data.records, positions.doubts)
    timing = check_timing(records)
    records = _unplaced(records, [d for d in timing.doubts if d.cause == WRONG_POSITION])
    data = replace(data, records=records)
    components = check_components(data)
    gains = check_gains(data, components)
    # A clock's error or a wrong response shifts the phase of microseisms, as a reversal does.
    shifted = [d for d in timing.doubts + gains.doubts if d.cause in (CLOCK_ERROR, WRONG_RESPONSE)]
    spectra = data.spectra * ~named_by(records, pd.DataFrame(shifted)).to_numpy()[:, None, None]
    microseisms = Microseisms(replace(data, spectra=spectra))
    polarity = check_polarity(records, microseisms)
    skewed = {doubt.station for doubt in components.doubts if doubt.component != "Z"}
    orientation = check_orientation(records, microseisms, polarity, skewed)
    return {
        "positions": positions,
        "timing": timing,
        "gains": gains,
        "components": components,
        "polarity": polarity,
        "orientation": orientation,
        "noise": noise,
    }


def _unplaced(records: pd.DataFrame, doubts: list[Doubt]) -> pd.DataFrame:
    """The records, without what follows from the positions in doubt."""
    records = records.copy()
    records.loc[named_by(records, pd.DataFrame(doubts)), _PATH] = np.nan
    records.loc[records["station"].isin([doubt.station for doubt in doubts]), _PLACE] = np.nan
    return records
