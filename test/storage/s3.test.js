import { readFileSync } from "node:fs";
import { join } from "node:path";
import { HeadObjectCommand } from "@aws-sdk/client-s3";
import { expect, test, vi } from "vitest";
import { openStorage } from "../../src/storage/open.js";
import { fileWith, temporaryFolder } from "../support/files.js";
import { startProxy } from "../support/proxy.js";
import { stubVariables, useS3 } from "../support/s3.js";
import { testStore } from "./contract.js";

const s3 = useS3();

testStore(() => s3.location());

async function behindProxy(choose) {
  const proxy = await startProxy(s3.endpoint, choose);
  vi.stubEnv("AWS_ENDPOINT_URL", proxy.endpoint);
  return proxy;
}

const failsWith = (message, exitCode = 4) => ({ exitCode, message: expect.stringMatching(message) });
const twoParts = () => fileWith("big.bin", Buffer.alloc(9 * 2 ** 20, "zone"));
const aborts = ({ requests }) => requests.filter(({ method, url }) => method === "DELETE" && /uploadId=/.test(url));

test.each([503, "drop", "stall", "lose answer", "cut body", "stall body"])(
  "one fault (%s) in a write, a download or a listing is retried",
  async (fault) => {
    const [folder, copy] = [s3.location(), join(temporaryFolder(), "copy")];
    const seen = new Set();
    await behindProxy(({ method, url }) => (seen.size < seen.add(method + url).size ? fault : undefined));
    if (/stall/.test(fault)) vi.stubEnv("CITYBIKE_STORAGE_TIMEOUT", "1");
    const storage = openStorage();
    await storage.write(`${folder}/a`, "0123456789");
    const [found, listed] = await Promise.all([storage.download(`${folder}/a`, copy), storage.list(folder)]);
    expect([found, readFileSync(copy, "utf8"), listed.length, seen.size]).toEqual([true, "0123456789", 1, 3]);
  },
);

test.each([
  [503, 6, /answered 503 SlowDown. Try again later/],
  ["drop", 6, /cannot reach http:\/\/127.0.0.1:\d+ \(ECONNRESET\)/],
  [403, 1, /access denied by .* Allow s3:GetObject/],
])("a lasting fault (%s) ends after %i tries", async (fault, tries, message) => {
  const { requests } = await behindProxy(() => fault);
  await expect(openStorage().read(s3.location())).rejects.toMatchObject(failsWith(message));
  expect(requests).toHaveLength(tries);
});

test("a body that always stalls ends in a timeout", async () => {
  const file = s3.location();
  await openStorage().write(file, "0123456789");
  await behindProxy(() => "stall body");
  vi.stubEnv("CITYBIKE_STORAGE_TIMEOUT", "0.2");
  await expect(openStorage().read(file)).rejects.toMatchObject(failsWith(/timed out.*CITYBIKE_STORAGE_TIMEOUT/));
});

test("a missing bucket is not taken for a missing file", async () => {
  const storage = openStorage();
  for (const action of ["read", "list", "remove"]) {
    await expect(storage[action]("s3://absent/a")).rejects.toMatchObject(failsWith(/bucket "absent" does not exist/));
  }
});

const noProfile = () => {
  const none = join(temporaryFolder(), "none");
  const unset = [
    "PROFILE",
    "WEB_IDENTITY_TOKEN_FILE",
    "CONTAINER_CREDENTIALS_FULL_URI",
    "CONTAINER_CREDENTIALS_RELATIVE_URI",
  ];
  for (const name of unset) vi.stubEnv(`AWS_${name}`, undefined);
  return { AWS_CONFIG_FILE: none, AWS_SHARED_CREDENTIALS_FILE: none };
};

test("missing credentials are named as the cause", async () => {
  stubVariables({ ...noProfile(), AWS_ACCESS_KEY_ID: "", AWS_SECRET_ACCESS_KEY: "" });
  await expect(openStorage().read(s3.location())).rejects.toMatchObject(failsWith(/no AWS credentials were found/));
});

test("an endpoint by name needs no region, and the bucket goes in the path", async () => {
  const { requests, endpoint } = await behindProxy(() => {});
  stubVariables({ ...noProfile(), AWS_REGION: "", AWS_ENDPOINT_URL: endpoint.replace("127.0.0.1", "localhost") });
  await openStorage().write(`s3a://${s3.bucket}/report.html`, "<p>");
  expect(requests[0].url).toMatch(`/${s3.bucket}/report.html`);
  const stored = await s3.client.send(new HeadObjectCommand({ Bucket: s3.bucket, Key: "report.html" }));
  expect(stored.ContentType).toMatch("text/html");
});

test("keys written into a location are refused and not repeated", async () => {
  const error = await openStorage()
    .write("s3://KEY:hun/ter2@stations/a", "")
    .catch((thrown) => thrown);
  expect(error).toMatchObject(failsWith(/^s3:\/\/stations\/a: is not a valid S3 location/, 2));
  expect(error.message).not.toMatch("ter2");
});

test("a part that fails once is sent again alone", async () => {
  const sent = (part) => requests.filter(({ url }) => url.includes(`partNumber=${part}`)).length;
  const { requests } = await behindProxy(({ url }) => (/partNumber=2/.test(url) && sent(2) === 1 ? 503 : undefined));
  const [storage, file, path] = [openStorage(), s3.location(), twoParts()];
  await storage.upload(path, file);
  expect([sent(1), sent(2)]).toEqual([1, 2]);
  expect((await storage.read(file)).equals(readFileSync(path))).toBe(true);
});

test("an upload whose part is refused is aborted", async () => {
  const proxy = await behindProxy(({ url }) => (/partNumber=2/.test(url) ? 403 : undefined));
  const [storage, file] = [openStorage(), s3.location()];
  await expect(storage.upload(twoParts(), file)).rejects.toMatchObject(failsWith(/access denied/));
  expect(aborts(proxy)).toHaveLength(1);
  expect(await storage.read(file)).toBeUndefined();
});

test("stopping the job ends a stalled upload, and still aborts it", async () => {
  const job = new AbortController();
  const proxy = await behindProxy(({ url }) => {
    if (!/partNumber/.test(url)) return;
    job.abort(new Error("stopped"));
    return "stall";
  });
  vi.stubEnv("CITYBIKE_STORAGE_TIMEOUT", "600");
  await expect(openStorage(job.signal).upload(twoParts(), s3.location())).rejects.toThrow("stopped");
  expect(aborts(proxy)).toHaveLength(1);
});
