"""The kernel's half of the canvas: it holds the layers, and turns events into calls."""

import json
import logging
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import anywidget
import traitlets

from seisnb_widgets._base.canvas.layers import Axes, Layer
from seisnb_widgets._base.canvas.traces import Traces

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SCRIPTS = Path(__file__).parent / "js"
_log = logging.getLogger("seisnb_widgets")


class Pointer(NamedTuple):
    """Where the pointer is, in a panel's own units."""

    panel: str
    x: float
    y: float


class Drag(NamedTuple):
    """The new place of a named span or box, or of a marker or handle (as both start and end)."""

    name: str
    start: float
    end: float
    released: bool
    low: float = math.nan  # a box's range of y
    high: float = math.nan


class Shortcut(NamedTuple):
    """A key's line in the help, and what it calls: with the pointer, or None if it is outside."""

    meaning: str
    action: Callable[[Pointer | None], object]


@cache
def _module() -> str:
    sources = {path.name: path.read_text("utf-8") for path in sorted(_SCRIPTS.glob("*.js"))}
    loader = sources.pop("loader.js")
    return f'{loader}\nexport default await load({json.dumps(sources)}, "main.js");\n'


class Canvas(anywidget.AnyWidget):
    """Panels on a grid.

    ``mosaic`` has one string of panel names for each row; a repeated name spans cells, and
    "." is an empty one.
    ``widths`` are the columns' shares, and ``heights`` the rows' pixels. A panel has a scene,
    which may be heavy, and over it an overlay that is cheap to replace.
    """

    _esm = _module()
    _css = (_SCRIPTS / "style.css").read_text("utf-8")

    panels = traitlets.List(traitlets.Unicode()).tag(sync=True)
    grid = traitlets.Dict().tag(sync=True)
    shortcuts: Any = traitlets.List().tag(sync=True)
    status = traitlets.Unicode().tag(sync=True)
    error = traitlets.Unicode().tag(sync=True)

    def __init__(
        self,
        mosaic: Sequence[str],
        *,
        widths: Sequence[float],
        heights: Sequence[int],
        shortcuts: Mapping[str, Shortcut] | None = None,
        on_click: Callable[[Pointer], object] | None = None,
        on_drag: Callable[[Drag], object] | None = None,
        on_brush: Callable[[Pointer, Pointer], object] | None = None,
    ) -> None:
        self.mosaic, self.widths, self.heights = [row.split() for row in mosaic], widths, heights
        self.scenes: dict[str, tuple[Axes, Sequence[Layer]]] = {}
        self.overlays: dict[str, Sequence[Layer]] = {}
        self._shortcuts, self._on_click, self._on_drag = dict(shortcuts or {}), on_click, on_drag
        self._on_brush = on_brush
        self._serial = 0
        super().__init__(
            panels=list(dict.fromkeys(name for row in self.mosaic for name in row if name != ".")),
            grid={
                "gridTemplateAreas": " ".join(f'"{row}"' for row in mosaic),
                "gridTemplateColumns": " ".join(f"{width}fr" for width in widths),
                "gridTemplateRows": " ".join(f"{height}px" for height in heights),
            },
            shortcuts=[[key, shortcut.meaning] for key, shortcut in self._shortcuts.items()],
        )
        # A trait for each part of each panel, so that changing one sends only that one.
        kinds = {"scene": traitlets.Dict, "overlay": traitlets.List, "tints": traitlets.List}
        self.add_traits(
            **{f"{k}_{p}": kind().tag(sync=True) for k, kind in kinds.items() for p in self.panels}
        )
        self.on_msg(lambda _widget, event, _buffers: self.receive(event))

    def draw(self, panel: str, axes: Axes, layers: Sequence[Layer]) -> None:
        """Replace a panel's frame and scene."""
        self.scenes[panel] = (axes, layers)
        self._serial += 1
        scene = {"serial": self._serial, "axes": axes.encode()}
        self.set_trait(f"scene_{panel}", scene | {"layers": [each.encode() for each in layers]})

    def overlay(self, panel: str, layers: Sequence[Layer]) -> None:
        """Replace what is drawn over a panel's scene."""
        self.overlays[panel] = layers
        self.set_trait(f"overlay_{panel}", [layer.encode() for layer in layers])

    def tint(self, panel: str, colors: Sequence[str]) -> None:
        """Colour each row of a panel's traces, without sending the traces again."""
        self.set_trait(f"tints_{panel}", list(colors))

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        """Send a block's changes together, and show its error, if any, in the widget."""
        with self.hold_sync():
            self.error = ""
            try:
                yield
            except (ValueError, OSError) as error:
                self.error = str(error)
            except Exception as error:
                _log.exception("A widget's action failed")
                self.error = f"{type(error).__name__}: {error}"

    def receive(self, event: Mapping[str, Any]) -> None:
        """Act on one event from the browser, which sends no other until this one is answered."""
        try:
            if event["type"] == "view":
                self._send_detail(event["panel"], event["xlim"], event["ylim"])
            else:
                with self.reporting_errors():
                    self._dispatch(event)
        finally:
            self.send({"type": "done", "ticket": event.get("ticket")})

    def figure(self) -> "Figure":
        """The same panels as a Matplotlib figure."""
        from seisnb_widgets._base.canvas.still import still_picture

        return still_picture(self)

    def _dispatch(self, event: Mapping[str, Any]) -> None:
        pointer = Pointer(event["panel"], event["x"], event["y"]) if "panel" in event else None
        if event["type"] == "key":
            self._shortcuts[event["key"]].action(pointer)
        elif event["type"] == "click" and self._on_click and pointer:
            self._on_click(pointer)
        elif event["type"] == "brush" and self._on_brush and pointer:
            self._on_brush(Pointer(**event["from"]), pointer)
        elif event["type"] == "drag" and self._on_drag:
            place = event.get("x", event.get("y"))
            start, end = (event["start"], event["end"]) if place is None else (place, place)
            y = {side: event[side] for side in ("low", "high") if side in event}
            self._on_drag(Drag(event["name"], start, end, event["released"], **y))

    def _send_detail(self, panel: str, xlim: list[float], ylim: list[float]) -> None:
        serial = getattr(self, f"scene_{panel}")["serial"]
        for index, layer in enumerate(self.scenes[panel][1]):
            if isinstance(layer, Traces) and (excerpt := layer.excerpt(xlim, ylim)):
                address = {"type": "detail", "panel": panel, "serial": serial, "index": index}
                self.send(address | excerpt[0], [excerpt[1]])
