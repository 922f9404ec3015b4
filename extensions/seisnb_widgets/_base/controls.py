"""Small ipywidgets controls that every widget uses."""

import re
from collections.abc import Callable
from typing import Any

import ipywidgets

from seisnb_widgets._base.canvas import Canvas


def row(*controls: ipywidgets.Widget) -> ipywidgets.HBox:
    return ipywidgets.HBox(controls, layout={"flex_flow": "row wrap"})


def compact(label: str, width: float) -> dict[str, Any]:
    """Arguments for a labelled control, ``width`` em wide."""
    return {
        "description": label,
        "style": {"description_width": "initial"},
        "layout": {"width": f"{width}em"},
    }


def button(
    canvas: Canvas, label: str, tooltip: str, action: Callable[[], object]
) -> ipywidgets.Button:
    """A button whose errors appear on the canvas."""
    made = ipywidgets.Button(description=label, tooltip=tooltip, layout={"width": "auto"})

    def clicked(_: object) -> None:
        with canvas.reporting_errors():
            action()

    made.on_click(clicked)
    return made


def on_change(canvas: Canvas, control: ipywidgets.Widget, action: Callable[[Any], object]) -> None:
    """Call ``action`` with each new value of a control; its errors appear on the canvas."""

    def changed(change: Any) -> None:
        with canvas.reporting_errors():
            action(change["new"])

    control.observe(changed, "value")


def parse_numbers(text: str, name: str, example: str) -> list[float]:
    """Numbers in a list. A comma between digits is a decimal mark if anything else parts them."""
    words = re.split(r",?\s+|;", text.strip())
    words = text.split(",") if len(words) == 1 else [word.replace(",", ".") for word in words]
    try:
        return [float(word) for word in words if word.strip()]
    except ValueError:
        raise ValueError(f"{name} must be numbers, such as {example}; got {text!r}.") from None
