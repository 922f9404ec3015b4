// Builds the widget from its model, and repaints what has changed once per frame.

import { Channel } from "./channel.js";
import { element, helpOverlay } from "./dom.js";
import { watchKeys } from "./keys.js";
import { Panel } from "./panel.js";
import { watchPointer } from "./pointer.js";
import { currentTheme, watchTheme } from "./theme.js";

class Board {
  constructor(model, parent) {
    this.model = model;
    this.root = element("div", "seisnb-canvas", parent);
    this.root.tabIndex = 0;
    this.root.dataset.lmSuppressShortcuts = "true";
    this.root.board = this; // how tests and benchmarks find positions on the page
    const grid = element("div", "seisnb-grid", this.root);
    Object.assign(grid.style, model.get("grid"));
    this.panels = model.get("panels").map((name) => new Panel(name, grid, this));
    const footer = element("div", "seisnb-footer", this.root);
    this.status = element("div", "seisnb-status", footer);
    this.readout = element("div", "seisnb-readout", footer);
    this.error = element("div", "seisnb-error", this.root);
    this.error.setAttribute("role", "alert");
    this.help = helpOverlay(this.root, footer, model.get("shortcuts"));
    this.channel = new Channel(model, () => this.schedule());
    this.hover = null; // {panel, x, y}, in pixels
    this.drag = null; // the span or marker being moved, which overrides the kernel's copy
    this.frame = 0;
  }

  panel(name) {
    return this.panels.find((panel) => panel.name === name);
  }

  applyTheme() {
    this.theme = currentTheme();
    this.root.dataset.theme = this.theme.name;
    for (const panel of this.panels) panel.invalidate();
  }

  schedule() {
    this.frame ||= requestAnimationFrame(() => this.paint());
  }

  paint() {
    this.frame = 0;
    if (this.drag?.released && !this.channel.busy) {
      this.drag = null;
      for (const panel of this.panels) panel.overlayStale = true;
    }
    for (const panel of this.panels) panel.paint();
    this.status.textContent = this.model.get("status");
    this.error.textContent = this.channel.stalled
      ? "The kernel has not answered, so the last action is not saved yet. If it was restarted, run this cell again."
      : this.model.get("error");
    this.root.setAttribute("aria-busy", this.channel.busy);
    this.root.dispatchEvent(new CustomEvent("seisnb:painted"));
  }
}

function render({ model, el }) {
  const board = new Board(model, el);
  const listeners = [];
  const listen = (event, handler) => {
    model.on(event, handler);
    listeners.push([event, handler]);
  };
  const follow = (trait, apply) => {
    listen(`change:${trait}`, () => apply(model.get(trait)));
    apply(model.get(trait));
  };

  board.applyTheme();
  for (const panel of board.panels) {
    follow(`scene_${panel.name}`, (scene) => panel.setScene(scene));
    follow(`overlay_${panel.name}`, (layers) => panel.setOverlay(layers));
    follow(`tints_${panel.name}`, (tints) => panel.setTints(tints));
    watchPointer(panel, board);
  }
  for (const trait of ["status", "error"]) follow(trait, () => board.schedule());
  listen("msg:custom", (message, buffers) => {
    if (message.type === "detail") board.panel(message.panel).setDetail(message, buffers[0]);
    else board.channel.acknowledge(message);
  });
  watchKeys(board);
  const stopWatchingTheme = watchTheme(() => board.applyTheme());

  return () => {
    for (const [event, handler] of listeners) model.off(event, handler);
    for (const panel of board.panels) panel.dispose();
    stopWatchingTheme();
    board.channel.dispose();
    cancelAnimationFrame(board.frame);
  };
}

export default { render };
