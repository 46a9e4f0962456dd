import { deepStrictEqual } from "node:assert";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";

export const packages = ["pyspark"];

const WINS =
  "SELECT winner_name, count(*) AS wins FROM data GROUP BY winner_name ORDER BY wins DESC, winner_name LIMIT 10";

const roundRanks = (rows) => rows.map(({ node, rank }) => [node, rank.toFixed(4)]);

export async function run(bench) {
  if (!process.env.REFERENCE_DATA)
    return bench.skip("wordcount, rank, describe and query", "REFERENCE_DATA is not set");
  const matches = resolve(process.env.REFERENCE_DATA, "graphs/wta-loser-winner.csv.gz");
  // Spark reads text as UTF-8 only, so both sides get a copy in it.
  const book = await bench.data("pg2701-utf8.txt", async (path) => {
    const bytes = readFileSync(resolve(process.env.REFERENCE_DATA, "text/pg2701.txt"));
    writeFileSync(path, new TextDecoder("windows-1252").decode(bytes));
  });
  const jobs = [
    { work: "wordcount, Moby Dick", args: ["wordcount", book, "--top", "10"], peerArgs: ["wordcount", book] },
    {
      work: "rank, 587,158 matches, 10 iterations",
      args: ["rank", matches, "--from", "loser_name", "--to", "winner_name", "--iterations", "10", "--top", "10"],
      peerArgs: ["rank", matches, "loser_name", "winner_name", "10"],
      answers: (ours, peer) => [ours, peer].map(roundRanks),
    },
    {
      work: "describe, 587,158 matches",
      args: ["describe", matches],
      peerArgs: ["describe", matches],
      answers: (ours, peer) => [ours.columns.map(({ distinct }) => distinct), Object.values(peer.distinct)],
    },
    { work: "query, wins by player", args: ["query", WINS, matches], peerArgs: ["query", matches, WINS] },
  ];
  for (const { work, args, peerArgs, answers = (ours, peer) => [ours, peer] } of jobs) {
    const { ours, "pyspark, local mode": peer } = await bench.race({
      ours: bench.cli([...args, "--json"]),
      "pyspark, local mode": bench.python("peers/everyday.py", peerArgs),
    });
    deepStrictEqual(...answers(ours.output, peer.output), `${work}: the two answers differ`);
    const note = "process start included; the answers agree";
    bench.report({ work, ours, peer, target: "5×", met: (speedup) => speedup >= 5, note });
  }
}
