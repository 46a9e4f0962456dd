// BENCH_SPARK_ROWS=1000000 runs the sweep on fewer rows; the targets are for ten million.
import { closeSync, openSync, rmSync, writeSync } from "node:fs";
import { resolve } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { LOOPBACK_CONF, startCluster, TWO_EXECUTORS } from "../../test/support/spark.js";
import { city } from "../shapes.js";

export const packages = ["pyspark"];

const ROWS = Number(process.env.BENCH_SPARK_ROWS ?? 10_000_000);
const MOST_CLIENT_BYTES = 300e6;
/** Both sides stop short of the exact optimum, so the same clusters can differ by this share. */
const TIE = 1e-6;
/** In place of the tests' settings, which favour a quick start. */
const FULL_JIT = "-XX:+TieredCompilation";
const CONF = {
  ...LOOPBACK_CONF,
  ...TWO_EXECUTORS,
  "spark.executor.memory": "4g",
  "spark.driver.extraJavaOptions": FULL_JIT,
  "spark.executor.extraJavaOptions": FULL_JIT,
};

async function writeCity(path) {
  const values = city(ROWS);
  const text = openSync(`${path}.csv`, "w");
  for (let start = 0; start < ROWS; start += 100_000) {
    const lines = [];
    for (let row = start; row < Math.min(ROWS, start + 100_000); row++)
      lines.push(`${values[2 * row]},${values[2 * row + 1]}\n`);
    writeSync(text, lines.join(""));
  }
  closeSync(text);
  const instance = await DuckDBInstance.create();
  const copy = "COPY (FROM read_csv($1, names = ['latitude', 'longitude'])) TO $2 (FORMAT parquet)";
  await (await instance.connect()).run(copy, [`${path}.csv`, path]);
  instance.closeSync();
  rmSync(`${path}.csv`);
}

async function raceSweeps(bench) {
  const file = await bench.data(`city-${ROWS}-for-spark.parquet`, writeCity);
  const cluster = await startCluster(bench.interpreter);
  const settings = Object.entries(CONF).map((setting) => setting.join("="));
  const { SPARK_HOME, SPARK_LOCAL_IP, SPARK_LOCAL_DIRS } = cluster.env;
  // Each side gets executors of its own, just started, and has the cores to itself.
  const { ours, "MLlib, cached input": peer } = await bench
    .race({
      async ours() {
        const server = await cluster.startConnectServer({ conf: CONF });
        const train = bench.cli(["train", file, "--test-fraction", "0", "--master", server.url, "--json"]);
        const result = await train().finally(server.kill);
        return { ...result, seconds: result.output.seconds.sweep };
      },
      "MLlib, cached input": bench.python("peers/mllib.py", [file, cluster.master, ...settings], {
        SPARK_HOME,
        SPARK_LOCAL_IP,
        SPARK_LOCAL_DIRS,
      }),
    })
    .finally(cluster.stop);
  const { sweep, seconds } = ours.output;
  const ratios = sweep.map(({ wssseTrain }, at) => wssseTrain / peer.output.wssse[at]);
  const worst = ratios.indexOf(Math.max(...ratios));
  bench.report({
    work: `ten-k sweep on Spark, ${ROWS.toLocaleString("en")} rows, two one-core executors`,
    ours,
    peer,
    wssse: [sweep[worst].wssseTrain, peer.output.wssse[worst]],
    target: "3×, WSSSE no higher at any k, client under 300 MB",
    met: (speedup) => speedup >= 3 && ratios[worst] <= 1 + TIE && ours.peakBytes < MOST_CLIENT_BYTES,
    note:
      `WSSSE at our worst k, ${sweep[worst].k} (ratio ${ratios[worst].toFixed(7)}; best ${Math.min(...ratios).toFixed(3)}); ` +
      `ours includes silhouettes; our whole job took ${seconds.total.toFixed(0)} s ` +
      `and its client ${Math.round(ours.peakBytes / 1e6)} MB`,
  });
}

async function raceOriginal(bench) {
  const work = "the original Brisbane job, process start included";
  if (!process.env.REFERENCE_DATA) return bench.skip(work, "REFERENCE_DATA is not set");
  const file = resolve(process.env.REFERENCE_DATA, "brisbane/Brisbane_CityBike.json");
  const { ours, "its steps in pyspark, local mode": peer } = await bench.race({
    ours: bench.cli(["train", file, "--k", "10", "--json"]),
    "its steps in pyspark, local mode": bench.python("peers/original.py", [file]),
  });
  bench.report({ work, ours, peer, note: "ours on the embedded engine" });
}

export async function run(bench) {
  await raceSweeps(bench);
  await raceOriginal(bench);
}
