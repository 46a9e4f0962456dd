import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { EXAMPLE, runJson } from "../support/cli.js";
import { fileWith, reference, referenceTest, temporaryFolder } from "../support/files.js";
import { sharedWorkspace, toCsv, toGrid, toLines } from "../support/tables.js";
import { toXlsx } from "./workbook.js";

const read = sharedWorkspace();

const stations = JSON.parse(readFileSync(EXAMPLE, "utf8")).map((station) => ({
  ...station,
  name: `Café ${station.name}`,
}));
const positions = stations.map(({ latitude, longitude }) => [latitude, longitude]);
const grid = toGrid(stations);
const [header, ...body] = grid;
const csv = toCsv(grid);
const withCommas = grid.map((row) =>
  row.map((value) => (typeof value === "number" ? `${value}`.replace(".", ",") : value)),
);
const placed = (place) =>
  stations.map(({ name, latitude, longitude }, at) => ({ name, ...place(latitude, longitude, at) }));
const asCsv = (place) => toCsv(toGrid(placed(place)));
const short = placed((lat, lon) => ({ lat, lon }));
const features = placed((lat, lon) => ({ lat, lon })).map(({ name, lat, lon }) => ({
  type: "Feature",
  properties: { name },
  geometry: { type: "Point", coordinates: [lon, lat, 12] },
}));
const byColumn = (wrap) => Object.fromEntries(header.map((name, at) => [name, wrap(body.map((row) => row[at]))]));

const FORMS = {
  "an indented array": JSON.stringify(stations, null, 2),
  "JSON Lines with CRLF and blank lines": toLines(stations, "\r\n\r\n"),
  "JSON Lines with CR": toLines(stations, "\r"),
  "JSON Lines with commas": toLines(stations, ",\n"),
  "indented objects one after another": stations.map((station) => JSON.stringify(station, null, 1)).join("\n"),
  "pages of an array": toLines([stations.slice(0, 70), [], stations.slice(70)]),
  "pages of a feed": toLines([{ data: { stations: short.slice(0, 70) } }, { data: { stations: short.slice(70) } }]),
  "JSON with a byte-order mark": `\ufeff${JSON.stringify(stations)}`,
  "JSON in UTF-16 without a mark": Buffer.from(JSON.stringify(stations), "utf16le").swap16(),
  "an envelope with a longer list beside": {
    alerts: Array(400).fill({ text: "x" }),
    result: { body: { list: short } },
  },
  "an envelope with the city's own position": { network: { location: { lat: 1, lon: 2 }, stations: short } },
  "places in cities in countries": {
    countries: [
      { lat: 1, lng: 2, cities: [short.slice(0, 9), short.slice(9)].map((places) => ({ lat: 3, lng: 4, places })) },
    ],
  },
  "stations keyed by id": { stations: Object.fromEntries(short.map((station, at) => [at, station])) },
  GeoJSON: { type: "FeatureCollection", features },
  "GeoJSON with a feature a line": `{"type":"FeatureCollection","features":[\n${features.map((each) => JSON.stringify(each)).join(",\n")}\n]}`,
  "a sequence of GeoJSON features": toLines(features),
  "pandas' default JSON": byColumn((values) => ({ ...values })),
  "a list for each column": byColumn((values) => values),
  "rows with their names apart": { data: body, columns: header },
  "a list of rows": grid,
  "nested coordinates": placed((lat, lng) => ({ position: { lat, lng } })),
  "some records nested": placed((lat, lon, at) =>
    at % 50 ? { lat, lon } : { coordinates: { latitude: lat, longitude: lon } },
  ),
  "numbers as padded text": placed((lat, lon) => ({ Lat: ` ${lat}`, Long: `${lon} `.replace(".", ",") })),
  "a list that its range explains": placed((lat, lon) => ({ coordinates: [lon, lat] })),
  "terse names": { stations: placed((la, lo) => ({ la, lo })) },
  "MultiPoints of one point": toLines(
    features.map((each) => ({ ...each, geometry: { type: "MultiPoint", coordinates: [each.geometry.coordinates] } })),
  ),
  "an array with a last comma": JSON.stringify(stations, null, 1).replace(/\n\]$/, ",\n]"),
  "JSON below a comment, in a fence": `\`\`\`json\n// Stations, today\n${JSON.stringify(stations, null, 1)}\n\`\`\`\n`,
  "ArcGIS features": { features: placed((y, x) => ({ geometry: { x, y } })) },
  gzip: gzipSync(csv),
  "TSV in UTF-16": Buffer.from(`\ufeff${toCsv(grid, { delimiter: "\t", end: "\r\n" })}`, "utf16le"),
  "Windows-1252": Buffer.from(csv, "latin1"),
  "CSV with CR": toCsv(grid, { end: "\r" }),
  "CSV with mixed line endings": csv.replace(/(5\n)/g, "5\r\n"),
  "semicolons and decimal commas": `\ufeff${toCsv(withCommas, { delimiter: ";" })}`,
  "commas and quoted decimal commas": toCsv(withCommas),
  "a sep= line": `sep=:\r\n${toCsv(grid, { delimiter: ":" })}`,
  "a title above the header": `Stations, as of today\n\n${csv}`,
  "a padded title and empty rows": `Stations,,,,\nExported,2026,,,\n,,,,\n${csv.replace(/(5\n)/g, "$1,,,,\n\n")}`,
  "padded headers and values": toCsv(grid.map((row) => row.map((value) => ` ${value} `))),
  "the header again half way": toCsv([...grid.slice(0, 50), header, ...grid.slice(50)]),
  "a header used twice": toCsv(grid.map((row) => [...row, row[1], row[3], row[4]])),
  "a delimiter at the end of each line": toCsv(grid, { end: ",\n", quoteAll: true }),
  "a typographic minus": csv.replaceAll(",-", ",\u2212"),
  "German names": asCsv((lat, lon) => ({ Längengrad: lon, Breitengrad: lat })),
  "names with units": asCsv((lat, lon) => ({ "Station Latitude (WGS84)": lat, "Station Longitude (WGS84)": lon })),
  hemispheres: asCsv((lat, lon) => ({ LAT: `${-lat}° S`, LON: `${lon}° E` })),
  "one column": asCsv((lat, lon) => ({ Wo: `${lat},${lon}` })),
  "one column with an address": asCsv((lat, lon) => ({ Location: `1 Main St\n(${lat}, ${lon})` })),
  WKT: asCsv((lat, lon) => ({ the_geom: `POINT (${lon} ${lat})` })),
  "a Python dictionary in a cell": asCsv((lat, lon) => ({ position: `{'lng': ${lon}, 'lat': ${lat}}` })),
  "a workbook": toXlsx({ Notes: [["About", "this file"]], Stations: [["Stations"], [], ...grid] }),
};

test.each(Object.keys(FORMS))("the example as %s gives the same positions, whatever the file's name", async (form) => {
  const { points, rejected } = await read.points(fileWith("download", FORMS[form]));
  expect({ points, rejected }).toEqual({ points: positions, rejected: 0 });
});

test("the command gives the same centres for a European spreadsheet on standard input as for the example", async () => {
  const train = (input, stdin) =>
    runJson(["train", input, "--sweep", "none", "--k", "6", "--output", temporaryFolder()], { stdin });
  const saved = gzipSync(Buffer.from(`Stationen\r\n${toCsv(withCommas, { delimiter: ";", end: "\r\n" })}`, "latin1"));
  const [clean, piped] = await Promise.all([train(EXAMPLE), train("-", saved)]);
  expect(piped.centers).toEqual(clean.centers);
  expect(piped.rows).toEqual(clean.rows);
});

referenceTest.each([
  ["stations/gbfs-v1.0-edinburgh.json", 86, 55.946975, -3.199032],
  ["stations/gbfs-v2.3-chicago.json", 1811, 41.850785, -87.680659],
  ["stations/gbfs-v3.0-fixture.json", 23, 48.860466, 2.348247],
  ["stations/jcdecaux-v1-dublin.json", 114, 53.345562, -6.264373],
  ["stations/citybikes-vienna.json", 231, 48.206746, 16.368036],
  ["stations/velib.geojson", 1471, 48.858468, 2.34103],
  ["stations/velib.csv", 1468, 48.85865, 2.34084],
  ["stations/bicing.jsonl", 465, 41.396465, 2.169534],
])("%s has its %i stations, with no flag", async (name, count, ...mean) => {
  const { points, rejected } = await read.points(reference(name));
  expect([points.length, rejected]).toEqual([count, 0]);
  for (const axis of [0, 1])
    expect(points.reduce((sum, point) => sum + point[axis], 0) / count).toBeCloseTo(mean[axis], 6);
});

referenceTest("the folder that Spark wrote equals the Brisbane file", async () => {
  const rows = JSON.parse(readFileSync(reference("brisbane/Brisbane_CityBike.json"), "utf8"));
  expect(await read.rows(reference("brisbane/Brisbane_CityBike.json"))).toEqual(rows);
  expect(await read.rows(reference("brisbane/spark-written.parquet"))).toEqual(rows);
});

referenceTest("the dirty Brisbane file uses 146 of 150 records and names the other four", async () => {
  const rejects = join(temporaryFolder(), "rejects.jsonl");
  expect(await read.points(reference("brisbane/dirty.json"), { rejects })).toMatchObject({ read: 150, used: 146 });
  const lines = readFileSync(rejects, "utf8").trim().split("\n");
  expect(lines.map((line) => JSON.parse(line).record)).toEqual([3, 114, 122, 146]);
});
