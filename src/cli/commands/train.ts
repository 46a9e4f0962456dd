import type { Summary } from "../../model/summary.js";
import { TRAIN_OPTIONS } from "../../options/train.js";
import type { Command } from "../command.js";
import { formatTable } from "../table.js";

export const trainCommand: Command = {
  usage: "train [input...]",
  summary: "convert stations to Parquet, sweep k, train a k-means model and save it as a new version",
  examples: ["train stations.json", "train stations.json --k 10 --output s3://bucket/zones"],
  options: TRAIN_OPTIONS,
  async run({ operands, options, inputs, context, print }) {
    const { train } = await import("../../jobs/train.js");
    await print(await train({ ...options, inputs: inputs(operands) }, context), describeRun);
  },
};

function describeRun(summary: Summary): string {
  const sweep = summary.sweep.map(({ k, wssseTrain, wssseTest, silhouette }) => [k, wssseTrain, wssseTest, silhouette]);
  const centers = summary.centers.map((center, cluster) => [cluster, ...center, summary.sizes[cluster]]);
  return [
    formatTable(["k", "WSSSE train", "WSSSE test", "silhouette"], sweep),
    summary.choice.reason,
    formatTable(["cluster", ...summary.features, "rows"], centers),
    `Saved ${summary.location}`,
  ].join("\n\n");
}
