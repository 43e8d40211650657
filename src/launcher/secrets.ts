import { parseRedisUrl } from "../config/redis-url.js";
import type { CircleConfig } from "../config/types.js";

/** The passwords in a Redis URL, both as they are meant and as a URL spells them. */
export const passwordsIn = (url: string | undefined): string[] => {
  if (!url) return [];
  const address = parseRedisUrl(url);
  const passwords = [address.password, address.kind === "sentinel" ? address.sentinelPassword : undefined];
  return passwords.flatMap((password) => (password ? [password, encodeURIComponent(password)] : []));
};

/** A URL that can stand in a process's arguments, which every user of the machine can read. */
export const withoutPasswords = (url: string): string =>
  url
    .replace(/\/\/([^:/]*):[^/]*@/, (_login, user: string) => (user ? `//${user}@` : "//"))
    .replace(/(?<=[?&])\w*password=[^&]*&?/g, "")
    .replace(/[?&]$/, "");

/** An actor has no need of any circle's key, nor of the launcher's settings. */
export const environmentWithoutSecrets = (circles: CircleConfig[]): NodeJS.ProcessEnv => {
  const secret = new Set(circles.flatMap((circle) => [circle.secret_key_env, circle.admin_secret_env]));
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !secret.has(name) && !name.startsWith("LAUNCHER_")),
  );
};
