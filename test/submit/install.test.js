import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { fileWith } from "../support/files.js";
import { linuxTest, scriptedRelease, scriptedSite } from "../support/submit.js";

function installingSite(settings) {
  const site = scriptedSite(settings);
  const editionAt = (path) => JSON.parse(readFileSync(join(site.work, path, "package.json"))).edition;
  return {
    ...site,
    installed: join(site.work, "submit.sh"),
    install: (edition) => site.run(["--install"], {}, scriptedRelease(join(site.root, `build ${edition}`), edition)),
    links: () => [editionAt("current"), editionAt("previous")],
    editions: () =>
      readdirSync(join(site.work, "releases"))
        .filter((name) => name !== ".lock")
        .map((name) => editionAt(`releases/${name}`))
        .sort(),
  };
}

linuxTest("one step goes back to the previous release, even after the same build was installed again", async () => {
  const site = installingSite();
  await site.install(1);
  expect(await site.run(["--rollback"])).toMatchObject({ code: 2, stderr: expect.stringContaining("no previous") });
  await site.install(2);
  await site.install(2);
  expect(site.links()).toEqual([2, 1]);
  expect((await site.run(["--rollback"], { MYWORKDIR: "" }, site.installed)).code).toBe(0);
  expect(site.links()).toEqual([1, 2]);
  await site.run([], { MYWORKDIR: "" }, site.installed);
  expect(site.attempts()[0].script).toBe(join(site.work, readlinkSync(join(site.work, "current")), "dist/cli.js"));
  expect(site.logs()).toHaveLength(1);
});

linuxTest("old releases are pruned, but not the one that a run is using", async () => {
  const site = installingSite({ CITYBIKE_PLAN: "wait" });
  await site.install(1);
  const run = site.start([], {}, site.installed);
  await run.printed("waiting");
  for (const edition of [2, 3, 4, 5, 6, 7]) expect((await site.install(edition)).code).toBe(0);
  expect(site.editions()).toEqual([1, 3, 4, 5, 6, 7]);
  expect((await site.run([], {}, site.installed)).code).toBe(75);
  run.child.kill();
  await site.nothingLeft();
  await site.install(7);
  expect(site.editions()).toEqual([3, 4, 5, 6, 7]);
});

linuxTest("a release whose native code does not load here is refused, and the current one stays", async () => {
  const site = installingSite();
  await site.install(2);
  fileWith("the release/node_modules/@duckdb/node-bindings/index.js", 'throw new Error("wrong ELF class")', site.root);
  expect(await site.run(["--install"])).toMatchObject({ code: 2, stderr: expect.stringContaining("wrong ELF class") });
  expect(site.editions()).toEqual([2]);
});

linuxTest("the submit.sh of an earlier job is kept, and a release is not installed over itself", async () => {
  const site = installingSite();
  fileWith("submit.sh", "spark-submit old.jar", site.work);
  await site.install(1);
  expect(readFileSync(join(site.work, "submit.sh.replaced"), "utf8")).toBe("spark-submit old.jar");
  expect((await site.run(["--install"], { MYWORKDIR: "" })).code).toBe(2);
});
