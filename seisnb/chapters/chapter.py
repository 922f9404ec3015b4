"""What every chapter sets up in its first cell."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from seisnb.chapters.claims import Claims

SIZES = ("demo", "full")
SIZE_VARIABLE = "SEISNB_SIZE"
# Set by the runner: the folder that holds work/, and the file in which it looks for the steps.
WORK_VARIABLE = "_SEISNB_WORK_FOLDER"
STEPS_VARIABLE = "_SEISNB_STEPS_FILE"

T = TypeVar("T")


def check_size(size: str) -> str:
    if size not in SIZES:
        raise ValueError(f"There is no size {size!r}. Choose from {', '.join(SIZES)}.")
    return size


class Chapter:
    """A chapter's size, its folder for stored work, and its `claims`. Applies the figure style.

    ``size`` is ``"demo"`` or ``"full"``. By default it is what ``seisnb run --size`` asked for,
    and demo in JupyterLab.
    """

    def __init__(self, name: str, *, size: str | None = None) -> None:
        from seisnb.plot.style import use_style

        self.name = name
        self.size = check_size(size or os.environ.get(SIZE_VARIABLE) or "demo")
        self.claims = Claims()
        self._obstacles: dict[str, str] = {}
        self._work = Path(os.environ.get(WORK_VARIABLE) or Path.cwd()) / "work" / name / self.size
        use_style()

    def by_size(self, *, demo: T, full: T) -> T:
        """The value that goes with this run's size."""
        return full if self.size == "full" else demo

    @property
    def work(self) -> Path:
        """A folder that outlives the kernel, for stores that let a long run resume."""
        self._work.mkdir(parents=True, exist_ok=True)
        return self._work

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        """A block that says what its input lacks, instead of stopping the notebook.

        Only refusals of input (ValueError and OSError) are caught. `steps` keeps the outcome.
        """
        self._obstacles[name] = "It did not finish."
        try:
            yield
        except (ValueError, OSError) as error:
            self._obstacles[name] = str(error) or type(error).__name__
            print(f"{name} was not done. {self._obstacles[name]}")
        else:
            self._obstacles[name] = ""
        if path := os.environ.get(STEPS_VARIABLE):
            Path(path).write_text(json.dumps(self.steps), encoding="utf-8")

    def needs(self, *names: str) -> None:
        """End the current `step` unless these steps are done."""
        for name in names:
            if self.steps.get(name) != "done":
                raise ValueError(f"It needs the step {name!r}.")

    @property
    def steps(self) -> dict[str, str]:
        """For each `step` that was tried, "done" or what stopped it."""
        return {name: obstacle or "done" for name, obstacle in self._obstacles.items()}

    def __repr__(self) -> str:
        return f"Chapter({self.name!r}, size={self.size!r})"
