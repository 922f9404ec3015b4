"""What can be recorded, written as sums of the solver's fields and their derivatives."""

from typing import Any, NamedTuple

from seisnb.fd._scheme.layout import AXIS_NAMES, Field, Layout, X, Y, Z

UNITS = {
    "velocity": "m/s",
    "displacement": "m",
    "stress": "Pa",
    "strain": "1",
    "divergence": "1/s",
    "curl": "1/s",
}
INTEGRATED = ("displacement", "strain")  # the time integrals of what their terms give

_PASCALS, _PER_METRE = 1e6, 1e-3  # the solver works in m/s, MPa and km


class Term(NamedTuple):
    factor: Any  # one number, or one for each point
    field: Field
    along: int | None = None  # the axis of a derivative, per km


def check_quantity(quantity: str) -> None:
    if quantity not in UNITS:
        raise ValueError(f"{quantity!r} cannot be recorded. Choose from {', '.join(UNITS)}.")


def components(quantity: str, layout: Layout) -> dict[str, list[Term]]:
    """The terms of each component, named by its axes, with z down."""

    def name(field: Field) -> str:
        return "".join(AXIS_NAMES[axis] for axis in field)

    if quantity in ("velocity", "displacement"):
        return {name(field): [Term(1, field)] for field in layout.velocities}
    if quantity == "stress":
        return {name(field): [Term(_PASCALS, field)] for field in layout.stresses}
    if quantity == "strain":
        return {
            name((a, b)): [Term(_PER_METRE, (a,), a)]
            if a == b
            else [Term(_PER_METRE / 2, (a,), b), Term(_PER_METRE / 2, (b,), a)]
            for a, b in layout.stresses
        }
    if quantity == "divergence":
        return {"": [Term(_PER_METRE, (a,), a) for a in layout.axes]}
    return {
        name((a,)): [Term(_PER_METRE, (c,), b), Term(-_PER_METRE, (b,), c)]
        for a, b, c in ((X, Y, Z), (Y, Z, X), (Z, X, Y))
        if b in layout.axes and c in layout.axes
    }
