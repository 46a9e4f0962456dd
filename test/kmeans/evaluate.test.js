import { expect, test } from "vitest";
import { blobs, city } from "../../bench/shapes.js";
import { evaluate } from "../../src/kmeans/evaluate.js";
import { fitAll } from "../../src/kmeans/fit.js";
import { referenceTest } from "../support/files.js";
import { csvRows, nearest, pointsOf, rowsOf, shuffled, squared, wssse } from "./plain.js";

const WITH = { silhouette: true };
const OPTIONS = { seed: 1, solver: "auto" };

/** From its definition, pair by pair. */
function silhouetteOf(rows, centers) {
  const labels = rows.map((row) => nearest(row, centers));
  const clusters = centers.map((_, label) => rows.filter((_, at) => labels[at] === label));
  const scores = rows.map((row, at) => {
    const own = clusters[labels[at]];
    if (own.length === 1) return 0;
    const total = (cluster) => cluster.reduce((sum, other) => sum + squared(row, other), 0);
    const inside = total(own) / (own.length - 1);
    const others = clusters.filter((cluster) => cluster !== own && cluster.length > 0);
    const outside = Math.min(...others.map((cluster) => total(cluster) / cluster.length));
    return (outside - inside) / Math.max(inside, outside);
  });
  return scores.reduce((sum, score) => sum + score) / rows.length;
}

test.each([
  { dimensions: 2, k: 3, offset: 1e9 },
  { dimensions: 2, k: 250, offset: 0 },
  { dimensions: 3, k: 250, offset: 1e9 },
  { dimensions: 9, k: 6, offset: 0 },
])(
  "$k clusters in $dimensions dimensions at $offset score as defined, an empty one among them",
  async ({ dimensions, k, offset }) => {
    const values = blobs(900, dimensions).map((value) => value + offset);
    const rows = rowsOf(values, dimensions);
    const centers = [...rows.slice(0, k), rows[0].map((value) => value + 1000)];
    const [quality] = await evaluate({ values, dimensions }, [pointsOf(centers).values], WITH);
    expect(quality.wssse / wssse(rows, centers)).toBeCloseTo(1, 12);
    expect(quality.silhouette).toBeCloseTo(silhouetteOf(rows, centers), offset ? 6 : 12);
  },
);

test("a weight scores as that many rows", async () => {
  const rows = rowsOf(blobs(200, 2), 2);
  const weights = Float64Array.from(rows, (_, at) => at % 4);
  const repeated = rows.flatMap((row, at) => new Array(weights[at]).fill(row));
  const centers = rows.slice(1, 4);
  const [quality] = await evaluate(pointsOf(rows, { weights }), [pointsOf(centers).values], WITH);
  const sizes = centers.map((_, label) => repeated.filter((row) => nearest(row, centers) === label).length);
  expect(quality.wssse).toBeCloseTo(wssse(repeated, centers), 9);
  expect(quality.silhouette).toBeCloseTo(silhouetteOf(repeated, centers), 12);
  expect(quality.lightest).toBe(Math.min(...sizes) / repeated.length);
});

test.each([0, 1, 0.25])(
  "the tree left by a fit gives what a pass over shuffled rows does (weights in steps of %d)",
  async (step) => {
    const weights = step ? Float64Array.from({ length: 60_000 }, (_, row) => (row % 5) * step) : undefined;
    const points = { values: city(60_000).map((value) => Math.round(value * 5000) / 5000), dimensions: 2, weights };
    const solutions = await fitAll(points, [1, 2, 7], OPTIONS);
    const [quick, plain] = [await evaluate(points, solutions, WITH), await evaluate(shuffled(points), solutions, WITH)];
    expect(quick[0].silhouette).toBeNull();
    for (const at of [1, 2]) {
      expect(quick[at].wssse / plain[at].wssse).toBeCloseTo(1, 11);
      expect(quick[at].silhouette).toBeCloseTo(plain[at].silhouette, 11);
    }
  },
);

referenceTest("iris has the silhouettes that Spark and scikit-learn give", async () => {
  const points = pointsOf(csvRows("tabular/iris.csv").map((row) => row.slice(0, 4).map(Number)));
  const [two, three] = await evaluate(points, await fitAll(points, [2, 3], OPTIONS), WITH);
  expect(two.silhouette).toBeCloseTo(0.85015159832658, 12);
  expect(three.silhouette).toBeCloseTo(0.73545673730912, 12);
  expect(three.wssse).toBeCloseTo(78.940841426146, 9);
});
