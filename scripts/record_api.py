"""Add new public names to the record of promises, and write the API reference from docstrings."""

import inspect
import json
import re
import sys
import textwrap
from pathlib import Path
from typing import Any

from scripts import public_api

ROOT = Path(__file__).resolve().parents[1]
RECORD = ROOT / "tests/promises/api.json"
REFERENCE = ROOT / "docs/api"

_INTRODUCTION = """# API reference

These names are the API, and a program that uses them keeps working in later releases. Every other
module is private. `make api` writes these pages from the docstrings, which `help()` also shows.

| Package | Covers |
|---|---|
"""


def _prose(value: Any) -> str:
    text = re.sub(r"``(.+?)``", r"`\1`", inspect.getdoc(value) or "")
    text = re.sub(r"^(\w[\w ]*)\n-{3,}$", r"**\1**\n", text, flags=re.MULTILINE)
    # A line of names above an indented description becomes an item of a list.
    return re.sub(r"^([\w*]+(?:, \w+)*)\n {4}", r"- `\1`: ", text, flags=re.MULTILINE)


def _call(name: str, value: Any) -> str:
    written = public_api.parameters(value)
    return name if written is None else f"{name}({', '.join(written)})"


def _entry(name: str, value: Any) -> str:
    lines = textwrap.wrap(_call(name, value), 96, subsequent_indent=" " * 8, break_long_words=False)
    parts = [f"## {name}"]
    if inspect.isclass(value) or inspect.isroutine(value):
        parts += ["    " + "\n    ".join(lines), _prose(value)]
    else:
        parts.append(textwrap.indent(re.sub(r" +$", "", repr(value), flags=re.M), "    "))
    items = []
    for attribute, member in public_api.members(value).items():
        summary = " ".join(_prose(member).split()) if member else ""
        items.append(f"- `{_call('.' + attribute, member)}`" + f": {summary}" * bool(summary))
    return "\n\n".join(filter(None, [*parts, "\n".join(items)]))


def reference_pages() -> dict[str, str]:
    pages = {"README.md": _INTRODUCTION}
    for package in public_api.packages()[1:]:
        file, summary = f"{package.__name__}.md", _prose(package).partition("\n")[0]
        pages["README.md"] += f"| [`{package.__name__}`]({file}) | {summary} |\n"
        entries = [_entry(name, value) for name, value in public_api.exported(package)]
        pages[file] = "\n\n".join([f"# {package.__name__}", summary, *entries]) + "\n"
    short = ", ".join(f"`{name}`" for name, _ in public_api.exported(public_api.packages()[0]))
    pages["README.md"] += f"\nFrom `seisnb.data`, these are also in `seisnb` itself: {short}.\n"
    return pages


def main() -> None:
    current = public_api.listing()
    released = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    if broken := public_api.broken_promises(released, current):
        sys.exit("\n".join(["Nothing was written, because these would break programs:", *broken]))
    lines = (f"{json.dumps(name)}: {json.dumps(written)}" for name, written in current.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    REFERENCE.mkdir(exist_ok=True)
    for name, text in reference_pages().items():
        (REFERENCE / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
