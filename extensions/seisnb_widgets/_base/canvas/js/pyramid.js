// Evenly sampled rows at ever coarser resolutions that keep every extreme.

export class Pyramid {
  /** `values` holds `rows` rows; value i of a row lies at its start + lead + i * step. */
  constructor(values, rows, lead, step) {
    this.rows = rows;
    this.levels = [{ values, count: values.length / rows, lead, step }];
    while (this.levels.at(-1).count > 64) this.levels.push(halve(this.levels.at(-1), rows));
  }

  /** The coarsest level that has at least `wanted` values in each `span` of x. */
  level(span, wanted) {
    return this.levels.findLast((level) => level.step * wanted <= span) ?? this.levels[0];
  }
}

/** Every four values become their least and their greatest. */
function halve({ values, count, lead, step }, rows) {
  const halved = 2 * Math.ceil(count / 4);
  const out = new Float32Array(rows * halved);
  for (let row = 0, to = 0; row < rows; row++) {
    const end = (row + 1) * count;
    for (let from = row * count; from < end; from += 4) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = from; i < from + 4 && i < end; i++) {
        if (values[i] < low) low = values[i];
        if (values[i] > high) high = values[i];
      }
      out[to++] = low <= high ? low : NaN;
      out[to++] = low <= high ? high : NaN;
    }
  }
  return { values: out, count: halved, lead: lead + step / 2, step: 2 * step };
}
