import { strictEqual } from "node:assert";
import { stationFile } from "../stations.js";

export async function run(bench) {
  const file = await stationFile(bench, 1);
  const { ours, "DuckDB alone": peer } = await bench.race({
    ours: bench.cli(["convert", file, "--output", "data.parquet", "--json"]),
    "DuckDB alone": bench.node("peers/duckdb.js", [file]),
  });
  strictEqual(ours.output.rows.used, peer.output.rows);
  bench.report({
    work: "convert 1M rows of JSON Lines to Parquet, process start included",
    ours,
    peer,
    memory: true,
    target: "at most 1.5 times its time (0.67×)",
    met: (speedup) => speedup >= 1 / 1.5,
    note: "ours checks every record; DuckDB guesses the types from a sample",
  });
}
