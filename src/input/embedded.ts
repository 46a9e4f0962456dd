import { createHash } from "node:crypto";
import { extname, join, resolve } from "node:path";
import { QueryError } from "../engine/engine.js";
import type { Workspace } from "../engine/workspace.js";
import { inputError } from "../errors.js";
import type { InputSettings } from "../options/input.js";
import { isLocal, redact } from "../storage/location.js";
import { FILE_COLUMN, RECORD_COLUMN, type Source, type Table } from "./table.js";

/** Reads files with DuckDB, by way of Parquet. */
export async function readEmbedded(settings: InputSettings, workspace: Workspace, parquet?: string): Promise<Table> {
  const { engine, storage, scratch } = workspace;
  const { sql } = engine;
  const name = settings.inputs.map(redact).join(", ");
  const sources: Source[] = [];
  const selects: string[] = [];
  for (const [at, location] of settings.inputs.entries()) {
    const content = await storage.read(location);
    if (!content?.length) throw inputError(`${redact(location)}: is missing or empty. Check the path.`);
    const copy = join(scratch, `input-${at}${extname(location)}`);
    await storage.write(copy, content);
    const sha256 = createHash("sha256").update(content).digest("hex");
    sources.push({ location: redact(location), bytes: content.length, sha256 });
    selects.push(`SELECT * FROM ${sql.text(copy)}`);
  }
  const path = parquet && isLocal(parquet) ? resolve(parquet) : join(scratch, "data.parquet");
  await engine.write(selects.join(" UNION ALL BY NAME "), path, "parquet").catch((error: unknown) => {
    throw error instanceof QueryError ? inputError(`${name}: ${error.message.split("\n")[0]}`, error) : error;
  });
  if (parquet && !isLocal(parquet)) await storage.upload(path, parquet);
  const relation = `read_parquet(${sql.text(path)}, hive_partitioning = false)`;
  const [{ count }] = await engine.rows(`SELECT count(*) AS count FROM ${relation}`);
  return {
    name,
    relation,
    traced: `(SELECT *, ${sql.text(name)} AS ${FILE_COLUMN}, row_number() OVER () AS ${RECORD_COLUMN} FROM ${relation})`,
    columns: await engine.columns(`SELECT * FROM ${relation}`),
    rowCount: Number(count),
    malformed: [],
    sources: async () => sources,
  };
}
