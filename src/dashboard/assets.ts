import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { getMimeType } from "hono/utils/mime";
import { packagePath } from "../base/package-path.js";

export interface Assets {
  page: string;
  files: Map<string, { type: string; content: Uint8Array<ArrayBuffer> }>;
}

/** What the build made of the `page` folder. It is read once, so no request ever names a path on disk. */
export const readAssets = async (): Promise<Assets> => {
  const folder = packagePath("dist/dashboard");
  const files: Assets["files"] = new Map();
  for (const name of await readdir(folder)) {
    files.set(name, { type: getMimeType(name) ?? "text/plain", content: await readFile(join(folder, name)) });
  }
  const page = String(files.get("index.html")?.content);
  files.delete("index.html");
  return { page, files };
};
