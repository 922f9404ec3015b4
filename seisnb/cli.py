"""The ``seisnb`` command. Each ``_add_*`` function declares a subcommand and its action."""

import argparse
import json
import os
import sys
from collections import Counter
from collections.abc import Sequence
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
    from seisnb.chapters.runner import copy_chapters, kernel_environment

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
    from seisnb.chapters import runner

    names = [n for c in arguments.chapters for n in (runner.available() if c == "all" else [c])]
    notebooks = dict.fromkeys(map(runner.find, names))  # a misspelt name stops us before any work
    status = 0
    for notebook in notebooks:
        print(f"Running {notebook.stem} at {arguments.size} size", flush=True)
        try:
            folder, cost = runner.run_and_measure(notebook, arguments.size, arguments.out)
        except runner.ChapterError as error:
            print(error, file=sys.stderr)
            status = 1
            continue
        verdicts = Counter(c["verdict"] for c in json.loads((folder / "claims.json").read_text()))
        print(
            f"  Took {cost}\n  Claims: {verdicts['agrees']} agree, {verdicts['differs']} differ, "
            f"{verdicts['untested']} untested\n  Report: {folder / 'report.html'}"
        )
    return status


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="seisnb", description="Regional seismology and explosion monitoring in Jupyter."
    )
    parser.add_argument("--version", action="version", version=f"seisnb {seisnb.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    _add_lab(commands)
    _add_run(commands)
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
