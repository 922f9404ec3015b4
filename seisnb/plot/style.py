"""The one figure style, and the helpers that every figure is made with."""

import io
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
import matplotlib.figure
from cycler import cycler

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
INK = "#222222"
FAINT = "#999999"

_STYLE: dict[Any, Any] = {
    "figure.figsize": (8.0, 4.5),
    "figure.dpi": 110,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.edgecolor": "#555555",
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-3, 5),
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
    "savefig.facecolor": "white",
}

P = ParamSpec("P")
R = TypeVar("R")


class Figure(matplotlib.figure.Figure):
    """A figure that pyplot does not track, so a notebook shows it once: when it is the result."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", bbox_inches="tight")
        return buffer.getvalue()


def use_style() -> None:
    """Give all later Matplotlib figures the style that seisnb's own always have."""
    if mpl.get_backend(auto_select=False) != "agg":
        import matplotlib.pyplot as plt

        plt.get_backend()  # a notebook's backend sets its own style when it loads
    mpl.rcParams.update(_STYLE)


def styled(function: Callable[P, R]) -> Callable[P, R]:
    """Draw in the project's style without changing the user's settings."""

    @wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        with mpl.rc_context(_STYLE):
            return function(*args, **kwargs)

    return wrapper


@styled
def subplots(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (8.0, 4.5), **options: Any
) -> tuple[Figure, Any]:
    """Like ``pyplot.subplots``, in the project's style. ``size`` is in inches.

    A notebook shows the figure when it is the last expression of a cell.
    """
    figure = Figure(figsize=size)
    return figure, figure.subplots(rows, columns, **options)


def axes_or_new(ax: Any, size: tuple[float, float] = (8.0, 4.5), **subplot: Any) -> Any:
    """The caller's axes, or those of a new figure."""
    return subplots(size=size, subplot_kw=subplot)[1] if ax is None else ax


def literal(text: object) -> str:
    """A name from a user's file, protected from being read as mathtext."""
    return str(text).replace("$", r"\$")


def mark_stand_in(figure: Any) -> Any:
    """Label a figure as showing synthetic data that stand in for observations, and return it."""
    figure.supxlabel(
        "Synthetic stand-in: it tests the method, and says nothing about the Earth",
        color=COLOURS[1],
        fontsize=9,
    )
    return figure
