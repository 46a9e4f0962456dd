import { DuckDBInstance } from "@duckdb/node-api";
import { expect } from "vitest";

/** Runs SQL in DuckDB, which makes these tests' inputs and reads back what the cluster wrote. */
export async function duck(statement) {
  const instance = await DuckDBInstance.create();
  try {
    const connection = await instance.connect();
    await connection.run("CREATE MACRO uniform(i, salt) AS (hash(i, salt) % 1000000007 + 0.5) / 1000000007");
    await connection.run(
      "CREATE MACRO normal(i, salt) AS sqrt(-2 * ln(uniform(i, salt))) * cos(2 * pi() * uniform(-i, salt + 99))",
    );
    return (await connection.runAndReadAll(statement)).getRowObjectsJson();
  } finally {
    instance.closeSync();
  }
}

/** Stations around thirty hubs of different widths, with a weight. */
export const stationsSql = (count, [latitude, longitude] = [-27.47, 153.02]) => `
  SELECT i AS id, (1 + hash(i) % 40)::INTEGER AS docks,
    round(${latitude} + uniform(i % 30, 1) / 5 + normal(i, 3) * (0.002 + uniform(i % 30, 5) / 80), 6) AS latitude,
    round((${longitude} + uniform(i % 30, 2) / 5 + normal(i, 4) * (0.002 + uniform(i % 30, 5) / 80) + 180) % 360 - 180, 6) AS longitude
  FROM range(1, ${count + 1}) AS t(i)`;

export async function saved(query, path) {
  await duck(`COPY (${query}) TO '${path}'`);
  return path;
}

export function expectNear(actual, expected, share) {
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(Math.abs(expected) * share);
}

/** Resolves when a command from `startCli` has logged this text. */
export const logged = ({ child, done }, text) =>
  new Promise((resolve, reject) => {
    let seen = "";
    child.stderr.on("data", (chunk) => {
      seen += chunk;
      if (seen.includes(text)) resolve();
    });
    done.then(({ stderr }) => reject(new Error(`It ended before "${text}":\n${stderr}`)));
  });
