// Mouse and touch: dragging spans, boxes, handles and markers, panning, zooming and clicking.

import { boxGripAt, movedBox } from "./boxes.js";
import { handleGripAt, movedHandle } from "./handles.js";
import { formatNumber } from "./scale.js";

const GRAB_PIXELS = 6;
const MOVERS = { Box: movedBox, Handle: movedHandle };
const CLICK_PIXELS = 3;
const ZOOM_PER_WHEEL_PIXEL = 0.002;
const PIXELS_PER_WHEEL_LINE = 30;

export function watchPointer(panel, board) {
  const target = panel.element;
  let gesture = null;

  target.addEventListener("pointerdown", (event) => {
    const at = locate(panel, event);
    if (event.button !== 0 || !at.inside) return;
    board.root.focus({ preventScroll: true });
    target.setPointerCapture(event.pointerId);
    gesture = { from: at, last: at, moved: false, grip: anyGripAt(panel, at) };
  });

  // JupyterLab would otherwise move the focus to the cell.
  target.addEventListener("mousedown", (event) => event.button === 0 && event.preventDefault());

  target.addEventListener("pointermove", (event) => {
    const at = locate(panel, event);
    setHover(panel, board, at.inside ? at : null);
    if (!gesture) {
      const grip = at.inside && anyGripAt(panel, at);
      target.style.cursor = grip ? (grip.cursor ?? (grip.fields.length > 1 ? "move" : "ew-resize")) : "";
      return;
    }
    gesture.moved ||= Math.hypot(at.x - gesture.from.x, at.y - gesture.from.y) > CLICK_PIXELS;
    if (!gesture.moved) return;
    if (gesture.grip) drag(panel, board, gesture, at, false);
    else if (panel.axes.brush && !event.shiftKey) brush(panel, board, gesture.from, at);
    else pan(panel, gesture.last, at);
    gesture.last = at;
  });

  const release = (event) => {
    if (gesture?.moved && gesture.grip) drag(panel, board, gesture, gesture.last, true);
    if (gesture && !gesture.moved && event.type === "pointerup") {
      board.channel.send({ type: "click", ...inData({ panel, ...gesture.from }) });
    }
    gesture = null;
  };
  target.addEventListener("pointerup", release);
  target.addEventListener("pointercancel", release);
  target.addEventListener("pointerleave", () => setHover(panel, board, null));
  target.addEventListener("dblclick", () => panel.resetView());
  target.addEventListener("wheel", (event) => zoom(panel, board, event), { passive: false });
}

/** A position in a panel's pixels, as the kernel wants it. */
export function inData({ panel, x, y }) {
  return { panel: panel.name, x: panel.x.toData(x), y: panel.y.toData(y) };
}

function locate({ element, box, axes }, event) {
  const corner = element.getBoundingClientRect();
  const [x, y] = [event.clientX - corner.left, event.clientY - corner.top];
  const inside = box && axes && x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;
  return { x, y, inside };
}

function setHover(panel, board, at) {
  board.hover = at && { panel, x: at.x, y: at.y };
  const data = at && inData(board.hover);
  board.readout.textContent = at ? `${formatNumber(data.x, 5)}, ${formatNumber(data.y, 3)}` : "";
  if (panel.axes?.crosshair) panel.invalidateOverlay();
}

function anyGripAt(panel, at) {
  return handleGripAt(panel, at) ?? boxGripAt(panel, at) ?? gripAt(panel, at.x);
}

/** What a press would take hold of: the nearest marker or edge, or else a whole span. */
function gripAt(panel, pixel) {
  let grip = null;
  let nearest = GRAB_PIXELS;
  const movable = panel.liveOverlay.filter((layer) => layer.name && !MOVERS[layer.kind]);
  for (const layer of movable) {
    for (const field of layer.kind === "Span" ? ["start", "end"] : ["x"]) {
      const distance = Math.abs(panel.x.toPixel(layer[field]) - pixel);
      if (distance <= nearest) [grip, nearest] = [{ layer, fields: [field] }, distance];
    }
  }
  // A span that fills the view leaves the drag to pan.
  const [x, [left, right]] = [panel.x.toData(pixel), panel.x.range];
  const span = movable.find(({ start, end }) => start < x && x < end && (start > left || end < right));
  return grip ?? (span && { layer: span, fields: ["start", "end"] });
}

function movedAlongX(panel, { layer, fields }, from, at) {
  const shift = Math.max(panel.box.left, Math.min(panel.box.right, at.x)) - from.x;
  const place = layer.kind === "Span" ? { start: layer.start, end: layer.end } : {};
  for (const field of fields) place[field] = panel.x.toData(panel.x.toPixel(layer[field]) + shift);
  if (layer.kind === "Span" && fields.length === 1) {
    if (fields[0] === "start") place.start = Math.min(place.start, place.end - layer.shortest);
    else place.end = Math.max(place.end, place.start + layer.shortest);
  }
  return place;
}

function drag(panel, board, { grip, from }, at, released) {
  const { layer } = grip;
  const place = (MOVERS[layer.kind] ?? movedAlongX)(panel, grip, from, at);
  board.drag = { name: layer.name, place, released };
  board.channel.send({ type: "drag", name: layer.name, ...place, released }, { passing: !released });
  for (const each of board.panels) each.invalidateOverlay();
}

function brush(panel, board, from, at) {
  const corners = { from: inData({ panel, ...from }), ...inData({ panel, ...at }) };
  board.channel.send({ type: "brush", ...corners }, { passing: true });
}

function pan(panel, from, to) {
  panel.x.pan(to.x - from.x);
  if (!panel.axes.lock_y) panel.y.pan(to.y - from.y);
  panel.viewChanged();
}

function zoom(panel, board, event) {
  const at = locate(panel, event);
  // Until the plot is clicked, the wheel scrolls the notebook past it.
  if (!at.inside || !board.root.contains(document.activeElement)) return;
  event.preventDefault();
  const pixels = (event.deltaY || event.deltaX) * (event.deltaMode ? PIXELS_PER_WHEEL_LINE : 1);
  const factor = Math.exp(pixels * ZOOM_PER_WHEEL_PIXEL);
  if (!event.shiftKey) panel.x.zoom(at.x, factor);
  else if (panel.axes.lock_y) panel.gain /= factor;
  else panel.y.zoom(at.y, factor);
  panel.viewChanged();
}
