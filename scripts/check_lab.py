"""Run chapters in JupyterLab in Chromium: ``python -m scripts.check_lab PICTURES [CHAPTER...]``.

It reports tracebacks, warnings, console errors, and widgets that are empty, show an error or cut
off a label. PICTURES receives every output in the light and the dark theme, to be looked at.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from scripts.browser import Notebook, find_chromium, running_lab
from seisnb.chapters import runner

_PATIENCE = 900_000  # ms for a chapter
_RUN_ALL = """() => {
  window.finished = false;
  jupyterapp.commands.execute("notebook:run-all-cells").finally(() => { window.finished = true; });
}"""
_COMPLAINTS = (
    "[data-mime-type='application/vnd.jupyter.stderr'], .jupyter-widgets-error-widget, "
    ".jupyter-widgets-disconnected, .seisnb-error, mjx-merror"
)
_CUT_OFF = """() => [...document.querySelectorAll(
    ".jp-OutputArea :is(.widget-label, .widget-label-basic, .jupyter-button, .widget-readout)")]
  .filter((label) => label.clientWidth && label.scrollWidth > label.clientWidth + 1)
  .map((label) => label.textContent)"""
_EMPTY_PANELS = """({ board }) => board.panels.filter(({ canvases: [scene] }) => scene.width &&
    !scene.getContext("2d").getImageData(0, 0, scene.width, scene.height).data.some(Boolean))
  .length"""


def problems(notebook: Notebook) -> Iterator[str]:
    page = notebook.page
    yield from filter(str.strip, page.locator(_COMPLAINTS).all_text_contents())
    yield from (f"The label {text!r} is cut off." for text in page.evaluate(_CUT_OFF))
    for output in page.locator(".jp-OutputArea-output").filter(has_text="Loading widget").all():
        yield output.inner_text()
    for notebook.canvas in page.locator(".seisnb-canvas").all():
        notebook.canvas.scroll_into_view_if_needed()
        notebook.settle()
        if notebook.canvas.evaluate(_EMPTY_PANELS):
            yield "A widget has an empty panel."


def check(notebook: Notebook, pictures: Path) -> list[str]:
    page, found = notebook.page, []

    def note(message) -> None:
        if message.type == "error":
            found.append(f"Console: {message.text}")

    page.on("console", note)
    page.evaluate(_RUN_ALL)
    page.wait_for_function("window.finished", timeout=_PATIENCE, polling=500)
    pictures.mkdir(parents=True, exist_ok=True)
    for theme in ("light", "dark"):
        notebook.use_theme(theme)
        found += problems(notebook)
        for number, output in enumerate(page.locator(".jp-OutputArea-output:visible").all()):
            output.screenshot(path=pictures / f"{theme}-{number:02}.png")
    return list(dict.fromkeys(found + notebook.page_errors))


def main(pictures: str, *chapters: str) -> int:
    if (chromium := find_chromium()) is None:
        sys.exit("This needs Chromium: install it, or set SEISNB_CHROMIUM.")
    status = 0
    with tempfile.TemporaryDirectory() as folder, running_lab(Path(folder), chromium) as lab:
        for path in map(runner.find, chapters or runner.available()):
            with lab.notebook(copy_of=path) as notebook:
                found = check(notebook, Path(pictures) / path.stem)
            print(f"{path.stem}: {len(found)} problems", *found, sep="\n    ", flush=True)
            status |= bool(found)
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
