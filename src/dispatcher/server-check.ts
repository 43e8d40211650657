import type { Redis } from "ioredis";
import { InputError } from "../base/errors.js";
import { CLUSTER_REFUSAL, isSupportedRedis, OLDEST_REDIS } from "../config/redis-support.js";
import type { Log } from "./connection.js";

/** The version of everything that we keep in Redis beside the protocol's own keys. */
const FORMAT = 1;
const FORMAT_KEY = "hero:format";

/** Refuses a server on which jobs cannot work, and warns of one on which they can be lost. */
export const checkServer = async (redis: Redis, logger?: Log): Promise<void> => {
  // An ACL user may be denied INFO, and then we can only trust the server.
  const warning = judgeServer(await redis.info().catch(() => ""));
  if (warning) logger?.warn(warning);
  const format = await redis.get(FORMAT_KEY);
  if (format === null) await redis.setnx(FORMAT_KEY, FORMAT);
  if (Number(format) <= FORMAT) return;
  throw new InputError(
    `This Redis holds data in format ${format}, and this release knows only up to ${FORMAT}. Upgrade circles-launcher.`,
  );
};

/** Reads the answer to INFO. Throws for a server that we cannot use, and otherwise gives a warning or nothing. */
export const judgeServer = (info: string): string | undefined => {
  const field = (name: string): string | undefined => new RegExp(`^${name}:(\\S*)`, "m").exec(info)?.[1];
  const version = field("redis_version");
  if (version && !isSupportedRedis(version)) {
    throw new InputError(`This is Redis ${version}, and ${OLDEST_REDIS} or later is needed.`);
  }
  if (field("cluster_enabled") === "1") throw new InputError(CLUSTER_REFUSAL);
  if ((field("redis_mode") ?? field("server_mode")) === "sentinel") {
    throw new InputError("This server is a Sentinel. Name it as redis+sentinel://host:port/MASTER.");
  }
  if (field("role") === "slave") throw new InputError("This Redis is a replica. Name its master, or its Sentinels.");
  const policy = field("maxmemory_policy") ?? "noeviction";
  if (policy === "noeviction") return undefined;
  return `Redis may evict keys (maxmemory-policy is ${policy}), which can lose jobs and data. Set it to noeviction.`;
};
