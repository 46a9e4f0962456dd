// Runs this project and its peers in turns, on the same data and cores, and prints a Markdown table.
// Each file in suites/ exports `run(bench)`, and may export `packages`: what it needs beyond the usual Python ones.
import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { bundle } from "../scripts/build.js";
import { openBench } from "./bench.js";
import { describePeers, openPython } from "./python.js";
import { tableOf } from "./table.js";

const known = readdirSync(new URL("suites", import.meta.url))
  .filter((file) => file.endsWith(".js"))
  .map((file) => file.slice(0, -".js".length));

function refuse(problem) {
  console.error(`${problem}\nUsage: npm run bench -- [--rounds N] [suite…]\nSuites: ${known.join(", ")}`);
  process.exit(2);
}

function readArguments() {
  try {
    return parseArgs({ allowPositionals: true, options: { rounds: { type: "string", default: "3" } } });
  } catch (error) {
    return refuse(error.message);
  }
}

const { values, positionals } = readArguments();
const rounds = Number(values.rounds);
if (!Number.isInteger(rounds) || rounds < 1) refuse(`--rounds is "${values.rounds}", not a whole number above 0.`);
for (const name of positionals) if (!known.includes(name)) refuse(`There is no suite "${name}".`);

const names = positionals.length > 0 ? positionals : known;
const suites = await Promise.all(names.map((name) => import(`./suites/${name}.js`)));
const python = openPython(suites.flatMap((suite) => suite.packages ?? []));
await bundle();
console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}, medians of ${rounds}.`);
console.log(`${describePeers(python)}\n`);

const rows = [];
for (const [at, suite] of suites.entries()) {
  console.error(`Suite ${names[at]}`);
  try {
    await suite.run(openBench({ python, rounds, rows }));
  } catch (error) {
    // The other suites' minutes are not lost to one failure.
    console.error(error);
    rows.push({ work: names[at], note: "failed", met: false });
  }
}
console.log(tableOf(rows));
if (rows.some(({ met }) => met === false)) process.exitCode = 1;
