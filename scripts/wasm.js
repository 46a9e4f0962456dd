// Lets TypeScript import a .wat file as the bytes of its compiled module, in the bundle and under vitest.
import { readFile } from "node:fs/promises";

async function moduleOf(path) {
  const { default: openWabt } = await import("wabt");
  const parsed = (await openWabt()).parseWat(path, await readFile(path, "utf8"));
  parsed.validate();
  return `export default new Uint8Array([${parsed.toBinary({}).buffer.join()}]);`;
}

export const watForEsbuild = {
  name: "wat",
  setup(bundler) {
    bundler.onLoad({ filter: /\.wat$/ }, async ({ path }) => ({ contents: await moduleOf(path) }));
  },
};

export const watForVite = {
  name: "wat",
  load: (path) => (path.endsWith(".wat") ? moduleOf(path) : null),
};
