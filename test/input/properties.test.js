import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fileWith, temporaryFolder } from "../support/files.js";
import { sharedWorkspace, toCsv, toGrid, toLines } from "../support/tables.js";
import { toXlsx } from "./workbook.js";

const read = sharedWorkspace();

/** FUZZ_SEED and FUZZ_FACTOR make a longer search than the quick one that always runs. */
const runs = (count) => ({
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: count * Number(process.env.FUZZ_FACTOR ?? 1),
});

const character = fc.constantFrom(..."ab ,;\t|\"'\\\n\r{}[]:=-.01é€😀");
const words = fc.string({ unit: character, maxLength: 8 }).map((text) => `w${text}`);
const SCALARS = [
  words,
  fc.maxSafeInteger(),
  fc.double({ noNaN: true, min: -1e15, max: 1e15 }).map((value) => value + 0),
  fc.boolean(),
  fc.nat(999).map((code) => `0${code}`),
];
const NESTED = [
  fc.array(fc.integer(), { maxLength: 3 }),
  fc.record({ a: words, b: fc.array(fc.record({ c: fc.boolean() }), { maxLength: 2 }) }),
];

/** Records whose first fields are never null. Some tables are long enough for the readers to compile a pattern. */
const tablesOf = (kinds) =>
  fc
    .array(fc.tuple(fc.constantFrom("size", "é t", 'a"b', "x,y", "a;b", "select"), fc.constantFrom(...kinds)), {
      minLength: 1,
      maxLength: 5,
    })
    .chain((columns) => {
      const fields = columns.map(([name, kind], at) => [`${name}_${at}`, fc.option(kind)]);
      const record = fc.record(
        { n: fc.nat(99), m: fc.nat(9), ...Object.fromEntries(fields) },
        { noNullPrototype: true },
      );
      return fc.tuple(fc.array(record, { minLength: 1, maxLength: 12 }), fc.constantFrom(0, 250));
    })
    .map(([records, repeats]) => [...Array(repeats).fill(records[0]), ...records]);

const JSON_FORMS = [
  (records) => JSON.stringify(records),
  (records) => JSON.stringify(records, null, "\t"),
  (records) => toLines([...records]).replace(/^(.*)\n$/, "[$1]"),
  (records) => JSON.stringify({ meta: { page: 1 }, data: { list: records } }, null, 1),
];
const csvForm = fc
  .record({
    delimiter: fc.constantFrom(",", ";", "\t", "|"),
    end: fc.constantFrom("\n", "\r\n", "\r"),
    quoteAll: fc.boolean(),
  })
  .map((dialect) => (records) => toCsv(toGrid(records), dialect));
const packing = fc.constantFrom(
  (text) => text,
  (text) => `\ufeff${text}`,
  (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  (text) => gzipSync(text),
);

async function expectSame(content, records) {
  expect(await read.rows(fileWith("table", content))).toEqual(records);
}

test("any table written as JSON reads back equal", () =>
  fc.assert(
    fc.asyncProperty(
      tablesOf([...SCALARS, ...NESTED]),
      fc.constantFrom(...JSON_FORMS),
      packing,
      (records, form, pack) => expectSame(pack(form(records)), records),
    ),
    runs(36),
  ));

test("any table written as CSV reads back equal", () =>
  fc.assert(
    fc.asyncProperty(tablesOf(SCALARS), csvForm, packing, (records, form, pack) =>
      expectSame(pack(form(records)), records),
    ),
    runs(50),
  ));

test("any table written as a workbook, and then as Parquet, reads back equal", () =>
  fc.assert(
    fc.asyncProperty(tablesOf(SCALARS), async (records) => {
      const parquet = join(temporaryFolder(), "table.parquet");
      const { relation } = await read.open(fileWith("table", toXlsx({ Sheet: toGrid(records) })));
      await read.workspace.engine.write(`FROM ${relation}`, parquet, "parquet");
      expect(await read.rows(parquet)).toEqual(records);
    }),
    runs(12),
  ));

test("every record is either used or in the rejects, under its own number", () => {
  const good = fc
    .integer({ min: 1, max: 80 })
    .map((lat) => ({ lat, json: `{"lat":${lat},"lon":5}`, csv: `s,${lat},5` }));
  const bad = fc.constantFrom(
    { json: '{"lat":null,"lon":5}', csv: "s,,5" },
    { json: '{"lat":"x","lon":5}', csv: "s,0,0" },
    { json: '{"lat":1,"lon":}', csv: "s,t,1,5" },
  );
  const file = fc.tuple(fc.constantFrom("json", "csv"), fc.array(fc.oneof(good, bad), { maxLength: 12 }), good, good);
  return fc.assert(
    fc.asyncProperty(fc.array(file, { minLength: 1, maxLength: 3 }), async (drawn) => {
      const folder = temporaryFolder();
      const files = drawn.map(([form, middle, first, last], at) => {
        const records = [first, ...middle, last];
        const text = (form === "csv" ? "name,lat,lon\n" : "") + records.map((record) => `${record[form]}\n`).join("");
        return { records, path: fileWith(`part-${at}`, text, folder) };
      });
      const rejects = join(temporaryFolder(), "rejects.jsonl");
      const result = await read.points(folder, { rejects });
      const all = files.flatMap(({ records, path }) =>
        records.map(({ lat }, at) => ({ lat, place: `${path} ${at + 1}` })),
      );
      const written = readFileSync(rejects, "utf8")
        .split("\n")
        .filter(Boolean)
        .map((line) => JSON.parse(line));
      expect(result.points).toEqual(all.filter(({ lat }) => lat).map(({ lat }) => [lat, 5]));
      expect(written.map((reject) => `${reject.file} ${reject.record}`).sort()).toEqual(
        all
          .filter(({ lat }) => !lat)
          .map(({ place }) => place)
          .sort(),
      );
      expect([result.read, result.used + result.rejected]).toEqual([all.length, all.length]);
    }),
    runs(16),
  );
});

test("a mangled file gives a result or an input error, never a crash", () => {
  const stations = [1, 2, 3].map((n) => ({ id: n, name: `"Gare" é, ${n}`, lat: 48.5 + n, lon: -2.25 }));
  const features = stations.map(({ lat, lon, ...properties }) => ({
    type: "Feature",
    geometry: { type: "Point", coordinates: [lon, lat] },
    properties,
  }));
  const samples = [
    JSON.stringify(stations),
    toLines(stations),
    JSON.stringify({ data: { stations } }, null, 1),
    JSON.stringify({ type: "FeatureCollection", features }),
    JSON.stringify({ data: toGrid(stations) }),
    toCsv(toGrid(stations)),
    `sep=;\r\nTitle\r\n${toCsv(toGrid(stations), { delimiter: ";", end: "\r\n" }).replaceAll(".", ",")}`,
    Buffer.from(`\ufeff${toCsv(toGrid(stations))}`, "utf16le"),
    gzipSync(toLines(stations)),
    toXlsx({ Sheet: toGrid(stations) }, 0),
  ].map((sample) => Buffer.from(sample));
  const insertion = fc.oneof(
    fc.constantFrom("", ...'"\\,;\n\r\t{}[]:\0 -.e<', "null", "\\u", "1e999").map((text) => Buffer.from(text)),
    fc.uint8Array({ maxLength: 3 }),
  );
  const edit = fc.tuple(fc.nat(9999), fc.constantFrom(0, 1, 1, 7, 9999), insertion);
  return fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...samples),
      fc.array(edit, { minLength: 1, maxLength: 3 }),
      async (sample, edits) => {
        const mangled = edits.reduce((bytes, [place, removed, added]) => {
          const at = place % (bytes.length + 1);
          return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
        }, sample);
        const outcome = await read.points(fileWith("mangled", mangled)).catch((error) => error);
        const shown = `${JSON.stringify(mangled.toString("latin1"))}: ${outcome.stack}`;
        if (!(outcome instanceof Error))
          return expect(outcome.points).toHaveLength(outcome.read - outcome.rejected) && undefined;
        expect(outcome.exitCode, shown).toBe(3);
        // The engine must never be the one to find the fault: then the survey has passed what it should not.
        expect(outcome.message, shown).not.toContain("cannot be read");
      },
    ),
    runs(180),
  );
});
