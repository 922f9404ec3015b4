"""What every chapter sets up in its first cell."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from seisnb.chapters.claims import Claims

if TYPE_CHECKING:
    from seisnb.chapters.results import Results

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
        from seisnb.plot import use_style

        self.name = name
        self.size = check_size(size or os.environ.get(SIZE_VARIABLE) or "demo")
        self.claims = Claims()
        self._obstacles: dict[str, str] = {}
        self._results: Results | None = None
        self._current, self._paths = "", dict[str, Path]()
        self._saved: dict[str, list[str]] = {}
        self._needed_by: dict[str, set[str]] = {}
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

    def save_in(self, folder: str | os.PathLike[str], *, inputs: Any = None) -> None:
        """Choose the folder for what steps `save`, and take the last run's results out of it.

        Only files that a chapter wrote, and that nobody changed since, are deleted. Any other
        that is in a step's way moves to ``earlier/``, unless it is among the paths in ``inputs``.
        """
        from seisnb.chapters.results import Results

        self._results, self._saved = Results(folder, inputs), {}

    @contextmanager
    def step(self, name: str, *, saves: Sequence[str] = ()) -> Iterator[None]:
        """A block that says what its input lacks, instead of stopping the notebook.

        Only refusals of input (ValueError and OSError) are caught. `steps` keeps the outcome.
        ``saves`` names the files that it may `save`. Their old copies go when it starts, and so
        do the results of the steps that needed it.
        """
        self._withdraw(name)
        self._current, self._paths, self._obstacles[name] = name, {}, "It did not finish."
        if self._results:
            self._paths = {file: self._results.make_room(file) for file in saves}
        try:
            yield
        except (ValueError, OSError) as error:
            self._obstacles[name] = str(error) or type(error).__name__
            print(f"{name} was not done. {self._obstacles[name]}")
        else:
            self._obstacles[name] = ""
        finally:
            if self._results:
                self._saved[name] = self._results.record(self._paths.values())
            self._current, self._paths = "", {}
        if path := os.environ.get(STEPS_VARIABLE):
            Path(path).write_text(json.dumps(self.steps), encoding="utf-8")

    def _withdraw(self, name: str) -> None:
        if self._results:
            self._results.withdraw(self._saved.pop(name, []))
        for later in self._needed_by.pop(name, set()):
            if self._saved.get(later):
                self._obstacles[later] = f"Run it again, since {name!r} was."
            self._withdraw(later)

    def needs(self, *names: str) -> None:
        """End the current `step` unless these steps are done."""
        for name in names:
            if self._current:
                self._needed_by.setdefault(name, set()).add(self._current)
            if self.steps.get(name) != "done":
                raise ValueError(f"It needs the step {name!r}.")

    def save(self, name: str, result: Any = None) -> Path:
        """Write a table or a figure as one of the current `step`'s files, and return its path.

        Without a ``result``, the path is for the caller to write to.
        """
        from seisnb.data import write_table

        if name not in self._paths:
            raise KeyError(f"To save {name}, call save_in, and list it in the step's saves=.")
        path = self._paths[name]
        path.parent.mkdir(parents=True, exist_ok=True)
        if hasattr(result, "savefig"):
            result.savefig(path, dpi=200)
        elif result is not None:
            write_table(result, path)
        return path

    @property
    def saved(self) -> list[str]:
        """The files that the steps have saved."""
        return [file for files in self._saved.values() for file in files]

    @property
    def steps(self) -> dict[str, str]:
        """For each `step` that was tried, "done" or what stopped it."""
        return {name: obstacle or "done" for name, obstacle in self._obstacles.items()}

    def __repr__(self) -> str:
        return f"Chapter({self.name!r}, size={self.size!r})"
