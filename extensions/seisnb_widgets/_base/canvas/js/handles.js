// Taking hold of a handle, and sliding it along its axis.

const GRAB_PIXELS = 8;

/** The nearest handle that a press would take. */
export function handleGripAt(panel, at) {
  let grip = null;
  let nearest = GRAB_PIXELS;
  for (const layer of panel.liveOverlay.filter(({ kind }) => kind === "Handle")) {
    const distance = Math.hypot(panel.x.toPixel(layer.x) - at.x, panel.y.toPixel(layer.y) - at.y);
    const cursor = layer.axis === "x" ? "ew-resize" : "ns-resize";
    if (distance <= nearest) [grip, nearest] = [{ layer, cursor }, distance];
  }
  return grip;
}

/** Where the handle is once the pointer has gone from one place to another. */
export function movedHandle(panel, { layer }, from, at) {
  const [{ axis }, { left, right, top, bottom }] = [layer, panel.box];
  const [low, high] = axis === "x" ? [left, right] : [top, bottom];
  const shift = Math.max(low, Math.min(high, at[axis])) - from[axis];
  return { [axis]: panel[axis].toData(panel[axis].toPixel(layer[axis]) + shift) };
}
