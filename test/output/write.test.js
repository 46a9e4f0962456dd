import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Writable } from "node:stream";
import { expect, test } from "vitest";
import { writeResult } from "../../src/output/write.js";
import { temporaryFolder } from "../support/files.js";
import { sharedWorkspace } from "../support/tables.js";

const shared = sharedWorkspace();

async function written(query, name) {
  const path = join(temporaryFolder(), name);
  await writeResult(query, path, shared.workspace);
  return readFileSync(path, "utf8");
}

test("a spreadsheet gets text as text and negative numbers as numbers", async () => {
  const texts = ["=1+1", "@SUM(A1)", "+x", "-2+3", " =A1", "\tx", "-27.47", "-1e5", "a=b"];
  const query = `SELECT unnest(${JSON.stringify(texts).replaceAll('"', "'").replace("\\t", "\t")}) AS "=name", -1.5 AS n`;
  expect((await written(query, "a.csv")).split("\n")).toEqual([
    "'=name,n",
    ...texts.map((text, at) => `${at < 6 ? "'" : ""}${text},-1.5`),
    "",
  ]);
});

test("a hostile column name is only a name, and a nested value is JSON", async () => {
  const query = `SELECT {'k': [1]} AS "a""; drop table x"`;
  expect(await written(query, "a.csv")).toBe('"a""; drop table x"\n"{""k"":[1]}"\n');
  expect(JSON.parse(await written(query, "a.jsonl"))).toEqual({ 'a"; drop table x': { k: [1] } });
});

test("JSON Lines keep a 19-digit id, and stay JSON where a number is NaN", async () => {
  const text = await written("SELECT 1955905507044284968 AS id, 'NaN'::DOUBLE AS x, 'NaN' AS s", "a.jsonl");
  expect(text).toBe('{"id":1955905507044284968,"x":"NaN","s":"NaN"}\n');
});

test("GeoJSON puts the longitude first, and gives an unplaced row no geometry", async () => {
  const query = "FROM (VALUES (48.5::DOUBLE, 2.25::DOUBLE), (NULL, 2)) AS t(lat, lon)";
  expect(JSON.parse(await written(query, "a.geojson"))).toEqual({
    type: "FeatureCollection",
    features: [
      { type: "Feature", geometry: { type: "Point", coordinates: [2.25, 48.5] }, properties: { lat: 48.5, lon: 2.25 } },
      { type: "Feature", geometry: null, properties: { lat: null, lon: 2 } },
    ],
  });
  await expect(written("SELECT 1 AS n", "a.geojson")).rejects.toThrow(/no coordinates found.*\.csv/);
});

test("a slow reader gets every row in order, and is never given more than it has taken", async () => {
  const chunks = [];
  const stdout = new Writable({
    write(chunk, _, done) {
      chunks.push({ text: String(chunk), waiting: stdout.writableLength - chunk.length });
      setImmediate(done);
    },
  });
  await writeResult("SELECT range AS n FROM range(50000)", undefined, shared.workspace, { stdout });
  expect(chunks.map(({ text }) => text).join("")).toBe(`n\n${Array.from({ length: 50000 }, (_, n) => n).join("\n")}\n`);
  expect(chunks.length).toBeGreaterThan(1);
  expect(chunks.filter(({ waiting }) => waiting > 0)).toEqual([]);
});
