import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { isJavaScriptFile } from "../base/javascript-file.js";
import { sortedJson } from "../base/json.js";
import type { CircleConfig } from "../config/types.js";
import { listFolder } from "./state/location.js";

const MAX_MODULE_DEPTH = 8;

/** The files that a circle reads when it starts. */
export const sourcesOf = ({ script_path: script, handlers, modules, tls }: CircleConfig): string[] => [
  ...(script ? [script] : []),
  ...Object.values(handlers).flatMap(({ spec, source }) => [spec, source]),
  ...modules.flatMap((path) => (isJavaScriptFile(path) ? [path] : rhaiFilesUnder(path, MAX_MODULE_DEPTH))),
  ...(tls ? [tls.cert, tls.key] : []),
];

/** Differs whenever a circle must restart to match. The number of actors and the start order need no restart. */
export const fingerprintOf = (circle: CircleConfig): string => {
  const hash = createHash("sha256").update(sortedJson({ ...circle, actors: 0, after: [] }));
  for (const path of sourcesOf(circle).sort()) hash.update(`\0${path}\0`).update(contentOf(path));
  return hash.digest("hex");
};

/** Changes whenever one of the files is written, replaced or removed. */
export const stampOf = (paths: string[]): string =>
  paths
    .map((path) => {
      try {
        const { ino, size, ctimeMs } = statSync(path);
        return `${path} ${ino} ${size} ${ctimeMs}`;
      } catch {
        return path;
      }
    })
    .join("\n");

const rhaiFilesUnder = (folder: string, depth: number): string[] =>
  listFolder(folder)
    .filter((name) => !name.startsWith(".") && name !== "node_modules")
    .flatMap((name) => {
      if (name.endsWith(".rhai")) return [join(folder, name)];
      return depth > 0 ? rhaiFilesUnder(join(folder, name), depth - 1) : [];
    });

const contentOf = (path: string): Buffer | string => {
  try {
    return readFileSync(path);
  } catch {
    return "";
  }
};
