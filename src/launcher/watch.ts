import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { messageOf } from "../base/errors.js";
import { stampOf } from "./sources.js";

const LOOK_EVERY_MS = 250;
const LOOKS_BETWEEN_RETRIES = 8;

export interface WatchOptions {
  files: () => string[];
  reload: () => Promise<unknown>;
  logger: Logger;
  signal: AbortSignal;
}

/**
 * Reloads once changed files have come to rest, until the signal aborts. It looks at paths and does not wait for
 * events, which miss editors that save by rename, swapped links, and folders shared with a container.
 */
export const watchFiles = async ({ files, reload, logger, signal }: WatchOptions): Promise<void> => {
  let seen = stampOf(files());
  let loaded = seen;
  let complaint: string | undefined;
  for (let look = 1; await sleep(LOOK_EVERY_MS, true, { signal }).catch(() => false); look++) {
    const before = seen;
    seen = stampOf(files());
    const isEdited = seen !== loaded;
    // The cure for a refused edit may be one that we cannot see: a new script, or a port set free.
    const isRetry = complaint !== undefined && look % LOOKS_BETWEEN_RETRIES === 0;
    if (seen !== before || !(isEdited || isRetry)) continue;
    loaded = seen;
    try {
      await reload();
      if (complaint && !signal.aborted) logger.info("The config is in order again");
      complaint = undefined;
    } catch (error) {
      if (signal.aborted) return;
      if (isEdited || complaint !== messageOf(error)) logger.error(`Not reloaded. ${messageOf(error)}`);
      complaint = messageOf(error);
    }
  }
};
