/** Points in one flat array, a row after a row. */
export interface Points {
  values: Float64Array;
  dimensions: number;
  /** One for each point, none negative; absent when all are 1. */
  weights?: Float64Array;
  /** Set when the points lie on a sphere of this radius. Centres then stay on it, and WSSSE sums squared arcs. */
  sphere?: number;
}

export const countOf = (points: Points): number => points.values.length / points.dimensions;

/** The squared distance that is reported, from the squared straight-line one. */
export function reportedSquare(squared: number, sphere: number | undefined): number {
  if (sphere === undefined) return squared;
  return (2 * sphere * Math.asin(Math.min(1, Math.sqrt(squared) / (2 * sphere)))) ** 2;
}

/** How many different points carry weight, counting no further than `limit`. */
export function countDistinct(points: Points, limit: number): number {
  const { values, dimensions, weights } = points;
  const seen = new Set<string>();
  for (let row = 0; row < countOf(points) && seen.size < limit; row++) {
    if (weights?.[row] !== 0) seen.add(values.subarray(row * dimensions, (row + 1) * dimensions).join());
  }
  return seen.size;
}
