import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = `${ROOT}dist/cli.js`;
export const EXAMPLE = `${ROOT}examples/stations.generated.json`;

/** The test's environment without the job's own settings, which a Jenkins build or a developer may have set. */
export const cleanEnv = () =>
  Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("CITYBIKE_")));

/** Starts the built command. `done` gives its exit code, its output, and its log lines parsed. */
export function startCli(args, { env, cwd, stdin } = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd, env: { ...cleanEnv(), ...env } });
  child.stdin.on("error", () => {}).end(stdin);
  const output = { stdout: "", stderr: "" };
  for (const name of Object.keys(output)) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const done = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code, signal) => {
      const lines = output.stderr.split("\n").filter((line) => /^\{.*\}$/.test(line));
      const logs = lines.map((line) => JSON.parse(line));
      resolve({ code, signal, ...output, logs, error: logs.find(({ level }) => level >= 50)?.msg });
    });
  });
  return { child, done };
}

export const runCli = (args, options) => startCli(args, options).done;

/** Runs the built command with --json and gives its result; any failure throws. */
export async function runJson(args, options) {
  const { code, stdout, stderr } = await runCli([...args, "--json"], options);
  if (code !== 0) throw new Error(`${args.join(" ")} exited ${code}:\n${stderr}`);
  return JSON.parse(stdout);
}
