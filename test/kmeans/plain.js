// Slow, obvious versions of what src/kmeans computes, to check it against.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect } from "vitest";
import { fitAll } from "../../src/kmeans/fit.js";
import { reference } from "../support/files.js";

export const EARTH = 6_371_008.8;

export const pointsOf = (rows, more) => ({
  values: Float64Array.from(rows.flat()),
  dimensions: rows[0].length,
  ...more,
});

export const rowsOf = (values, dimensions) =>
  Array.from({ length: values.length / dimensions }, (_, at) => [
    ...values.subarray(at * dimensions, (at + 1) * dimensions),
  ]);

export const sorted = (rows) => rows.toSorted((a, b) => a.reduce((order, value, at) => order || value - b[at], 0));

/** Each k's centres, as rows. */
export async function centersOf(points, ks, options) {
  const solutions = await fitAll(points, ks, { seed: 1, solver: "auto", ...options });
  return solutions.map((centers) => rowsOf(centers, points.dimensions));
}

export function squared(a, b) {
  let sum = 0;
  for (let axis = 0; axis < a.length; axis++) sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  return sum;
}

export function nearest(row, centers) {
  const gaps = centers.map((center) => squared(row, center));
  return gaps.indexOf(Math.min(...gaps));
}

export const wssse = (rows, centers, weights, square = squared) =>
  rows.reduce((sum, row, at) => sum + (weights?.[at] ?? 1) * square(row, centers[nearest(row, centers)]), 0);

/** One step of Lloyd's. An empty cluster's mean is NaN. */
export function meansOf(rows, centers, weights) {
  const sums = centers.map((center) => center.map(() => 0));
  const masses = centers.map(() => 0);
  for (const [at, row] of rows.entries()) {
    const [label, weight] = [nearest(row, centers), weights?.[at] ?? 1];
    masses[label] += weight;
    for (const [axis, value] of row.entries()) sums[label][axis] += weight * (value - centers[label][axis]);
  }
  return sums.map((sum, label) => sum.map((total, axis) => centers[label][axis] + total / masses[label]));
}

export function expectNear(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  for (const [at, row] of actual.entries())
    expect(Math.sqrt(squared(row, expected[at]))).toBeLessThanOrEqual(tolerance);
}

/** The same points in another order. */
export function shuffled(points) {
  const { values, dimensions, weights } = points;
  const count = values.length / dimensions;
  const from = (row) => (row * 1_000_003 + 17) % count;
  return {
    ...points,
    values: values.map((_, at) => values[from(Math.floor(at / dimensions)) * dimensions + (at % dimensions)]),
    weights: weights?.map((_, row) => weights[from(row)]),
  };
}

export function onGlobe([latitude, longitude]) {
  const [north, east] = [latitude, longitude].map((degrees) => (degrees * Math.PI) / 180);
  return [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)].map(
    (along) => along * EARTH,
  );
}

export const squaredArc = (a, b) =>
  (2 * EARTH * Math.atan2(Math.sqrt(squared(a, b)), Math.hypot(...a.map((along, axis) => along + b[axis])))) ** 2;

export const csvRows = (name) =>
  readFileSync(reference(name), "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));

/** Checks a property on seeded cases. */
export const forAll = (arbitrary, numRuns, check) =>
  fc.assert(fc.asyncProperty(arbitrary, check), { seed: 5, numRuns });
