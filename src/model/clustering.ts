import type { Dialect } from "../engine/dialect.js";
import type { Scorer } from "../engine/engine.js";
import type { Coordinates } from "../input/features.js";
import { assign } from "../kmeans/assign.js";
import { distanceFrom, distanceFromSql, embedRows, spaceOf, type Transform } from "./space.js";

/** All that it takes to apply a k-means model. */
export interface Clustering {
  kind: "kmeans";
  features: string[];
  coordinates: Coordinates | null;
  transform: Transform;
  /** The column that weighted the training rows. */
  weight: string | null;
  /** No row was further than this from its centre, in the units of `distance`. */
  maxRadius: number | null;
  /** In the features' own units; a centre's place in the list is its cluster's number. */
  centers: number[][];
}

export const CLUSTER_COLUMN = "citybike_cluster";
export const DISTANCE_COLUMN = "citybike_distance";

/** SQL for the squared straight-line distance from a point's coordinates to one centre. */
export function squaredDistanceSql(sql: Dialect, point: string[], center: ArrayLike<number>): string {
  const gaps = point.map((axis, at) => `(${axis} - ${sql.number(center[at])})`);
  return gaps.map((gap) => `${gap} * ${gap}`).join(" + ");
}

/** Scores feature values with CLUSTER_COLUMN and DISTANCE_COLUMN, both NULL where a feature is. */
export function clusteringScorer(model: Pick<Clustering, "transform" | "centers">): Scorer {
  const space = spaceOf(model.transform, model.centers[0].length);
  const { values: centers, dimensions } = embedRows(space, model.centers);
  return {
    outputs: [CLUSTER_COLUMN, DISTANCE_COLUMN],
    apply(inputs) {
      const { labels, squared } = assign(space.embed(inputs), centers);
      const clusters = new Float64Array(labels);
      for (let row = 0; row < squared.length; row++) {
        if (Number.isFinite(squared[row])) squared[row] = distanceFrom(squared[row], space);
        else clusters[row] = squared[row] = Number.NaN;
      }
      return [clusters, squared];
    },
    steps(sql, inputs) {
      const axes = space.embedSql(sql, inputs).map((value, at) => [`citybike_axis_${at}`, value]);
      const point = axes.map(([name]) => name);
      const squares = model.centers.map((_, at) => squaredDistanceSql(sql, point, centers.subarray(at * dimensions)));
      const list = squares.join(", ");
      const pick = <T>(duckdb: T, spark: T): T => sql.pick({ duckdb, spark });
      return [
        Object.fromEntries(axes),
        { citybike_squares: pick(`[${list}]`, `array(${list})`) },
        { citybike_least: `${pick("list_min", "array_min")}(citybike_squares)` },
        {
          [CLUSTER_COLUMN]: `CAST(CASE WHEN citybike_least IS NOT NULL THEN array_position(citybike_squares, citybike_least) - 1 END AS DOUBLE)`,
          [DISTANCE_COLUMN]: distanceFromSql(sql, "citybike_least", space),
        },
      ];
    },
  };
}
