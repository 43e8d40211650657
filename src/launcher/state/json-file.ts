import { existsSync, renameSync, writeFileSync } from "node:fs";
import { InputError } from "../../base/errors.js";
import { readText } from "../../base/read-text.js";

/** One of our own files, or nothing if it is absent. A damaged one is refused, never replaced: it may hold keys. */
export const readJsonFile = <Content>(path: string, isValid: (value: Content) => boolean): Content | undefined => {
  if (!existsSync(path)) return undefined;
  const text = readText(path);
  try {
    const value = JSON.parse(text) as Content;
    if (isValid(value)) return value;
  } catch {
    // The parser's message would quote the file.
  }
  throw new InputError(`${path} is damaged. Restore it from a backup, or start afresh with "launcher reset".`);
};

/** Replaces a file whole or not at all, readable by its owner only. */
export const writeJsonFile = (path: string, value: unknown): void => {
  writeFileSync(`${path}.new`, `${JSON.stringify(value, null, 2)}\n`, { mode: 0o600, flush: true });
  renameSync(`${path}.new`, path);
};
