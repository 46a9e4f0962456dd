import { isCluster } from "../engine/engine.js";
import type { Workspace } from "../engine/workspace.js";
import type { Features } from "../input/features.js";
import type { Table } from "../input/table.js";
import type { TrainSettings } from "../options/train.js";
import { loadIntoMemory } from "./memory.js";
import type { TrainingSet } from "./set.js";

/** So few rows are their own cells: a cluster hands over their features, and the result is the embedded engine's. */
const FEW_ROWS = 5000;

export async function openTrainingSet(
  table: Table,
  features: Features,
  settings: TrainSettings,
  workspace: Workspace,
): Promise<TrainingSet> {
  if (isCluster(workspace.engine) && table.rowCount > FEW_ROWS) {
    return (await import("./cluster/set.js")).leaveOnCluster(table, features, settings, workspace);
  }
  return loadIntoMemory(table, features, settings, workspace);
}
