import { expect, test } from "vitest";
import { joinLocation, redact, splitLocation } from "../../src/storage/location.js";
import { openStorage } from "../../src/storage/open.js";
import { fileWith, temporaryFolder } from "../support/files.js";
import { testStore } from "./contract.js";

testStore(temporaryFolder);

test("a file where a folder is needed is a storage error that says so", async () => {
  await expect(openStorage().write(`${fileWith("taken", "x")}/model.json`, "")).rejects.toMatchObject({
    exitCode: 4,
    message: expect.stringMatching(/taken\/model.json: cannot be written.*A file stands where a folder is needed/),
  });
});

test("an unknown kind of location is a usage error without its password", async () => {
  await expect(openStorage().read("ftp://me:hunter2@host/file")).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringMatching(/^ftp:\/\/host\/file: this kind of location is not supported/),
  });
});

test.each([
  ["https://me:hunter2@host/a.json?token=hunter2#hunter2", "https://host/a.json"],
  ["https://hunter2@host:8443/a@b.json", "https://host:8443/a@b.json"],
  ["https://me:hun@ter2@host/a.json", "https://host/a.json"],
  ["https://host?mail=me@hunter2", "https://host"],
  ["s3://KEY:hun/ter+2@bucket/a.json", "s3://bucket/a.json"],
  ["sc://host:15002/;token=hunter2", "sc://host:15002/"],
  ["s3://bucket/what?/a@b.json", "s3://bucket/what?/a@b.json"],
  ["data/me:you@home?.json", "data/me:you@home?.json"],
])("%s is shown as %s", (location, shown) => {
  expect(redact(location)).toBe(shown);
});

test("a link keeps its token at the end as its path changes", () => {
  expect(joinLocation("https://host/zones/?t=a/b", "current.json")).toBe("https://host/zones/current.json?t=a/b");
  expect(splitLocation("https://host/zones/x?t=a/b")).toEqual({ folder: "https://host/zones?t=a/b", name: "x" });
  expect(splitLocation("s3://bucket/")).toEqual({ folder: "s3://bucket", name: "" });
});
