import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { reportFiles } from "../../src/report/files.ts";
import { runCli, runJson } from "../support/cli.js";
import { fileWith, temporaryFolder } from "../support/files.js";
import { runOf, scattered, stationsAround } from "./runs.js";

const featuresOf = (run) => JSON.parse(reportFiles(...run)["zones.geojson"]).features;
const ringsOf = ({ geometry }) =>
  geometry === null ? [] : geometry.type === "Polygon" ? geometry.coordinates : geometry.coordinates.flat();
const sidesOf = (ring) => ring.slice(1).map((to, at) => [ring[at], to]);
const turn = ([x0, y0], [x1, y1], [x, y]) => (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0);
const areaOf = (ring) => sidesOf(ring).reduce((sum, [from, to]) => sum + turn(ring[0], from, to), 0) / 2;

/** Ray casting, in which a point on the outline is inside. */
function holds(ring, [x, y]) {
  const sides = sidesOf(ring).filter(([a, b]) => Math.min(a[1], b[1]) <= y && y <= Math.max(a[1], b[1]));
  if (sides.some(([a, b]) => turn(a, b, [x, y]) === 0 && (a[0] - x) * (b[0] - x) <= 0)) return true;
  return sides.filter(([a, b]) => a[1] > y !== b[1] > y && turn(a, b, [x, y]) > 0 === b[1] > a[1]).length % 2 === 1;
}

const crosses = ([a, b], [c, d]) => turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;

/** Every way in which the zones break RFC 7946 or disagree with the run's own clusters. */
const faultsOf = (run, sample = run[1].sample) => faultsIn(featuresOf(run), sample, run[0].coordinates);

function faultsIn(features, sample, coordinates) {
  const zones = features.filter(({ properties }) => properties.kind === "zone").map(ringsOf);
  const faults = [];
  for (const [cluster, rings] of zones.entries()) {
    for (const ring of rings) {
      const sides = sidesOf(ring);
      if (ring.length < 4 || ring[0].join() !== ring.at(-1).join()) faults.push(`${cluster} is not closed`);
      if (!(areaOf(ring) > 0)) faults.push(`${cluster} is clockwise`);
      if (!ring.every(([x, y]) => Math.abs(x) <= 180 && Math.abs(y) <= 90)) faults.push(`${cluster} leaves the Earth`);
      if (sides.length < 300 && sides.some((side) => sides.some((other) => crosses(side, other))))
        faults.push(`${cluster} crosses itself`);
    }
  }
  for (const { values, cluster } of sample) {
    const position = [values[coordinates.longitude], values[coordinates.latitude]];
    const inside = (rings) => rings.some((ring) => holds(ring, position));
    if (!inside(zones[cluster])) faults.push(`${position} is outside its zone, ${cluster}`);
    if (zones.length <= 20 && zones.filter(inside).length > 1) faults.push(`${position} is in two zones`);
  }
  return faults;
}

const CITY = stationsAround(300, [-27.47, 153.02], [0.02, 0.03]);
const FIJI = stationsAround(300, [-16.8, 179.98], [0.1, 0.1]);
const first = (rows, k) => [rows, rows.slice(0, k)];
const steps = (count, at) => Array.from({ length: count }, (_, step) => at(step));

const LAYOUTS = {
  "a city": first(CITY, 10),
  "one zone": first(CITY, 1),
  "two zones": first(CITY, 2),
  "a zone for each station": first(CITY.slice(0, 120), 120),
  "centres along a parallel": [CITY, steps(5, (step) => [-27.47, 153 + step / 100])],
  "centres along a meridian": [CITY, steps(5, (step) => [-27.49 + step / 100, 153.02])],
  "centres along a diagonal": [CITY, steps(5, (step) => [-27.49 + step / 100, 153 + step / 100])],
  "centres on a grid": [CITY, steps(16, (step) => [-27.485 + (step % 4) / 100, 153 + (step >> 2) / 100])],
  "centres on a circle": [
    CITY,
    steps(12, (step) => [-27.47 + Math.sin((step * Math.PI) / 6) / 100, 153.02 + Math.cos((step * Math.PI) / 6) / 100]),
  ],
  "two centres in one place": [CITY, [CITY[0], CITY[1], CITY[0]]],
  "stations all in one place": first(
    steps(5, () => [48.85, 2.35]),
    1,
  ),
  "a stray at 0, 0": first([[0, 0], ...CITY], 8),
  "the date line": first(FIJI, 7),
  "stations on the date line": first([[-16.8, 180], [-16.7, -180], ...FIJI].reverse(), 7),
  "Greenwich and the equator": first(stationsAround(300, [0, 0], [0.05, 0.05]), 9),
  "the North Pole": first([...stationsAround(300, [89.5, 0], [0.5, 180]), [90, 0]], 9),
  "the South Pole": first(stationsAround(300, [-85, 0], [5, 180]), 3),
  "the whole world": first(stationsAround(400, [0, 0], [90, 180]), 20),
  "the world in two zones": first(stationsAround(400, [0, 0], [90, 180]), 2),
  "opposite ends of the Earth": [
    stationsAround(300, [0, 0], [80, 180]),
    [
      [0, 0],
      [0, 180],
    ],
  ],
};

describe.each([
  ["plain degrees", {}],
  ["standardized degrees", { scale: [0.011, 0.047] }],
  ["geodesic distance", { geodesic: true }],
])("with %s, every station is inside its own zone's valid outline", (_, settings) => {
  test.each(Object.entries(LAYOUTS))("%s", (_, [rows, centers]) => {
    const swapped = [rows, centers].map((list) => list.map((row) => row.toReversed()));
    expect(faultsOf(runOf(rows, centers, settings))).toEqual([]);
    expect(faultsOf(runOf(...swapped, { ...settings, features: ["longitude", "latitude"] }))).toEqual([]);
  });

  test("random places, sizes and numbers of zones", () => {
    for (const [seed, [y, x, size, k]] of scattered(25, [0, 0, -0.5, 11], [85, 180, 2.5, 9]).entries()) {
      const rows = stationsAround(100, [y, x], [Math.min(10 ** size, 90 - Math.abs(y)), 10 ** size], seed);
      expect(faultsOf(runOf(...first(rows, k), settings)), `seed ${seed}`).toEqual([]);
    }
  });
});

test.each([["--standardize"], ["--distance=geodesic"]])("with %s, train's zones agree with predict", async (option) => {
  const input = fileWith(
    "stations.json",
    FIJI.map(([lat, lon]) => ({ lat, lon })),
  );
  const output = temporaryFolder();
  const settings = ["--features", "lon,lat", "--sweep", "none", "--k", "7", option, "--output", output];
  const { location } = await runJson(["train", input, ...settings]);
  const { stdout } = await runCli(["predict", input, "--model", output]);
  const rows = stdout
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(",").map(Number));
  const { features } = JSON.parse(readFileSync(`${location}/zones.geojson`, "utf8"));
  expect(rows).toHaveLength(FIJI.length);
  expect(
    faultsIn(
      features,
      rows.map((values) => ({ values, cluster: values[2] })),
      { latitude: 0, longitude: 1 },
    ),
  ).toEqual([]);
});

test("each zone has an outline and a centre, longitude first, with its size and radius", () => {
  const run = runOf(...first(CITY, 3), { nameOf: (at) => `Station ${at}` });
  const [{ sizes, clusters }] = run;
  const { radius, radiusMetres } = clusters[1];
  const shared = { cluster: 1, size: sizes[1], radius, radiusMetres, nearest: "Station 1" };
  expect(featuresOf(run).filter(({ properties }) => properties.cluster === 1)).toEqual([
    {
      type: "Feature",
      properties: { kind: "zone", ...shared },
      geometry: { type: "Polygon", coordinates: [expect.any(Array)] },
    },
    {
      type: "Feature",
      properties: { kind: "center", ...shared },
      geometry: { type: "Point", coordinates: CITY[1].toReversed() },
    },
  ]);
});

test("a zone across the date line is cut there, and does not go round the world", () => {
  const [zone] = featuresOf(runOf(...first(FIJI, 1), { geodesic: true }));
  const longitudes = ringsOf(zone).map((ring) => ring.map(([x]) => x));
  expect(zone.geometry.type).toBe("MultiPolygon");
  expect(longitudes.map((xs) => [Math.round(Math.min(...xs)), Math.round(Math.max(...xs))])).toEqual([
    [-180, -180],
    [180, 180],
  ]);
});

test("the zones of a worldwide model cover the globe once", () => {
  const zones = featuresOf(runOf(...LAYOUTS["the whole world"], { geodesic: true })).slice(0, 20);
  expect(zones.flatMap(ringsOf).reduce((sum, ring) => sum + areaOf(ring), 0) / (360 * 180)).toBeCloseTo(1, 4);
});

test("outlines hold the stations that the sample left out", () => {
  for (const rows of [CITY, FIJI]) {
    const [summary, picture, model] = runOf(...first(rows, 4), { geodesic: true });
    const few = { ...picture, sample: picture.sample.slice(0, 5) };
    expect(faultsOf([summary, few, model], picture.sample)).toEqual([]);
  }
});

test("features that are not places on Earth get no zones.geojson", () => {
  const metres = scattered(50, [6_960_000, 502_000], [900, 900]);
  for (const features of [
    ["x", "y"],
    ["latitude", "longitude"],
  ]) {
    expect(Object.keys(reportFiles(...runOf(...first(metres, 3), { features })))).toEqual(["report.html"]);
  }
});
