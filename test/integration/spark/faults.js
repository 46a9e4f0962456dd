import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { createServer } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { EXAMPLE, runCli, runJson, startCli } from "../../support/cli.js";
import { fileWith, temporaryFolder } from "../../support/files.js";
import { trainOn } from "../../support/training.js";
import { logged } from "./data.js";

const PATIENT = { timeout: 120_000, interval: 200 };
const TOO_MANY = "100000000000000";
const ENDLESS = `SELECT sum(hash(id) % 2) AS total FROM data, range(0, ${TOO_MANY}, 1, 1)`;

const tiny = () => fileWith("a.csv", "a\n1\n");
const countOf = (text, pattern) => text.match(pattern)?.length ?? 0;

/** Spark has no TLS of its own, so in production too a proxy stands before it. */
async function startTlsProxy(port) {
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(temporaryFolder(), name));
  const subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"];
  execFileSync("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", cert, ...subject], {
    stdio: "ignore",
  });
  const proxy = createServer({ key: readFileSync(key), cert: readFileSync(cert), ALPNProtocols: ["h2"] }, (outer) => {
    const inner = connect(port, "127.0.0.1").on("error", () => outer.destroy());
    outer
      .on("error", () => inner.destroy())
      .pipe(inner)
      .pipe(outer);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close());
  return { url: `sc://localhost:${proxy.address().port}`, cert };
}

export function faultTests(spark) {
  async function expectAllReleased() {
    await expect.poll(() => spark.status("jobs?status=running"), PATIENT).toEqual([]);
    await expect.poll(() => spark.status("storage/rdd"), PATIENT).toEqual([]);
  }

  test("a signal cancels the query on the cluster, and releases the cached rows and the session", async () => {
    await expectAllReleased();
    const closed = () => countOf(spark.server.log(), /Closing session/g);
    const before = closed();
    const run = startCli(["query", ENDLESS, tiny(), ...spark.on]);
    onTestFinished(() => void run.child.kill());
    const endless = async () =>
      (await spark.status("sql?details=false&length=100000")).filter(
        ({ status, planDescription }) => status === "RUNNING" && planDescription.includes(TOO_MANY),
      );
    await expect.poll(endless, PATIENT).toHaveLength(1);
    await expect.poll(() => spark.status("jobs?status=running"), PATIENT).not.toEqual([]);
    expect(await spark.status("storage/rdd")).toHaveLength(1);
    run.child.kill("SIGTERM");
    expect((await run.done).code).toBe(143);
    await expectAllReleased();
    await expect.poll(closed, PATIENT).toBeGreaterThan(before);
  });

  test("a job that fails releases its cached rows", async () => {
    const { code } = await runCli(["train", tiny(), "--output", temporaryFolder(), ...spark.on]);
    expect(code).toBe(3);
    await expectAllReleased();
  });

  // Each process has a working folder of its own, so this path is one place for the client and another for Spark.
  test("an input or output that the cluster does not share fails at the start, with that cause", async () => {
    const cwd = temporaryFolder();
    fileWith("stations.json", readFileSync(EXAMPLE), cwd);
    for (const [input, output] of [
      ["/proc/self/cwd/stations.json", temporaryFolder()],
      [EXAMPLE, "/proc/self/cwd/results"],
    ]) {
      const { code, error, logs } = await runCli(["train", input, "--output", output, ...spark.on], { cwd });
      expect([code, error]).toEqual([4, expect.stringMatching(/^\/proc\/self\/cwd\/.*not shared with the cluster/)]);
      expect(logs).toHaveLength(2);
    }
  });

  test("a failure on a worker comes out as one line of cause", async () => {
    const failing = "SELECT raise_error('the cause') FROM data";
    const { error } = await runCli(["query", failing, tiny(), ...spark.on]);
    expect(error).toContain("the cause");
    expect(error).not.toMatch(/\tat |Job aborted|\.scala/);
  });

  test("the token is asked for, and reaches no log, summary or model", async () => {
    for (const master of [spark.server.url, `${spark.server.url}/;token=wrong-secret`]) {
      const { code, error, stderr } = await runCli(["describe", tiny(), "--master", master, "--log-level", "debug"]);
      expect([code, error]).toEqual([2, expect.stringMatching(/token/)]);
      expect(stderr).not.toContain("wrong-secret");
    }
    const output = temporaryFolder();
    const run = await runCli([
      "train",
      EXAMPLE,
      "--sweep",
      "2,3",
      "--output",
      output,
      "--log-level",
      "debug",
      ...spark.on,
    ]);
    expect(run.code, run.stderr).toBe(0);
    const files = readdirSync(output, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const written = files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), "latin1"));
    expect([run.stdout, run.stderr, ...written].filter((text) => text.includes(spark.token))).toEqual([]);
  });

  test("use_ssl speaks TLS, to a trusted certificate only", async () => {
    const { url, cert } = await startTlsProxy(spark.server.port);
    const args = ["query", "SELECT a FROM data", tiny(), "--master", `${url}/;use_ssl=true`];
    const env = { SPARK_CONNECT_AUTHENTICATE_TOKEN: spark.token, GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: "" };
    expect(await runJson(args, { env: { ...env, NODE_EXTRA_CA_CERTS: cert } })).toEqual([{ a: 1 }]);
    expect(await runCli(args, { env })).toMatchObject({ code: 4, error: expect.stringMatching(/over TLS/) });
  });
}

/** Ends the shared server. */
export function lostServerTest(spark) {
  test.each([
    ["freezes", "SIGSTOP", /did not answer for 5 s/],
    ["dies", "SIGKILL", /lost the Spark Connect server/],
  ])("a server that %s mid-job exits 4 and leaves the current model", async (_, signal, message) => {
    const output = temporaryFolder();
    const { version } = await trainOn(EXAMPLE, { output, k: 3, sweep: "none" });
    const env = signal === "SIGSTOP" ? { CITYBIKE_SPARK_TIMEOUT: "5" } : {};
    const run = startCli(["train", EXAMPLE, "--output", output, ...spark.on], { env });
    await logged(run, "Connected to Spark");
    spark.server.signal(signal);
    const { code, error } = await run.done;
    spark.server.signal("SIGCONT");
    expect([code, error]).toEqual([4, expect.stringMatching(message)]);
    expect(await runJson(["models", "list", output])).toMatchObject([{ version, current: true }]);
  });
}
