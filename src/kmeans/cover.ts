import { assign } from "./assign.js";
import type { SearchOptions } from "./fit.js";
import { type Points, reportedSquare } from "./points.js";

/**
 * Few centres that leave no point, whatever its weight, further than `radius` from the nearest of them.
 * On a sphere the radius is an arc.
 */
export async function coverWithin(points: Points, radius: number, options: SearchOptions): Promise<Float64Array> {
  const { values, dimensions, sphere } = points;
  const centers: number[] = [];
  const gaps = new Float64Array(values.length / dimensions).fill(Number.POSITIVE_INFINITY);
  for (let furthest = 0; reportedSquare(gaps[furthest], sphere) > radius * radius; ) {
    options.signal?.throwIfAborted();
    const center = values.slice(furthest * dimensions, (furthest + 1) * dimensions);
    centers.push(...center);
    const { squared } = assign(points, center);
    for (let row = 0; row < gaps.length; row++) gaps[row] = Math.min(gaps[row], squared[row]);
    for (let row = 0; row < gaps.length; row++) if (gaps[row] > gaps[furthest]) furthest = row;
  }
  return Float64Array.from(centers);
}
