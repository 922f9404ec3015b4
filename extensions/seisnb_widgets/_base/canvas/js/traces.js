// Seismograms. Dense ones are written straight into pixels, as one run from least to greatest in
// each column: stroking paths through a whole section is many times too slow.

import { Pyramid } from "./pyramid.js";

const MOST_POINTS_IN_PATHS = 12000;
const CLIP = 3; // a scaled trace stays within this many of its own heights

export function drawTraces(context, panel, layer, theme) {
  const rows = visibleRows(panel, layer, theme);
  const [left, right] = panel.x.range;
  const samples = (right - left) / layer.step;
  if (samples <= panel.box.width && samples * rows.length <= MOST_POINTS_IN_PATHS) {
    for (const row of rows) strokeRow(context, panel, row);
  } else {
    rasterise(context, panel, rows);
  }
}

/** For each row in view: its data, colour, and the map from values to pixels. */
function visibleRows({ x, y, box, gain, tints }, layer, theme) {
  layer.pyramid ??= new Pyramid(layer.values, layer.starts.length, layer.lead, layer.spacing);
  const [left, right] = x.range;
  const scaled = layer.height !== null;
  const limit = scaled ? Math.abs(layer.height * y.slope) * CLIP : Infinity;
  const rows = [];
  layer.starts.forEach((start, index) => {
    const zero = y.toPixel(layer.baselines[index]);
    if (!(zero + limit > box.top && zero - limit < box.bottom)) return;
    const name = tints[index] ?? layer.color;
    const row = { ...sourceOf(layer, index, left, right), start, zero, limit };
    row.color = theme[name] ?? theme.ink;
    row.peak = scaled ? peakOf(row, left, right) : 1;
    rows.push(row);
  });
  const largest = rows.reduce((most, row) => Math.max(most, row.peak), 0);
  for (const row of rows) {
    const peak = layer.common_scale ? largest : row.peak;
    row.slope = y.slope * (scaled ? (gain * layer.height) / (peak || 1) : 1);
  }
  return rows;
}

/** The finer excerpt that the kernel sent after a zoom, while it covers the view. */
function sourceOf({ pyramid, detail }, index, left, right) {
  const slot = detail && detail.left <= left && right <= detail.right && detail.slots.get(index);
  return slot ? { pyramid: detail.pyramid, ...slot } : { pyramid, slot: index, shift: 0 };
}

/** A row's values at one level, and the x of the first. */
function samplesOf(row, span, wanted) {
  const { values, count, lead, step } = row.pyramid.level(span, wanted);
  const own = values.subarray(row.slot * count, (row.slot + 1) * count);
  return { values: own, origin: row.start + row.shift + lead, step };
}

function peakOf(row, left, right) {
  const { values, origin, step } = samplesOf(row, right - left, 200);
  const end = Math.min(values.length, (right - origin) / step + 1);
  let peak = 0;
  for (let i = Math.max(0, Math.floor((left - origin) / step)); i < end; i++) {
    if (Math.abs(values[i]) > peak) peak = Math.abs(values[i]);
  }
  return peak;
}

function strokeRow(context, { x }, row) {
  const { values, origin, step } = samplesOf(row, 0, 1);
  const [left, right] = x.range;
  const end = Math.min(values.length, (right - origin) / step + 1);
  const showSamples = step * x.slope > 8;
  context.strokeStyle = context.fillStyle = row.color;
  context.beginPath();
  let joined = false;
  for (let i = Math.max(0, Math.floor((left - origin) / step)); i < end; i++) {
    const across = x.toPixel(origin + i * step);
    const down = row.zero + Math.max(-row.limit, Math.min(row.limit, values[i] * row.slope));
    const present = !Number.isNaN(down);
    if (present && joined) context.lineTo(across, down);
    else if (present) context.moveTo(across, down);
    if (present && showSamples) context.fillRect(across - 1.5, down - 1.5, 3, 3);
    joined = present;
  }
  context.stroke();
}

function rasterise(context, panel, rows) {
  const { box, ratio } = panel;
  const [width, height] = [Math.round(box.width * ratio), Math.round(box.height * ratio)];
  if (panel.raster?.image.width !== width || panel.raster.image.height !== height) {
    const image = new ImageData(width, height);
    const canvas = new OffscreenCanvas(width, height);
    panel.raster = { image, canvas, pixels: new Uint32Array(image.data.buffer) };
  }
  const { image, canvas, pixels } = panel.raster;
  const [left, right] = panel.x.range;
  const columnSpan = (right - left) / width;
  pixels.fill(0);
  for (const row of rows) {
    const { values, origin, step } = samplesOf(row, columnSpan, 1.5);
    const zero = (row.zero - box.top) * ratio;
    fillColumns(pixels, width, values, {
      first: (left - origin) / step,
      stride: columnSpan / step,
      zero,
      slope: row.slope * ratio,
      top: Math.max(0, zero - row.limit * ratio),
      bottom: Math.min(height - 1, zero + row.limit * ratio),
      color: packed(row.color),
    });
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
  context.drawImage(canvas, box.left, box.top, box.width, box.height);
}

/** Column c covers the fractional indices from first + c * stride to the next column's. */
function fillColumns(pixels, width, values, { first, stride, zero, slope, top, bottom, color }) {
  const last = values.length - 1;
  const start = Math.max(0, Math.ceil(-first / stride));
  const end = Math.min(width, Math.floor((last - first) / stride));
  let i = Math.min(last, Math.max(0, Math.floor(first + start * stride)));
  let edge = values[i];
  for (let column = start; column < end; column++) {
    const position = first + (column + 1) * stride;
    const whole = position | 0;
    let low = edge;
    let high = edge;
    // Math.min and Math.max pass NaN on, so a column that meets a gap stays empty.
    while (i < whole) {
      low = Math.min(low, values[++i]);
      high = Math.max(high, values[i]);
    }
    edge = i < last ? values[i] + (values[i + 1] - values[i]) * (position - i) : values[i];
    const a = zero + slope * Math.min(low, edge);
    const b = zero + slope * Math.max(high, edge);
    const from = Math.max(top, Math.min(a, b));
    const to = Math.min(bottom, Math.max(a, b));
    if (!(from <= to)) continue;
    const stop = (to | 0) * width + column;
    for (let at = (from | 0) * width + column; at <= stop; at += width) pixels[at] = color;
  }
}

/** "#rrggbb" as one opaque little-endian pixel. */
function packed(hex) {
  const rgb = parseInt(hex.slice(1), 16);
  return (255 << 24) | ((rgb & 255) << 16) | (rgb & 0xff00) | (rgb >> 16);
}
