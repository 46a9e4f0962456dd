import { Grid, placesFrom } from "./grid.js";
import type { Pace } from "./pace.js";
import { countOf, type Points } from "./points.js";
import { countUp } from "./scanner.js";

const BUCKET_BITS = 10;
export const BUCKETS = 1 << BUCKET_BITS;
/** Loops go over this many rows a call, which keeps them in cache and lets the compiler optimise them early. */
const CHUNK = 1024;
const EVERY_ROW = countUp(new Int32Array(CHUNK));

export const sliceOf = (points: Points, start: number, end: number): Points => ({
  values: points.values.subarray(start * points.dimensions, end * points.dimensions),
  dimensions: points.dimensions,
  weights: points.weights?.subarray(start, end),
});

async function eachChunk(points: Points, pace: Pace, visit: (chunk: Points, start: number) => void): Promise<void> {
  for (let start = 0; start < countOf(points); start += CHUNK) {
    visit(sliceOf(points, start, start + CHUNK), start);
    if (pace.due) await pace.rest();
  }
}

/** A coarse grid with the points' bounding box. */
export async function gridOver(points: Points, pace: Pace): Promise<Grid> {
  const grid = new Grid(points.dimensions, BUCKET_BITS);
  grid.clear();
  await eachChunk(points, pace, (chunk) => grid.include(chunk.values, EVERY_ROW, 0, countOf(chunk)));
  return grid;
}

/**
 * Copies rows into `target`, cell by cell of a laid grid, and gives where each cell's begin and the last ends. Sorting
 * row numbers instead would end in reading all of memory at random, which is several times slower.
 */
export async function distribute(points: Points, grid: Grid, target: Points, pace: Pace): Promise<Int32Array> {
  const buckets = new Uint16Array(countOf(points));
  const [keys, tallies] = [new Int32Array(CHUNK), new Int32Array(BUCKETS + 1)];
  await eachChunk(points, pace, (chunk, start) => {
    grid.writeKeys(chunk.values, EVERY_ROW, 0, countOf(chunk), keys);
    tally(keys, buckets.subarray(start, start + CHUNK), tallies);
  });
  const places = placesFrom(tallies, 0).slice();
  await eachChunk(points, pace, (chunk, start) => move(chunk, buckets.subarray(start, start + CHUNK), places, target));
  return tallies;
}

function tally(keys: Int32Array, buckets: Uint16Array, tallies: Int32Array): void {
  for (let row = 0; row < buckets.length; row++) {
    buckets[row] = keys[row];
    tallies[keys[row]]++;
  }
}

function move({ values, dimensions, weights }: Points, buckets: Uint16Array, places: Int32Array, target: Points): void {
  const { values: toValues, weights: toWeights } = target;
  for (let row = 0; row < buckets.length; row++) {
    const place = places[buckets[row]]++;
    for (let axis = 0; axis < dimensions; axis++) toValues[place * dimensions + axis] = values[row * dimensions + axis];
    if (weights && toWeights) toWeights[place] = weights[row];
  }
}
