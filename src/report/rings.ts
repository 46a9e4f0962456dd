import { isSliver, type Slab } from "./cells.js";
import type { Position, Surface } from "./surface.js";

/** Whether a straight stroke between two positions may stand for an edge that passes through `middle`. */
export type Straight = (from: Position, middle: Position, to: Position) => boolean;

const DEEPEST_SPLIT = 12;

/** The outline of each run of touching slabs: counter-clockwise, and not closed. */
export function ringsOf(surface: Surface, slabs: Slab[], straight: Straight): Position[][] {
  const runs: Slab[][] = [];
  for (const [at, slab] of slabs.entries()) {
    // A few slivers in a row may have been dropped between them.
    const gap = at === 0 ? Number.POSITIVE_INFINITY : (slab.from - slabs[at - 1].to) / 8;
    if (gap === Number.POSITIVE_INFINITY || !isSliver(slab.from, slab.from + gap)) runs.push([]);
    runs[runs.length - 1].push(slab);
  }
  return runs.map((run) => [
    ...trace(surface, run, "lower", straight),
    ...trace(surface, run, "upper", straight).reverse(),
  ]);
}

function trace(surface: Surface, run: Slab[], side: "lower" | "upper", straight: Straight): Position[] {
  const positions: Position[] = [];
  for (let first = 0, last = 0; first < run.length; first = ++last) {
    const edge = run[first][side];
    while (run[last + 1]?.[side] === edge) last++;
    const at = (x: number): Position => [x, surface.yAt(edge, x)];
    const follow = (from: Position, to: Position, depth: number): void => {
      const middle = at((from[0] + to[0]) / 2);
      // An edge that bends one way and then the other passes through the middle of its chord, so look beside it too.
      const fits = (share: number): boolean => straight(from, at(from[0] + (to[0] - from[0]) * share), to);
      if (depth < DEEPEST_SPLIT && !(straight(from, middle, to) && fits(0.2) && fits(0.8))) {
        follow(from, middle, depth + 1);
        follow(middle, to, depth + 1);
      } else positions.push(to);
    };
    positions.push(at(run[first].from));
    follow(at(run[first].from), at(run[last].to), 0);
  }
  return positions;
}

/** How far `middle` lies from the stroke between two points. */
export function offStroke([x0, y0]: Position, [x, y]: Position, [x1, y1]: Position): number {
  const [across, up] = [x1 - x0, y1 - y0];
  const share = Math.min(1, Math.max(0, ((x - x0) * across + (y - y0) * up) / (across * across + up * up) || 0));
  return Math.hypot(x - x0 - share * across, y - y0 - share * up);
}
