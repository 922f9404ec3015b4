"""JupyterLab in Chromium, driven by Playwright: for the widgets' tests and benchmarks."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat

_START_TIMEOUT = 90  # s
_PAGE_TIMEOUT = 90_000  # ms; a first run compiles kernels
_CHROMIUM_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}
_EVALUATE = """async (code) => {
  const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
  const request = { code: "", silent: true, user_expressions: { value: code } };
  return (await kernel.requestExecute(request).done).content.user_expressions.value;
}"""
_POSITION = """(root, [name, x, y]) => {
  const panel = root.board.panel(name);
  const corner = panel.element.getBoundingClientRect();
  const down = y === null ? panel.box.top + panel.box.height / 2 : panel.y.toPixel(y);
  return [corner.left + panel.x.toPixel(x), corner.top + down];
}"""
_COLOR = """(root, [name, x, y]) => {
  const { canvases, ratio, ...panel } = root.board.panel(name);
  const [across, down] = [panel.x.toPixel(x) * ratio, panel.y.toPixel(y) * ratio];
  const [scene, overlay] = canvases.map((c) => c.getContext("2d").getImageData(across, down, 1, 1));
  return [...(overlay.data[3] ? overlay : scene).data];
}"""
_REPLACE_CELL = """(code) => {
  jupyterapp.shell.currentWidget.content.widgets[0].model.sharedModel.setSource(code);
}"""
_SETTLED = """({ board }) =>
  !board.frame && !board.channel.busy && board.panels.every((panel) => panel.box && !panel.timer)
"""


def find_chromium() -> str | None:
    """The browser named by ``SEISNB_CHROMIUM``, or one on the PATH."""
    names = (os.environ.get("SEISNB_CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


class Notebook:
    """An open notebook of one cell. `canvas` and the mouse helpers refer to its last widget."""

    def __init__(self, page: Any) -> None:
        self.page = page
        self.page_errors: list[str] = []
        page.on("pageerror", lambda error: self.page_errors.append(str(error)))
        self.canvas = page.locator(".seisnb-canvas").last

    def command(self, name: str, **arguments: Any) -> None:
        """Run one of JupyterLab's commands."""
        script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args); }"
        self._await(script, [name, arguments])

    def _await(self, script: str, argument: Any = None) -> Any:
        # Playwright's own evaluate would wait for ever on a kernel that never answers.
        limit = f"new Promise((_, fail) => setTimeout(fail, {_PAGE_TIMEOUT}, Error('No answer')))"
        return self.page.evaluate(f"(arg) => Promise.race([({script})(arg), {limit}])", argument)

    def show(self, code: str) -> None:
        """Run code that ends with a widget, in place of the notebook's cell, and wait for it."""
        self.page.evaluate(_REPLACE_CELL, code)
        self.command("notebook:clear-all-cell-outputs")
        self.command("notebook:run-all-cells")
        failures = self.page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
        if tracebacks := [text for text in failures.all_inner_texts() if "Traceback" in text]:
            raise RuntimeError(tracebacks[0])
        self.canvas.scroll_into_view_if_needed()
        self.settle()

    def use_theme(self, name: str) -> None:
        """Switch JupyterLab to its "light" or "dark" theme."""
        self.command("apputils:change-theme", theme=f"JupyterLab {name.title()}")
        self.page.wait_for_selector(f"body[data-jp-theme-name$='{name.title()}']", state="attached")
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")
        if self.canvas.count():
            self.settle()

    def screenshot(self, path: str | Path) -> None:
        """Save a picture of the widget with its controls."""
        self.page.locator(".jp-OutputArea-output").last.screenshot(path=path)

    def restart_kernel(self) -> None:
        self._await("() => jupyterapp.shell.currentWidget.sessionContext.restartKernel()")

    def evaluate(self, expression: str) -> Any:
        """The value in the kernel of an expression that JSON can hold."""
        code = f"__import__('IPython').display.JSON([{expression}])"
        reply = self._await(_EVALUATE, code)
        if reply["status"] != "ok":
            raise RuntimeError(f"{reply['ename']}: {reply['evalue']}")
        return reply["data"]["application/json"][0]

    def settle(self) -> None:
        """Wait until the kernel has answered every event, and the answer is painted."""
        self.page.wait_for_function(_SETTLED, arg=self.canvas.element_handle())

    def position(self, panel: str, x: float, y: float | None = None) -> tuple[float, float]:
        """The page's pixel at a panel's (x, y); by default half-way up."""
        return tuple(self.canvas.evaluate(_POSITION, [panel, x, y]))

    def color(self, panel: str, x: float, y: float) -> list[int]:
        """The RGBA bytes drawn at a panel's (x, y); all zero where nothing is."""
        return self.canvas.evaluate(_COLOR, [panel, x, y])

    def view(self, panel: str) -> list[float]:
        """The range of x that a panel shows."""
        return self.canvas.evaluate("(root, name) => root.board.panel(name).x.range", panel)

    def point_at(self, panel: str, x: float, y: float | None = None) -> None:
        self.page.mouse.move(*self.position(panel, x, y))

    def click(self, panel: str, x: float, y: float | None = None) -> None:
        self.page.mouse.click(*self.position(panel, x, y))
        self.settle()

    def drag(self, panel: str, start: float, end: float, *, release: bool = True) -> None:
        target = self.position(panel, end)
        self.point_at(panel, start)
        self.page.mouse.down()
        self.page.mouse.move(*target, steps=5)
        if release:
            self.page.mouse.up()
        self.settle()

    def wheel(self, pixels: float) -> None:
        """Turn the wheel where the pointer is; negative zooms in."""
        self.page.mouse.wheel(0, pixels)
        self.page.evaluate("() => new Promise(requestAnimationFrame)")
        self.settle()

    def press(self, *keys: str) -> None:
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def text(self, part: str) -> str:
        """The text of the canvas's "status", "error" or "help"."""
        return self.canvas.locator(f".seisnb-{part}").text_content()


class Lab:
    """A running JupyterLab whose root is ``folder``, and a browser."""

    def __init__(self, folder: Path, url: str, token: str, browser: Any) -> None:
        self.folder, self._url, self._token, self._browser = folder, url, token, browser

    @contextmanager
    def notebook(self, *, copy_of: Path | None = None, scale: float = 1) -> Iterator[Notebook]:
        """Open a notebook in a folder of its own. ``scale`` is the screen's pixel ratio."""
        name = secrets.token_hex(4)
        (self.folder / name).mkdir()
        document = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell()])
        document.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
        document = nbformat.read(copy_of, as_version=4) if copy_of else document
        nbformat.write(document, self.folder / name / "test.ipynb")
        size = {"width": 1400, "height": 1200}
        page = self._browser.new_page(viewport=size, device_scale_factor=scale)
        page.set_default_timeout(_PAGE_TIMEOUT)
        notebook = Notebook(page)
        session = "window.jupyterapp?.shell.currentWidget?.sessionContext"
        try:
            page.goto(
                f"{self._url}lab/workspaces/{name}/tree/{name}/test.ipynb?token={self._token}"
            )
            page.wait_for_function(f"{session}?.session?.kernel?.connectionStatus === 'connected'")
            notebook.command("application:toggle-left-area")
            yield notebook
        finally:
            page.evaluate(f"() => {session}?.shutdown()")
            page.close()


@contextmanager
def running_lab(folder: Path, chromium: str) -> Iterator[Lab]:
    """Serve ``folder`` on the loopback address, apart from the user's own Jupyter settings."""
    from playwright.sync_api import sync_playwright

    private, token = folder / ".jupyter", secrets.token_hex(16)
    for name, values in _SETTINGS.items():
        path = private / "config/lab/user-settings/@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    places = {f"JUPYTER_{n.upper()}_DIR": str(private / n) for n in ("config", "data", "runtime")}
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
        *("--port=0", "--expose-app-in-browser", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    environment = os.environ | places | {"JUPYTER_TOKEN": token, "IPYTHONDIR": str(private)}
    with (private / "server.log").open("w") as log:
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
    try:
        url = _wait_for_server(server, private)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=_CHROMIUM_FLAGS)
            yield Lab(folder, url, token, browser)
            browser.close()
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:
            server.kill()


def _wait_for_server(server: subprocess.Popen[bytes], private: Path) -> str:
    deadline = time.monotonic() + _START_TIMEOUT
    while server.poll() is None and time.monotonic() < deadline:
        if "is running at" in (private / "server.log").read_text():
            return json.loads(next(private.glob("runtime/jpserver-*.json")).read_text())["url"]
        time.sleep(0.1)
    raise RuntimeError(f"JupyterLab did not start:\n{(private / 'server.log').read_text()}")
