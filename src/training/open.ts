import type { Workspace } from "../engine/workspace.js";
import type { Features } from "../input/features.js";
import type { Table } from "../input/table.js";
import type { TrainSettings } from "../options/train.js";
import { loadIntoMemory } from "./memory.js";
import type { TrainingSet } from "./set.js";

export async function openTrainingSet(
  table: Table,
  features: Features,
  settings: TrainSettings,
  workspace: Workspace,
): Promise<TrainingSet> {
  return loadIntoMemory(table, features, settings, workspace);
}
