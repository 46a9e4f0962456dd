import { countOf, type Points } from "./points.js";

export interface Assignment {
  /** Each point's nearest centre; the lowest number wins a tie. */
  labels: Int32Array;
  /** The squared straight-line distance to it. */
  squared: Float64Array;
}

export function assign(points: Points, centers: Float64Array): Assignment {
  const { values, dimensions } = points;
  const count = countOf(points);
  const labels = new Int32Array(count);
  const squared = new Float64Array(count);
  for (let row = 0; row < count; row++) {
    let best = Number.POSITIVE_INFINITY;
    for (let center = 0; center * dimensions < centers.length; center++) {
      let sum = 0;
      for (let axis = 0; axis < dimensions; axis++) {
        const gap = values[row * dimensions + axis] - centers[center * dimensions + axis];
        sum += gap * gap;
      }
      if (sum < best) {
        best = sum;
        labels[row] = center;
      }
    }
    squared[row] = best;
  }
  return { labels, squared };
}
