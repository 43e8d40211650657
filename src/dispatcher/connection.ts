import { Redis, type RedisOptions } from "ioredis";
import { readText } from "../base/read-text.js";
import { parseRedisUrl, type RedisAddress, redactRedisUrl } from "../config/redis-url.js";
import { describeFailure } from "./connection-failure.js";
import { UnavailableError } from "./errors.js";

const CONNECT_TIMEOUT_MS = 10_000;
const SILENCE_TIMEOUT_MS = 10_000;
const LONGEST_RECONNECT_DELAY_MS = 250;
/** With the delay above, commands outlast an outage of about half a minute. */
const RECONNECTS_BEFORE_FAILING = 120;
const SENTINEL_ROUNDS_BEFORE_FAILING = 3;

/** The part of a pino logger that we use. */
export type Log = Record<"debug" | "info" | "warn" | "error", (message: string) => void>;

export interface ConnectOptions {
  logger?: Log;
  /** How long an answer may take before the connection is replaced. Blocking commands need more than they block for. */
  silenceMs?: number;
}

/**
 * Connects, or fails at once with the cause. From then on it reconnects for as long as it takes, and sends again
 * whatever was not answered, so every command must be safe to repeat.
 */
export const connectRedis = async (url: string, { logger, silenceMs }: ConnectOptions = {}): Promise<Redis> => {
  const shown = redactRedisUrl(url);
  const address = parseRedisUrl(url);
  let established = false;
  const delay = (attempt: number): number => Math.min(attempt * 25, LONGEST_RECONNECT_DELAY_MS);
  const redis = new Redis({
    ...addressOptions(address),
    lazyConnect: true,
    disableClientInfo: true,
    maintNotifications: "disabled",
    connectTimeout: CONNECT_TIMEOUT_MS,
    disconnectTimeout: 0,
    socketTimeout: silenceMs ?? SILENCE_TIMEOUT_MS,
    maxRetriesPerRequest: RECONNECTS_BEFORE_FAILING,
    maxLoadingRetryTime: LONGEST_RECONNECT_DELAY_MS,
    retryStrategy: (attempt) => (established ? delay(attempt) : null),
    sentinelRetryStrategy: (round) => (established || round < SENTINEL_ROUNDS_BEFORE_FAILING ? delay(round) : null),
    // A master that has become a replica: find the new one and send the command there.
    reconnectOnError: (error) => (error.message.includes("READONLY") ? 2 : false),
  });

  let cause: unknown;
  redis.on("error", (error) => {
    cause ??= error;
  });
  try {
    await redis.connect();
    // A database that cannot be selected is only reported as an event, and commands would go to database 0.
    if (cause && redis.options.db) await redis.select(redis.options.db);
  } catch (error) {
    redis.disconnect();
    cause ??= error;
    throw new UnavailableError(`Cannot use Redis at ${shown}: ${describeFailure(cause, address)}`, { cause });
  }
  established = true;
  if (logger) logOutages(redis, shown, logger);
  return redis;
};

const addressOptions = (address: RedisAddress): RedisOptions => {
  const { db, username, password } = address;
  const files = Object.entries(address.tls ?? {}).flatMap(([name, path]) => (path ? [[name, readText(path)]] : []));
  const tls = address.tls && Object.fromEntries(files);
  const common = { db, username, password, tls };
  if (address.kind === "unix") return { ...common, path: address.path };
  if (address.kind === "tcp") return { ...common, host: address.host, port: address.port };
  return {
    ...common,
    name: address.master,
    sentinels: address.sentinels,
    sentinelPassword: address.sentinelPassword,
    sentinelTLS: tls,
    enableTLSForSentinelMode: tls !== undefined,
    sentinelCommandTimeout: CONNECT_TIMEOUT_MS / 5,
    failoverDetector: true,
  };
};

const logOutages = (redis: Redis, shown: string, logger: Log): void => {
  let down = false;
  redis.on("reconnecting", () => {
    if (!down) logger.warn(`Lost the connection to Redis at ${shown}. Reconnecting.`);
    down = true;
  });
  redis.on("ready", () => {
    if (down) logger.info("Connected to Redis again.");
    down = false;
  });
};
