import { randomUUID } from "node:crypto";
import { mkdir, rename, rm } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { messageOf, storageError, usageError } from "../../errors.js";
import { isLocal, joinLocation, redact } from "../../storage/location.js";
import type { Store } from "../../storage/store.js";
import type { ClusterEngine, FileFormat } from "../engine.js";
import { isMissingFile, notShared } from "./paths.js";

export const WRITERS: Record<FileFormat, { source: string; options: Record<string, string> }> = {
  parquet: { source: "parquet", options: { compression: "snappy" } },
  csv: {
    source: "csv",
    options: { header: "true", escape: '"', ignoreLeadingWhiteSpace: "false", ignoreTrailingWhiteSpace: "false" },
  },
  jsonl: { source: "json", options: { ignoreNullFields: "false" } },
};

const WRITTEN_BY_SPARK = /^(\.?(part-[^/]*|_SUCCESS(\.crc)?)|_temporary\/.*)$/;

export const folderOf = (location: string): string =>
  isLocal(location) ? dirname(resolve(location)) : location.replace(/\/[^/]+\/*$/, "");

/** Has a worker read a file that this process has just put in the folder. */
export async function checkShared(folder: string, engine: ClusterEngine, storage: Store): Promise<void> {
  const word = `citybike-probe-${randomUUID()}`;
  const probe = joinLocation(folder, word);
  await storage.write(probe, word);
  try {
    const [row] = await engine.rows(`SELECT value FROM ${await engine.load({ format: "text", locations: [probe] })}`);
    if (row?.value !== word) throw notShared(folder);
  } catch (error) {
    throw isMissingFile(error) ? notShared(folder, error) : error;
  } finally {
    await storage.remove(probe).catch(() => {});
  }
}

/** Spark's own overwrite deletes first, whatever is there. Here the old result goes once the new one is whole. */
export async function replaceParts(
  location: string,
  storage: Store,
  fill: (folder: string) => Promise<void>,
): Promise<void> {
  const before = (await storage.list(location)).map(({ name }) => name);
  const foreign = before.find((name) => !WRITTEN_BY_SPARK.test(name));
  if (foreign) {
    throw usageError(
      `${redact(location)}: is a folder that holds other files, such as ${foreign}. Choose another output.`,
    );
  }
  if (isLocal(location)) return replaceFolder(resolve(location), fill);
  await fill(location);
  for (const name of before) if (name !== "_SUCCESS") await storage.remove(joinLocation(location, name));
}

async function replaceFolder(path: string, fill: (folder: string) => Promise<void>): Promise<void> {
  const staging = join(dirname(path), `.${basename(path)}.${randomUUID().slice(0, 8)}`);
  const [fresh, old] = [`${staging}.tmp`, `${staging}.old`];
  try {
    await mkdir(dirname(path), { recursive: true });
    await fill(fresh);
    await rename(path, old).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "ENOENT") throw error;
    });
    await rename(fresh, path);
    await rm(old, { recursive: true, force: true });
  } catch (error) {
    await rm(fresh, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
    if (!(error instanceof Error && "syscall" in error)) throw error;
    throw storageError(
      `${path}: cannot be written (${messageOf(error)}). Check its permissions and free space.`,
      error,
    );
  }
}
