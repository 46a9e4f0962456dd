import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, renameSync } from "node:fs";
import { promisify } from "node:util";
import { ROOT } from "./cli.js";

const POM = `${ROOT}test/fixtures/hadoop-aws/pom.xml`;
const COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies";
const SPARK_HAS = "io.netty,org.slf4j,org.apache.httpcomponents,commons-codec,commons-logging";

/** The folder of jars that let Spark reach S3. Maven fetches them once, from wherever its own settings say. */
export async function hadoopAws() {
  const folder = `${ROOT}.cache/hadoop-aws-${createHash("sha256").update(readFileSync(POM)).digest("hex").slice(0, 8)}`;
  if (existsSync(folder)) return folder;
  const partial = `${folder}.${process.pid}`;
  const flags = [`-DoutputDirectory=${partial}`, `-DexcludeGroupIds=${SPARK_HAS}`];
  await promisify(execFile)("mvn", ["--batch-mode", "--quiet", "--file", POM, COPY, ...flags]);
  renameSync(partial, folder);
  return folder;
}

/** Spark's settings for the jars in `folder` and a server from `startS3` or `startCeph`. */
export const s3Conf = (folder, { endpoint, env }) => ({
  "spark.driver.extraClassPath": `${folder}/*`,
  "spark.executor.extraClassPath": `${folder}/*`,
  "spark.hadoop.fs.s3a.endpoint": endpoint,
  "spark.hadoop.fs.s3a.endpoint.region": env.AWS_REGION,
  "spark.hadoop.fs.s3a.path.style.access": true,
  "spark.hadoop.fs.s3a.aws.credentials.provider": "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
  "spark.hadoop.fs.s3a.access.key": env.AWS_ACCESS_KEY_ID,
  "spark.hadoop.fs.s3a.secret.key": env.AWS_SECRET_ACCESS_KEY,
});
