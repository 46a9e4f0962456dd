import { joinLocation } from "../storage/location.js";
import type { Store } from "../storage/store.js";
import type { Clustering } from "./clustering.js";

/** The model that a new one is compared with. */
export interface CurrentClustering {
  version: string;
  model: Clustering;
  usedRows: number;
}

/** The current k-means model under `root`, or null when there is none. A damaged one is an input error. */
export async function readCurrentClustering(root: string, storage: Store): Promise<CurrentClustering | null> {
  const pointer = await storage.read(joinLocation(root, "current.json"));
  if (!pointer) return null;
  const { version } = JSON.parse(pointer.toString());
  const stored = JSON.parse(String(await storage.read(joinLocation(root, "versions", version, "model.json"))));
  return { version, model: stored, usedRows: stored.lineage.rows.used };
}
