import type { Arranged } from "./arrange.js";
import { type Cloud, countOf } from "./points.js";

/** Boxes stop ruling centres out in more dimensions than this. */
export const TREE_DIMENSIONS = 3;

/** A node's record: the mean's x, y and z, then how far its points reach from it along each, then these two. */
export const RECORD = 8;
export const REACH = 3;
export const WEIGHT = 6;
export const SCATTER = 7;

/** A kd-tree over points of up to three dimensions; the axes that they lack are 0. */
export interface Tree {
  cloud: Arranged;
  records: Float64Array;
  /** Each node's range of points, and its second child or 0. Its first child follows it. */
  starts: Int32Array;
  ends: Int32Array;
  seconds: Int32Array;
  height: number;
}

export function buildTree(cloud: Arranged): Tree {
  const [starts, seconds] = [new Int32Array(cloud.starts), new Int32Array(cloud.seconds)];
  const [ends, heights] = [new Int32Array(starts.length), new Int32Array(starts.length)];
  const records = new Float64Array(starts.length * RECORD);
  for (let node = starts.length - 1, next = countOf(cloud); node >= 0; next = starts[node--]) {
    const second = seconds[node];
    ends[node] = second === 0 ? next : ends[second];
    if (second === 0) describeLeaf(cloud, starts[node], next, records, node * RECORD);
    else {
      merge(records, node * RECORD, (node + 1) * RECORD, second * RECORD);
      heights[node] = 1 + Math.max(heights[node + 1], heights[second]);
    }
  }
  return { cloud, records, starts, ends, seconds, height: heights[0] };
}

function describeLeaf(cloud: Cloud, start: number, end: number, records: Float64Array, at: number): void {
  const { values, weights, dimensions } = cloud;
  for (let axis = 0; axis < dimensions; axis++) {
    const first = values[start * dimensions + axis];
    let weight = 0;
    let sum = 0;
    let squares = 0;
    let low = 0;
    let high = 0;
    for (let row = start; row < end; row++) {
      const gap = values[row * dimensions + axis] - first;
      const moment = weights[row] * gap;
      weight += weights[row];
      sum += moment;
      squares += moment * gap;
      if (gap < low) low = gap;
      if (gap > high) high = gap;
    }
    const shift = sum / weight;
    const scatter = Math.max(0, squares - sum * shift);
    records[at + axis] = first + shift;
    records[at + REACH + axis] = Math.max(high - shift, shift - low);
    records[at + WEIGHT] = weight;
    records[at + SCATTER] += scatter;
  }
}

function merge(records: Float64Array, at: number, a: number, b: number): void {
  const weight = records[a + WEIGHT] + records[b + WEIGHT];
  const share = records[b + WEIGHT] / weight;
  let squared = 0;
  for (let axis = 0; axis < TREE_DIMENSIONS; axis++) {
    const gap = records[b + axis] - records[a + axis];
    const mean = records[a + axis] + share * gap;
    squared += gap * gap;
    records[at + axis] = mean;
    records[at + REACH + axis] = Math.max(
      Math.abs(records[a + axis] - mean) + records[a + REACH + axis],
      Math.abs(records[b + axis] - mean) + records[b + REACH + axis],
    );
  }
  records[at + WEIGHT] = weight;
  records[at + SCATTER] = records[a + SCATTER] + records[b + SCATTER] + records[a + WEIGHT] * share * squared;
}

/** The largest nodes that scatter no more than `grain`; of a leaf that scatters more, the points, as ~row. */
function cutAt({ records, starts, ends, seconds }: Tree, grain: number): number[] {
  const cut: number[] = [];
  const waiting = [0];
  for (let node = waiting.pop(); node !== undefined; node = waiting.pop()) {
    if (records[node * RECORD + SCATTER] <= grain) cut.push(node);
    else if (seconds[node] > 0) waiting.push(seconds[node], node + 1);
    else for (let row = starts[node]; row < ends[node]; row++) cut.push(~row);
  }
  return cut;
}

/**
 * The most that a cell may scatter for there to be about `size` cells. Cutting by scatter gives small cells where the
 * points are dense, and leaves an outlier a cell of its own.
 */
export function grainFor(tree: Tree, size: number): number {
  let grain = tree.records[SCATTER] / size;
  for (let cells = cutAt(tree, grain).length; cells < 0.9 * size && grain > 0; cells = cutAt(tree, grain).length) {
    grain /= Math.max(2, size / cells);
  }
  return grain;
}

/** The cells as weighted points. */
export function cellsOf(tree: Tree, grain: number): Cloud {
  const { cloud, records } = tree;
  const { dimensions, sphere } = cloud;
  if (grain === 0) return cloud;
  const cut = cutAt(tree, grain);
  const [values, weights] = [new Float64Array(cut.length * dimensions), new Float64Array(cut.length)];
  for (let cell = 0; cell < cut.length; cell++) {
    const node = cut[cell];
    const [from, at] = node < 0 ? [cloud.values, ~node * dimensions] : [records, node * RECORD];
    weights[cell] = node < 0 ? cloud.weights[~node] : records[node * RECORD + WEIGHT];
    for (let axis = 0; axis < dimensions; axis++) values[cell * dimensions + axis] = from[at + axis];
  }
  return { values, weights, dimensions, sphere };
}
