"""Finding, copying and running the chapters' notebooks."""

import json
import os
import re
import shutil
import tempfile
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import seisnb
from seisnb._core.bundled import bundled_folder
from seisnb._core.machine.progress import STATUS_VARIABLE
from seisnb._core.storage.drafts import write_whole
from seisnb.chapters.chapter import SIZE_VARIABLE, STEPS_VARIABLE, WORK_VARIABLE, check_size
from seisnb.chapters.claims import MIME_TYPE
from seisnb.chapters.watch import Watch


class ChapterError(RuntimeError):
    """A cell of a chapter raised an exception, or the chapter did nothing."""


class Notebook(NamedTuple):
    path: Path
    own: bool  # the user's, and not the copy that came with seisnb


class Outcome(NamedTuple):
    folder: Path
    cost: str  # in time and memory
    undone: dict[str, str]  # what stopped each step that was not done


def available() -> list[str]:
    """The names of the chapters, in reading order."""
    return sorted(path.stem for path in bundled_folder("notebooks").glob("*.ipynb"))


def find(chapter: str | os.PathLike[str]) -> Path:
    """The notebook for a chapter's name, number or title, or for a path to an .ipynb file."""
    return locate(chapter).path


def locate(chapter: str | os.PathLike[str]) -> Notebook:
    """As `find`. A copy in the working directory comes before the chapter that it was made from."""
    text = os.fspath(chapter)
    names = [
        name
        for name in available()
        if text in (name, name.partition("-")[2]) or text.zfill(2) == name.partition("-")[0]
    ]
    for name in (text.removesuffix(".ipynb"), *names):
        if (path := Path(f"{name}.ipynb")).is_file():
            return Notebook(path.parent.resolve() / path.name, own=True)
    if names:
        return Notebook(_bundled(names[0]), own=False)
    raise ValueError(
        f"There is no chapter or notebook {text!r}. Choose from {', '.join(available())}."
    )


def _bundled(name: str) -> Path:
    return bundled_folder("notebooks") / f"{name}.ipynb"


def copy_chapters(folder: Path) -> list[Path]:
    """Copy into the folder each chapter that it lacks, and return the new files."""
    folder.mkdir(parents=True, exist_ok=True)
    copied = []
    for name in available():
        target = folder / f"{name}.ipynb"
        if not os.path.lexists(target):
            shutil.copyfile(_bundled(name), target)  # not the mode: the install may be read-only
            copied.append(target)
    return copied


def kernel_environment() -> dict[str, str]:
    """This process's environment, made to mean the same from another working directory."""
    environment = dict(os.environ)
    for name, value in os.environ.items():
        if value and re.fullmatch(r"SEISNB_\w+_DIR|NUMBA_CACHE_DIR", name):
            environment[name] = str(Path(value).expanduser().resolve())
    return environment


def run(
    chapter: str | os.PathLike[str],
    *,
    size: str = "demo",
    out: str | os.PathLike[str] = "reports",
) -> Path:
    """Run a chapter, or any notebook, in a new kernel; return the folder ``out/CHAPTER``.

    That folder receives ``report.html``, ``claims.json`` and the chapter's stored work. A notebook
    of your own runs in its own folder, as in Jupyter, and your copy of a chapter in the working
    directory comes before the original. If a cell fails, or no step could be done, the report says
    why, no claims file is left, and `ChapterError` is raised. A claim that differs is a result, not
    a failure. An interrupted run leaves the previous report, and the stored work, as they are.
    """
    outcome = run_and_measure(locate(chapter), size, Path(out))
    if outcome.undone:
        warnings.warn(f"Some steps were not done.\n{listed(outcome.undone)}", stacklevel=2)
    return outcome.folder


def run_and_measure(source: Notebook, size: str, out: Path) -> Outcome:
    """As `run`; also says what the run cost, and what it left undone."""
    from seisnb.chapters.kernel import execute
    from seisnb.chapters.report import render

    name, notebook = source.path.stem, _read(source.path)
    folder = out.expanduser().resolve() / name
    environment = kernel_environment() | {SIZE_VARIABLE: check_size(size)}
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        watch, told = Watch(Path(scratch) / "status"), Path(scratch) / "steps"
        environment |= {
            STATUS_VARIABLE: str(watch.status),
            STEPS_VARIABLE: str(told),
            WORK_VARIABLE: str(folder),
        }
        start = source.path.parent if source.own else folder
        failure = execute(notebook, start, environment, watch)
        steps = json.loads(told.read_text(encoding="utf-8")) if told.exists() else {}
    cost, report = watch.cost, folder / "report.html"
    footer = f"seisnb {seisnb.__version__}, {size} size, run in {cost}."
    (folder / "claims.json").unlink(missing_ok=True)
    write_whole(report, render(notebook, name, footer).encode())
    if failure:
        raise ChapterError(f"{name} stopped at {failure}\nSee {report}")
    undone = {step: outcome for step, outcome in steps.items() if outcome != "done"}
    if steps and undone == steps:
        step, obstacle = next(iter(steps.items()))
        raise ChapterError(f"{name} did nothing. {step} was not done. {obstacle}\nSee {report}")
    claims = json.dumps(_claims(notebook), indent=2, allow_nan=False) + "\n"
    write_whole(folder / "claims.json", claims.encode())
    return Outcome(folder, cost, undone)


def listed(undone: dict[str, str]) -> str:
    return "\n".join(f"  {step} was not done. {obstacle}" for step, obstacle in undone.items())


def _read(path: Path) -> Any:
    import nbformat

    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
        has_code = any(cell.cell_type == "code" and cell.source.strip() for cell in notebook.cells)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ChapterError(f"{path} is not a notebook ({error}).") from None
    if not has_code:
        raise ChapterError(f"{path} has no code to run.")
    return notebook


def _claims(notebook: Any) -> list[dict[str, Any]]:
    """The last table of claims that the notebook showed."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.data[MIME_TYPE] for output in outputs if MIME_TYPE in output.get("data", {})]
    return shown[-1]["claims"] if shown else []
