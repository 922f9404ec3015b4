// One drawing function for each kind of layer in layers.py.

import { align } from "./axes.js";
import { drawTraces } from "./traces.js";

const ARRAY_TYPES = { float32: Float32Array, float64: Float64Array, uint8: Uint8ClampedArray };

/** A layer from the kernel, with its binary buffers as typed arrays. */
export function decodeLayer(layer) {
  const decoded = (value) => {
    if (value?.list) return Float64Array.from(value.list, (number) => number ?? NaN);
    return value?.dtype ? typedArray(value.dtype, value.bytes) : value;
  };
  return Object.fromEntries(Object.entries(layer).map(([name, value]) => [name, decoded(value)]));
}

export function typedArray(dtype, view) {
  // Copied, because a view into a message need not be aligned.
  const bytes = view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength);
  return new ARRAY_TYPES[dtype](bytes);
}

export function drawLayer(context, panel, layer, theme) {
  context.save();
  context.strokeStyle = context.fillStyle = theme[layer.color] ?? layer.color;
  context.lineWidth = layer.width ?? 1;
  context.globalAlpha = layer.opacity ?? 1;
  context.lineJoin = "round";
  context.setLineDash(layer.dashed ? [5, 3] : []);
  DRAWERS[layer.kind](context, panel, layer, theme);
  context.restore();
}

function drawLine(context, { x, y }, layer) {
  context.beginPath();
  let joined = false;
  layer.x.forEach((value, i) => {
    const [across, down] = [x.toPixel(value), y.toPixel(layer.y[i])];
    const present = Number.isFinite(across + down);
    if (present && joined) context.lineTo(across, down);
    else if (present) context.moveTo(across, down);
    joined = present;
  });
  context.stroke();
}

function drawPoints(context, { x, y }, layer) {
  const [dots, bars] = [new Path2D(), new Path2D()];
  const radius = layer.size / 2;
  layer.x.forEach((value, i) => {
    const [across, down] = [x.toPixel(value), y.toPixel(layer.y[i])];
    if (!Number.isFinite(across + down)) return;
    if (layer.symbol === "tick") {
      dots.rect(across - 1, down - radius, 2, layer.size);
    } else {
      dots.moveTo(across + radius, down);
      dots.arc(across, down, radius, 0, 2 * Math.PI);
    }
    if (layer.error) {
      bars.moveTo(across, y.toPixel(layer.y[i] - layer.error[i]));
      bars.lineTo(across, y.toPixel(layer.y[i] + layer.error[i]));
    }
  });
  context.stroke(bars);
  if (layer.symbol === "ring") context.stroke(dots);
  else context.fill(dots);
}

function drawImage(context, { x, y }, layer) {
  if (!layer.picture) {
    const pixels = new ImageData(layer.pixels, layer.columns);
    layer.picture = new OffscreenCanvas(pixels.width, pixels.height);
    layer.picture.getContext("2d").putImageData(pixels, 0, 0);
  }
  const [left, right] = layer.xlim.map((value) => x.toPixel(value));
  const [first, last] = layer.ylim.map((value) => y.toPixel(value));
  context.imageSmoothingEnabled = false;
  context.transform(right - left, 0, 0, last - first, left, first);
  context.drawImage(layer.picture, 0, 0, 1, 1);
}

function drawText(context, { x, y }, layer, theme) {
  align(context, layer.align, "bottom");
  haloText(context, layer.text, x.toPixel(layer.x), y.toPixel(layer.y) - 2, theme);
}

function drawMarker(context, { x, box }, layer, theme) {
  const at = x.toPixel(layer.x);
  strokeUpright(context, at, box);
  align(context, "left", "top");
  haloText(context, layer.label, at + 3, box.top + 3 + 13 * layer.row, theme);
}

function drawSpan(context, { x, box }, layer, theme) {
  const [left, right] = [x.toPixel(layer.start), x.toPixel(layer.end)];
  context.globalAlpha = 0.13;
  context.fillRect(left, box.top, right - left, box.height);
  context.globalAlpha = 1;
  if (layer.name) {
    for (const at of [left, right]) {
      strokeUpright(context, at, box);
      context.fillRect(at - 2, box.top + box.height / 2 - 9, 4, 18);
    }
  }
  align(context, "left", "bottom");
  haloText(context, layer.label, left + 4, box.bottom - 3, theme);
}

function drawBox(context, { x, y }, layer) {
  const [left, right] = [x.toPixel(layer.start), x.toPixel(layer.end)];
  const [low, high] = [y.toPixel(layer.low), y.toPixel(layer.high)];
  context.strokeRect(left, low, right - left, high - low);
  for (const across of layer.name ? [left, right] : []) {
    for (const down of [low, high]) context.fillRect(across - 3, down - 3, 6, 6);
  }
}

function drawHandle(context, { x, y }, layer) {
  const [width, height] = layer.axis === "x" ? [6, 10] : [10, 6];
  context.fillRect(x.toPixel(layer.x) - width / 2, y.toPixel(layer.y) - height / 2, width, height);
}

function strokeUpright(context, at, box) {
  context.beginPath();
  context.moveTo(at, box.top);
  context.lineTo(at, box.bottom);
  context.stroke();
}

function haloText(context, text, across, down, theme) {
  context.setLineDash([]);
  context.strokeStyle = theme.paper;
  context.lineWidth = 3;
  context.strokeText(text, across, down);
  context.fillText(text, across, down);
}

const DRAWERS = {
  Box: drawBox,
  Handle: drawHandle,
  Image: drawImage,
  Line: drawLine,
  Marker: drawMarker,
  Points: drawPoints,
  Span: drawSpan,
  Text: drawText,
  Traces: drawTraces,
};
