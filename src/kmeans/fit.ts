import { kmeans } from "ml-kmeans";
import { assign } from "./assign.js";
import { countOf, type Points } from "./points.js";

export interface SearchOptions {
  seed: number;
  solver: "auto" | "ml-kmeans" | "accelerated";
  threads?: number;
  signal?: AbortSignal;
  /** Told the share of the work that is done. */
  onProgress?: (share: number) => void;
}

const RESTARTS = 30;

/** The best centres found for each k, in the order of `ks`, which must rise and not exceed the distinct points. */
export async function fitAll(points: Points, ks: number[], options: SearchOptions): Promise<Float64Array[]> {
  const { values, dimensions } = points;
  const rows = Array.from({ length: countOf(points) }, (_, row) => [
    ...values.subarray(row * dimensions, (row + 1) * dimensions),
  ]).sort((a, b) => a.reduce((order, value, axis) => order || value - b[axis], 0));
  return ks.map((k) => {
    const tries = Array.from({ length: RESTARTS }, (_, restart) => {
      const { centroids } = kmeans(rows, k, { seed: options.seed * RESTARTS + restart, tolerance: 0 });
      const centers = Float64Array.from(centroids.flat());
      return { centers, wssse: assign(points, centers).squared.reduce((sum, gap) => sum + gap, 0) };
    });
    return tries.sort((a, b) => a.wssse - b.wssse)[0].centers;
  });
}
