import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished, test } from "vitest";

/** An empty folder that is removed when the running test ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "citybike-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Writes text or bytes, or anything else as JSON, and gives the file's path. */
export function fileWith(name, content, folder = temporaryFolder()) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content));
  return path;
}

/** A test on other people's data, which is reported as skipped unless REFERENCE_DATA names its folder. */
export const referenceTest = test.skipIf(!process.env.REFERENCE_DATA);

export const reference = (name) => resolve(process.env.REFERENCE_DATA ?? "", name);
