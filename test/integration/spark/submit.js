import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { cleanEnv, EXAMPLE, ROOT } from "../../support/cli.js";
import { reference, temporaryFolder } from "../../support/files.js";
import { confArguments, isListening, LOOPBACK_CONF } from "../../support/spark.js";
import { trainOn } from "../../support/training.js";

const ORIGINAL = [
  ...["--deploy-mode", "cluster", "--supervise", "--executor-memory", "4G", "--num-executors", "3"],
  ...["--total-executor-cores", "4", "--conf", "spark.dynamicAllocation.enabled=true"],
];

export function submitTests(spark) {
  const [name, input] = process.env.REFERENCE_DATA
    ? ["the Brisbane file", reference("brisbane/Brisbane_CityBike.json")]
    : ["the example", EXAMPLE];

  test(`the original's options train on ${name}, and the server is stopped`, async () => {
    const { master, env, leader } = spark.cluster;
    const folder = temporaryFolder();
    const conf = confArguments(LOOPBACK_CONF);
    const args = ["--master", master, ...ORIGINAL, ...conf, "train", input, "--k", "10", "--output", folder, "--json"];
    const { SPARK_HOME, SPARK_LOCAL_IP, SPARK_SCALA_VERSION } = env;
    const { stdout, stderr } = await promisify(execFile)(`${ROOT}submit.sh`, args, {
      env: { ...cleanEnv(), SPARK_HOME, SPARK_LOCAL_IP, SPARK_SCALA_VERSION, MYWORKDIR: folder },
    });
    const { engine, rows, sweep, centers } = JSON.parse(stdout);
    const embedded = await trainOn(input, { k: 10 });
    expect({ engine, rows, sweep, centers }).toEqual({
      engine: "spark",
      rows: embedded.rows,
      sweep: embedded.sweep,
      centers: embedded.centers,
    });

    const serverLog = readdirSync(join(folder, "logs")).find((file) => file.endsWith(".spark.log"));
    const log = readFileSync(join(folder, "logs", serverLog), "utf8");
    expect(log).toMatch(/Granted executor .* 4\.0 GiB RAM/);
    expect(await isListening(Number(/on 127\.0\.0\.1:(\d+)\. Its log/.exec(stderr)[1]))).toBe(false);
    await expect.poll(leader.log, { timeout: 60_000 }).toContain(`Removing app ${/app ID (\S+)/.exec(log)[1]}`);
  });
}
