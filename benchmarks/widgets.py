"""How soon the widgets answer the mouse and keys, in JupyterLab in Chromium with no GPU.

Each time ends with the frame that shows the result. It starts when the widget receives the input,
or ("from input") when the browser does, which may hold an event until the next frame.
"""

import tempfile
from pathlib import Path

import numpy as np

from scripts.browser import Notebook, find_chromium, running_lab

MOVES = 40

FITTER = """
import seisnb as sn
from seisnb_widgets import CodaFitter

CodaFitter(sn.catalog.open_waveforms("grsn"), component="3C", record=10)
"""

# Noise is the worst case: every column of every trace is drawn at nearly its full height.
PICKER = """
import numpy as np
from seisnb._core.waveforms import make_waveforms
from seisnb_widgets import Picker

values = np.random.default_rng(0).standard_normal((500, 3, 20_000), dtype=np.float32)
records = {"event": ["noise"] * 500, "station": np.arange(500), "distance": 20.0 + np.arange(500)}
picker = Picker(make_waveforms(values, np.arange(20_000) / 100, list("ZNE"), records, "m/s"))
for station, distance in zip(records["station"], records["distance"]):
    picker.edits.set_pick("noise", station, "Pg", distance / 6)
picker.record = 250
picker
"""

# A message posted while painting arrives once the browser has finished that frame.
STOPWATCH = """(root) => {
  root.times = [];
  let began = null;
  for (const type of ["pointermove", "wheel", "keydown"]) {
    root.addEventListener(type, (event) => (began = [performance.now(), event.timeStamp]), true);
  }
  root.addEventListener("seisnb:painted", () => {
    if (began === null || root.board.channel.busy) return;
    const [start, { port1, port2 }] = [began, new MessageChannel()];
    began = null;
    port1.onmessage = () => root.times.push(start.map((time) => performance.now() - time));
    port2.postMessage(0);
  });
}"""


def measure(notebook: Notebook, name: str, action) -> None:
    notebook.page.wait_for_timeout(300)
    notebook.canvas.evaluate("(root) => { root.times = []; }")
    for move in range(MOVES):
        action(move)
        notebook.canvas.evaluate(
            "async (root, count) => { while (root.times.length < count)"
            " await new Promise((wake) => setTimeout(wake, 4)); }",
            move + 1,
        )
    times = notebook.canvas.evaluate("(root) => root.times")
    (median, whole), (slow, _) = np.percentile(times, [50, 95], axis=0)
    print(f"{name:34} median {median:3.0f} ms, 95% {slow:3.0f} ms, from input {whole:3.0f} ms")


def drag(notebook: Notebook, name: str, panel: str, x: float) -> None:
    mouse, (across, down) = notebook.page.mouse, notebook.position(panel, x)
    mouse.move(across, down)
    mouse.down()
    mouse.move(across + 5, down)
    measure(notebook, name, lambda move: mouse.move(across + 7 + 2 * move, down))
    mouse.up()
    notebook.settle()


def main() -> None:
    chromium = find_chromium()
    if chromium is None:
        raise SystemExit("This needs Chromium: install it, or set SEISNB_CHROMIUM.")
    with (
        tempfile.TemporaryDirectory() as folder,
        running_lab(Path(folder), chromium) as lab,
        lab.notebook() as notebook,
    ):
        mouse = notebook.page.mouse
        notebook.show(FITTER)
        notebook.canvas.evaluate(STOPWATCH)
        drag(notebook, "Coda fitter: drag and refit", "envelopes", 70)

        notebook.show(PICKER)
        notebook.canvas.evaluate(STOPWATCH)
        drag(notebook, "Picker: pan 500 x 20,000 samples", "section", 40)
        measure(notebook, "Picker: zoom in, 120 times in all", lambda _: mouse.wheel(0, -60))
        measure(notebook, "Picker: zoom out", lambda _: mouse.wheel(0, 60))
        notebook.settle()
        notebook.point_at("record", 50)
        measure(
            notebook, "Picker: pick, save and redraw", lambda _: notebook.page.keyboard.press("s")
        )


if __name__ == "__main__":
    main()
