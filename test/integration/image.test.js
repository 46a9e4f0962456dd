// Builds and runs the Dockerfile with buildah. No image is pulled: the base is a stand-in, made of this machine's
// Node, npm and the few programs that the build uses.
import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { EXAMPLE, ROOT } from "../support/cli.js";
import { fileWith, temporaryFolder } from "../support/files.js";
import { eventually, family, npmSettings } from "../support/submit.js";

const folder = fs.mkdtempSync(join(tmpdir(), "citybike-image-"));
const STORE = ["--storage-driver", "vfs", "--root", join(folder, "store"), "--runroot", join(folder, "run")];
const buildah = async (...args) => (await promisify(execFile)("buildah", [...STORE, ...args])).stdout.trim();
const shell = (script, ...args) => execFileSync("sh", ["-c", script, "sh", ...args], { encoding: "utf8" });

let container, config;

async function makeBase() {
  const base = await buildah("from", "scratch");
  const root = await buildah("mount", base);
  const copy = (from, to) => fs.cpSync(fs.realpathSync(from), join(root, to), { recursive: true });
  const find = (name) => (name === "node" ? process.execPath : shell('command -v "$1"', name).trim());
  for (const name of ["node", "sh", "env", "tar", "gzip", "mkdir"]) {
    copy(find(name), `usr/bin/${name}`);
    for (const library of shell('ldd "$1"', find(name)).match(/\/\S+/g)) copy(library, library);
  }
  // DuckDB links to these, which a recent Node does not.
  for (const [, library] of shell("ldconfig -p").matchAll(/lib(?:dl|pthread|rt)\.so\.\d.*=> (\S+)/g))
    copy(library, library);
  copy(resolve(fs.realpathSync(find("npm")), "../.."), "usr/lib/npm");
  fs.symlinkSync("/usr/lib/npm/bin/npm-cli.js", join(root, "usr/bin/npm"));
  fs.symlinkSync("usr/bin", join(root, "bin"));
  fileWith("etc/passwd", "root:x:0:0::/root:/bin/sh\nnode:x:1000:1000::/home/node:/bin/sh\n", root);
  for (const name of ["opt", "tmp"]) fs.mkdirSync(join(root, name));
  fs.chmodSync(join(root, "tmp"), 0o1777);
  return buildah("commit", "--rm", "--quiet", base, "localhost/base");
}

/** Lends the build this machine's npm cache and settings, at the same paths. */
function npmMounts() {
  const { npm_config_userconfig: own, ...settings } = npmSettings();
  const lines = Object.entries(settings).map(([name, value]) => `${name.slice(11).replaceAll("_", "-")}=${value}`);
  const npmrc = fileWith("npmrc", [fs.existsSync(own) ? fs.readFileSync(own) : "", ...lines].join("\n"), folder);
  const { npm_config_cache: cache, npm_config_cafile: cafile } = settings;
  const mounts = [`${npmrc}:/root/.npmrc:ro`, `${cache}:${cache}`, ...(cafile ? [`${cafile}:${cafile}:ro`] : [])];
  return mounts.flatMap((mount) => ["--volume", mount]);
}

beforeAll(async () => {
  await makeBase();
  const options = ["--isolation", "chroot", "--pull-never", "--build-arg", "BASE_IMAGE=localhost/base"];
  await buildah("bud", ...options, ...npmMounts(), "--tag", "localhost/job", ROOT);
  config = JSON.parse(await buildah("inspect", "--type", "image", "localhost/job")).OCIv1.config;
  container = await buildah("from", "--pull-never", "localhost/job");
});

afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));

function mountedFolder() {
  const data = temporaryFolder();
  fs.cpSync(EXAMPLE, join(data, "stations.json"));
  fs.chmodSync(data, 0o777);
  return data;
}

// buildah runs a command as the image's user and in its folder, but does not put the entry point first.
const inImage = (options, ...args) => [
  "run",
  "--isolation",
  "chroot",
  ...options,
  container,
  "--",
  ...config.Entrypoint,
  ...args,
];

test("the image trains on a mounted file as a user who is not root", async () => {
  const data = mountedFolder();
  const summary = JSON.parse(
    await buildah(...inImage(["--volume", `${data}:/data`], "train", "stations.json", "--json")),
  );
  expect(summary.rows.used).toBe(JSON.parse(fs.readFileSync(EXAMPLE)).length);
  expect(fs.statSync(join(data, "results/versions", summary.version, "model.json")).uid).toBe(1000);
});

test("the last stage adds the release and an empty work folder, and nothing of the build", async () => {
  const root = await buildah("mount", container);
  expect(fs.readdirSync(root)).not.toContain("build");
  expect(fs.readdirSync(root)).not.toContain("release");
  expect(fs.readdirSync(join(root, "opt/citybike-kmeans/node_modules"))).toEqual(["@duckdb", "detect-libc"]);
  expect(fs.statSync(join(root, config.WorkingDir)).uid).toBe(1000);
});

test("SIGTERM to the entry point, which docker stop sends, ends the job with nothing left", async () => {
  const [data, scratch] = [mountedFolder(), temporaryFolder()];
  fs.chmodSync(scratch, 0o777);
  const mounts = ["--volume", `${data}:/data`, "--volume", `${scratch}:/tmp`];
  const child = spawn("buildah", [...STORE, ...inImage(mounts, "train", "-")]);
  const ended = once(child, "close");
  onTestFinished(() => child.stdin.end() && ended);
  let log = "";
  child.stderr.on("data", (text) => {
    log += text;
  });
  await eventually(() => expect(fs.readdirSync(scratch).join(), log).toContain("citybike-kmeans"));
  // The job is the innermost of buildah's processes.
  process.kill(family(child.pid).at(-1));
  expect([(await ended)[0], log]).toEqual([143, expect.stringContaining("Stopped by SIGTERM")]);
  expect(fs.readdirSync(scratch)).toEqual([]);
});
