// Keys: a few act in the browser, and the widget's own go to the kernel with the pointer's place.

import { inData } from "./pointer.js";

const GAIN_STEP = 1.5;

export function watchKeys(board) {
  const scale = (factor) => {
    for (const panel of board.hover ? [board.hover.panel] : board.panels) {
      panel.gain *= factor;
      panel.invalidate();
    }
  };
  const actions = new Map([
    ["?", () => board.help.toggle()],
    ["Escape", () => board.help.toggle(false)],
    ["0", () => board.panels.forEach((panel) => panel.resetView())],
    ["+", () => scale(GAIN_STEP)],
    ["=", () => scale(GAIN_STEP)],
    ["-", () => scale(1 / GAIN_STEP)],
  ]);
  for (const [key] of board.model.get("shortcuts")) {
    actions.set(key, () => {
      board.channel.send({ type: "key", key, ...(board.hover && inData(board.hover)) });
    });
  }

  board.root.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !actions.has(event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    actions.get(event.key)();
  });
}
