"""Chapters: notebooks that check their results against print, and the means to run them."""

from seisnb.chapters.chapter import Chapter
from seisnb.chapters.claims import Claims
from seisnb.chapters.runner import ChapterError, available, run

__all__ = ["Chapter", "ChapterError", "Claims", "available", "run"]
