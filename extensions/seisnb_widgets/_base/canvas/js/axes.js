// The frame around a panel: grid, ticks, labels and title; and the legend.

import { FONT } from "./theme.js";

export const MARGIN = { left: 56, right: 10, top: 22, bottom: 36 };

export function drawAxes(context, { x, y, box, axes }, theme) {
  context.lineWidth = 1;
  context.fillStyle = theme.ink;
  context.strokeStyle = theme.grid;
  context.beginPath();
  align(context, "center", "top");
  for (const [value, label] of axes.xticks ?? x.ticks(70)) {
    const at = Math.round(x.toPixel(value)) + 0.5;
    context.moveTo(at, box.top);
    context.lineTo(at, box.bottom);
    context.fillText(label, at, box.bottom + 4);
  }
  align(context, "right", "middle");
  for (const [value, label] of axes.yticks ?? y.ticks(42)) {
    const at = Math.round(y.toPixel(value)) + 0.5;
    if (at < box.top || at > box.bottom + 1) continue;
    context.moveTo(box.left, at);
    context.lineTo(box.right, at);
    context.fillText(label, box.left - 4, at, MARGIN.left - 19);
  }
  context.stroke();
  context.strokeStyle = theme.muted;
  context.strokeRect(box.left - 0.5, box.top - 0.5, box.width + 1, box.height + 1);

  align(context, "center", "bottom");
  context.fillText(axes.xlabel, box.left + box.width / 2, box.bottom + MARGIN.bottom - 3);
  context.save();
  context.translate(14, box.top + box.height / 2);
  context.rotate(-Math.PI / 2);
  context.fillText(axes.ylabel, 0, 0, box.height + MARGIN.top);
  context.restore();
  align(context, "left", "bottom");
  context.font = `600 ${FONT}`;
  context.fillText(axes.title, box.left, box.top - 5, box.width);
  context.font = FONT;
}

export function drawLegend(context, { box }, layers, theme) {
  const entries = layers.filter((layer) => layer.legend);
  if (!entries.length) return;
  const width = 28 + Math.max(...entries.map(({ legend }) => context.measureText(legend).width));
  const left = box.right - width - 4;
  context.fillStyle = `${theme.paper}cc`;
  context.fillRect(left - 3, box.top + 2, width + 5, 14 * entries.length + 4);
  align(context, "left", "middle");
  entries.forEach((layer, row) => {
    const at = box.top + 11 + 14 * row;
    context.strokeStyle = context.fillStyle = theme[layer.color] ?? layer.color;
    context.lineWidth = 2;
    context.setLineDash(layer.dashed ? [5, 3] : []);
    context.beginPath();
    context.moveTo(left, at);
    context.lineTo(left + 20, at);
    context.stroke();
    context.fillText(layer.legend, left + 25, at);
  });
  context.setLineDash([]);
}

export function align(context, horizontal, vertical) {
  context.textAlign = horizontal;
  context.textBaseline = vertical;
}
