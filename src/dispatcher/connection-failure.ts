import { messageOf } from "../base/errors.js";
import type { RedisAddress } from "../config/redis-url.js";

/** Why a first connection failed, in terms of what to change in the URL where that can be told. */
export const describeFailure = (error: unknown, address: RedisAddress): string => {
  // A name with several addresses fails with one error for each.
  const whole = messageOf(error instanceof AggregateError ? error.errors[0] : error).trim();
  // ioredis puts what a Sentinel said after a sentence of its own.
  const sentinelSaid = /Last error: (.*)/s.exec(whole)?.[1];
  const message = sentinelSaid ?? whole;
  if (/NOAUTH/.test(message)) {
    return sentinelSaid
      ? "its Sentinels need a password, as in ?sentinel_password=PASSWORD."
      : "it needs a password, as in redis://:PASSWORD@host.";
  }
  if (/No such master/.test(message) && address.kind === "sentinel") {
    return `its Sentinels know no master ${JSON.stringify(address.master)}.`;
  }
  if (/alert certificate required/.test(message)) return "it needs a client certificate, as in ?cert=FILE&key=FILE.";
  if (/ECONNRESET/.test(message) && !address.tls) return `${message}. If it speaks TLS, use rediss://.`;
  return message;
};
