import type { Workspace } from "../engine/workspace.js";
import { columnsBeside } from "../input/columns.js";
import type { Features } from "../input/features.js";
import type { Table } from "../input/table.js";
import { CLUSTER_COLUMN, type Clustering, clusteringScorer, DISTANCE_COLUMN } from "../model/clustering.js";
import { BUCKET_COLUMN, bucketScorer, type Split } from "./split.js";

/** Writes the usable rows as Parquet, with `split`, `prediction` and `distance`. */
export async function writePredictions(
  { table, features, model, split }: { table: Table; features: Features; model: Clustering; split: Split },
  location: string,
  { engine }: Workspace,
): Promise<void> {
  const [nearest, bucket] = [clusteringScorer(model), bucketScorer(split.seed)];
  const scored = await engine.score(`SELECT * FROM ${table.relation} WHERE ${features.usable}`, features.values, {
    outputs: [...nearest.outputs, ...bucket.outputs],
    apply: (inputs) => [...nearest.apply(inputs), ...bucket.apply(inputs)],
    steps: (sql, inputs) => [...nearest.steps(sql, inputs), ...bucket.steps(sql, inputs)],
  });
  const columns = [
    ...columnsBeside(table, ["split", "prediction", "distance"], engine.sql),
    `CASE WHEN ${BUCKET_COLUMN} < ${split.cut} THEN 'test' ELSE 'train' END AS split`,
    `CAST(${CLUSTER_COLUMN} AS INTEGER) AS prediction`,
    `${DISTANCE_COLUMN} AS distance`,
  ];
  await engine.write(`SELECT ${columns.join(", ")} FROM (${scored}) AS scored`, location, "parquet");
}
