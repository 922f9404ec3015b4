"""The picker's controls: what is displayed, and export."""

import re
from collections.abc import Callable
from pathlib import Path

import ipywidgets

from seisnb_widgets._base.canvas import Canvas
from seisnb_widgets._base.controls import button, compact, on_change, parse_numbers
from seisnb_widgets._base.gathers import GROUPINGS
from seisnb_widgets.picker.view import Band, Display


def display(
    canvas: Canvas, start: Display, components: list[str], change: Callable[..., None]
) -> list[ipywidgets.Widget]:
    """Controls that call ``change`` with a field of `Display`."""
    by = ipywidgets.Dropdown(options=GROUPINGS, value=start.by, **compact("Section by", 13))
    component = ipywidgets.Dropdown(
        options=components, value=start.component, **compact("Component", 12)
    )
    band = ipywidgets.Text(
        " ".join(f"{corner or 0:g}" for corner in start.band or ()),
        placeholder="low high",
        continuous_update=False,
        **compact("Filter (Hz)", 13),
    )
    velocity = ipywidgets.FloatText(
        start.reduction_velocity or 0, step=0.5, **compact("Reduce by (km/s)", 15)
    )
    on_change(canvas, by, lambda new: change(by=new))
    on_change(canvas, component, lambda new: change(component=new))
    on_change(canvas, band, lambda new: change(band=_parse_band(new)))
    on_change(canvas, velocity, lambda new: change(reduction_velocity=new or None))
    return [by, component, band, velocity]


def export(canvas: Canvas, write: Callable[[Path], Path]) -> list[ipywidgets.Widget]:
    """A file name and a button. Replacing a file, which may be a bulletin, takes two presses."""
    name = ipywidgets.Text("edited-picks.csv", **compact("File (.csv or .xml)", 21))
    warned: set[Path] = set()

    def pressed() -> None:
        path = Path(name.value.strip()).expanduser().absolute()
        if path.is_file() and path not in warned:
            warned.add(path)
            raise ValueError(f"{path} exists. Press Export again to replace it.")
        warned.add(write(path))
        summary = canvas.status.partition("\n")[0]
        canvas.status = f"{summary}\nPicks written to {path}"

    return [name, button(canvas, "Export", "Write all picks to this file", pressed)]


def _parse_band(text: str) -> Band | None:
    """One number is a high-pass, and a corner of 0 is left open."""
    corners = parse_numbers(re.sub(r"(?<=\d)\s*[-–]", " ", text), "The filter's corners", "1 8")
    if len(corners) > 2:
        raise ValueError(f"The filter takes a low and a high corner, such as 1 8; got {text!r}.")
    low, high = (*corners, 0, 0)[:2]
    return (low or None, high or None) if low or high else None
