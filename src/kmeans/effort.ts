import type { Arranged } from "./arrange.js";
import { TREE_DIMENSIONS } from "./tree.js";

export interface Effort {
  /** How many weighted points the search works on, where there are more. */
  cells: number;
  /** The most solutions to keep side by side, changes to try on them, and work to spend (see Partition). */
  population: number;
  trials: number;
  work: number;
}

/** Up to this many rows get the most effort. It then tapers, since a large job is judged by its speed. */
const FEW_ROWS = 10_000;
/** A sweep of more values than this shares out their effort. */
const FULL_SWEEP = 12;
const MOST_CELLS = 20_000;

/** What to spend on one k. It is counted in steps, not seconds, so that the result is the same on any machine. */
export function effortFor({ rows, dimensions }: Arranged, k: number, swept: number): Effort {
  const ease = Math.min(1, FEW_ROWS / rows) ** 1.5;
  const share = ease * Math.min(1, FULL_SWEEP / swept);
  const between = (lean: number, generous: number): number => Math.round(lean + Math.max(0, generous - lean) * share);
  // A sample stands for the points less well than as many cells do.
  const sampled = dimensions > TREE_DIMENSIONS;
  const least = sampled ? Math.max(2000, 100 * k) : Math.max(350, 35 * k);
  const cells = Math.max(Math.min(least, MOST_CELLS), 8 * k, Math.min(FEW_ROWS * ease, (sampled ? 2000 : 200) * k));
  if (k === 1) return { cells, population: 1, trials: 0, work: 0 };
  return {
    cells,
    population: between(8, Math.min(16, 6 + k)),
    trials: between(4 * k + (k * k) / 8, 20 * k + 2 * k * k),
    work: between(1.5e6 * k * Math.sqrt(dimensions), 8e6 * Math.min(k + 4, 200)),
  };
}
