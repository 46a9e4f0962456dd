// Needs Chromium: `chromium` on the PATH, or its path in TEST_CHROMIUM.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { EXAMPLE, runCli, runJson } from "../support/cli.js";
import { fileWith, temporaryFolder } from "../support/files.js";

const JENKINS_POLICY = "sandbox allow-same-origin; default-src 'none'; img-src 'self'; style-src 'self';";
const FLAGS = [
  "--headless",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
const STATIONS = JSON.parse(readFileSync(EXAMPLE, "utf8"));

let browser;

beforeAll(async () => {
  const executablePath = process.env.TEST_CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  // Playwright passes --no-sandbox unless told otherwise, and only root needs it.
  browser = await chromium.launch({ executablePath, args: FLAGS, chromiumSandbox: process.getuid() !== 0 });
});

afterAll(() => browser?.close());

/** Serves one file as Jenkins would, and opens it. `complaints` holds policy violations and any other request. */
async function openAsJenkins(content) {
  const server = createServer((_, response) => {
    response.writeHead(200, { "Content-Type": "text/html", "Content-Security-Policy": JENKINS_POLICY }).end(content);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}/report.html`;
  const page = await browser.newPage({ viewport: { width: 1100, height: 800 } });
  page.setDefaultTimeout(0);
  onTestFinished(async () => {
    await page.close();
    server.closeAllConnections();
    server.close();
  });
  const complaints = [];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("request", (request) => request.url() !== url && complaints.push(request.url()));
  await page.goto(url);
  // A copy, since the sandbox goes on to complain of Playwright's own scripts.
  return { page, complaints: [...complaints] };
}

/** What spills out of the page sideways, or out of its own picture. */
const spills = (page) =>
  page.evaluate(() => [
    ...(document.documentElement.scrollWidth > innerWidth ? ["the page"] : []),
    ...[...document.querySelectorAll("svg text")]
      .filter((text) => {
        const [inner, outer] = [text, text.closest("svg")].map((element) => element.getBoundingClientRect());
        return (
          Math.max(
            outer.left - inner.left,
            inner.right - outer.right,
            outer.top - inner.top,
            inner.bottom - outer.bottom,
          ) > 1
        );
      })
      .map((text) => text.textContent),
  ]);

const reportOf = ({ location }) => readFileSync(join(location, "report.html"));

test("the policy is in force: a page with inline style draws a complaint", async () => {
  const { complaints } = await openAsJenkins('<p style="color: red">Styled</p>');
  expect(complaints).toEqual([expect.stringContaining("Content Security Policy")]);
});

test("a run's report renders under Jenkins' policy, and looks the same when it is opened alone", async () => {
  const summary = await runJson(["train", EXAMPLE, "--output", temporaryFolder()]);
  const { page, complaints } = await openAsJenkins(reportOf(summary));
  const map = page.getByRole("img", { name: /^Map/ });
  expect(await page.locator("h1").innerText()).toBe(`150 stations in ${summary.k} zones`);
  expect((await map.boundingBox()).width).toBe(960);
  expect(await map.locator("circle").count()).toBe(150);
  expect(await map.locator(".centres text").count()).toBe(summary.k);
  const figures = page.getByRole("columnheader", { name: "WSSSE, test rows" });
  expect(await figures.isVisible()).toBe(false);
  const served = await page.screenshot({ fullPage: true });
  await page.getByText("The figures for").click();
  expect(await figures.isVisible()).toBe(true);
  expect(await spills(page)).toEqual([]);
  expect(complaints).toEqual([]);

  await page.mouse.move(0, 0);
  await page.goto(pathToFileURL(fileWith("mailed.html", reportOf(summary))).href);
  expect((await page.screenshot({ fullPage: true })).equals(served)).toBe(true);
});

test("hostile and long names, rejects, drift and a failed gate keep the page in shape", async () => {
  const output = temporaryFolder();
  await runJson(["train", EXAMPLE, "--k", "6", "--output", output]);
  const hostile = '<img src="x"><script>alert(1)</script>';
  const rows = STATIONS.slice(0, 70).map((station, at) => ({
    ...station,
    name: at % 2 ? hostile : "W".repeat(500),
    latitude: at === 3 ? hostile : station.latitude,
  }));
  const run = await runCli([
    "train",
    fileWith("half.json", rows),
    "--k",
    "6",
    "--max-row-drop",
    "0.2",
    "--output",
    output,
    "--json",
  ]);
  expect(run.code).toBe(5);
  const { page, complaints } = await openAsJenkins(reportOf(JSON.parse(run.stdout)));
  const text = await page.locator("body").innerText();
  for (const part of ["A gate kept this model", "Drift from the previous model", "1 of 70 rows", hostile])
    expect(text).toContain(part);
  expect(await page.locator("img, script").count()).toBe(0);
  expect(await spills(page)).toEqual([]);
  expect(complaints).toEqual([]);
});

test("scatter plots of many features with long names keep the page in shape", async () => {
  const features = Array.from({ length: 16 }, (_, at) => `MEAN_WEEKDAY_MORNING_DEMAND_OF_WINDOW_${at}`);
  const rows = STATIONS.map(({ latitude, longitude }) =>
    Object.fromEntries(features.map((name, at) => [name, (at % 2 ? latitude : longitude) * 1000 * (at + 1)])),
  );
  const args = ["train", fileWith("wide.json", rows), "--features", features.join(), "--output", temporaryFolder()];
  const { page, complaints } = await openAsJenkins(reportOf(await runJson(args)));
  expect(await page.getByRole("img", { name: /against/ }).count()).toBe(6);
  expect(await spills(page)).toEqual([]);
  expect(complaints).toEqual([]);
});
