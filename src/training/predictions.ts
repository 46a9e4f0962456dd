import type { Workspace } from "../engine/workspace.js";
import { columnsBeside } from "../input/columns.js";
import type { Features } from "../input/features.js";
import type { Table } from "../input/table.js";
import { CLUSTER_COLUMN, type Clustering, clusteringScorer, DISTANCE_COLUMN } from "../model/clustering.js";
import { withColumns } from "../output/parquet/append.js";
import type { NewColumn } from "../output/parquet/chunks.js";
import { saveChunks } from "../output/stream.js";
import type { TrainingSet } from "./set.js";
import { BUCKET_COLUMN, bucketScorer } from "./split.js";

interface Predicting {
  table: Table;
  features: Features;
  model: Clustering;
  set: TrainingSet;
}

const ADDED = ["split", "prediction", "distance"];

/** Writes the usable rows as Parquet, with `split`, `prediction` and `distance`. */
export async function writePredictions(job: Predicting, location: string, workspace: Workspace): Promise<void> {
  const { table, model, set } = job;
  const keepsEveryRow = set.counts.train + set.counts.test === table.rowCount;
  const keepsEveryName = !table.columns.some(({ name }) => ADDED.includes(name.toLowerCase()));
  if (!table.parquet || !set.replay || !keepsEveryRow || !keepsEveryName) return writeAfresh(job, location, workspace);

  const columns: NewColumn[] = [
    { name: "split", type: "text", values: ["train", "test"] },
    { name: "prediction", type: "integer", values: [...model.centers.keys()] },
    { name: "distance", type: "double" },
  ];
  const [nearest, take] = [clusteringScorer(model), set.replay()];
  const next = (rows: number): Float64Array[] => {
    workspace.signal.throwIfAborted();
    const { features, isTest } = take(rows);
    return [new Float64Array(isTest), ...nearest.apply(features)];
  };
  await saveChunks(withColumns(table.parquet, columns, next), location, workspace);
}

async function writeAfresh(
  { table, features, model, set: { split } }: Predicting,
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
    ...columnsBeside(table, ADDED, engine.sql),
    `CASE WHEN ${BUCKET_COLUMN} < ${split.cut} THEN 'test' ELSE 'train' END AS split`,
    `CAST(${CLUSTER_COLUMN} AS INTEGER) AS prediction`,
    `${DISTANCE_COLUMN} AS distance`,
  ];
  await engine.write(`SELECT ${columns.join(", ")} FROM (${scored}) AS scored`, location, "parquet");
}
