"""The ``seisnb`` command. Each ``_add_*`` function declares a subcommand and its action."""

import argparse
import json
import os
import sys
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import seisnb


def _add_lab(commands: Any) -> None:
    parser = commands.add_parser(
        "lab",
        help="copy the chapters to a folder and open JupyterLab there",
        description="Existing files are never overwritten. Other options, such as --no-browser "
        "or --port=8890, go to JupyterLab.",
    )
    parser.add_argument("folder", nargs="?", type=Path, default=Path("seisnb-chapters"))
    parser.set_defaults(action=_lab)


def _lab(arguments: argparse.Namespace) -> int:
    from seisnb.chapters.internal import copy_chapters, kernel_environment

    folder = arguments.folder.expanduser().resolve()
    copied = copy_chapters(folder)
    print(f"Copied {len(copied)} new chapters to {folder}", flush=True)
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder}"]
    if folder / "00-start.ipynb" in copied:
        command.append("--LabApp.default_url=/lab/tree/00-start.ipynb")
    # Becoming JupyterLab leaves Ctrl-C and its shutdown prompt to it alone.
    os.execve(sys.executable, [*command, *arguments.passed_on], kernel_environment())


def _add_run(commands: Any) -> None:
    parser = commands.add_parser("run", help="run chapters, and write their reports and claims")
    parser.add_argument(
        "chapters",
        nargs="*",
        default=["00-start"],
        metavar="CHAPTER",
        help="a name, a number, a path to a notebook, or all (default: 00-start)",
    )
    parser.add_argument("--size", choices=("demo", "full"), default="demo")
    parser.add_argument("--out", type=Path, default=Path("reports"), metavar="DIR")
    parser.set_defaults(action=_run)


def _run(arguments: argparse.Namespace) -> int:
    from seisnb.chapters.internal import runner

    names = [n for c in arguments.chapters for n in (runner.available() if c == "all" else [c])]
    notebooks = dict.fromkeys(map(runner.locate, names))  # a misspelt name stops us at once
    status = 0
    for notebook in notebooks:
        name = f"your notebook {notebook.path}" if notebook.own else notebook.path.stem
        print(f"Running {name} at {arguments.size} size", flush=True)
        try:
            folder, cost, undone = runner.run_and_measure(notebook, arguments.size, arguments.out)
        except runner.ChapterError as error:
            print(error, file=sys.stderr)
            status = 1
            continue
        if undone:
            print(runner.listed(undone))
        verdicts = Counter(c["verdict"] for c in json.loads((folder / "claims.json").read_text()))
        print(
            f"  Took {cost}\n  Claims: {verdicts['agrees']} agree, {verdicts['differs']} differ, "
            f"{verdicts['untested']} untested\n  Report: {folder / 'report.html'}"
        )
    return status


def _add_ingest(commands: Any) -> None:
    parser = commands.add_parser(
        "ingest",
        help="correct an archive of waveforms into a Zarr store",
        description="Run it again to resume, or to add what is new. The options are those of "
        "seisnb.open_waveforms.",
    )
    add = parser.add_argument
    add("--out", required=True, type=Path, metavar="STORE")
    _add_archive_options(parser)
    add("--report", type=Path, metavar="CSV", help="write what was set aside, and why")
    parser.set_defaults(action=_ingest)


def _add_archive_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("archive", nargs="+", metavar="ARCHIVE", help="folders or files of waveforms")
    add("--stations", nargs="+", metavar="S", help="StationXML, dataless SEED or a table")
    add("--responses", nargs="+", metavar="R", help="RESP or SAC poles and zeros")
    add("--events", nargs="+", metavar="E", help="QuakeML, Nordic, ISF or a table")
    add("--output", choices=("velocity", "displacement", "acceleration", "counts"))
    add("--window", nargs=2, type=float, metavar=("START", "END"), help="s after origin")
    add("--sampling-rate", type=float, metavar="HZ")
    add("--pre-filter", nargs=4, type=float, metavar="HZ", help="corners of the spectral taper")
    add("--input-units", metavar="UNITS", help="of files that are corrected already")
    add("--orientation", choices=("letters", "headers"), help="what to trust where they disagree")
    add("--no-screen", dest="screen", action="store_false", help="keep clipped and dead samples")
    for name in ("event", "station", "channel"):
        add(f"--{name}", nargs="+", metavar="NAME", help="names or patterns to select")
    for name in ("distance", "magnitude"):
        add(f"--{name}", nargs=2, type=float, metavar=("LEAST", "GREATEST"))


def _archive_arguments(arguments: argparse.Namespace) -> tuple[Any, Any]:
    """The source, and the options, that `Archive` takes."""
    from seisnb.data.internal import ArchiveOptions

    options = {k: v for k, v in vars(arguments).items() if k in ArchiveOptions.__annotations__}
    return arguments.archive if len(arguments.archive) > 1 else arguments.archive[0], options


@contextmanager
def _plain_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(message, file=sys.stderr)
        yield


def _ingest(arguments: argparse.Namespace) -> int:
    from seisnb import data
    from seisnb.data.internal import csv_bytes

    source, options = _archive_arguments(arguments)
    with _plain_warnings():
        archive = data.ingest(source, arguments.out, **options)
    report = archive.report()
    if arguments.report:
        arguments.report.write_bytes(csv_bytes(report))
    print(f"{arguments.out} holds {archive.waveforms.sizes['record']} records.")
    if len(report):
        where = f"is in {arguments.report}" if arguments.report else "can be saved with --report"
        print(f"Its report of {len(report)} rows {where}.")
    return 0


def _add_check(commands: Any) -> None:
    parser = commands.add_parser(
        "check",
        help="look for what is doubtful in an archive, and write a page about it",
        description="The first thing to run on a new archive. The options are those of "
        "seisnb.open_waveforms.",
    )
    parser.add_argument("--out", type=Path, default=Path("check"), metavar="DIR")
    _add_archive_options(parser)
    parser.set_defaults(action=_check)


def _check(arguments: argparse.Namespace) -> int:
    from seisnb.chapters.internal import summarize_doubts
    from seisnb.data import Archive

    source, options = _archive_arguments(arguments)
    out = arguments.out.expanduser()
    with _plain_warnings():
        archive = Archive(source, **options)
        doubts = archive.check(out)
    print(summarize_doubts(doubts, archive.events))
    print(f"Page: {out / 'index.html'}")
    return 0


def _add_data(commands: Any) -> None:
    parser = commands.add_parser("data", help="list the public data sets, or download some")
    actions = parser.add_subparsers(dest="data_command", required=True)
    actions.add_parser("list", help="show which sets are here").set_defaults(action=_list_data)
    fetch = actions.add_parser("fetch", help="download sets into the cache, and verify them")
    fetch.add_argument("names", nargs="+", metavar="NAME", help="a data set, or all")
    fetch.set_defaults(action=_fetch_data)


def _list_data(arguments: argparse.Namespace) -> int:
    for name, row in seisnb.catalog.data_sets().iterrows():
        state = "here" if row["available"] else "-"
        print(f"{name:<20} {state:<4} {row['megabytes']:5.1f} MB  {row['description']}")
    return 0


def _fetch_data(arguments: argparse.Namespace) -> int:
    from seisnb.catalog import fetch
    from seisnb.catalog.internal import entries

    names = entries.names() if "all" in arguments.names else arguments.names
    for entry in list(map(entries.entry, names)):  # a misspelt name stops us before any work
        print(f"{entry.name}: {fetch(entry.name)}")
        print(f"  Credit: {entry.credit}\n  Licence: {entry.licence}", flush=True)
    return 0


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="seisnb", description="Regional seismology and explosion monitoring in Jupyter."
    )
    parser.add_argument("--version", action="version", version=f"seisnb {seisnb.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    _add_lab(commands)
    _add_run(commands)
    _add_check(commands)
    _add_ingest(commands)
    _add_data(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser()
    arguments, unknown = parser.parse_known_args(argv)
    if unknown and arguments.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    arguments.passed_on = unknown
    try:
        return arguments.action(arguments)
    except (ValueError, OSError) as error:
        print(f"seisnb: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("seisnb: interrupted", file=sys.stderr)
        return 130
