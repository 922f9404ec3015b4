"""Following a running chapter: its cell, the progress bar in its kernel, and its cost."""

import contextlib
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

_TICK = 0.2  # s
_LOG_EVERY = 20.0  # s between lines, where a line cannot be redrawn


class Watch:
    """Set ``place`` as the chapter advances; the kernel writes its own progress to ``status``."""

    def __init__(self, status: Path) -> None:
        self.status, self.place, self.peak_memory = status, "starting", 0
        self._start, self._cpu_time = time.monotonic(), 0.0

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

    @contextlib.contextmanager
    def following(self, pid: int) -> Iterator[None]:
        done = threading.Event()
        thread = threading.Thread(target=self._follow, args=(psutil.Process(pid), done))
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _follow(self, kernel: psutil.Process, done: threading.Event) -> None:
        shown = os.environ.get("SEISNB_PROGRESS") != "0"
        redraw, logged = shown and sys.stderr.isatty(), 0.0
        width = shutil.get_terminal_size().columns - 1
        while not done.wait(_TICK):
            with contextlib.suppress(psutil.Error):
                self.peak_memory = max(self.peak_memory, kernel.memory_info().rss)
                self._cpu_time = sum(kernel.cpu_times()[:4])  # with its finished children's
            if redraw:
                print(f"\r{self.line():{width}.{width}}", end="", file=sys.stderr, flush=True)
            elif shown and self.elapsed >= logged + _LOG_EVERY:
                logged = self.elapsed
                print(self.line(), file=sys.stderr, flush=True)
        if redraw:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
