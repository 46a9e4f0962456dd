import { BUCKETS, distribute, gridOver, sliceOf } from "./buckets.js";
import { type Frame, frameOf } from "./frame.js";
import type { Grid } from "./grid.js";
import { Order } from "./order.js";
import type { Pace } from "./pace.js";
import { type Cloud, countOf, type Points } from "./points.js";

/**
 * A copy of the points that have weight, in their frame and in an order of their own, neighbours together, with repeats
 * merged into weights. Whatever is computed from it cannot depend on the order that the points came in.
 */
export interface Arranged extends Cloud, Frame {
  /** How many rows had weight, repeats included. */
  rows: number;
  /** A binary tree over the order: each node's first point, and its second child or 0. Its first child follows it. */
  starts: number[];
  seconds: number[];
}

/** This many rows are sorted at once, within the processor's cache. */
const BATCH = 10_000;

export async function arrange(given: Points, pace: Pace): Promise<Arranged> {
  const { dimensions, sphere } = given;
  const points = withWeight(given);
  const rows = countOf(points);
  const grid = await gridOver(points, pace);
  const frame = frameOf(grid.low, grid.high, sphere);
  const arranger = new Arranger(points, frame, pace);
  if (rows > 0) await arranger.addRows(points, 0, grid);
  const { count, starts, seconds } = arranger;
  const [values, weights] = [arranger.values.subarray(0, count * dimensions), arranger.weights.subarray(0, count)];
  return { values, weights, dimensions, sphere, ...frame, rows, starts, seconds };
}

function withWeight(points: Points): Points {
  const { dimensions, weights } = points;
  if (!weights?.includes(0)) return points;
  const kept = {
    values: new Float64Array(points.values.length),
    dimensions,
    weights: new Float64Array(weights.length),
  };
  let count = 0;
  for (let row = 0; row < weights.length; row++) {
    if (weights[row] === 0) continue;
    for (let axis = 0; axis < dimensions; axis++)
      kept.values[count * dimensions + axis] = points.values[row * dimensions + axis];
    kept.weights[count++] = weights[row];
  }
  return sliceOf(kept, 0, count);
}

/** Finished points fill its arrays from the front; the rows still to come wait behind them, in buckets. */
class Arranger {
  readonly values: Float64Array;
  readonly weights: Float64Array;
  readonly starts: number[] = [];
  readonly seconds: number[] = [];
  count = 0;
  private readonly waiting: Points;
  private readonly frame: Frame;
  private readonly pace: Pace;
  private readonly leafSize: number;
  private readonly order: Order;
  /** Of the rows in `order`. */
  private batchWeights: Float64Array | undefined;
  private spare = new Float64Array(0);

  constructor(points: Points, frame: Frame, pace: Pace) {
    const { dimensions } = points;
    const rows = countOf(points);
    this.values = new Float64Array(rows * dimensions);
    this.weights = new Float64Array(rows);
    this.waiting = { values: this.values, dimensions, weights: points.weights && this.weights };
    this.frame = frame;
    this.pace = pace;
    this.leafSize = Math.max(8, Math.floor(Math.sqrt(rows) / 12));
    this.order = new Order(dimensions, Math.min(rows, BATCH));
  }

  /** Adds rows that wait at `start` or, at first, are the caller's and come with their grid. */
  async addRows(rows: Points, start: number, known?: Grid): Promise<void> {
    const count = countOf(rows);
    if (this.pace.due) await this.pace.rest();
    if (count <= BATCH) {
      this.order.load(rows.values, count);
      this.batchWeights = rows.weights?.slice();
      return this.addBatch(0, count);
    }
    const grid = known ?? (await gridOver(rows, this.pace));
    if (!grid.lay()) {
      this.addNode();
      return this.addPoint(rows.values, 0, rows.weights ? sumOf(rows.weights.slice()) : count);
    }
    const target = sliceOf(this.waiting, start, start + count);
    const places = await distribute(known ? rows : this.setAside(rows), grid, target, this.pace);
    return this.addBuckets(
      places.map((place) => start + place),
      0,
      BUCKETS,
    );
  }

  private setAside({ values, dimensions, weights }: Points): Points {
    if (this.spare.length < values.length) this.spare = new Float64Array(values.length);
    this.spare.set(values);
    return { values: this.spare.subarray(0, values.length), dimensions, weights: weights?.slice() };
  }

  private async addBuckets(places: Int32Array, first: number, end: number): Promise<void> {
    const middle = (first + end) >> 1;
    const [from, between, to] = [places[first], places[middle], places[end]];
    if (end - first === 1 || to - from <= BATCH / 2) return this.addRows(sliceOf(this.waiting, from, to), from);
    if (between === from) return this.addBuckets(places, middle, end);
    if (between === to) return this.addBuckets(places, first, middle);
    const node = this.addNode();
    await this.addBuckets(places, first, middle);
    this.seconds[node] = this.starts.length;
    await this.addBuckets(places, middle, end);
  }

  private addBatch(start: number, end: number): void {
    const { order } = this;
    const node = this.addNode();
    if (order.keys[start] === order.keys[end - 1] && !order.sort(start, end)) this.addRepeats(start, end);
    else if (end - start <= this.leafSize) this.addLeaf(start, end);
    else {
      const middle = order.middle(start, end);
      this.addBatch(start, middle);
      this.seconds[node] = this.starts.length;
      this.addBatch(middle, end);
    }
  }

  private addNode(): number {
    this.seconds.push(0);
    return this.starts.push(this.count) - 1;
  }

  private addLeaf(start: number, end: number): void {
    const { order, batchWeights } = this;
    const { keys, rows, values } = order;
    for (let first = start, last = start + 1; first < end; first = last++) {
      while (last < end && keys[last] === keys[first]) last++;
      if (last - first === 1) this.addPoint(values, rows[first], batchWeights ? batchWeights[rows[first]] : 1);
      else if (order.sort(first, last)) this.addLeaf(first, last);
      else this.addRepeats(first, last);
    }
  }

  private addRepeats(start: number, end: number): void {
    const { order, batchWeights } = this;
    const terms = batchWeights?.slice(start, end).map((_, at) => batchWeights[order.rows[start + at]]);
    this.addPoint(order.values, order.rows[start], terms ? sumOf(terms) : end - start);
  }

  private addPoint(from: Float64Array, row: number, weight: number): void {
    const { values, count } = this;
    const { origin, scale } = this.frame;
    const dimensions = origin.length;
    for (let axis = 0; axis < dimensions; axis++) {
      // Adding 0 turns -0 into 0.
      values[count * dimensions + axis] = (from[row * dimensions + axis] - origin[axis]) * scale + 0;
    }
    this.weights[count] = weight;
    this.count = count + 1;
  }
}

/** Rounding depends on the order of the terms, so it sorts them, in place. */
function sumOf(terms: Float64Array): number {
  let sum = 0;
  for (const term of terms.sort()) sum += term;
  return sum;
}
