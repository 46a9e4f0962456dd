import { randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { isCluster, type Row } from "../engine/engine.js";
import type { Workspace } from "../engine/workspace.js";

/** As `engine.batches`, in memory that does not grow with the result. For text and finite doubles, or lists of them. */
export async function* spooledBatches(query: string, { engine, scratch }: Workspace): AsyncIterable<Row[]> {
  if (isCluster(engine)) return yield* engine.batches(query);
  // The embedded engine holds all of a result that it hands over, but not of one that it writes.
  const path = join(scratch, randomUUID());
  await engine.write(query, path, "jsonl");
  let unfinished = "";
  for await (const chunk of createReadStream(path, "utf8")) {
    const lines: string[] = chunk.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    yield lines.map((line) => JSON.parse(line));
  }
}
