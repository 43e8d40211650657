import { spawnSync } from "node:child_process";
import { isSupportedRedis, OLDEST_REDIS } from "../config/redis-support.js";

export interface RedisProgram {
  command: string;
  version: string;
  /** Whether the version is `OLDEST_REDIS` or later. */
  supported: boolean;
}

/** The `redis-server` or `valkey-server` on the PATH. One that is too old is returned only if there is no other. */
export const findRedisProgram = (): RedisProgram | undefined => {
  const redis = inspect("redis-server");
  return redis?.supported ? redis : (inspect("valkey-server") ?? redis);
};

export const requireRedisProgram = (): RedisProgram => {
  const program = findRedisProgram();
  if (program?.supported) return program;
  const problem = program
    ? `${program.command} ${program.version} is too old: circles need ${OLDEST_REDIS} or later.`
    : "Circles need Redis, and there is no redis-server or valkey-server on the PATH.";
  throw new Error(`${problem}\nInstall it with "launcher doctor --fix", or name a running one with --redis-url.`);
};

const inspect = (command: string): RedisProgram | undefined => {
  const { stdout } = spawnSync(command, ["--version"], { encoding: "utf8", timeout: 10_000 });
  const version = /\bv=(\d+\.\d+\.\d+)/.exec(stdout ?? "")?.[1];
  return version ? { command, version, supported: isSupportedRedis(version) } : undefined;
};
