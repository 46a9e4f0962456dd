import { Grid, placesFrom } from "./grid.js";
import { countUp } from "./scanner.js";

const DIGIT_BITS = 10;
const DIGITS = 1 << DIGIT_BITS;
const SHORT_RUN = 48;

/**
 * Sorts the numbers of a few thousand rows by their cells in a grid. A run of equal keys can be sorted again within its
 * own box, so the final order depends on the points alone, however they were given and however close they lie.
 */
export class Order {
  readonly values: Float64Array;
  readonly rows: Int32Array;
  readonly keys: Int32Array;
  private readonly grid: Grid;
  private readonly spareRows: Int32Array;
  private readonly spareKeys: Int32Array;
  private readonly lowPlaces = new Int32Array(DIGITS);
  private readonly highPlaces = new Int32Array(DIGITS);

  constructor(dimensions: number, mostRows: number) {
    this.values = new Float64Array(mostRows * dimensions);
    this.grid = new Grid(dimensions, 2 * DIGIT_BITS);
    this.rows = new Int32Array(mostRows);
    this.keys = new Int32Array(mostRows);
    this.spareRows = new Int32Array(mostRows);
    this.spareKeys = new Int32Array(mostRows);
  }

  /** Takes a copy of some rows, all with one key. */
  load(values: Float64Array, count: number): void {
    this.values.set(values);
    countUp(this.rows.subarray(0, count));
    this.keys.fill(0, 0, count);
  }

  /** Gives a range new keys and sorts it. False if its rows are all one point. */
  sort(start: number, end: number): boolean {
    const { values, rows, keys, grid, spareRows, spareKeys, lowPlaces, highPlaces } = this;
    grid.clear();
    grid.include(values, rows, start, end);
    if (!grid.lay()) return false;
    grid.writeKeys(values, rows, start, end, keys);
    if (end - start <= SHORT_RUN) this.insert(start, end);
    else {
      this.tally(start, end);
      scatter(keys, rows, spareKeys, spareRows, placesFrom(lowPlaces, start), 0, start, end);
      scatter(spareKeys, spareRows, keys, rows, placesFrom(highPlaces, start), DIGIT_BITS, start, end);
    }
    return keys[start] !== keys[end - 1];
  }

  /** Where a sorted range, whose keys are not all equal, falls into two halves of space. */
  middle(start: number, end: number): number {
    const { keys } = this;
    const bit = 1 << (31 - Math.clz32(keys[start] ^ keys[end - 1]));
    let before = start;
    let after = end - 1;
    while (after - before > 1) {
      const at = (before + after) >> 1;
      if (keys[at] & bit) after = at;
      else before = at;
    }
    return after;
  }

  private insert(start: number, end: number): void {
    const { rows, keys } = this;
    for (let next = start + 1; next < end; next++) {
      const key = keys[next];
      const row = rows[next];
      let at = next;
      for (; at > start && keys[at - 1] > key; at--) {
        keys[at] = keys[at - 1];
        rows[at] = rows[at - 1];
      }
      keys[at] = key;
      rows[at] = row;
    }
  }

  private tally(start: number, end: number): void {
    const { keys, lowPlaces, highPlaces } = this;
    lowPlaces.fill(0);
    highPlaces.fill(0);
    for (let at = start; at < end; at++) {
      lowPlaces[keys[at] & (DIGITS - 1)]++;
      highPlaces[keys[at] >> DIGIT_BITS]++;
    }
  }
}

function scatter(
  keys: Int32Array,
  rows: Int32Array,
  toKeys: Int32Array,
  toRows: Int32Array,
  places: Int32Array,
  shift: number,
  start: number,
  end: number,
): void {
  for (let at = start; at < end; at++) {
    const key = keys[at];
    const place = places[(key >> shift) & (DIGITS - 1)]++;
    toKeys[place] = key;
    toRows[place] = rows[at];
  }
}
