import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { keyPairFromSecret } from "../../src/identity/keys.js";
import { openStateFolder, resetStateFolder } from "../../src/launcher/state/folder.js";
import { withCredentials } from "../../src/launcher/state/key-store.js";
import { tempFolder } from "../support/temp.js";

const credentialsOf = (folder: string, ...names: string[]) =>
  withCredentials(folder, parseConfig(names.map((name) => ({ name, port: 0 }))).circles).map(
    (each) => each.credentials,
  );

test("of many launchers that find a stale lock at once, one wins", async () => {
  const folder = tempFolder();
  mkdirSync(join(folder, "lock"));
  writeFileSync(join(folder, "lock", `${process.pid}-dead`), "");
  const attempts = await Promise.allSettled(Array.from({ length: 8 }, () => openStateFolder(folder)));
  const winners = attempts.flatMap((attempt) => (attempt.status === "fulfilled" ? [attempt.value] : []));
  const refusals = attempts.flatMap((attempt) => (attempt.status === "rejected" ? [attempt.reason.name] : []));
  for (const winner of winners) winner.close();
  expect(refusals).toEqual(Array(7).fill("StateInUseError"));
  expect(readdirSync(folder).sort()).toEqual([".gitignore", "state.json"]);
});

test("a folder of a newer format is refused", async () => {
  await expect(openStateFolder(tempFolder({ "state.json": { format: 2 } }))).rejects.toThrow(
    "newer launcher (format 2",
  );
});

test("a folder whose files we would overwrite is refused", async () => {
  await expect(openStateFolder(tempFolder({ "logs/mine.txt": "" }))).rejects.toThrow('has its own "logs"');
});

test("the user's own files in a state folder are neither ignored nor reset", async () => {
  const folder = tempFolder({ "notes.txt": "mine", ".gitignore": "build" });
  (await openStateFolder(folder)).close();
  credentialsOf(folder, "main");
  const ignored = readFileSync(join(folder, ".gitignore"), "utf8").split("\n");
  expect(ignored).toEqual(expect.arrayContaining(["build", "/keys.json"]));
  expect(ignored).not.toContain("*");
  expect(await resetStateFolder(folder, async () => false)).toBe(false);
  expect(readdirSync(folder)).toContain("keys.json");
  await resetStateFolder(folder, async () => true);
  expect(readdirSync(folder).sort()).toEqual([".gitignore", "notes.txt"]);
});

test("two ephemeral launches of one config have a folder each", async () => {
  const stateDir = join(tempFolder(), ".circles");
  const [first, second] = [await openStateFolder(stateDir, true), await openStateFolder(stateDir, true)];
  onTestFinished(() => void [first.close(), second.close()]);
  expect(first.path).not.toBe(second.path);
});

test("a circle keeps its key through a change of letter case, and through a launch without it", () => {
  const folder = tempFolder();
  const [main, odd] = credentialsOf(folder, "Main", "__proto__");
  expect(keyPairFromSecret(main!.keys.secretKey)).toEqual(main!.keys);
  credentialsOf(folder, "other");
  expect(credentialsOf(folder, "__proto__", "main")).toEqual([odd, main]);
});

test.each(['[{"name":"main","secret_key":"abc', '[{"name":"main","secret_key":"abc"}]', "{}", ""])(
  "damaged keys (%j) are refused and left as they are",
  (text) => {
    const folder = tempFolder({ "keys.json": text });
    expect(() => credentialsOf(folder, "main")).toThrow(/keys\.json is damaged\. Restore/);
    expect(readFileSync(join(folder, "keys.json"), "utf8")).toBe(text);
  },
);
