import { assign } from "./assign.js";
import { countOf, type Points, reportedSquare } from "./points.js";

export interface Quality {
  wssse: number;
  /** On squared distances, as Spark's is. Null for one cluster, or when not asked for. */
  silhouette: number | null;
}

/** The quality of each set of centres on the same points. */
export async function evaluate(
  points: Points,
  solutions: Float64Array[],
  options: { silhouette: boolean; threads?: number },
): Promise<Quality[]> {
  return solutions.map((centers) => {
    const { labels, squared } = assign(points, centers);
    const k = centers.length / points.dimensions;
    return {
      wssse: squared.reduce(
        (sum, gap, row) => sum + (points.weights?.[row] ?? 1) * reportedSquare(gap, points.sphere),
        0,
      ),
      silhouette: options.silhouette && k > 1 ? silhouetteOf(points, labels, k) : null,
    };
  });
}

function silhouetteOf(points: Points, labels: Int32Array, k: number): number {
  const { values, dimensions } = points;
  const weightOf = (row: number): number => points.weights?.[row] ?? 1;
  const [sizes, spreads, means] = [new Float64Array(k), new Float64Array(k), new Float64Array(k * dimensions)];
  const gap = (row: number, cluster: number): number => {
    let sum = 0;
    for (let axis = 0; axis < dimensions; axis++) {
      sum += (values[row * dimensions + axis] - means[cluster * dimensions + axis]) ** 2;
    }
    return sum;
  };
  for (const [row, label] of labels.entries()) sizes[label] += weightOf(row);
  for (let at = 0; at < values.length; at++) {
    const row = Math.floor(at / dimensions);
    means[labels[row] * dimensions + (at % dimensions)] += (weightOf(row) * values[at]) / sizes[labels[row]];
  }
  for (const [row, label] of labels.entries()) spreads[label] += (weightOf(row) * gap(row, label)) / sizes[label];
  let total = 0;
  for (let row = 0; row < countOf(points); row++) {
    const own = labels[row];
    if (sizes[own] <= weightOf(row)) continue;
    const inside = ((gap(row, own) + spreads[own]) * sizes[own]) / (sizes[own] - weightOf(row));
    let outside = Number.POSITIVE_INFINITY;
    for (let other = 0; other < k; other++) {
      if (other !== own && sizes[other] > 0) outside = Math.min(outside, gap(row, other) + spreads[other]);
    }
    total += (weightOf(row) * (outside - inside)) / Math.max(inside, outside);
  }
  return total / sizes.reduce((sum, size) => sum + size, 0);
}
