// The whole job, from JSON Lines to a saved model, process start included.
import { stationFile } from "../stations.js";

const MOST_BYTES = 1.5e9;

/** Each side draws its own 70% of the rows, so the figure is for one row. */
const perRow = ({ output }) => output.sweep.find(({ k }) => k === 10).wssseTrain / output.rows.train;

export async function run(bench) {
  const [million, tenMillion] = [await stationFile(bench, 1), await stationFile(bench, 10)];
  const train = (file) => bench.cli(["train", file, "--json"]);
  const script = (solver, ...rest) => bench.python("peers/job.py", [million, solver, "1", ...rest]);
  const targets = { "polars and scikit-learn": [4, "4×"], "polars and faiss": [1, "faster"] };
  const { ours, ...peers } = await bench.race({
    ours: train(million),
    "polars and scikit-learn": script("scikit-learn"),
    "polars and faiss": script("faiss"),
    "polars and scikit-learn, no silhouettes": script("scikit-learn", "bare"),
    "polars and faiss, no silhouettes": script("faiss", "bare"),
  });
  for (const peer of Object.values(peers)) {
    const [least, target] = targets[peer.name] ?? [];
    bench.report({
      work: "whole job, 1M rows of JSON Lines",
      ours,
      peer,
      wssse: [perRow(ours), perRow(peer)],
      memory: true,
      target,
      met: target && ((speedup) => speedup >= least),
      note: "WSSSE a training row, at k=10",
    });
  }

  const { large, "ours on 1M": small } = await bench.race({ large: train(tenMillion), "ours on 1M": train(million) });
  bench.report({
    work: "whole job, 10M rows",
    ours: large,
    peer: small,
    memory: true,
    target: "at most 11 times as long, in 1.5 GB",
    met: (speedup) => speedup >= 1 / 11 && large.peakBytes <= MOST_BYTES,
    note: `${(large.seconds / small.seconds).toFixed(1)} times as long`,
  });
}
