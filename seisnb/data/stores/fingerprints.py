"""What tells whether a stored record is still what its archive would give."""

import hashlib

import numpy as np

from seisnb.data.archive.planning.plan import Plan
from seisnb.data.stores.store import COORDINATES

# Raise it whenever the same files and metadata come to give other samples or doubts.
PROCESSING_REVISION = 2


def fingerprints(plan: Plan) -> np.ndarray:
    """For each record, a hash of all that its samples and coordinates come from. Always odd."""
    index, pieces = plan.index, plan.pieces
    files = index.extents["file"][pieces["extent"]]
    responses = [*(response.fingerprint for response in plan.responses), ""]
    marks = np.empty(plan.bounds.size - 1, np.uint64)
    for record in range(marks.size):
        own = slice(plan.bounds[record], plan.bounds[record + 1])
        parts = [
            repr((_identity(plan, file), index.channels[channel], responses[response], *angles))
            for file, (channel, response, *angles) in zip(
                files[own].tolist(),
                pieces[own][["channel", "response", "azimuth", "dip"]].tolist(),
                strict=True,
            )
        ]
        coordinates = [plan.records[name][record].item() for name in COORDINATES]
        text = ascii((PROCESSING_REVISION, sorted(parts), coordinates))
        marks[record] = int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) | 1
    return marks


def _identity(plan: Plan, file: int) -> tuple:
    """Without its name, so that moving a file does not make it new."""
    if plan.index.runs is None:
        return int(plan.index.files.sizes[file]), int(plan.index.files.times[file])
    runs = plan.index.runs[file]
    return tuple((run.start, hashlib.sha256(run.samples.tobytes()).hexdigest()) for run in runs)
