"""Finding, copying and running the chapters' notebooks."""

import json
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

import seisnb
from seisnb.chapters.chapter import SIZE_VARIABLE, check_size
from seisnb.chapters.claims import MIME_TYPE
from seisnb.chapters.watch import Watch
from seisnb.runtime.bundled import bundled_folder
from seisnb.runtime.progress import STATUS_VARIABLE

_LONGEST_SOCKET_PATH = 95
_HEADING = re.compile(r"^#+ +(.+)", re.MULTILINE)
_SETUP = (
    "from seisnb.chapters.report import show_widgets_as_figures as _prepare\n"
    "_prepare()\n"
    "del _prepare"
)


class ChapterError(RuntimeError):
    """A cell of a chapter raised an exception."""


def available() -> list[str]:
    """The names of the chapters, in reading order."""
    return sorted(path.stem for path in bundled_folder("notebooks").glob("*.ipynb"))


def find(chapter: str | os.PathLike[str]) -> Path:
    """The notebook for a chapter's name, number or title, or for a path to an .ipynb file."""
    text = os.fspath(chapter)
    if text.endswith(".ipynb") and Path(text).is_file():
        return Path(text).resolve()
    for name in available():
        number, _, title = name.partition("-")
        if text in (name, title) or text.zfill(2) == number:
            return bundled_folder("notebooks") / f"{name}.ipynb"
    raise ValueError(
        f"There is no chapter or notebook {text!r}. Choose from {', '.join(available())}."
    )


def copy_chapters(folder: Path) -> list[Path]:
    """Copy into the folder each chapter that it lacks, and return the new files."""
    folder.mkdir(parents=True, exist_ok=True)
    copied = []
    for name in available():
        target = folder / f"{name}.ipynb"
        if not os.path.lexists(target):
            shutil.copyfile(find(name), target)  # not the mode: the install may be read-only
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

    That folder is the kernel's working directory, and receives ``report.html`` and
    ``claims.json``. If a cell fails, the report ends with its traceback, no claims file is left,
    and `ChapterError` is raised. A claim that differs is a result, not a failure. An interrupted
    run leaves the previous report, and the chapter's stored work, as they are.
    """
    return run_and_measure(find(chapter), size, Path(out))[0]


def run_and_measure(path: Path, size: str, out: Path) -> tuple[Path, str]:
    """As `run`; also says what the run cost in time and memory."""
    import nbformat

    from seisnb.chapters.report import render

    environment = kernel_environment() | {SIZE_VARIABLE: check_size(size)}
    try:
        notebook = nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ChapterError(f"{path} is not a notebook ({error}).") from None
    folder = out.expanduser().resolve() / path.stem
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        watch = Watch(Path(scratch) / "status")
        environment[STATUS_VARIABLE] = str(watch.status)
        failure = _execute(notebook, folder, environment, watch)
    cost = watch.cost
    footer = f"seisnb {seisnb.__version__}, {size} size, run in {cost}."
    (folder / "claims.json").unlink(missing_ok=True)
    _write(folder / "report.html", render(notebook, path.stem, footer))
    if failure:
        raise ChapterError(f"{path.stem} stopped at {failure}\nSee {folder / 'report.html'}")
    _write(folder / "claims.json", json.dumps(_claims(notebook), indent=2, allow_nan=False) + "\n")
    return folder, cost


def _execute(notebook: Any, folder: Path, environment: dict[str, str], watch: Watch) -> str | None:
    """Fill in the notebook's outputs; return a description of the first error, if any."""
    import nbformat
    from jupyter_client.kernelspec import KernelSpecManager
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError, DeadKernelError

    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
    notebook.cells.insert(0, nbformat.v4.new_code_cell(_SETUP))
    client = NotebookClient(notebook, kernel_name="python3", timeout=None, store_widget_state=False)
    # With no folders to search, "python3" is this interpreter, whatever else the user registered.
    manager: Any = client.create_kernel_manager()
    manager.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
    sockets = watch.status.with_name("kernel")
    if os.name == "posix" and len(os.fsencode(sockets)) < _LONGEST_SOCKET_PATH:
        manager.transport, manager.ip = "ipc", str(sockets)  # a private folder, and no open port
    client.coalesce_streams = True
    client.reset_execution_trackers()
    section = ""
    # Cell by cell, because client.execute() swallows Ctrl-C and reports a dead kernel.
    with (
        client.setup_kernel(cwd=str(folder), env=environment),
        watch.following(manager.provisioner.pid),
    ):
        try:
            for index, cell in enumerate(notebook.cells):
                if cell.cell_type == "markdown" and (heading := _HEADING.search(cell.source)):
                    section = f" ({heading[1]})"
                watch.place = f"cell {index} of {len(notebook.cells) - 1}{section}"
                client.execute_cell(cell, index)
        except CellExecutionError as error:
            del notebook.cells[index + 1 :]
            return f"{error.ename}: {error.evalue}"
        except DeadKernelError:
            del notebook.cells[index + 1 :]
            return "a dead kernel, which usually means that memory ran out."
        except KeyboardInterrupt:
            client.shutdown_kernel = "immediate"
            raise
        finally:
            del notebook.cells[0]
    return None


def _claims(notebook: Any) -> list[dict[str, Any]]:
    """The last table of claims that the notebook showed."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.data[MIME_TYPE] for output in outputs if MIME_TYPE in output.get("data", {})]
    return shown[-1]["claims"] if shown else []


def _write(path: Path, text: str) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)
