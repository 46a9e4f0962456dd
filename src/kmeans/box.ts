import type { Scanner } from "./scanner.js";

/** The bounding box of some rows, which rules out the centres that none of them can be near. */
export class Box {
  readonly low: Float64Array;
  readonly high: Float64Array;
  private readonly nearest: Float64Array;

  constructor(dimensions: number, mostCenters: number) {
    this.low = new Float64Array(dimensions);
    this.high = new Float64Array(dimensions);
    this.nearest = new Float64Array(mostCenters);
  }

  /** Fits the box to the scanner's first rows. */
  fit({ rows, dimensions }: Scanner, count: number): void {
    for (let axis = 0; axis < dimensions; axis++) {
      let low = rows[axis];
      let high = low;
      for (let at = axis; at < count * dimensions; at += dimensions) {
        if (rows[at] < low) low = rows[at];
        if (rows[at] > high) high = rows[at];
      }
      this.low[axis] = low;
      this.high[axis] = high;
    }
  }

  /**
   * Lists, of the scanner's centres from `first` up to `end`, those that can be among the nearest one or two of a point
   * in the box, and gives their number.
   */
  shortlist(scanner: Scanner, first: number, end: number, places: 1 | 2): number {
    const { centers, offsets, centerList, dimensions } = scanner;
    const { low, high, nearest } = this;
    let best = Number.POSITIVE_INFINITY;
    let second = Number.POSITIVE_INFINITY;
    for (let center = first; center < end; center++) {
      let near = offsets[center];
      let far = near;
      for (let axis = 0; axis < dimensions; axis++) {
        const under = low[axis] - centers[center * dimensions + axis];
        const over = centers[center * dimensions + axis] - high[axis];
        const outside = Math.max(under, over);
        const across = Math.min(under, over);
        if (outside > 0) near += outside * outside;
        far += across * across;
      }
      nearest[center - first] = near;
      if (far < second) {
        second = Math.max(far, best);
        if (far < best) best = far;
      }
    }
    const limit = places === 1 ? best : second;
    let count = 0;
    for (let center = first; center < end; center++)
      if (!(nearest[center - first] > limit)) centerList[count++] = center;
    return count;
  }
}
