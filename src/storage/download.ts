import { writeFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { replaceFile } from "./local.js";
import type { Store } from "./store.js";

/** Hands a remote file's content to `take`, afresh on each try; undefined when there is no such file. */
export type Fetcher = <T>(
  location: string,
  take: (content: AsyncIterable<Uint8Array>) => Promise<T>,
) => Promise<T | undefined>;

async function saveAs(path: string, content: AsyncIterable<Uint8Array>): Promise<true> {
  // A broken connection must come out as itself, to be retried, and not as a failure of the disk.
  let broken: unknown;
  async function* watched(): AsyncIterable<Uint8Array> {
    try {
      yield* content;
    } catch (error) {
      broken = error;
      throw error;
    }
  }
  await replaceFile(path, (temporary) => writeFile(temporary, watched())).catch((error: unknown) => {
    throw broken ?? error;
  });
  return true;
}

/** The reading half of a remote store. */
export const readingWith = (fetcher: Fetcher): Pick<Store, "read" | "download"> => ({
  read: (location) => fetcher(location, buffer),
  download: async (location, path) => (await fetcher(location, (content) => saveAs(path, content))) ?? false,
});
