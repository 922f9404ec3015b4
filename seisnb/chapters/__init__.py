"""Chapters: notebooks that check their results against print, and the means to run them."""

from typing import TYPE_CHECKING, Any

from seisnb.chapters.chapter import Chapter
from seisnb.chapters.claims import Claims
from seisnb.chapters.runner import ChapterError, available, run

if TYPE_CHECKING:
    from seisnb.chapters.survey import Survey

__all__ = ["Chapter", "ChapterError", "Claims", "Survey", "available", "run"]


def __getattr__(name: str) -> Any:
    if name != "Survey":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from seisnb.chapters.survey import Survey  # it imports ObsPy, which the runner does not need

    return Survey
