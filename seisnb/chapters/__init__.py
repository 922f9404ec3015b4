"""Chapters: notebooks that check their results against print, and the means to run them."""

from typing import TYPE_CHECKING

from seisnb._core.lazy_names import lazy_names
from seisnb.chapters.chapter import Chapter
from seisnb.chapters.claims import Claims
from seisnb.chapters.runner import ChapterError, available, run

if TYPE_CHECKING:
    from seisnb.chapters.survey import Survey

__all__ = ["Chapter", "ChapterError", "Claims", "Survey", "available", "run"]

# It imports ObsPy, which the runner does not need.
__getattr__ = lazy_names(__name__, Survey="seisnb.chapters.survey")
