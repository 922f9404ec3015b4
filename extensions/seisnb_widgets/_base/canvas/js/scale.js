// One axis: data to pixels and back, panning and zooming, and ticks.

const DEEPEST_ZOOM = 1e-7;
const WIDEST_ZOOM = 4;

export class Scale {
  constructor() {
    this.setHome([0, 1], false);
    this.setPixels(0, 1);
  }

  /** The limits may be in falling order, which reverses the axis. */
  setHome(limits, log) {
    this.log = log;
    this.home = limits.map((value) => this.warp(value));
    this.reset();
  }

  setPixels(first, last) {
    this.first = first;
    this.last = last;
  }

  reset() {
    [this.from, this.to] = this.home;
  }

  warp(value) {
    return this.log ? Math.log10(value) : value;
  }

  /** Pixels per unit (per decade on a logarithmic axis), with sign. */
  get slope() {
    return (this.last - this.first) / (this.to - this.from);
  }

  /** The visible data range, in rising order. */
  get range() {
    return [this.toData(this.first), this.toData(this.last)].sort((a, b) => a - b);
  }

  toPixel(value) {
    return this.first + (this.warp(value) - this.from) * this.slope;
  }

  toData(pixel) {
    const warped = this.from + (pixel - this.first) / this.slope;
    return this.log ? 10 ** warped : warped;
  }

  pan(pixels) {
    const shift = pixels / this.slope;
    this.from -= shift;
    this.to -= shift;
  }

  zoom(pixel, factor) {
    const share = ((this.to - this.from) * factor) / (this.home[1] - this.home[0]);
    if (share < DEEPEST_ZOOM || share > WIDEST_ZOOM) return;
    const fixed = this.warp(this.toData(pixel));
    this.from = fixed + (this.from - fixed) * factor;
    this.to = fixed + (this.to - fixed) * factor;
  }

  /** [value, label] pairs, about `spacing` pixels apart. */
  ticks(spacing) {
    const [low, high] = this.range;
    const wanted = Math.max(2, Math.abs(this.last - this.first) / spacing);
    const useDecades = this.log && high > 5 * low;
    const values = useDecades ? decadeTicks(low, high, wanted) : evenTicks(low, high, wanted);
    return values.map((value) => [value, formatNumber(value, 12)]);
  }
}

export function formatNumber(value, digits) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const text = size && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
  return text.replace("e+", "e").replaceAll("-", "−");
}

function evenTicks(low, high, wanted) {
  const rough = (high - low) / wanted;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((multiple) => multiple * decade >= rough * 0.8);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, i) => (first + i) * step);
}

function decadeTicks(low, high, wanted) {
  const decades = Math.log10(high / low);
  const stride = Math.ceil(decades / wanted);
  const multiples = decades * 2.2 <= wanted ? [1, 2, 5] : [1];
  const values = [];
  const first = Math.floor(Math.log10(low) / stride) * stride;
  for (let power = first; power <= Math.log10(high); power += stride) {
    values.push(...multiples.map((multiple) => multiple * 10 ** power));
  }
  return values.filter((value) => value >= low && value <= high);
}
