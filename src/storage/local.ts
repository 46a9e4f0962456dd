import { randomBytes } from "node:crypto";
import { copyFile, mkdir, readdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { messageOf, storageError } from "../errors.js";
import type { Entry, Store } from "./store.js";

const isMissing = (error: unknown): boolean =>
  ["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "");

async function unlessMissing<T>(path: string, action: Promise<T>): Promise<T | undefined> {
  try {
    return await action;
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw storageError(`${path}: cannot be read (${messageOf(error)}). Check the path and its permissions.`, error);
  }
}

/** Has `fill` write a file beside `path`, then renames it into place. */
export async function replaceFile(path: string, fill: (temporary: string) => Promise<void>): Promise<void> {
  const temporary = join(dirname(path), `.${basename(path)}.${randomBytes(4).toString("hex")}.tmp`);
  try {
    await mkdir(dirname(path), { recursive: true });
    await fill(temporary);
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    if (!(error instanceof Error && "syscall" in error)) throw error;
    throw storageError(`${path}: cannot be written (${error.message}). Check its permissions and free space.`, error);
  }
}

export const localStore: Store = {
  read: (path) => unlessMissing(path, readFile(path)),
  write: (path, content) => replaceFile(path, (temporary) => writeFile(temporary, content)),
  download: async (source, path) =>
    (await unlessMissing(
      source,
      copyFile(source, path).then(() => true),
    )) ?? false,
  upload: (source, path) => replaceFile(path, (temporary) => copyFile(source, temporary)),
  async list(folder) {
    const entries: Entry[] = [];
    for (const name of ((await unlessMissing(folder, readdir(folder, { recursive: true }))) ?? []).sort()) {
      const found = await unlessMissing(folder, stat(join(folder, name)));
      if (found?.isFile()) entries.push({ name, bytes: found.size, modified: found.mtime });
    }
    return entries;
  },
  remove: (path) => rm(path, { recursive: true, force: true }),
};
