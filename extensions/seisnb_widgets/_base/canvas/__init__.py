"""The canvas that every widget draws on: panels of layers, with pan, zoom, drags and keys."""

from seisnb_widgets._base.canvas.layers import (
    Axes,
    Box,
    Handle,
    Image,
    Layer,
    Line,
    Marker,
    Points,
    Span,
    Text,
)
from seisnb_widgets._base.canvas.traces import Traces
from seisnb_widgets._base.canvas.widget import Canvas, Drag, Pointer, Shortcut

__all__ = [
    "Axes",
    "Box",
    "Canvas",
    "Drag",
    "Handle",
    "Image",
    "Layer",
    "Line",
    "Marker",
    "Pointer",
    "Points",
    "Shortcut",
    "Span",
    "Text",
    "Traces",
]
