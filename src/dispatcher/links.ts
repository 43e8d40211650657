import type { Redis } from "ioredis";
import { InputError, messageOf } from "../base/errors.js";
import { type ConnectOptions, connectRedis } from "./connection.js";
import { UnavailableError } from "./errors.js";
import { ScriptRunner } from "./script-runner.js";
import { scriptSource } from "./scripts.js";
import { checkServer } from "./server-check.js";

/** The two connections of a dispatcher or an actor, however many circles and jobs it has. */
export interface Links {
  scripts: ScriptRunner;
  /** Free to block. */
  listener: Redis;
  /** False if Redis does not let the listener have its channel. */
  subscribed: boolean;
}

export const openLinks = async (
  url: string,
  channel: string,
  { logger, silenceMs }: ConnectOptions,
): Promise<Links> => {
  const redis = await connectRedis(url, { logger });
  try {
    await checkServer(redis, logger);
    const listener = await connectRedis(url, { silenceMs });
    let subscribed = true;
    await listener.subscribe(channel).catch((error) => {
      subscribed = false;
      logger?.warn(`Jobs will be slower, because Redis refuses the channels hero:*. ${messageOf(error)}`);
    });
    // What broke one connection may have left the other silent.
    redis.on("ready", () => reconnect(listener));
    return { scripts: new ScriptRunner(redis, scriptSource), listener, subscribed };
  } catch (error) {
    redis.disconnect();
    if (error instanceof InputError || error instanceof UnavailableError) throw error;
    throw new UnavailableError(`Redis refused: ${messageOf(error)}`, { cause: error });
  }
};

const reconnect = (listener: Redis): void => {
  if (listener.status === "ready") listener.stream.destroy();
};

export const closeLinks = ({ scripts, listener }: Links): void => {
  scripts.close();
  listener.disconnect();
};
