/** A key is made from the widest axes alone; rows that tie on them are keyed again. */
const MOST_AXES = 5;
const MOST_AXIS_BITS = 14;

/** Square cells over a bounding box, numbered along a Z-shaped curve: each bit of a key halves the space. */
export class Grid {
  readonly low: Float64Array;
  readonly high: Float64Array;
  private readonly dimensions: number;
  private readonly axes: number[];
  private readonly used: number;
  /** A cell's number along one axis, with room between its bits for those of the other axes. */
  private readonly spread: Int32Array;
  private extent = Number.NaN;

  constructor(dimensions: number, keyBits: number) {
    this.dimensions = dimensions;
    this.low = new Float64Array(dimensions);
    this.high = new Float64Array(dimensions);
    this.axes = Array.from({ length: dimensions }, (_, axis) => axis);
    this.used = Math.min(dimensions, MOST_AXES);
    this.spread = new Int32Array(1 << Math.min(MOST_AXIS_BITS, Math.floor(keyBits / this.used)));
    for (let cell = 1; cell < this.spread.length; cell++) {
      this.spread[cell] = (this.spread[cell >> 1] << this.used) | (cell & 1);
    }
  }

  clear(): void {
    for (let axis = 0; axis < this.dimensions; axis++) {
      this.low[axis] = Number.POSITIVE_INFINITY;
      this.high[axis] = Number.NEGATIVE_INFINITY;
    }
  }

  /** Widens the box to hold a range of the listed rows. */
  include(values: Float64Array, rows: Int32Array, start: number, end: number): void {
    const { dimensions } = this;
    for (let axis = 0; axis < dimensions; axis++) {
      let low = this.low[axis];
      let high = this.high[axis];
      for (let at = start; at < end; at++) {
        const value = values[rows[at] * dimensions + axis];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      this.low[axis] = low;
      this.high[axis] = high;
    }
  }

  /** Lays the cells over the box, so that its two ends get different keys. False if the box is a single point. */
  lay(): boolean {
    const { low, high, axes } = this;
    let extent = 0;
    for (let axis = 0; axis < this.dimensions; axis++) extent = Math.max(extent, high[axis] - low[axis]);
    this.extent = Math.min(extent, Number.MAX_VALUE);
    if (extent > 0 && this.dimensions > MOST_AXES) axes.sort((a, b) => high[b] - low[b] - (high[a] - low[a]) || a - b);
    return extent > 0;
  }

  writeKeys(values: Float64Array, rows: Int32Array, start: number, end: number, keys: Int32Array): void {
    const { dimensions, spread, extent } = this;
    const cells = spread.length;
    for (let rank = 0; rank < this.used; rank++) {
      const axis = this.axes[rank];
      const low = this.low[axis];
      for (let at = start; at < end; at++) {
        const share = (values[rows[at] * dimensions + axis] - low) / extent;
        const bits = spread[share < 1 ? (share * cells) | 0 : cells - 1];
        keys[at] = rank === 0 ? bits : (keys[at] << 1) | bits;
      }
    }
  }
}

/** Turns each key's tally into the place of its first row. */
export function placesFrom(tallies: Int32Array, start: number): Int32Array {
  for (let key = 0, place = start; key < tallies.length; key++) {
    place += tallies[key];
    tallies[key] = place - tallies[key];
  }
  return tallies;
}
