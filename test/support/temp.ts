import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";

export type Files = Record<string, string | Uint8Array | object>;

/** A new folder holding `files` (objects are written as JSON). The caller removes it. */
export const makeFolder = (files: Files = {}) => {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "circles-")));
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    const isRaw = typeof content === "string" || content instanceof Uint8Array;
    writeFileSync(path, isRaw ? content : JSON.stringify(content, null, 2));
  }
  return folder;
};

export const removeFolder = (folder: string) => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });

/** As `makeFolder`, removed when the running test ends. */
export const tempFolder = (files: Files = {}) => {
  const folder = makeFolder(files);
  onTestFinished(() => removeFolder(folder));
  return folder;
};
