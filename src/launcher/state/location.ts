import { existsSync, lstatSync, readdirSync, realpathSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";

export const CONTROL_SOCKET = "control.sock";
export const LOG_FILE = join("logs", "launcher.log");

export class NotOwnerError extends Error {
  override readonly name = "NotOwnerError";

  constructor(folder: string) {
    super(`No permission to enter ${folder}. Run this as the user who started the launcher.`);
  }
}

/** Where the state of a config (a file, or the folder of a `circles.json`) is kept, unless the user chose a folder. */
export const stateDirOf = (config: string, chosen?: string): string =>
  chosen ? resolve(chosen) : join(dirname(configFileOf(config)), ".circles");

export const isSameConfig = (one: string, other: string): boolean =>
  canonical(configFileOf(one)) === canonical(configFileOf(other));

const configFileOf = (config: string): string =>
  resolve(config, existsSync(config) && statSync(config).isDirectory() ? "circles.json" : "");

/** An ephemeral launcher's temporary folder is named after the state folder it stands in for, so commands find it. */
export const ephemeralPrefix = (stateDir: string): string => {
  // Loaded here, because most commands find their launcher without it.
  const { crc32 } = process.getBuiltinModule("node:zlib");
  return join(tmpdir(), `circles-${crc32(canonical(stateDir)).toString(16)}-`);
};

export const ephemeralDirs = (stateDir: string): string[] => {
  const prefix = basename(ephemeralPrefix(stateDir));
  return listFolder(tmpdir())
    .filter((name) => name.startsWith(prefix))
    .map((name) => join(tmpdir(), name))
    .filter((path) => lstatSync(path, { throwIfNoEntry: false })?.uid === process.getuid?.());
};

/** The names in a folder, or none if it cannot be read. */
export const listFolder = (path: string): string[] => {
  try {
    return readdirSync(path);
  } catch {
    return [];
  }
};

/** The real path of something that may not exist. */
const canonical = (path: string): string => {
  try {
    return realpathSync(path);
  } catch {
    return join(canonical(dirname(path)), basename(path));
  }
};
