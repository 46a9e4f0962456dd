import { CreateBucketCommand, S3Client } from "@aws-sdk/client-s3";
import { buildApp } from "fauxqs";
import { afterAll, afterEach, beforeAll, beforeEach, vi } from "vitest";

/**
 * What a test needs of an S3 server at `endpoint`: `env` for the command (or for `vi.stubEnv`), a `bucket`,
 * `location()` for a prefix that no other test has, and the SDK's own `client` for an independent look.
 */
export async function withBucket(endpoint, credentials) {
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";
  const client = new S3Client({
    endpoint,
    credentials,
    region: "us-east-1",
    forcePathStyle: true,
    requestChecksumCalculation: "WHEN_REQUIRED",
  });
  delete process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED;
  const bucket = "stations";
  await client.send(new CreateBucketCommand({ Bucket: bucket }));
  let prefixes = 0;
  return {
    endpoint,
    bucket,
    client,
    location: (name = "results") => `s3://${bucket}/${++prefixes}/${name}`,
    env: {
      AWS_EC2_METADATA_DISABLED: "true",
      AWS_ENDPOINT_URL: endpoint,
      AWS_ACCESS_KEY_ID: credentials.accessKeyId,
      AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
      AWS_REGION: "us-east-1",
    },
  };
}

/** Starts fauxqs in this process, so a command that uses it must be run without blocking. End it with `stop()`. */
export async function startS3() {
  const app = buildApp({ logger: false });
  const endpoint = await app.listen({ host: "127.0.0.1", port: 0 });
  const server = await withBucket(endpoint, { accessKeyId: "made-up", secretAccessKey: "made-up-secret" });
  return {
    ...server,
    async stop() {
      server.client.destroy();
      app.server.closeAllConnections();
      await app.close();
    },
  };
}

/** Runs a server around a file's tests, with this process's variables pointing at it. The result fills in on start. */
export function useS3(start = startS3) {
  const server = {};
  beforeAll(async () => void Object.assign(server, await start()));
  afterAll(() => server.stop?.());
  beforeEach(() => stubVariables(server.env));
  afterEach(() => void vi.unstubAllEnvs());
  return server;
}

export function stubVariables(env) {
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
}
