// spark-submit is a stand-in here; the integration suite runs submit.sh against a real cluster.
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { fileWith } from "../support/files.js";
import { linuxTest, processesIn, scriptedSite } from "../support/submit.js";

const MASTER = ["--master", "spark://127.0.0.1:7077"];

const SPARK_SUBMIT = `#!${process.execPath}
const fs = require("node:fs");
const args = process.argv.slice(2);
const file = args.lastIndexOf("--properties-file");
const properties = file < 0 ? null : fs.readFileSync(args[file + 1], "utf8");
const token = process.env.SPARK_CONNECT_AUTHENTICATE_TOKEN;
fs.appendFileSync("servers", JSON.stringify({ args, properties, token }) + "\\n");
if (process.env.SERVER === "fails") console.error("26/01/01 ERROR Backend: All masters are unresponsive!\\n\\tat x.y(Z)");
else if (process.env.SERVER === "hangs") setInterval(() => {}, 1000);
else require("node:net").createServer((socket) => socket.destroy()).listen(args.at(-1).split("=")[1], "127.0.0.1");
`;

function sparkSite(settings) {
  const site = scriptedSite({ SPARK_HOME: "spark home", ...settings });
  chmodSync(fileWith("spark home/bin/spark-submit", SPARK_SUBMIT, site.root), 0o755);
  return {
    ...site,
    servers: () => readFileSync(join(site.root, "servers"), "utf8").trim().split("\n").map(JSON.parse),
  };
}

linuxTest(
  "the original job's options start a server on loopback, which the job uses and which is stopped",
  async () => {
    const site = sparkSite();
    const sizes = "--executor-memory 4G --num-executors 3 --total-executor-cores 4";
    const conf = "--conf spark.dynamicAllocation.enabled=true";
    const options = `--deploy-mode=cluster --supervise ${sizes} ${conf}`.split(" ");
    const { code, stderr } = await site.run([...MASTER, ...options, "train", "stations.json"]);
    expect(code, stderr).toBe(0);
    expect(stderr).toContain("--deploy-mode cluster runs as client");
    const [[{ args, token }], [job]] = [site.servers(), site.attempts()];
    const [, port] = job.env.CITYBIKE_MASTER.match(/^sc:\/\/127\.0\.0\.1:(\d+)$/);
    for (const part of [MASTER.join(" "), "--deploy-mode client", sizes, conf, "address=127.0.0.1", `port=${port}`]) {
      expect(args.join(" ")).toContain(part);
    }
    expect(args).not.toContain("--supervise");
    expect(token).toMatch(/^[\w-]{32,}$/);
    expect(job).toMatchObject({ args: ["train", "stations.json"], env: { SPARK_CONNECT_AUTHENTICATE_TOKEN: token } });
    expect(site.logs().join()).not.toContain(token);
    await site.nothingLeft();
  },
);

linuxTest("a secret setting reaches Spark in a file, after those of the user's own file", async () => {
  const site = sparkSite({ CITYBIKE_CONF: "spark.hadoop.fs.s3a.secret.key=hush\\1\r\n\r\nspark.a=b c" });
  await site.run([...MASTER, "--properties-file", fileWith("mine", "spark.mine 1", site.root)]);
  const [{ args, properties }] = site.servers();
  expect(properties).toBe("spark.mine 1\nspark.hadoop.fs.s3a.secret.key=hush\\\\1\n");
  expect(args).toContain("spark.a=b c");
  expect(args.join()).not.toContain("hush");
});

linuxTest("an sc:// master is used as it is, with its token off the job's command line", async () => {
  const site = sparkSite({ SPARK_HOME: "nowhere" });
  const master = "sc://127.0.0.1:15002/;token=hush";
  const { stderr } = await site.run(["--executor-memory", "4G", "train", "a.json", `--master=${master}`]);
  expect(site.attempts()).toMatchObject([{ args: ["train", "a.json"], env: { CITYBIKE_MASTER: master } }]);
  expect(stderr).toContain("--executor-memory has no effect");
  expect(stderr).not.toContain("hush");
});

linuxTest("each attempt gets a new server", async () => {
  const site = sparkSite({ CITYBIKE_PLAN: "4 3" });
  expect((await site.run([...MASTER, "--supervise"])).code).toBe(3);
  expect(site.servers()).toHaveLength(2);
  await site.nothingLeft();
});

linuxTest.each(["SIGTERM", "SIGKILL"])("%s of submit.sh stops the server", async (signal) => {
  const site = sparkSite({ CITYBIKE_PLAN: "wait" });
  const run = site.start(MASTER);
  await run.printed("waiting");
  expect(processesIn(site.root).join()).toContain("SparkConnectServer");
  run.child.kill(signal);
  await site.nothingLeft();
});

linuxTest.each([
  [{ SERVER: "fails" }, 4, /ended as it started \(.*All masters are unresponsive!\)/],
  [{ SERVER: "hangs", CITYBIKE_SPARK_START_TIMEOUT: "1" }, 4, /did not start in 1 s/],
  [{ SPARK_HOME: "nowhere" }, 2, /has no bin\/spark-submit/],
  [{ CITYBIKE_CONF: "spark.a" }, 2, /expected NAME=VALUE/],
  [{ CITYBIKE_DEPLOY_MODE: "remote" }, 2, /expected client or cluster/],
])("with %j no job starts, and the exit code is %i", async (env, code, cause) => {
  const site = sparkSite(env);
  expect(await site.run(MASTER)).toMatchObject({ code, stderr: expect.stringMatching(cause) });
  expect(site.attempts()).toEqual([]);
  await site.nothingLeft();
});
