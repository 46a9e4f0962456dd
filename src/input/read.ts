import type { Workspace } from "../engine/workspace.js";
import type { InputSettings } from "../options/input.js";
import { readEmbedded } from "./embedded.js";
import type { Table } from "./table.js";

/** The one way in for every command. With `parquet`, the table is written there and read back. */
export async function readTable(settings: InputSettings, workspace: Workspace, parquet?: string): Promise<Table> {
  return readEmbedded(settings, workspace, parquet);
}
