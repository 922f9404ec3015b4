"""A person's changes to a record's curve, kept as one flag in the file of edits."""

import json
from dataclasses import dataclass, replace

import numpy as np

FORMAT_VERSION = 1
_SAME_PERIOD = 0.05  # in ln(period)

Pairs = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Guides:
    """``points`` are (period, velocity) for the ridge to pass; ``cuts`` are ranges of period."""

    points: Pairs = ()
    cuts: Pairs = ()

    @classmethod
    def parse(cls, text: str) -> "Guides":
        if not text:
            return cls()
        try:
            saved = json.loads(text)
            if saved["version"] <= FORMAT_VERSION:
                points, cuts = (
                    tuple((float(a), float(b)) for a, b in saved[key]) for key in ("points", "cuts")
                )
                return cls(points, cuts)
        except (ValueError, KeyError, TypeError):
            raise ValueError(
                f"The saved dispersion picks {text!r} cannot be read. The flags named rayleigh and "
                "love belong to the dispersion picker; remove this one with Edits.set_flag."
            ) from None
        raise ValueError(
            f"The saved dispersion picks have format version {saved['version']}, and this seisnb "
            f"reads up to {FORMAT_VERSION}. Upgrade seisnb to open them."
        )

    def text(self) -> str | None:
        saved = {"version": FORMAT_VERSION, "points": self.points, "cuts": self.cuts}
        return json.dumps(saved) if self.points or self.cuts else None

    def with_point(self, period: float, velocity: float, restored: tuple[float, float]) -> "Guides":
        """Replace any point at about this period, and take ``restored`` out of the cuts."""
        if not (0 < period < np.inf and 0 < velocity < np.inf):
            raise ValueError(f"A pick needs a positive period and velocity: {period}, {velocity}.")
        others = tuple(p for p in self.points if abs(np.log(p[0] / period)) > _SAME_PERIOD)
        pieces = [
            piece
            for low, high in self.cuts
            for piece in ((low, min(high, restored[0])), (max(low, restored[1]), high))
        ]
        cuts = tuple((low, high) for low, high in pieces if low < high)
        return Guides((*others, (float(period), float(velocity))), cuts)

    def with_cut(self, shortest: float, longest: float) -> "Guides":
        if not 0 <= shortest <= longest < np.inf:
            raise ValueError(
                f"A cut runs from a shorter to a longer period: {shortest}, {longest}."
            )
        return replace(self, cuts=(*self.cuts, (float(shortest), float(longest))))

    def is_cut(self, periods: np.ndarray) -> np.ndarray:
        low, high = np.reshape(self.cuts, (-1, 2)).T
        return ((periods[:, None] >= low) & (periods[:, None] <= high)).any(axis=1)
