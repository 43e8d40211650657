import { readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { InputError } from "../../base/errors.js";
import { didYouMean } from "../../base/suggest.js";
import { loadApi, NotOpenRpcError } from "./read-document.js";
import type { ApiDocument, ApiMethod, LoadedApi } from "./types.js";

const EXTENSION = /(?:[.-]openrpc)?\.(?:jsonc?|ya?ml)$/i;
const MAX_FOLDER_DEPTH = 8;
const MAX_FILES = 10_000;

export interface NamedApi extends LoadedApi {
  /** The file's path within the folder, without `.openrpc.json` or the like. */
  name: string;
  file: string;
}

export interface Catalog {
  apis: NamedApi[];
  /** One for each file that could not be loaded. It does not keep the others from loading. */
  failures: InputError[];
}

/** The document in a file, or all those in and below a folder. Other JSON and YAML files there are passed over. */
export const loadCatalog = (path: string): Catalog => {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;
  const catalog: Catalog = { apis: [], failures: [] };
  const taken = new Set<string>();
  for (const relative of isFolder ? listFiles(path) : [basename(path)]) {
    const file = isFolder ? join(path, relative) : path;
    const stem = relative.replace(EXTENSION, "");
    try {
      catalog.apis.push({ name: taken.has(stem) ? relative : stem, file, ...loadApi(file) });
      taken.add(stem);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!(isFolder && error instanceof NotOpenRpcError)) catalog.failures.push(error);
    }
  }
  if (catalog.apis.length + catalog.failures.length > 0) return catalog;
  throw new InputError(`${path}: there is no OpenRPC document in this folder.`);
};

export const findApi = ({ apis, failures }: Catalog, name: string): NamedApi => {
  const found = apis.find((api) => api.name === name);
  if (found) return found;
  const hint = didYouMean(name, namesOf(apis));
  throw new InputError(
    [`There is no document ${JSON.stringify(name)}.${hint}`, ...failures.map((f) => f.message)].join("\n"),
  );
};

export const findMethod = ({ methods }: ApiDocument, name: string): ApiMethod => {
  const found = methods.find((method) => method.name === name);
  if (found) return found;
  throw new InputError(`There is no method ${JSON.stringify(name)}.${didYouMean(name, namesOf(methods))}`);
};

export const namesOf = (items: readonly { name: string }[]): string[] => items.map(({ name }) => name);

const listFiles = (folder: string): string[] => {
  const files: string[] = [];
  const visit = (relative: string, depth: number): void => {
    for (const entry of readdirSync(join(folder, relative), { withFileTypes: true })) {
      if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
      const path = join(relative, entry.name);
      if (entry.isDirectory() && depth < MAX_FOLDER_DEPTH) visit(path, depth + 1);
      else if ((entry.isFile() || entry.isSymbolicLink()) && EXTENSION.test(entry.name)) files.push(path);
      if (files.length > MAX_FILES) throw new InputError(`${folder}: holds more than the limit of ${MAX_FILES} files.`);
    }
  };
  visit("", 0);
  return files.sort();
};
