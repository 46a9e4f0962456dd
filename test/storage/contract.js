import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openStorage } from "../../src/storage/open.js";
import { fileWith, temporaryFolder } from "../support/files.js";

export const namesAt = async (location) => (await openStorage().list(location)).map(({ name }) => name);

/** What every store that can be written must do. `newFolder` gives an unused location in it. */
export function testStore(newFolder) {
  test("a file comes back as written, and a second write replaces it", async () => {
    const [storage, file] = [openStorage(), `${newFolder()}/a/b.json`];
    await storage.write(file, "");
    expect(await storage.read(file)).toHaveLength(0);
    await storage.write(file, "Vélib'");
    expect(String(await storage.read(file))).toBe("Vélib'");
  });

  test("a missing file, or a folder in its place, is no failure", async () => {
    const [storage, folder, target] = [openStorage(), newFolder(), temporaryFolder()];
    await storage.write(`${folder}/inner/file`, "x");
    for (const name of ["absent", "inner"]) {
      expect(await storage.read(`${folder}/${name}`)).toBeUndefined();
      expect(await storage.download(`${folder}/${name}`, join(target, "copy"))).toBe(false);
    }
    expect(await storage.list(`${folder}/absent`)).toEqual([]);
    await storage.remove(`${folder}/absent`);
    expect(readdirSync(target)).toEqual([]);
  });

  test("names with spaces, plus signs, accents and percent signs stay as they are", async () => {
    const [storage, folder] = [openStorage(), `${newFolder()}/zones d'été+1`];
    const names = ["100%20.csv", "a b.csv", "a&b=c#d?.csv", "a+b.csv", "gare é/東京.csv"];
    for (const name of names) await storage.write(`${folder}/${name}`, name);
    const listed = await storage.list(`${folder}/`);
    expect(listed.map(({ name, bytes }) => [name, bytes])).toEqual(names.map((n) => [n, Buffer.byteLength(n)]));
    for (const name of names) expect(String(await storage.read(`${folder}/${name}`))).toBe(name);
    await storage.remove(folder);
    expect(await namesAt(folder)).toEqual([]);
  });

  test("removing a folder spares one whose name merely starts the same", async () => {
    const [storage, folder] = [openStorage(), newFolder()];
    for (const name of ["v1/a", "v1/deep/b", "v10/a", "v1.txt"]) await storage.write(`${folder}/${name}`, "x");
    await storage.remove(`${folder}/v1`);
    expect(await namesAt(folder)).toEqual(["v1.txt", "v10/a"]);
  });

  test("a large file goes up and comes down unchanged", async () => {
    const [storage, file, copy] = [openStorage(), `${newFolder()}/big.bin`, join(temporaryFolder(), "copy")];
    const content = randomBytes(17 * 2 ** 20 + 1);
    await storage.upload(fileWith("big.bin", content), file);
    expect(await storage.download(file, copy)).toBe(true);
    expect(readFileSync(copy).equals(content)).toBe(true);
  });
}
