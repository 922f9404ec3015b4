import numpy as np
import pytest

from seisnb_widgets._base.canvas import (
    Axes,
    Canvas,
    Image,
    Line,
    Marker,
    Points,
    Shortcut,
    Span,
    Text,
    Traces,
)
from seisnb_widgets._base.canvas.traces import decimate
from seisnb_widgets._base.controls import parse_numbers

BOARD = """
import numpy as np
from seisnb_widgets._base.canvas import *

events = []
def fail(_):
    raise ValueError("<img src=x> is wrong")
canvas = Canvas(
    ["a b"], widths=[1, 1], heights=[300], on_click=events.append, on_drag=events.append,
    shortcuts={"a": Shortcut("Note", events.append), "f": Shortcut("Fail", fail)},
)
frame = Axes(xlim=(0, 100), ylim=(0, 10), link="x")
canvas.draw("a", frame, [])
canvas.draw("b", frame, [])
canvas.overlay("a", [Span(20, 40, name="span", shortest=5), Marker(70, name="marker")])
"""


def test_decimation_keeps_every_extreme_in_its_place():
    values = np.zeros((2, 100_000), np.float32)
    values[0, 31_415], values[1, 77_777], values[1, :5000] = 3, -2, np.nan
    kept, lead, spacing = decimate(values, 0.01, most=2000)
    assert kept.size <= 2000
    assert (kept[0].max(), np.nanmin(kept[1])) == (3, -2)
    assert lead + spacing * kept[0].argmax() == pytest.approx(314.15, abs=2 * spacing)
    assert np.isnan(kept[1, :40]).all()


def test_a_still_picture_holds_every_kind_of_layer():
    canvas = Canvas(["a"], widths=[1], heights=[200])
    layers = [
        Image(np.eye(2), xlim=(0, 1), ylim=(0, 1)),
        Traces(np.ones((2, 5)), start=0, step=0.2, baseline=[0, 1], height=0.3),
        Line([0, 1], [0, 1], legend="$\\bad$"),
        Points([0.5], [0.5], error=[0.1]),
        Text(0, 0, "$\\bad$"),
    ]
    canvas.draw("a", Axes(xlim=(0, 1), ylim=(0, 1), title="$\\bad$"), layers)
    canvas.overlay("a", [Marker(0.2, label="P"), Span(0.4, 0.6)])
    figure = canvas.figure()
    assert figure._repr_png_().startswith(b"\x89PNG")
    (plot,) = figure.axes
    assert (len(plot.images), len(plot.patches), len(plot.texts)) == (1, 1, 3)


def test_an_action_that_fails_is_shown_until_the_next():
    keys = {"f": Shortcut("", lambda _: 1 / 0), "g": Shortcut("", lambda _: None)}
    canvas = Canvas(["a"], widths=[1], heights=[200], shortcuts=keys)
    canvas.receive({"type": "key", "key": "f"})
    assert "ZeroDivisionError" in canvas.error
    canvas.receive({"type": "key", "key": "g"})
    assert canvas.error == ""


@pytest.mark.parametrize("text", ["1.5 3", " 1.5,3 ", "1.5, 3", "1,5 3", "1,5; 3", "1,5;3;"])
def test_numbers_are_read_however_they_are_typed(text):
    assert parse_numbers(text, "Bands", "1 2") == [1.5, 3]


def test_clicks_keys_and_drags_reach_the_kernel_in_data_units(notebook):
    notebook.show(BOARD + "canvas")
    notebook.click("b", 55, 2)
    notebook.press("a")
    clicked, pressed = notebook.evaluate("events")
    assert clicked == pressed == ["b", pytest.approx(55, abs=0.3), pytest.approx(2, abs=0.1)]
    # JupyterLab's own meaning of "a" is a new cell.
    assert notebook.page.locator(".jp-Cell").count() == 1
    for start, end, moved in [
        (30, 35, ["span", 25, 45]),
        (40, 10, ["span", 20, 25]),
        (70, 90, ["marker", 90, 90]),
    ]:
        notebook.drag("a", start, end)
        assert notebook.evaluate("events[-1][:4]") == pytest.approx([*moved, True], abs=0.3)


def test_linked_panels_pan_and_zoom_without_the_kernel(notebook):
    notebook.show(BOARD + "canvas")
    notebook.drag("b", 60, 50)
    assert notebook.view("a") == pytest.approx([10, 110], abs=0.3)
    notebook.wheel(-np.log(2) / 0.002)
    assert notebook.view("a") == pytest.approx([35, 85], abs=0.5)
    notebook.press("0")
    assert notebook.view("a") == pytest.approx([0, 100])
    assert notebook.evaluate("events") == []


def test_help_opens_on_request_and_errors_are_text(notebook):
    notebook.show(BOARD + "canvas")
    overlay = notebook.canvas.locator(".seisnb-help")
    notebook.click("b", 50)
    assert not overlay.is_visible()
    notebook.press("?")
    assert overlay.is_visible()
    assert "Note" in notebook.text("help")
    notebook.press("Escape", "f")
    assert not overlay.is_visible()
    assert notebook.text("error") == "<img src=x> is wrong"
    assert notebook.canvas.locator("img").count() == 0


def test_an_image_lies_between_its_limits(notebook):
    notebook.show(
        BOARD + "image = Image([[0, 1], [np.nan, 0]], xlim=(0, 100), ylim=(0, 10), colormap='bwr')"
        "\ncanvas.draw('b', Axes(xlim=(0, 100), ylim=(10, 0)), [image])\ncanvas"
    )
    assert notebook.color("b", 25, 2.5) == [0, 0, 255, 255]
    assert notebook.color("b", 75, 2.5) == [255, 0, 0, 255]
    assert notebook.color("b", 25, 7.5) == [0, 0, 0, 0]


def test_zooming_into_decimated_traces_fetches_the_samples(notebook):
    notebook.show(
        BOARD + "values = np.zeros((2, 4_000_000), 'float32')\nvalues[0, 2_000_001] = 1\n"
        "traces = Traces(values, start=0, step=25e-6, baseline=[1, 6], height=3)\n"
        "canvas.draw('b', Axes(xlim=(49.9995, 50.0005), ylim=(0, 10)), [traces])\ncanvas"
    )
    ink = pytest.approx([34, 34, 34, 255], abs=2)
    assert notebook.color("b", 50 + 25e-6, 4) == ink
    assert notebook.color("b", 50 + 50e-6, 1) == ink
    assert notebook.color("b", 50 + 50e-6, 3.7) != ink


def test_colours_follow_the_theme(notebook):
    line = "canvas.overlay('b', [Line([0, 100], [5, 5], width=6)])\ncanvas"
    notebook.show(BOARD + line)
    assert notebook.color("b", 50, 5) == [34, 34, 34, 255]
    try:
        notebook.use_theme("dark")
        assert notebook.color("b", 50, 5) == [221, 221, 221, 255]
    finally:
        notebook.use_theme("light")
