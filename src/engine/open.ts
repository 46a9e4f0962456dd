import type { Engine } from "./engine.js";
import type { Workspace } from "./workspace.js";

export interface EngineSettings {
  master?: string;
  threads?: number;
}

export async function openEngine(settings: EngineSettings, host: Omit<Workspace, "engine">): Promise<Engine> {
  return (await import("./embedded/duckdb.js")).openDuckDB(settings, host);
}
