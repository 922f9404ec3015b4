"""Writing relocated events for other programs."""

import io
import os
from pathlib import Path

import obspy
import pandas as pd
from obspy.core import event as quakeml
from obspy.geodetics import kilometers2degrees

from seisnb._core.storage.drafts import write_whole
from seisnb.data.internal import NAMESPACE, csv_bytes, export_format, quakeml_event


def write_locations(
    events: pd.DataFrame, picks: pd.DataFrame, path: str | os.PathLike[str]
) -> Path:
    path = Path(path).expanduser()
    if export_format(path) == "csv":
        return write_whole(path, csv_bytes(events.reset_index()))
    catalog = obspy.Catalog(resource_id="smi:local/relocation")
    groups = dict(list(picks.groupby("event")))
    for name, row in events.iterrows():
        own = groups.get(name, picks.iloc[:0])
        event = quakeml_event(str(name), own, row)
        origin = event.origins[0]
        if row["status"] == "ok":
            _describe(origin, row, own)
        else:
            text = f"Not relocated: {row['reason']}."
            origin.comments.append(quakeml.Comment(text=text, force_resource_id=False))
        catalog.append(event)
    buffer = io.BytesIO()
    catalog.write(buffer, format="QUAKEML", nsmap={"seisnb": NAMESPACE})
    return write_whole(path, buffer.getvalue())


def _describe(origin: quakeml.Origin, row: pd.Series, picks: pd.DataFrame) -> None:
    origin.depth_type = None if origin.depth is None else "operator assigned"
    origin.quality = quakeml.OriginQuality(
        used_phase_count=len(picks), standard_error=row["rms"], azimuthal_gap=row["gap"]
    )
    if pd.notna(row["semi_major"]):
        origin.time_errors = quakeml.QuantityError(row["time_error"])
        origin.origin_uncertainty = quakeml.OriginUncertainty(
            max_horizontal_uncertainty=1000 * row["semi_major"],
            min_horizontal_uncertainty=1000 * row["semi_minor"],
            azimuth_max_horizontal_uncertainty=row["ellipse_azimuth"],
            confidence_level=100 * row["confidence"],
            preferred_description="uncertainty ellipse",
        )
    for arrival, pick in zip(origin.arrivals, picks.to_dict("records"), strict=True):
        arrival.distance, arrival.azimuth = kilometers2degrees(pick["distance"]), pick["azimuth"]
        arrival.time_residual, arrival.time_weight = pick["residual"], pick["weight"]
