import type { Source } from "../input/table.js";
import type { Store } from "../storage/store.js";
import { TOOL_VERSION } from "../version.js";
import type { Clustering } from "./clustering.js";
import type { Draft } from "./versions.js";

/** Where a model came from. */
export interface Origin {
  inputs: Source[];
  /** The job's checked options. */
  options: object;
  rows: { read: number; used: number; rejected: number };
}

/** Writes the model's own files into a draft that holds all the others, and completes the version. */
export async function saveModel(draft: Draft, model: Clustering, origin: Origin, storage: Store): Promise<void> {
  const lineage = { tool: TOOL_VERSION, inputs: origin.inputs, rows: origin.rows };
  await storage.write(
    draft.file("model.json"),
    JSON.stringify({ formatVersion: 1, version: draft.id, ...model, lineage }),
  );
  await draft.complete();
}
