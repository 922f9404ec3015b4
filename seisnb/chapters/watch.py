"""Following a running chapter: its cell, the progress bar in its kernel, and its cost."""

import contextlib
import os
import shutil
import sys
import time
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any

import psutil

_TICK = 0.2  # s
_LOG_EVERY = 20.0  # s between lines, where a line cannot be redrawn


class Watch:
    """Set ``place`` as the chapter advances; the kernel writes its own progress to ``status``."""

    def __init__(self, status: Path) -> None:
        self.status, self.place, self.peak_memory = status, "starting", 0
        self._start, self._cpu_time = time.monotonic(), 0.0
        self._kernel: psutil.Process | None = None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def cost(self) -> str:
        memory = self.peak_memory / 1e9
        return f"{self.elapsed:.0f} s ({self._cpu_time:.0f} s of CPU) and {memory:.2f} GB"

    def line(self) -> str:
        inner = ""
        with contextlib.suppress(OSError):
            inner = self.status.read_text(encoding="utf-8", errors="replace")
        return f"  {self.elapsed:.0f} s, {self.place}" + f": {inner}" * bool(inner)

    def attach(self, pid: int) -> None:
        """Count this process's memory and CPU time as the cost."""
        self._kernel = psutil.Process(pid)

    def follow(self, work: Future[Any]) -> None:
        """Show progress until the work is done."""
        shown = os.environ.get("SEISNB_PROGRESS") != "0"
        redraw, logged = shown and sys.stderr.isatty(), 0.0
        width = shutil.get_terminal_size().columns - 1
        try:
            while not wait([work], _TICK).done:
                self._measure()
                if redraw:
                    print(f"\r{self.line():{width}.{width}}", end="", file=sys.stderr, flush=True)
                elif shown and self.elapsed >= logged + _LOG_EVERY:
                    logged = self.elapsed
                    print(self.line(), file=sys.stderr, flush=True)
        finally:
            if redraw:
                print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)

    def _measure(self) -> None:
        if self._kernel:
            with contextlib.suppress(psutil.Error):
                self.peak_memory = max(self.peak_memory, self._kernel.memory_info().rss)
                cpu_time = sum(self._kernel.cpu_times()[:4])  # with its finished children's
                self._cpu_time = max(self._cpu_time, cpu_time)
