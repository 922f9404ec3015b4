// One pair of axes. The scene and the overlay have a canvas each, so that moving a marker does
// not redraw the traces under it.

import { drawAxes, drawLegend, MARGIN } from "./axes.js";
import { element } from "./dom.js";
import { decodeLayer, drawLayer, typedArray } from "./layers.js";
import { Pyramid } from "./pyramid.js";
import { Scale } from "./scale.js";
import { FONT } from "./theme.js";

const SETTLE_MS = 200;

export class Panel {
  constructor(name, grid, board) {
    Object.assign(this, { name, board, x: new Scale(), y: new Scale(), gain: 1 });
    Object.assign(this, { axes: null, layers: [], overlay: [], tints: [], box: null });
    this.element = element("div", "seisnb-panel", grid);
    this.element.style.gridArea = this.element.dataset.panel = name;
    this.canvases = [0, 1].map(() => element("canvas", "", this.element));
    this.observer = new ResizeObserver(() => this.resize());
    this.observer.observe(this.element);
  }

  resize() {
    const { clientWidth, clientHeight } = this.element;
    const [right, bottom] = [clientWidth - MARGIN.right, clientHeight - MARGIN.bottom];
    const { left, top } = MARGIN;
    if (right <= left || bottom <= top) return; // hidden
    this.box = { left, right, top, bottom, width: right - left, height: bottom - top };
    this.ratio = window.devicePixelRatio;
    for (const canvas of this.canvases) {
      canvas.width = Math.round(clientWidth * this.ratio);
      canvas.height = Math.round(clientHeight * this.ratio);
    }
    this.x.setPixels(left, right);
    this.y.setPixels(bottom, top);
    this.askForDetail();
    this.invalidate();
  }

  /** The zoom is kept while the subject and the limits stay the same. */
  setScene({ axes, layers, serial }) {
    if (!axes) return;
    for (const side of ["x", "y"]) {
      const home = (of) => String([of?.subject, of?.[`${side}lim`], of?.[`${side}log`]]);
      if (home(axes) !== home(this.axes)) this[side].setHome(axes[`${side}lim`], axes[`${side}log`]);
    }
    Object.assign(this, { axes, serial, layers: layers.map(decodeLayer) });
    this.askForDetail();
    this.invalidate();
  }

  setOverlay(layers) {
    this.overlay = layers.map(decodeLayer);
    this.invalidateOverlay();
  }

  setTints(tints) {
    this.tints = tints;
    this.invalidate();
  }

  setDetail({ serial, index, rows, shifts, lead, spacing, left, right }, buffer) {
    if (serial !== this.serial) return;
    const pyramid = new Pyramid(typedArray("float32", buffer), rows.length, lead, spacing);
    const slots = new Map(rows.map((row, slot) => [row, { slot, shift: shifts[slot] }]));
    this.layers[index].detail = { pyramid, slots, left, right };
    this.invalidate();
  }

  /** After a pan or zoom: bring the linked panels along. */
  viewChanged() {
    for (const panel of this.board.panels) {
      if (panel !== this && !(this.axes.link && panel.axes?.link === this.axes.link)) continue;
      [panel.x.from, panel.x.to] = [this.x.from, this.x.to];
      panel.askForDetail();
      panel.invalidate();
    }
  }

  resetView() {
    if (!this.axes) return;
    this.x.reset();
    this.y.reset();
    this.gain = 1;
    this.viewChanged();
  }

  /** Once the view rests, ask for a finer excerpt of traces that were sent too coarse for it. */
  askForDetail() {
    clearTimeout(this.timer);
    this.timer = 0;
    const coarse = ({ spacing, step }) => spacing > step && spacing * this.x.slope > 0.7;
    if (!this.layers.some(coarse)) return;
    this.timer = setTimeout(() => {
      this.timer = 0;
      const event = { type: "view", panel: this.name, xlim: this.x.range, ylim: this.y.range };
      this.board.channel.send(event, { passing: true });
    }, SETTLE_MS);
  }

  invalidate() {
    this.sceneStale = true;
    this.invalidateOverlay();
  }

  invalidateOverlay() {
    this.overlayStale = true;
    this.board.schedule();
  }

  /** The overlay, with the layer being dragged where the pointer has it. */
  get liveOverlay() {
    const { drag } = this.board;
    const moved = (layer) => drag && layer.name === drag.name;
    return this.overlay.map((layer) => (moved(layer) ? { ...layer, ...drag.place } : layer));
  }

  paint() {
    if (!this.box || !this.axes) return;
    const { theme, hover } = this.board;
    if (this.sceneStale) {
      const context = this.cleared(0);
      drawAxes(context, this, theme);
      this.drawClipped(context, this.layers);
    }
    if (this.overlayStale) {
      const context = this.cleared(1);
      const layers = this.liveOverlay;
      if (this.axes.crosshair && hover?.panel === this) {
        layers.push({ kind: "Marker", x: this.x.toData(hover.x), color: "muted", label: "", row: 0 });
      }
      this.drawClipped(context, layers);
      drawLegend(context, this, [...this.layers, ...layers], theme);
    }
    this.sceneStale = this.overlayStale = false;
  }

  cleared(index) {
    const canvas = this.canvases[index];
    const context = canvas.getContext("2d");
    context.resetTransform();
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.scale(this.ratio, this.ratio);
    context.font = FONT;
    return context;
  }

  drawClipped(context, layers) {
    context.save();
    context.beginPath();
    context.rect(this.box.left, this.box.top, this.box.width, this.box.height);
    context.clip();
    for (const layer of layers) drawLayer(context, this, layer, this.board.theme);
    context.restore();
  }

  dispose() {
    this.observer.disconnect();
    clearTimeout(this.timer);
  }
}
