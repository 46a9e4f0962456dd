import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { saveChunks } from "../../src/output/stream.js";
import { fileWith } from "../support/files.js";

test("text and bytes are saved in order, from two buffers that take turns", async () => {
  const path = fileWith("out.txt", "old");
  const buffers = [Buffer.alloc(1 << 20), Buffer.alloc(1 << 20)];
  const letters = [..."abcdefgh"];
  async function* chunks() {
    yield "é";
    yield "";
    for (const [at, letter] of letters.entries()) yield buffers[at % 2].fill(letter);
  }
  await saveChunks(chunks(), path, {});
  const expected = Buffer.from(`é${letters.map((letter) => letter.repeat(1 << 20)).join("")}`);
  expect(readFileSync(path).equals(expected)).toBe(true);
});

test("a source that fails during a write leaves the old file, and nothing beside it", async () => {
  const path = fileWith("out.txt", "old");
  async function* chunks() {
    yield Buffer.alloc(8 << 20);
    throw new Error("no more");
  }
  await expect(saveChunks(chunks(), path, {})).rejects.toThrow("no more");
  expect([readFileSync(path, "utf8"), readdirSync(dirname(path))]).toEqual(["old", ["out.txt"]]);
});
