import { InputError } from "../base/errors.js";
import { CLUSTER_REFUSAL } from "./redis-support.js";

export interface Endpoint {
  host: string;
  port: number;
}

export type RedisAddress = {
  db: number;
  username?: string;
  password?: string;
  /** Present for TLS. Its fields are paths of PEM files. */
  tls?: { ca?: string; cert?: string; key?: string };
} & (
  | ({ kind: "tcp" } & Endpoint)
  | { kind: "unix"; path: string }
  | { kind: "sentinel"; sentinels: Endpoint[]; master: string; sentinelPassword?: string }
);

/** A password can hold a bare "@", in the login or among the options, so a login ends before a password option. */
const URL_PARTS =
  /^(?<scheme>[a-z+]+):\/\/(?:(?<login>(?:(?![?&]\w*password=)[^/])*)@)?(?<hosts>[^/?]*)(?<path>[^?]*)(?:\?(?<query>.*))?$/i;
const FORMS = "redis://, rediss://, unix://, redis+sentinel:// or rediss+sentinel://";

/** WHATWG URLs cannot hold Sentinel's list of hosts, hence our own reading. Errors never repeat the URL's secrets. */
export const parseRedisUrl = (url: string): RedisAddress => {
  const { scheme = "", login = "", hosts = "", path = "", query } = URL_PARTS.exec(url.trim())?.groups ?? {};
  const form = scheme.toLowerCase();
  if (form.includes("cluster")) throw new InputError(CLUSTER_REFUSAL);
  if (!/^(?:rediss?(?:\+sentinel)?|unix)$/.test(form)) throw new InputError(`A Redis URL must begin with ${FORMS}.`);

  const options = parseOptions(query, form);
  const [username = "", ...password] = login.split(":");
  const common = {
    username: decode(username) || undefined,
    password: decode(password.join(":")) || options.password,
    tls: form.startsWith("rediss") ? { ca: options.ca, cert: options.cert, key: options.key } : undefined,
  };
  if (form === "unix") {
    if (!path) throw new InputError("A unix:// URL needs the socket's path, as in unix:///run/redis.sock.");
    return { ...common, kind: "unix", path: decode(hosts + path), db: parseDb(options.db) };
  }
  if (!form.endsWith("+sentinel")) {
    return { ...common, kind: "tcp", ...parseEndpoint(hosts, 6379), db: parseDb(path.slice(1) || options.db) };
  }
  const [, master, db] = path.split("/");
  if (!master)
    throw new InputError("A Sentinel URL needs the master's name, as in redis+sentinel://a:26379,b:26379/main.");
  return {
    ...common,
    kind: "sentinel",
    sentinels: hosts.split(",").map((host) => parseEndpoint(host, 26379)),
    master: decode(master),
    sentinelPassword: options.sentinel_password,
    db: parseDb(db || options.db),
  };
};

/** The URL as it may be shown, even a malformed one. Options go first, since an "@" in one would pass for a login's. */
export const redactRedisUrl = (url: string): string =>
  url
    .replace(/([?&]\w*password=)[^&]*/g, "$1***")
    .replace(/(\/\/[^:/]*:).*@/, "$1***@")
    .replace(/(password=)[^&]*/g, "$1***");

export const hasRedisSecret = (url: string): boolean => redactRedisUrl(url) !== url;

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
    .replace(/(?<=[?&])\w*password=[^&]*&?/g, "")
    .replace(/\/\/([^:/]*):[^/]*@/, (_login, user: string) => (user ? `//${user}@` : "//"))
    .replace(/[?&]$/, "");

/** The URL with each PEM file's path replaced. Actors run in another folder, so they need absolute ones. */
export const withPemPaths = (url: string, locate: (path: string) => string): string => {
  const whole = url.trim();
  const query = URL_PARTS.exec(whole)?.groups?.query;
  if (!query) return url;
  const located = query.replace(/(?<=^|&)(ca|cert|key)=[^&]+/g, (option, name: string) => {
    const path = locate(new URLSearchParams(option).get(name) ?? "");
    return `${name}=${encodeURIComponent(path).replaceAll("%2F", "/")}`;
  });
  return whole.slice(0, -query.length) + located;
};

const parseOptions = (query: string | undefined, form: string): Partial<Record<string, string>> => {
  const known = ["db", "password"];
  if (form.startsWith("rediss")) known.push("ca", "cert", "key");
  if (form.endsWith("+sentinel")) known.push("sentinel_password");
  const options = Object.fromEntries(new URLSearchParams(query));
  if (Object.keys(options).every((name) => known.includes(name))) return options;
  throw new InputError(`The options that a ${form}:// URL takes after "?" are ${known.join(", ")}.`);
};

const parseEndpoint = (text: string, defaultPort: number): Endpoint => {
  const [, bracketed, plain, digits] = /^(?:\[([\w:.%]+)\]|([\w.-]+))(?::(\d{1,5}))?$/.exec(text) ?? [];
  const host = bracketed ?? plain;
  const port = digits === undefined ? defaultPort : Number(digits);
  if (host && port > 0 && port <= 65_535) return { host, port };
  throw new InputError('A Redis URL needs one host, with a port from 1 to 65535. In a password, write "/" as %2F.');
};

const parseDb = (text = "0"): number => {
  if (/^\d{1,5}$/.test(text)) return Number(text);
  throw new InputError("The database in a Redis URL must be a number, as in redis://localhost/1.");
};

const decode = (text: string): string => {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new InputError('In a Redis URL, write "%" as %25.');
  }
};
