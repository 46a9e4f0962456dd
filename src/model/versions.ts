import { randomBytes } from "node:crypto";
import { absoluteLocation, joinLocation } from "../storage/location.js";
import type { Store } from "../storage/store.js";

/** A version that is being written. Nothing loads it until it is complete. */
export interface Draft {
  id: string;
  /** Where the finished version will stand. */
  location: string;
  /** Where to write one of the version's files now. */
  file(name: string): string;
  /** Turns the draft into a version, once every file is written. */
  complete(): Promise<void>;
  /** Removes what was written, as far as it can. Never fails. */
  abandon(): Promise<void>;
}

/** Starts a version under `root`. It fails at once, before any work, when `root` cannot be written. */
export async function startVersion(root: string, storage: Store): Promise<Draft> {
  const id = `${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}-${randomBytes(2).toString("hex")}`;
  const location = joinLocation(absoluteLocation(root), "versions", id);
  const marker = joinLocation(location, "_in-progress");
  await storage.write(marker, "");
  return {
    id,
    location,
    file: (name) => joinLocation(location, name),
    complete: () => storage.remove(marker),
    abandon: () => storage.remove(location).catch(() => {}),
  };
}

/** Makes a whole version the current one, in one step. */
export async function promote(root: string, id: string, storage: Store): Promise<void> {
  await storage.write(joinLocation(root, "current.json"), `${JSON.stringify({ version: id })}\n`);
}
