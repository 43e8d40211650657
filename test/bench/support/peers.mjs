import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const CACHE = fileURLToPath(new URL("../../../node_modules/.cache/bench-peers", import.meta.url));

/**
 * Installs packages to compare with, such as `["bullmq@6.7.12"]`, into a cache folder, where nothing else sees them.
 * Gives the folder and a `require` for it.
 */
export const installPeers = (packages) => {
  const folder = join(CACHE, packages.join("+").replaceAll("/", "-"));
  if (!existsSync(join(folder, "package-lock.json"))) {
    mkdirSync(folder, { recursive: true });
    const quietly = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel", "error"];
    execFileSync("npm", ["install", "--prefix", folder, ...quietly, ...packages], { stdio: ["ignore", 2, 2] });
  }
  return { folder, require: createRequire(join(folder, "package.json")) };
};
