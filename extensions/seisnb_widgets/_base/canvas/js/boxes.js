// Taking hold of a box, and moving it or its edges.

const GRAB_PIXELS = 6;
const SIDES = { x: ["start", "end"], y: ["low", "high"] };

/** The edges of a named box that a press would take: one, a corner's two, or all four. */
export function boxGripAt(panel, at) {
  for (const layer of panel.liveOverlay.filter(({ kind, name }) => kind === "Box" && name)) {
    const near = Object.entries(SIDES).map(([axis, sides]) => {
      const gaps = sides.map((side) => at[axis] - panel[axis].toPixel(layer[side]));
      const nearest = Math.abs(gaps[0]) < Math.abs(gaps[1]) ? 0 : 1;
      if (Math.abs(gaps[nearest]) <= GRAB_PIXELS) return [sides[nearest]];
      return gaps[0] * gaps[1] < 0 ? [] : null;
    });
    if (near.includes(null)) continue;
    const [across, down] = near.map((sides) => sides.length);
    if (!across && !down) return { layer, fields: [...SIDES.x, ...SIDES.y], cursor: "move" };
    return { layer, fields: near.flat(), cursor: across ? (down ? "crosshair" : "ew-resize") : "ns-resize" };
  }
  return null;
}

/** Where the box is once the pointer has gone from one place to another. */
export function movedBox(panel, { layer, fields }, from, at) {
  const { left, right, top, bottom } = panel.box;
  const to = { x: Math.max(left, Math.min(right, at.x)), y: Math.max(top, Math.min(bottom, at.y)) };
  const place = {};
  for (const [axis, sides] of Object.entries(SIDES)) {
    const moved = (value) => panel[axis].toData(panel[axis].toPixel(value) + to[axis] - from[axis]);
    const ends = sides.map((side) => (fields.includes(side) ? moved(layer[side]) : layer[side]));
    [place[sides[0]], place[sides[1]]] = ends.sort((a, b) => a - b);
  }
  return place;
}
