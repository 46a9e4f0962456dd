import { BUCKETS, bucketOf, chooseCut, hashRows } from "./split.js";
import type { Moments } from "./transform.js";

/** Rows held as one array a column. */
export interface SplitColumns {
  /** Training rows first, then test rows. */
  columns: Float64Array[];
  trainCount: number;
  cut: number;
}

/** Moves the training rows to the front, in place. The first `featureCount` columns decide a row's side. */
export function splitColumns(
  columns: Float64Array[],
  featureCount: number,
  seed: number,
  fraction: number,
): SplitColumns {
  const count = columns[0].length;
  if (fraction === 0) return { columns, trainCount: count, cut: 0 };
  const hashes = hashRows(columns.slice(0, featureCount), seed);
  const histogram = new Float64Array(BUCKETS);
  for (let row = 0; row < count; row++) histogram[bucketOf(hashes[row])]++;
  const cut = chooseCut(histogram, fraction);
  const test = new Float64Array(histogram.subarray(0, cut).reduce((sum, rows) => sum + rows, 0));
  for (const column of columns) {
    for (let row = 0, kept = 0, held = 0; row < count; row++) {
      if (bucketOf(hashes[row]) < cut) test[held++] = column[row];
      else column[kept++] = column[row];
    }
    column.set(test, count - test.length);
  }
  return { columns, trainCount: count - test.length, cut };
}

export function boundsOf(columns: Float64Array[]): { min: number[]; max: number[] } {
  const ranges = columns.map((column) => {
    let [min, max] = [column[0], column[0]];
    for (let row = 1; row < column.length; row++) {
      if (column[row] < min) min = column[row];
      if (column[row] > max) max = column[row];
    }
    return { min, max };
  });
  return { min: ranges.map(({ min }) => min), max: ranges.map(({ max }) => max) };
}

/** A sum that does not depend on the order of its terms: each is cut onto grids on which addition is exact. */
function orderlessSum(count: number, term: (row: number) => number): number {
  let largest = 0;
  for (let row = 0; row < count; row++) largest = Math.max(largest, Math.abs(term(row)));
  if (largest === 0) return 0;
  const headroom = 2 ** Math.ceil(Math.log2(count + 2));
  const coarse = 1.5 * 2 ** Math.ceil(Math.log2(largest)) * headroom * 2;
  const fine = coarse * 2 ** -52 * headroom * 2;
  const finest = fine * 2 ** -52 * headroom * 2;
  let [first, second, third] = [0, 0, 0];
  for (let row = 0; row < count; row++) {
    const value = term(row);
    const high = coarse + value - coarse;
    const middle = fine + (value - high) - fine;
    first += high;
    second += middle;
    third += finest + (value - high - middle) - finest;
  }
  return first + (second + third);
}

export function momentsOf(columns: Float64Array[], weights: Float64Array | undefined): Moments {
  const count = columns[0].length;
  const weightOf = (row: number): number => (weights ? weights[row] : 1);
  const total = orderlessSum(count, weightOf);
  const mean = columns.map((column) => orderlessSum(count, (row) => weightOf(row) * column[row]) / total);
  const deviation = columns.map((column, at) => {
    const squares = orderlessSum(count, (row) => weightOf(row) * (column[row] - mean[at]) ** 2);
    // Weights that add up to 1 or so are shares, not repeats, and have no sample correction.
    return Math.sqrt(squares / (total >= 2 ? total - 1 : total));
  });
  return { mean, deviation };
}

export const compareRows = (a: number[], b: number[]): number =>
  a.reduce((order, value, at) => order || value - b[at], 0);

/** Any value but the split's own, so that the sample is not all from one side. */
const SAMPLE_SEED = -7919;

/** The rows with the lowest hashes: a fair sample that does not depend on their order. */
export function sampleRows(columns: Float64Array[], limit: number): number[][] {
  const count = columns[0].length;
  const hashes = hashRows(columns, SAMPLE_SEED);
  const ceiling = ((1.2 * limit) / count) * 2 ** 32;
  const chosen = new Map<number, number[]>();
  const rowAt = (row: number): number[] => columns.map((column) => column[row]);
  if (count <= limit) return Array.from({ length: count }, (_, row) => rowAt(row)).sort(compareRows);
  // Repeats share a hash, so where they abound the ceiling rises until enough different points are under it.
  for (let below = ceiling; chosen.size < limit && below < 2 ** 36; below *= 16) {
    for (let row = 0; row < count; row++) {
      const hash = hashes[row] >>> 0;
      if (hash < below && !chosen.has(hash)) chosen.set(hash, rowAt(row));
    }
  }
  return [...chosen]
    .sort(([a], [b]) => a - b)
    .slice(0, limit)
    .map(([, row]) => row);
}
