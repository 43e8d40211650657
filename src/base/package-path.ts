import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** A file of this package, found alike from the source, a bundle and an installed copy. */
export const packagePath = (...segments: string[]): string =>
  join(dirname(createRequire(import.meta.url).resolve("circles-launcher/package.json")), ...segments);
