import { realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, resolve, sep } from "node:path";
import { moduleNotFound } from "./faults.js";

const EXTENSION = ".rhai";

/**
 * The real path of the file that `import path` names: beside the importing module, else in the first folder that has
 * it. A file outside the folders gets the same answer as a missing one, so a script learns nothing of it.
 */
export const findModuleFile = (
  folders: readonly string[],
  importer: string | undefined,
  path: string,
  offset: number,
): string => {
  if (folders.length === 0) throw moduleNotFound(path, offset, ". No module folder is configured");
  const roots = folders.flatMap((folder) => realPath(folder) ?? []);
  const name = path.endsWith(EXTENSION) ? path : path + EXTENSION;
  const isInside = (file: string): boolean =>
    roots.some((root) => file.startsWith(root.endsWith(sep) ? root : root + sep));
  for (const base of isAbsolute(path) ? [] : [...(importer ? [dirname(importer)] : []), ...roots]) {
    const wanted = resolve(base, name);
    const file = isInside(wanted) ? realPath(wanted) : undefined;
    if (file !== undefined && isInside(file) && statSync(file).isFile()) return file;
  }
  throw moduleNotFound(path, offset, ". Only files inside the module folders can be imported");
};

const realPath = (path: string): string | undefined => {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
};
