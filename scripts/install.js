// Installs the locked dependencies when they are missing or stale, so that a fresh clone needs one command.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = new URL("..", import.meta.url);
const manifestAt = (path) => JSON.parse(readFileSync(new URL(path, root), "utf8"));

function isInstalled([name, version]) {
  const path = `node_modules/${name}/package.json`;
  return existsSync(new URL(path, root)) && manifestAt(path).version === version;
}

const { dependencies, devDependencies } = manifestAt("package.json");
if (!Object.entries({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  const npm = spawnSync("npm", ["ci", "--include=dev", "--no-audit", "--no-fund"], {
    cwd: fileURLToPath(root),
    stdio: ["ignore", 2, 2],
    shell: process.platform === "win32",
  });
  process.exitCode = npm.status ?? 1;
}
